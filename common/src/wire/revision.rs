//! The states that a campaign has had.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::status::{CampaignState, CampaignStatus};

/// One state of a campaign: the current one, or one that a submission replaced.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Revision {
    /// Counts from 1 for each campaign.
    pub number: u64,
    pub is_current: bool,
    /// One that was replaced before it had finished is `cancelled`.
    pub state: CampaignState,
    pub progress: f64,
    /// In seconds since 1970.
    pub submitted_unix_seconds: u64,
    /// The version of bmust that planned it.
    pub version: String,
    /// The models that made its rows, with their versions.
    pub models: Vec<String>,
    /// A worker whose results its rows may include, and that was found to be wrong afterwards.
    pub quarantined_worker: Option<String>,
}

impl Revision {
    /// A revision with this status, and its other fields empty.
    pub fn new(number: u64, status: &CampaignStatus) -> Self {
        Self {
            number,
            is_current: false,
            state: status.state,
            progress: status.progress,
            submitted_unix_seconds: 0,
            version: String::new(),
            models: Vec::new(),
            quarantined_worker: None,
        }
    }

    /// When it was submitted, as in `2026-03-01 14:05`.
    pub fn submitted_utc(&self) -> String {
        utc(self.submitted_unix_seconds)
    }

    /// What to tell a user who reads its rows, if they are in doubt.
    pub fn warning(&self) -> Option<String> {
        Some(format!(
            "Revision {} may include results of the worker {:?}, which was found to be wrong.",
            self.number,
            self.quarantined_worker.as_ref()?
        ))
    }
}

/// As in `2026-03-01 14:05`.
pub(super) fn utc(unix_seconds: u64) -> String {
    let (mut day, minute) = (unix_seconds / 86_400, unix_seconds % 86_400 / 60);
    // The calendar repeats every 400 years, which keeps the loop short for any input.
    let (mut year, mut month) = (1970 + 400 * (day / 146_097), 1);
    day %= 146_097;
    loop {
        let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        let days = match month {
            2 => 28 + u64::from(is_leap),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        if day < days {
            return format!(
                "{year}-{month:02}-{:02} {:02}:{:02}",
                day + 1,
                minute / 60,
                minute % 60
            );
        }
        (day, year, month) = (day - days, year + month / 12, month % 12 + 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_follow_the_calendar() {
        let json = r#"{"number": 1, "is_current": true, "state": "finished", "progress": 1,
            "submitted_unix_seconds": 0, "version": "", "models": []}"#;
        let revision: Revision = serde_json::from_str(json).unwrap();
        let dates = [0, 951_868_799, 1_798_761_540, 4_107_542_400].map(|submitted_unix_seconds| {
            Revision { submitted_unix_seconds, ..revision.clone() }.submitted_utc()
        });
        assert_eq!(
            dates,
            ["1970-01-01 00:00", "2000-02-29 23:59", "2026-12-31 23:59", "2100-03-01 00:00"]
        );
    }
}
