//! `--max-time`

use std::time::Duration;

use bmust_common::limits::MAX_TIME_LIMIT;
use bmust_common::wire::{CampaignStatus, Control};

use crate::failure::Failure;

const UNITS: [(&[&str], f64); 4] = [
    (&["d", "day", "days"], 86_400.0),
    (&["h", "hr", "hrs", "hour", "hours"], 3600.0),
    (&["m", "min", "mins", "minute", "minutes"], 60.0),
    (&["s", "sec", "secs", "second", "seconds"], 1.0),
];

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct MaxTimeArg {
    /// Pause after this long, with the results so far, as in 8h, 90min or 1h30min
    #[arg(long, env = "BMUST_MAX_TIME", value_name = "TIME", value_parser = parse)]
    pub(crate) max_time: Option<Duration>,
}

impl MaxTimeArg {
    /// Gives the limit, if there is one, to a campaign that has just been set running.
    pub(crate) async fn apply(
        self,
        control: &impl Control,
        status: &CampaignStatus,
    ) -> Result<(), Failure> {
        let Some(limit) = self.max_time else { return Ok(()) };
        control.limit_time(&status.name, limit).await.map(drop).map_err(|error| {
            Failure::other(format!(
                "the campaign is running, but with no time limit, which needs bmust 0.2 or later \
                 on the coordinator: {error}"
            ))
        })
    }
}

fn parse(text: &str) -> Result<Duration, String> {
    let text = text.trim().to_lowercase();
    let seconds = clock_seconds(&text).or_else(|| unit_seconds(&text)).ok_or(
        "give a number with its unit (d, h, min or s), as in 8h or 1h30min, or HOURS:MINUTES:SECONDS",
    )?;
    let limit = Duration::try_from_secs_f64(seconds).ok();
    let limit = limit.filter(|limit| !limit.is_zero() && *limit <= MAX_TIME_LIMIT);
    limit.ok_or_else(|| "a time limit is more than 0 s, and at most a year".into())
}

/// `8:00:00`, as Slurm writes it. `8:00` could mean hours, minutes or a time of day.
fn clock_seconds(text: &str) -> Option<f64> {
    let parts: Option<Vec<u32>> = text.split(':').map(|part| part.parse().ok()).collect();
    let [hours, minutes @ 0..60, seconds @ 0..60] = parts?[..] else { return None };
    Some(3600.0 * f64::from(hours) + f64::from(60 * minutes + seconds))
}

fn unit_seconds(mut text: &str) -> Option<f64> {
    let is_digit = |letter: char| letter.is_ascii_digit() || letter == '.';
    let mut seconds = 0.0;
    loop {
        let (number, rest) = text.split_at(text.find(|letter| !is_digit(letter))?);
        let (unit, rest) = rest.split_at(rest.find(is_digit).unwrap_or(rest.len()));
        let (_, size) = UNITS.iter().find(|(names, _)| names.contains(&unit.trim()))?;
        seconds += number.parse::<f64>().ok()? * size;
        if rest.is_empty() {
            return Some(seconds);
        }
        text = rest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_needs_its_units() {
        for text in ["1.5h", "90m", "90 min", "1h30min", "1 H 30 m", "5400s", "01:30:00"] {
            assert_eq!(parse(text), Ok(Duration::from_secs(5400)), "{text}");
        }
        for text in ["", "8", "8:00", "1h30", "h", "-1h", "0s", "1,5h", "8am", "400d", "1:60:00"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
