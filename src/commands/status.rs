//! `bmust status`

use bmust_common::wire::{CampaignStatus, Control};

use crate::failure::Failure;
use crate::output::{self, JsonFlag, duration};
use crate::progress::failure_lines;
use crate::target::{Operation, Target};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The campaign's name; with none, all are listed
    name: Option<String>,
    #[command(flatten)]
    format: JsonFlag,
    #[command(flatten)]
    target: Target,
}

pub(crate) async fn run(args: Args) -> Result<(), Failure> {
    args.target.apply(&args).await
}

impl Operation for Args {
    async fn run(&self, control: &impl Control) -> Result<(), Failure> {
        let Some(name) = &self.name else {
            let campaigns = control.campaigns().await?;
            return if self.format.json { output::json(&campaigns) } else { print(&campaigns) };
        };
        let status = control.campaign(name).await?;
        if self.format.json {
            return output::json(&status);
        }
        print(&[status])?;
        let failures = failure_lines(control, name).await?;
        if failures.is_empty() {
            return Ok(());
        }
        output::print(format!("\nFailed points:\n{}", failures.join("\n")))
    }
}

fn print(campaigns: &[CampaignStatus]) -> Result<(), Failure> {
    let rows = campaigns.iter().map(|status| {
        [
            status.name.clone(),
            status.state.to_string(),
            format!("{}%", (100.0 * status.progress).floor()),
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
