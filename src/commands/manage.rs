//! `bmust pause`, `resume`, `cancel`, `retry` and `delete`

use bmust_common::wire::{Action, Control};

use crate::failure::Failure;
use crate::target::{Mode, Operation, Target};
use crate::time_limit::MaxTimeArg;
use crate::{output, progress};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The campaign's name
    name: String,
    #[command(flatten)]
    target: Target,
}

#[derive(clap::Args)]
pub(crate) struct DeleteArgs {
    #[command(flatten)]
    campaign: Args,
    /// Delete only this earlier revision; `bmust status NAME` lists them
    #[arg(long, env = "BMUST_REVISION", value_name = "N")]
    revision: Option<u64>,
}

#[derive(clap::Args)]
pub(crate) struct ResumeArgs {
    #[command(flatten)]
    campaign: Args,
    #[command(flatten)]
    limit: MaxTimeArg,
}

pub(crate) async fn act(args: Args, action: Action) -> Result<(), Failure> {
    args.target.apply(&Act(&args.name, action, MaxTimeArg { max_time: None })).await
}

pub(crate) async fn resume(ResumeArgs { campaign, limit }: ResumeArgs) -> Result<(), Failure> {
    campaign.target.apply(&Act(&campaign.name, Action::Resume, limit)).await
}

pub(crate) async fn delete(args: DeleteArgs) -> Result<(), Failure> {
    args.campaign.target.apply(&args).await
}

struct Act<'a>(&'a str, Action, MaxTimeArg);

impl Operation for Act<'_> {
    fn mode(&self) -> Mode {
        Mode::Write
    }

    async fn run(&self, control: &impl Control) -> Result<(), Failure> {
        let status = control.act(self.0, self.1).await?;
        self.2.apply(control, &status).await?;
        output::print(format!("{}: {}", status.name, status.state))?;
        match self.1 {
            Action::Resume | Action::Retry => progress::show_notices(control, self.0).await,
            Action::Pause | Action::Cancel => Ok(()),
        }
    }
}

impl Operation for DeleteArgs {
    fn mode(&self) -> Mode {
        Mode::Write
    }

    async fn run(&self, control: &impl Control) -> Result<(), Failure> {
        let name = &self.campaign.name;
        let Some(number) = self.revision else {
            control.delete(name).await?;
            return output::print(format!("{name}: deleted"));
        };
        control.delete_revision(name, number).await?;
        output::print(format!("{name}: revision {number} deleted"))
    }
}
