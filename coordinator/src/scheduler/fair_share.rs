//! Shares CPU time among campaigns in proportion to their priorities: stride scheduling.

use std::collections::BTreeMap;

use crate::ids::CampaignKey;

/// This is kept in memory only. If each coordinator shares its own grants fairly, all grants are
/// shared fairly, and a restart can start from zero.
#[derive(Debug, Default)]
pub(crate) struct FairShare {
    accounts: BTreeMap<CampaignKey, Account>,
    /// The `spent` of the campaign that was served last.
    level: f64,
}

#[derive(Debug)]
struct Account {
    priority: f64,
    /// CPU-seconds granted, over the priority.
    spent: f64,
    has_chunks: bool,
}

impl FairShare {
    /// Starts a round among these campaigns and priorities. One that is new, or had no chunks
    /// for a while, starts level with the others: it neither waits for them nor shuts them out.
    pub(crate) fn start_round(&mut self, running: &[(CampaignKey, u32)]) {
        let account = |&(campaign, priority): &(CampaignKey, u32)| {
            let spent = self.accounts.get(&campaign).map_or(0.0, |old| old.spent).max(self.level);
            (campaign, Account { priority: priority.into(), spent, has_chunks: true })
        };
        self.accounts = running.iter().map(account).collect();
    }

    /// The campaign that is furthest behind.
    pub(crate) fn next(&self) -> Option<CampaignKey> {
        let waiting = self.accounts.iter().filter(|(_, account)| account.has_chunks);
        waiting.min_by(|a, b| a.1.spent.total_cmp(&b.1.spent)).map(|(&campaign, _)| campaign)
    }

    pub(crate) fn charge(&mut self, campaign: CampaignKey, seconds: f64) {
        if let Some(account) = self.accounts.get_mut(&campaign) {
            self.level = self.level.max(account.spent);
            account.spent += seconds / account.priority;
        }
    }

    /// Leaves a campaign out of the rest of this round.
    pub(crate) fn exhaust(&mut self, campaign: CampaignKey) {
        if let Some(account) = self.accounts.get_mut(&campaign) {
            account.has_chunks = false;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The CPU-seconds that each campaign gets, when campaign `i` has chunks of `seconds[i]`.
    fn serve(share: &mut FairShare, running: &[(CampaignKey, u32)], seconds: [f64; 2]) -> [f64; 2] {
        let mut granted = [0.0; 2];
        while granted[0] + granted[1] < 400.0 {
            share.start_round(running);
            let campaign = share.next().unwrap();
            share.charge(campaign, seconds[campaign.0 as usize]);
            granted[campaign.0 as usize] += seconds[campaign.0 as usize];
        }
        granted
    }

    #[test]
    fn time_is_shared_by_priority_whatever_the_chunks_and_the_past() {
        let mut share = FairShare::default();
        serve(&mut share, &[(CampaignKey(0), 10)], [1.0, 0.0]);
        let [old, new] =
            serve(&mut share, &[(CampaignKey(0), 10), (CampaignKey(1), 30)], [1.0, 0.05]);
        assert!((old - 100.0).abs() <= 2.0 && (new - 300.0).abs() <= 2.0, "{old} and {new}");
    }
}
