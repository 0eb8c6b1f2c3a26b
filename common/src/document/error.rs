//! What is wrong or doubtful in a campaign file, and where.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::notation;

/// A longer line is not printed in its corrected form: it would fill the terminal.
const MAX_CORRECTED_LINE_BYTES: usize = 400;

/// A fault in a campaign file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, thiserror::Error)]
#[error("line {line}: {message}; {help}")]
pub struct CampaignError {
    /// The cause.
    pub message: String,
    /// The allowed values, or the remedy.
    pub help: String,
    /// Counts from 1.
    pub line: usize,
    /// In characters; counts from 1.
    pub column: usize,
    /// The bytes of the source at fault.
    #[schema(value_type = Object)]
    pub span: Range<usize>,
}

/// A line of a campaign file that is valid, but probably does not say what its author meant.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// What the line does, and why that is doubtful.
    pub message: String,
    /// The remedy. The corrected line may follow after a line break.
    pub help: String,
    /// Counts from 1.
    pub line: usize,
    /// In characters; counts from 1.
    pub column: usize,
    /// The bytes of the source in doubt.
    pub span: Range<usize>,
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "line {}: {}; {}", self.line, self.message, self.help)
    }
}

/// An error or a warning whose line has not been looked up yet.
#[derive(Clone, Debug)]
pub struct Fault {
    pub(crate) span: Range<usize>,
    message: String,
    help: String,
    correction: Correction,
}

/// How to find the line as it should be.
#[derive(Clone, Debug)]
enum Correction {
    Unknown,
    /// This text takes the place of these bytes.
    Replace(Range<usize>, Box<str>),
    /// The value of this key may be in the notation of another language.
    Translate(Box<str>),
}

impl Fault {
    pub fn new(span: &Range<usize>, message: impl Into<String>, help: impl Into<String>) -> Self {
        let (message, help) = (message.into(), help.into());
        Self { span: span.clone(), message, help, correction: Correction::Unknown }
    }

    /// Adds the corrected line to the help: `text` in place of the bytes at fault.
    pub(crate) fn corrected(self, text: impl AsRef<str>) -> Self {
        let span = self.span.clone();
        self.replacing(span, text)
    }

    /// Adds the corrected line to the help: `text` in place of the bytes `span`.
    pub(crate) fn replacing(self, span: Range<usize>, text: impl AsRef<str>) -> Self {
        Self { correction: Correction::Replace(span, text.as_ref().into()), ..self }
    }

    /// For a value such as `"10 MHz"` or `10:10:30`, which TOML reads as text or as a time of day.
    pub(crate) fn translating(self, key: &str) -> Self {
        Self { correction: Correction::Translate(key.into()), ..self }
    }

    pub(crate) fn locate(self, source: &str) -> CampaignError {
        let Warning { message, help, line, column, span } = self.locate_warning(source);
        CampaignError { message, help, line, column, span }
    }

    pub(crate) fn locate_warning(self, source: &str) -> Warning {
        let start = source.floor_char_boundary(self.span.start);
        let span = start..source.ceil_char_boundary(self.span.end).max(start);
        let (mut help, mut replacement) = (self.help, None);
        match self.correction {
            Correction::Unknown => {}
            Correction::Replace(span, text) => replacement = Some((span, text.into_string())),
            Correction::Translate(key) => {
                let written = source[span.clone()].trim_matches(['"', '\'']);
                if let Some(value) = notation::translate_numbers(&key, written) {
                    help = value.habit.map_or("a number stands without quotes".into(), Into::into);
                    replacement = Some((span.clone(), value.toml));
                }
            }
        }
        if let Some(line) = replacement.and_then(|(span, text)| edited_line(source, span, &text)) {
            help = format!("{help}\n    {line}");
        }
        let before = &source[..start];
        Warning {
            message: self.message,
            help,
            line: before.matches('\n').count() + 1,
            column: before.chars().rev().take_while(|&letter| letter != '\n').count() + 1,
            span,
        }
    }
}

fn edited_line(source: &str, span: Range<usize>, text: &str) -> Option<String> {
    let before = source.get(..span.start)?.rsplit('\n').next()?;
    let after = source.get(span.end..)?.split('\n').next()?;
    let line = format!("{before}{text}{after}").trim().replace(char::is_control, " ");
    (line.len() <= MAX_CORRECTED_LINE_BYTES).then_some(line)
}

/// A user's text, quoted for a message: short, and with no control characters.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN_CHARS: usize = 60;
    let shown: String = text.chars().take(SHOWN_CHARS).collect();
    format!("{shown:?}{}", if shown.len() < text.len() { "..." } else { "" })
}

/// `` `a`, `b` or `c` ``
pub(crate) fn either(names: &[impl fmt::Display]) -> String {
    let names: Vec<String> = names.iter().map(|name| format!("`{name}`")).collect();
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => names.concat(),
    }
}
