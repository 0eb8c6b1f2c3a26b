//! The list of commands.

use bmust_common::wire::Action;
use clap::{Parser, Subcommand};

use crate::commands::{
    allocate, backup, check, completions, export, manage, merge, preset, run, serve, status,
    submit, token, worker, workers,
};
use crate::failure::Failure;

/// Monte Carlo campaigns for wireless links: built-in LTE and NR models, or your own simulator
#[derive(Parser)]
#[command(name = "bmust", version, after_help = "Example:\n  bmust run quick")]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Run a campaign on this machine; run it again to resume
    #[command(
        after_help = "Examples:\n  bmust run quick\n  bmust run my.toml --out results --serve"
    )]
    Run(run::Args),
    /// Check a campaign file, and show its points and estimated CPU time
    #[command(after_help = "Example:\n  bmust check my.toml")]
    Check(check::Args),
    /// List the presets, or print one to edit
    #[command(after_help = "Example:\n  bmust preset quick > my.toml")]
    Preset(preset::Args),
    /// Start the coordinator and the dashboard
    #[command(after_help = "Example:\n  bmust serve --db postgres://localhost/bmust")]
    Serve(serve::Args),
    /// Run chunks for a coordinator
    #[command(
        after_help = "Example:\n  BMUST_TOKEN=... bmust worker --server http://localhost:8080"
    )]
    Worker(worker::Args),
    /// Hand a campaign to a coordinator
    #[command(
        after_help = "Example:\n  bmust submit my.toml --server http://localhost:8080 --wait"
    )]
    Submit(submit::Args),
    /// Show the progress of one campaign, or of all
    #[command(after_help = "Example:\n  bmust status quick --json")]
    Status(status::Args),
    /// Stop handing out a campaign's work
    #[command(after_help = "Example:\n  bmust pause paper --server http://localhost:8080")]
    Pause(manage::Args),
    /// Set a paused or cancelled campaign running
    #[command(after_help = "Example:\n  bmust resume paper --server http://localhost:8080")]
    Resume(manage::ResumeArgs),
    /// End a campaign where it is; its results stay
    #[command(after_help = "Example:\n  bmust cancel paper --server http://localhost:8080")]
    Cancel(manage::Args),
    /// Try a campaign's failed points again
    #[command(after_help = "Example:\n  bmust retry paper --server http://localhost:8080")]
    Retry(manage::Args),
    /// Remove a campaign or an earlier revision, and the results that nothing else uses
    #[command(after_help = "Example:\n  bmust delete quick --db bmust.db")]
    Delete(manage::DeleteArgs),
    /// Write a campaign's CSV files, figures, tables and report
    #[command(
        after_help = "Example:\n  bmust export paper --out results --server http://localhost:8080"
    )]
    Export(export::Args),
    /// Find the optimal power allocation for your own channels
    #[command(after_help = "Example:\n  bmust allocate snr.csv --common-reward 4 --json")]
    Allocate(allocate::Args),
    /// List the workers, or end one's quarantine
    #[command(after_help = "Example:\n  bmust workers --server http://localhost:8080 --readmit 12")]
    Workers(workers::Args),
    /// Make, list and revoke access tokens
    #[command(after_help = "Example:\n  bmust token create --role worker --label cluster")]
    Token(token::Args),
    /// Copy a database while it is in use
    #[command(after_help = "Example:\n  bmust backup friday.db --db postgres://localhost/bmust")]
    Backup(backup::Args),
    /// Join another database's campaigns and results into this one
    #[command(after_help = "Example:\n  bmust merge laptop.db --db postgres://localhost/bmust")]
    Merge(merge::Args),
    /// Print the JSON Schema of campaign files, for editors
    #[command(after_help = "Example:\n  bmust schema > campaign.schema.json")]
    Schema,
    /// Print completions for a shell
    #[command(after_help = "Example:\n  source <(bmust completions bash)")]
    Completions(completions::Args),
}

impl Command {
    pub(crate) fn run(self) -> Result<(), Failure> {
        match self {
            Self::Run(args) => block_on(run::run(args)),
            Self::Check(args) => check::run(&args),
            Self::Preset(args) => preset::run(&args),
            Self::Serve(args) => block_on(serve::run(args)),
            Self::Worker(args) => block_on(worker::run(args)),
            Self::Submit(args) => block_on(submit::run(args)),
            Self::Status(args) => block_on(status::run(args)),
            Self::Pause(args) => block_on(manage::act(args, Action::Pause)),
            Self::Resume(args) => block_on(manage::resume(args)),
            Self::Cancel(args) => block_on(manage::act(args, Action::Cancel)),
            Self::Retry(args) => block_on(manage::act(args, Action::Retry)),
            Self::Delete(args) => block_on(manage::delete(args)),
            Self::Export(args) => block_on(export::run(args)),
            Self::Allocate(args) => allocate::run(&args),
            Self::Workers(args) => block_on(workers::run(args)),
            Self::Token(args) => block_on(token::run(args)),
            Self::Backup(args) => block_on(backup::run(args)),
            Self::Merge(args) => block_on(merge::run(args)),
            Self::Schema => crate::output::json(&bmust_common::Campaign::schema()),
            Self::Completions(args) => {
                completions::run(&args, <Cli as clap::CommandFactory>::command())
            }
        }
    }
}

fn block_on(command: impl Future<Output = Result<(), Failure>>) -> Result<(), Failure> {
    let runtime = tokio::runtime::Runtime::new()
        .map_err(|error| Failure::other(format!("cannot start threads: {error}")))?;
    let ending = runtime.block_on(command);
    // All that matters is on disk by now; what still runs must not hold up the exit.
    runtime.shutdown_background();
    ending
}
