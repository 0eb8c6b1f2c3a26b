//! `bmust export`

use bmust_common::wire::{CampaignState, Control, Revision};

use crate::failure::Failure;
use crate::out::{self, OutArg};
use crate::output::{self, printable};
use crate::progress::show_notices;
use crate::simulators::ShownWarnings;
use crate::target::{Mode, Operation, Target};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The campaign's name
    name: String,
    /// Write this revision, by default to results/NAME/revision-N; `bmust status NAME` lists them
    #[arg(long, env = "BMUST_REVISION", value_name = "N")]
    revision: Option<u64>,
    #[command(flatten)]
    out: OutArg,
    #[command(flatten)]
    target: Target,
}

pub(crate) async fn run(args: Args) -> Result<(), Failure> {
    args.target.apply(&args).await
}

impl Operation for Args {
    fn mode(&self) -> Mode {
        Mode::Read
    }

    async fn run(&self, control: &impl Control) -> Result<(), Failure> {
        let (results, folder) = match self.revision {
            None => {
                let results = control.packed_results(&self.name, None).await?;
                show_notices(control, &self.name).await?;
                (results, self.out.create(&self.name)?)
            }
            Some(number) => {
                let results = control.packed_results(&self.name, Some(number)).await?;
                let revisions = control.revisions(&self.name).await?;
                let revision = revisions.iter().find(|revision| revision.number == number);
                if let Some(warning) = revision.and_then(Revision::warning) {
                    output::note(printable(&warning));
                }
                (results, self.out.create_for_revision(&self.name, number)?)
            }
        };
        if results.status.state != CampaignState::Finished {
            output::note(format!(
                "The campaign is {}; each row's `status` says if it is final.",
                results.status.state
            ));
        }
        out::write(control, results, folder, &ShownWarnings::default()).await
    }
}
