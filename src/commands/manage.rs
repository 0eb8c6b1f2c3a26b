//! `bmust pause`, `resume`, `cancel`, `retry` and `delete`

use bmust_common::wire::{Action, Control};

use crate::failure::Failure;
use crate::output;
use crate::target::{Operation, Target};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The campaign's name
    name: String,
    #[command(flatten)]
    target: Target,
}

pub(crate) async fn act(args: Args, action: Action) -> Result<(), Failure> {
    args.target.apply(&Act(&args.name, action)).await
}

pub(crate) async fn delete(args: Args) -> Result<(), Failure> {
    args.target.apply(&Delete(&args.name)).await
}

struct Act<'a>(&'a str, Action);

impl Operation for Act<'_> {
    async fn run(&self, control: &impl Control) -> Result<(), Failure> {
        let status = control.act(self.0, self.1).await?;
        output::print(format!("{}: {}", status.name, status.state))
    }
}

struct Delete<'a>(&'a str);

impl Operation for Delete<'_> {
    async fn run(&self, control: &impl Control) -> Result<(), Failure> {
        control.delete(self.0).await?;
        output::print(format!("{}: deleted", self.0))
    }
}
