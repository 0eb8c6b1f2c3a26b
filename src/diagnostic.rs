//! Shows an error or a warning about a campaign file, with the line that it is about.

use std::io::{IsTerminal, stderr};
use std::ops::Range;

use bmust_common::{CampaignError, Warning};
use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, NamedSource, Severity, miette};

/// A longer line is not quoted: it would fill the terminal.
const MAX_QUOTED_LINE_BYTES: usize = 400;

/// A campaign file, under the name that the user knows it by.
#[derive(Clone, Copy)]
pub(crate) struct SourceFile<'a> {
    pub(crate) name: &'a str,
    pub(crate) text: &'a str,
}

impl SourceFile<'_> {
    pub(crate) fn error(self, error: &CampaignError) -> String {
        let CampaignError { message, help, line, column, span } = error;
        self.render(Severity::Error, [*line, *column], span, message, help)
    }

    pub(crate) fn warning(self, warning: &Warning) -> String {
        let Warning { message, help, line, column, span, .. } = warning;
        self.render(Severity::Warning, [*line, *column], span, message, help)
    }

    fn render(
        self,
        severity: Severity,
        [line, column]: [usize; 2],
        span: &Range<usize>,
        message: &str,
        help: &str,
    ) -> String {
        let word = if severity == Severity::Error { "error:" } else { "warning:" };
        let heading = format!("{}, line {line}, column {column}: {message}", self.name);
        let unquoted = format!("{word} {heading}\n  help: {help}");
        let quoted = self.text.lines().nth(line - 1).unwrap_or_default();
        let at_fault = self.text.get(span.clone()).filter(|_| span.end > 0);
        let Some(at_fault) = at_fault.filter(|_| quoted.len() <= MAX_QUOTED_LINE_BYTES) else {
            return unquoted;
        };
        let label = LabeledSpan::underline((span.start, at_fault.find('\n').unwrap_or(span.len())));
        let printable =
            self.text.replace(|c: char| c.is_ascii_control() && !c.is_ascii_whitespace(), "?");
        let report = miette!(severity = severity, labels = vec![label], help = help, "{heading}")
            .with_source_code(NamedSource::new(self.name, printable));
        let mut theme =
            if stderr().is_terminal() { GraphicalTheme::default() } else { GraphicalTheme::none() };
        (theme.characters.error, theme.characters.warning) = (word.into(), word.into());
        let handler =
            GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).with_context_lines(1);
        let mut text = String::new();
        handler.render_report(&mut text, report.as_ref()).map_or(unquoted, |()| text.trim().into())
    }
}
