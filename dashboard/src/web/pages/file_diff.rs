//! The lines in which two campaign files differ.

use std::time::{Duration, Instant};

use maud::{Markup, html};
use similar::{Algorithm, ChangeTag, capture_diff_slices_deadline, group_diff_ops};

use crate::web::layout::scrolling;

const CONTEXT_LINES: usize = 2;
const MAX_LINES: usize = 400;
/// After this long, what is left counts as replaced. That is still true, only not the shortest.
const PATIENCE: Duration = Duration::from_millis(500);

pub(super) fn lines(old: &str, new: &str) -> Markup {
    let [old, new] = [old, new].map(|text| text.lines().collect::<Vec<_>>());
    let deadline = Some(Instant::now() + PATIENCE);
    let edits = capture_diff_slices_deadline(Algorithm::Patience, &old, &new, deadline);
    let mut lines = Vec::new();
    for hunk in group_diff_ops(edits, CONTEXT_LINES) {
        // A changed key means little without the table that it is in.
        let first = hunk.first().map_or(0, |edit| edit.new_range().start);
        let table = new[..first.min(new.len())].iter().rfind(|line| line.starts_with('['));
        lines.push(html! { span.hunk { "Line " (first + 1) @if let Some(table) = table { ", after " (table) } } });
        for change in hunk.iter().flat_map(|edit| edit.iter_changes(&old, &new)) {
            lines.push(match change.tag() {
                ChangeTag::Equal => html! { span { "  " (change.value()) } },
                ChangeTag::Delete => html! { del { "− " (change.value()) } },
                ChangeTag::Insert => html! { ins { "+ " (change.value()) } },
            });
        }
    }
    if lines.len() > MAX_LINES {
        lines.truncate(MAX_LINES);
        lines.push(html! { span.hunk { "More lines differ. Download both files to see them." } });
    }
    if lines.is_empty() {
        return html! { p.source.muted { "The files are the same." } };
    }
    scrolling("Changed lines", html! { pre.diff { @for line in lines { (line) } } })
}
