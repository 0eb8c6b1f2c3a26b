//! The `bmust` command: arguments and terminal output.

mod cli;
mod commands;
mod diagnostic;
mod failure;
mod input;
mod logging;
mod out;
mod output;
mod progress;
mod server;
mod signal;
mod simulators;
mod summary;
mod target;
mod time_limit;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    match cli::Cli::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
