//! Why a command failed, and its exit code.

use std::fmt;
use std::io::{Write, stderr};
use std::process::ExitCode;

use bmust_common::CampaignError;
use bmust_common::wire::{self, ErrorKind};
use bmust_dashboard::ExportError;

use crate::diagnostic::SourceFile;

const OTHER: u8 = 1;
const BAD_INPUT: u8 = 2;
const OUT_OF_TIME: u8 = 3;

#[derive(Debug)]
pub(crate) struct Failure {
    code: u8,
    message: String,
}

impl Failure {
    pub(crate) fn input(message: impl fmt::Display) -> Self {
        Self { code: BAD_INPUT, message: format!("error: {message}") }
    }

    pub(crate) fn other(message: impl fmt::Display) -> Self {
        Self { code: OTHER, message: format!("error: {message}") }
    }

    /// The user asked for this, so it is no error; but a script must not take it for the end.
    pub(crate) fn out_of_time(message: impl fmt::Display) -> Self {
        Self { code: OUT_OF_TIME, message: format!("Unfinished: {message}") }
    }

    pub(crate) fn is_out_of_time(&self) -> bool {
        self.code == OUT_OF_TIME
    }

    /// A fault in a campaign file, with the line that holds it.
    pub(crate) fn campaign(file: SourceFile<'_>, error: &CampaignError) -> Self {
        Self { code: BAD_INPUT, message: file.error(error) }
    }

    pub(crate) fn report(self) -> ExitCode {
        writeln!(stderr(), "{}", self.message).ok();
        ExitCode::from(self.code)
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
