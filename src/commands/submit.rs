//! `bmust submit`

use std::time::Duration;

use bmust_common::wire::{Control, Notice};

use crate::failure::Failure;
use crate::input::{CampaignArg, Loaded};
use crate::output::{self, JsonFlag, printable};
use crate::progress::{self, Follower, ProgressArg};
use crate::simulators::Scrutiny;
use crate::target::{Mode, Operation, Target};
use crate::time_limit::MaxTimeArg;

const POLL_INTERVAL: Duration = Duration::from_millis(500);

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    campaign: CampaignArg,
    /// Show its progress, and end when it does
    #[arg(long, env = "BMUST_WAIT", value_parser = clap::builder::BoolishValueParser::new())]
    wait: bool,
    #[command(flatten)]
    limit: MaxTimeArg,
    #[command(flatten)]
    format: JsonFlag,
    #[command(flatten)]
    progress: ProgressArg,
    #[command(flatten)]
    target: Target,
}

pub(crate) async fn run(args: Args) -> Result<(), Failure> {
    let loaded = args.campaign.load(Scrutiny::Run, args.target.secrets())?;
    args.target.apply(&Submit { loaded, args: &args }).await
}

struct Submit<'a> {
    loaded: Loaded,
    args: &'a Args,
}

impl Operation for Submit<'_> {
    fn mode(&self) -> Mode {
        Mode::Create
    }

    async fn run(&self, control: &impl Control) -> Result<(), Failure> {
        let mut status = progress::submit(control, &self.loaded).await?;
        self.args.limit.apply(control, &status).await?;
        let mut strictness = Ok(());
        if self.args.wait {
            let follower = Follower {
                control,
                campaign: &self.loaded.campaign,
                style: self.args.progress,
                source_revision: status.source_revision,
                interval: POLL_INTERVAL,
                shows_notices: true,
                shown: &self.loaded.simulators.raised,
            };
            status = follower.follow().await?;
            let notices = control.notices(&status.name).await?;
            let is_new =
                |it: &&Notice| progress::is_new_warning(it, &self.loaded.simulators.raised);
            notices.iter().filter(is_new).for_each(|it| output::note(printable(&it.message)));
            strictness = self.loaded.judge_raised(&notices);
        } else {
            progress::show_notices(control, &status.name).await?;
        }
        if self.args.format.json {
            output::json(&status)?;
        } else {
            output::print(format!("{}: {}", status.name, status.state))?;
        }
        if self.args.wait {
            progress::verdict(control, &status).await.and(strictness)
        } else {
            Ok(())
        }
    }
}
