//! Why a command failed, and its exit code.

use std::fmt;
use std::io::{Write, stderr};
use std::process::ExitCode;

use bmust_common::CampaignError;
use bmust_common::wire::{self, ErrorKind};
use bmust_dashboard::ExportError;

use crate::diagnostic::SourceFile;

#[derive(Debug)]
pub(crate) struct Failure {
    is_bad_input: bool,
    message: String,
}

impl Failure {
    /// Exit code 2.
    pub(crate) fn input(message: impl fmt::Display) -> Self {
        Self { is_bad_input: true, message: format!("error: {message}") }
    }

    /// Exit code 1.
    pub(crate) fn other(message: impl fmt::Display) -> Self {
        Self { is_bad_input: false, message: format!("error: {message}") }
    }

    /// A fault in a campaign file, with the line that holds it.
    pub(crate) fn campaign(file: SourceFile<'_>, error: &CampaignError) -> Self {
        Self { is_bad_input: true, message: file.error(error) }
    }

    pub(crate) fn report(self) -> ExitCode {
        writeln!(stderr(), "{}", self.message).ok();
        ExitCode::from(if self.is_bad_input { 2 } else { 1 })
    }
}

impl From<wire::Error> for Failure {
    fn from(error: wire::Error) -> Self {
        match error.kind {
            ErrorKind::Invalid | ErrorKind::TooLarge | ErrorKind::NotFound => Self::input(error),
            _ => Self::other(error),
        }
    }
}

impl From<ExportError> for Failure {
    fn from(error: ExportError) -> Self {
        Self::other(format!("{error}; the results are safe in the database"))
    }
}
