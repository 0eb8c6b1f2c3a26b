//! The utility functions of one static channel (equation 11), which Figures 2 and 3 illustrate.

/// The pieces in which the search looks for a change of the leading layer.
const SCAN_STEPS: u32 = 2000;

/// One user of the channel. Rewards and weights are shares of the common reward.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UtilityUser {
    pub noise: f64,
    pub unicast_reward: f64,
    pub common_weight: f64,
}

/// Layer 0 is the common message, and layer k is the unicast message of `users[k - 1]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Utilities {
    pub users: Vec<UtilityUser>,
    /// The price of power, above 0.
    pub price: f64,
}

impl Utilities {
    /// What each layer would earn from one more unit of power, above `level` of it.
    pub fn at(&self, level: f64) -> Vec<f64> {
        let common = self.users.iter().map(|user| user.common_weight / (user.noise + level)).sum();
        let unicast = self.users.iter().map(|user| user.unicast_reward / (user.noise + level));
        [common].into_iter().chain(unicast).map(|earning| earning - self.price).collect()
    }

    /// The power of each layer when every level goes to the highest positive utility.
    pub fn greedy_powers(&self) -> Vec<f64> {
        let leader = |level: f64| {
            let positive =
                self.at(level).into_iter().enumerate().filter(|&(_, utility)| utility > 0.0);
            positive.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(layer, _)| layer)
        };
        let rewards: f64 = self.users.iter().map(|u| u.unicast_reward + u.common_weight).sum();
        let step = rewards / self.price / f64::from(SCAN_STEPS);
        let (mut powers, mut level) = (vec![0.0; self.users.len() + 1], 0.0);
        for end in (1..=SCAN_STEPS).map(|index| f64::from(index) * step) {
            // Rounding can swap tied layers without end, so a step has only so many handovers.
            for handovers_left in (0..powers.len()).rev() {
                let Some(layer) = leader(level).filter(|_| level < end) else { break };
                let (mut low, mut high) = (level, end);
                if handovers_left > 0 && leader(end) != Some(layer) {
                    for _ in 0..50 {
                        let middle = (low + high) / 2.0;
                        *(if leader(middle) == Some(layer) { &mut low } else { &mut high }) =
                            middle;
                    }
                }
                powers[layer] += high - level;
                level = high;
            }
        }
        powers
    }
}
