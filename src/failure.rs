//! Why a command failed, and its exit code.

use std::fmt;
use std::io::{IsTerminal, stderr};
use std::process::ExitCode;

use bmust_common::CampaignError;
use bmust_common::wire::{self, ErrorKind};
use bmust_dashboard::ExportError;
use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, NamedSource, miette};

use crate::output;

/// A longer line is not quoted under an error: it would fill the terminal.
const MAX_QUOTED_LINE_BYTES: usize = 400;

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
    pub(crate) fn campaign(file_name: &str, source: &str, fault: &CampaignError) -> Self {
        let CampaignError { message, help, line, column, span } = fault;
        let heading = format!("{file_name}, line {line}, column {column}: {message}");
        let quoted = source.lines().nth(line - 1).unwrap_or_default();
        if span.end == 0 || quoted.len() > MAX_QUOTED_LINE_BYTES {
            return Self::input(format!("{heading}\n  help: {help}"));
        }
        let first_line_length = source[span.clone()].find('\n').unwrap_or(span.len());
        let label = LabeledSpan::underline((span.start, first_line_length));
        let printable =
            source.replace(|c: char| c.is_ascii_control() && !c.is_ascii_whitespace(), "?");
        let report = miette!(labels = vec![label], help = help.clone(), "{heading}")
            .with_source_code(NamedSource::new(file_name, printable));
        let mut theme =
            if stderr().is_terminal() { GraphicalTheme::default() } else { GraphicalTheme::none() };
        theme.characters.error = "error:".into();
        let handler =
            GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).with_context_lines(1);
        let mut text = String::new();
        match handler.render_report(&mut text, report.as_ref()) {
            Ok(()) => Self { is_bad_input: true, message: text.trim().to_owned() },
            Err(fmt::Error) => Self::input(format!("{heading}\n  help: {help}")),
        }
    }

    pub(crate) fn report(self) -> ExitCode {
        output::note(&self.message);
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
