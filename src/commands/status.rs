//! `bmust status`

use bmust_common::wire::{CampaignState, CampaignStatus, Control, Notice, Revision};
use serde::Serialize;

use crate::failure::Failure;
use crate::output::{self, JsonFlag, duration};
use crate::progress::{failure_lines, printable};
use crate::target::{Mode, Operation, Target};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The campaign's name; with none, all are listed
    name: Option<String>,
    #[command(flatten)]
    format: JsonFlag,
    #[command(flatten)]
    target: Target,
}

/// All that is shown of one campaign.
#[derive(Serialize)]
struct Details {
    #[serde(flatten)]
    status: CampaignStatus,
    notices: Vec<Notice>,
    revisions: Vec<Revision>,
}

pub(crate) async fn run(args: Args) -> Result<(), Failure> {
    args.target.apply(&args).await
}

impl Operation for Args {
    fn mode(&self) -> Mode {
        Mode::Read
    }

    async fn run(&self, control: &impl Control) -> Result<(), Failure> {
        let Some(name) = &self.name else {
            let campaigns = control.campaigns().await?;
            if self.format.json {
                return output::json(&campaigns);
            }
            return print_all(control, &campaigns).await;
        };
        let details = Details {
            status: control.campaign(name).await?,
            notices: control.notices(name).await?,
            revisions: control.revisions(name).await?,
        };
        if self.format.json {
            return output::json(&details);
        }
        print_campaigns(&[details.status])?;
        for notice in &details.notices {
            output::print(format!("\n{}", printable(&notice.message)))?;
        }
        print_revisions(&details.revisions)?;
        let failures = failure_lines(control, name).await?;
        if failures.is_empty() {
            return Ok(());
        }
        output::print(format!("\nFailed points:\n{}", failures.join("\n")))
    }
}

/// The table, and then the notices of the campaigns that have work left.
async fn print_all(control: &impl Control, campaigns: &[CampaignStatus]) -> Result<(), Failure> {
    print_campaigns(campaigns)?;
    for status in campaigns {
        if matches!(status.state, CampaignState::Running | CampaignState::Paused) {
            for notice in control.notices(&status.name).await? {
                output::print(format!(
                    "\n{}",
                    printable(&format!("{}: {}", status.name, notice.message))
                ))?;
            }
        }
    }
    Ok(())
}

fn print_campaigns(campaigns: &[CampaignStatus]) -> Result<(), Failure> {
    let rows = campaigns.iter().map(|status| {
        [
            status.name.clone(),
            status.state.to_string(),
            percent(status.progress),
            format!("{} of {}", status.tasks_done, status.tasks),
            status.failed_points.to_string(),
            duration(status.cpu_seconds),
            status.seconds_left.map(duration).unwrap_or_default(),
        ]
    });
    output::table(
        ["Campaign", "State", "Progress", "Tasks", "Failed points", "CPU time", "Time left"],
        rows,
    )
}

fn print_revisions(revisions: &[Revision]) -> Result<(), Failure> {
    if revisions.is_empty() {
        return Ok(());
    }
    let rows = revisions.iter().map(|revision| {
        [
            format!("{}{}", revision.number, if revision.is_current { " (current)" } else { "" }),
            revision.submitted_utc(),
            revision.state.to_string(),
            percent(revision.progress),
            revision.version.clone(),
            revision.models.join(", "),
        ]
    });
    output::print("")?;
    output::table(["Revision", "Submitted (UTC)", "State", "Progress", "bmust", "Models"], rows)?;
    let earlier = revisions.iter().filter(|revision| !revision.is_current);
    earlier.filter_map(Revision::warning).try_for_each(|warning| output::print(printable(&warning)))
}

/// Rounded down, so that 100% means finished.
fn percent(share: f64) -> String {
    format!("{}%", (100.0 * share).floor())
}
