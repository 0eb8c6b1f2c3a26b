//! `bmust status`

use bmust_common::code::CODE_CAPABILITY;
use bmust_common::wire::{
    CampaignState, CampaignStatus, Control, Doubt, Notice, NoticeKind, Revision,
};
use serde::Serialize;

use crate::failure::Failure;
use crate::output::{self, JsonFlag, duration, printable};
use crate::progress::failure_lines;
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
    revisions: Vec<RevisionDetails>,
}

#[derive(Serialize)]
struct RevisionDetails {
    #[serde(flatten)]
    revision: Revision,
    /// Those of the current revision are among the campaign's notices.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    doubts: Vec<Notice>,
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
            revisions: revisions(control, name).await?,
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

async fn revisions(control: &impl Control, name: &str) -> Result<Vec<RevisionDetails>, Failure> {
    let mut details = Vec::new();
    for revision in control.revisions(name).await? {
        let may_be_doubted =
            |model: &String| model == CODE_CAPABILITY || Doubt::is_any_fault_known(model);
        let mut doubts = Vec::new();
        if !revision.is_current && revision.models.iter().any(may_be_doubted) {
            doubts = control.packed_results(name, Some(revision.number)).await?.doubts();
        }
        details.push(RevisionDetails { revision, doubts });
    }
    Ok(details)
}

/// The table, and then all doubts, and the other notices of the campaigns that have work left.
async fn print_all(control: &impl Control, campaigns: &[CampaignStatus]) -> Result<(), Failure> {
    print_campaigns(campaigns)?;
    for status in campaigns {
        let has_work = matches!(status.state, CampaignState::Running | CampaignState::Paused);
        for notice in control.notices(&status.name).await? {
            if has_work || notice.kind == NoticeKind::Doubt {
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

fn print_revisions(revisions: &[RevisionDetails]) -> Result<(), Failure> {
    if revisions.is_empty() {
        return Ok(());
    }
    let rows = revisions.iter().map(|RevisionDetails { revision, .. }| {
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
    for RevisionDetails { revision, doubts } in
        revisions.iter().filter(|it| !it.revision.is_current)
    {
        let doubts =
            doubts.iter().map(|it| format!("Revision {}: {}", revision.number, it.message));
        for warning in revision.warning().into_iter().chain(doubts) {
            output::print(format!("\n{}", printable(&warning)))?;
        }
    }
    Ok(())
}

/// Rounded down, so that 100% means finished.
fn percent(share: f64) -> String {
    format!("{}%", (100.0 * share).floor())
}
