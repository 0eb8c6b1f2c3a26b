//! Follows a campaign to its end: a bar on a terminal, and a line now and then in a log file.

use std::time::{Duration, Instant};

use bmust_common::wire::{CampaignState, CampaignStatus, Control, ErrorKind};
use bmust_worker::Backoff;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::failure::Failure;
use crate::output::{self, counted, duration};

const BAR_STEPS: f64 = 1000.0;
const FIRST_LINE_AFTER: Duration = Duration::from_secs(5);
const LONGEST_SILENCE: Duration = Duration::from_secs(300);
const SHOWN_FAILURES: u32 = 20;

/// Returns once the campaign has finished, failed or been cancelled. It waits out an outage.
pub(crate) async fn follow(
    control: &impl Control,
    name: &str,
    interval: Duration,
) -> Result<CampaignStatus, Failure> {
    let style = ProgressStyle::with_template("{bar:30} {wide_msg}").map_err(Failure::other)?;
    let bar =
        ProgressBar::new(BAR_STEPS as u64).with_style(style).with_finish(ProgressFinish::AndClear);
    let (start, mut next_line) = (Instant::now(), FIRST_LINE_AFTER);
    let mut backoff = Backoff::default();
    loop {
        let message = match control.campaign(name).await {
            Ok(status)
                if !matches!(status.state, CampaignState::Running | CampaignState::Paused) =>
            {
                return Ok(status);
            }
            Ok(status) => {
                backoff.reset();
                bar.set_position((status.progress * BAR_STEPS) as u64);
                describe(&status)
            }
            Err(error) if error.kind == ErrorKind::Unavailable => {
                backoff.pause().await;
                format!("{error}; trying again")
            }
            Err(error) => return Err(error.into()),
        };
        if !bar.is_hidden() {
            bar.set_message(message);
        } else if start.elapsed() >= next_line {
            output::note(message);
            next_line += next_line.min(LONGEST_SILENCE);
        }
        tokio::time::sleep(interval).await;
    }
}

fn describe(status: &CampaignStatus) -> String {
    let outlook = match (status.state, status.seconds_left) {
        (CampaignState::Paused, _) => "paused".into(),
        (_, Some(seconds)) => format!("about {} left", duration(seconds)),
        (_, None) => "waiting for results".into(),
    };
    let percent = (100.0 * status.progress).floor();
    format!(
        "{percent}%, {} of {} done, {outlook}",
        status.tasks_done,
        counted(status.tasks, "task")
    )
}

/// A line for each of the first failed points.
pub(crate) async fn failure_lines(
    control: &impl Control,
    name: &str,
) -> Result<Vec<String>, Failure> {
    let lines = control.failures(name, SHOWN_FAILURES).await?.into_iter().map(|failure| {
        format!("  {}: {}: {}", failure.study, failure.point, failure.reason)
            .replace(char::is_control, " ")
    });
    Ok(lines.collect())
}

/// Fails unless every point of the campaign has its result.
pub(crate) async fn verdict(
    control: &impl Control,
    status: &CampaignStatus,
) -> Result<(), Failure> {
    match status.state {
        CampaignState::Finished => Ok(()),
        CampaignState::Failed => Err(Failure::other(format!(
            "{} failed, and the rest finished; `bmust retry` or another `bmust run` tries again\n{}",
            counted(status.failed_points, "point"),
            failure_lines(control, &status.name).await?.join("\n")
        ))),
        state => {
            Err(Failure::other(format!("the campaign is {state}, so its results are provisional")))
        }
    }
}
