//! `bmust export`

use bmust_common::wire::{CampaignState, Control};

use crate::failure::Failure;
use crate::out::{self, OutArg};
use crate::output;
use crate::target::{Operation, Target};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The campaign's name
    name: String,
    #[command(flatten)]
    out: OutArg,
    #[command(flatten)]
    target: Target,
}

pub(crate) async fn run(args: Args) -> Result<(), Failure> {
    args.target.apply(&args).await
}

impl Operation for Args {
    async fn run(&self, control: &impl Control) -> Result<(), Failure> {
        let results = control.results(&self.name).await?;
        if results.status.state != CampaignState::Finished {
            output::note(format!(
                "The campaign is {}; each row's `status` says if it is final.",
                results.status.state
            ));
        }
        out::write(results, self.out.create(&self.name)?).await
    }
}
