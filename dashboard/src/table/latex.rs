//! A table as a LaTeX float that needs no package.

use bmust_common::presentation::{Label, Piece};

use super::content::{Heading, Table};
use super::fit::{Fitted, fit};

/// The height of the rows of one float, in points. A longer table goes on in another.
const MAX_HEIGHT: f64 = 480.0;
/// The distance between lines, in font sizes.
const LEADING: f64 = 1.3;
/// LaTeX can hold back only a few floats, so it is made to print them after this many.
const MAX_WAITING_FLOATS: usize = 12;
/// The widths are estimates, and the document may be narrower than IEEEtran's.
const SHRINK_TO_FIT: &str =
    r"\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi";

pub(super) fn table(table: &Table) -> String {
    let (fitted, numeric) = (fit(table), table.numeric_columns());
    let float = if fitted.spans_page { "table*" } else { "table" };
    let alignment: String = numeric.iter().map(|&it| if it { 'r' } else { 'l' }).collect();
    let (font, padding) = (fitted.setting.font, fitted.setting.padding);
    let parts = parts(&fitted);

    let mut lines = Vec::new();
    for (index, rows) in parts.iter().enumerate() {
        if index > 0 && index % MAX_WAITING_FLOATS == 0 {
            lines.push(r"\clearpage".into());
        }
        lines.push(format!(r"\begin{{{float}}}"));
        lines.push(format!(r"\centering{font}\setlength{{\tabcolsep}}{{{padding}pt}}\renewcommand{{\arraystretch}}{{1.1}}"));
        lines.push(match index {
            0 => format!(
                r"\caption{{{}}}\label{{{}}}",
                caption(&table.heading),
                reference(&table.heading.name)
            ),
            _ => r"\addtocounter{table}{-1}\caption[]{Continued}".into(),
        });
        lines.push(format!(r"\sbox0{{\begin{{tabular}}{{{alignment}}}"));
        lines.extend([r"\hline".into(), row(&fitted.headings, &numeric, true), r"\hline".into()]);
        lines.extend(rows.iter().map(|cells| row(cells, &numeric, false)));
        lines.extend([r"\hline", r"\end{tabular}}%", SHRINK_TO_FIT, r"\usebox0"].map(String::from));
        let notes = table.notes.iter().cloned().chain(table.conditions.sentence());
        let notes = notes.filter(|_| index + 1 == parts.len());
        lines.extend(notes.map(|note| format!(r"\par\smallskip {}", Label::text(&note).latex())));
        lines.push(format!(r"\end{{{float}}}"));
    }
    lines.join("\n") + "\n"
}

/// The rows of each float.
fn parts(fitted: &Fitted) -> Vec<&[Vec<Vec<Label>>]> {
    let max_lines = (MAX_HEIGHT / (LEADING * fitted.setting.font_size)) as usize;
    let (mut parts, mut start, mut lines) = (Vec::new(), 0, 0);
    for (index, cells) in fitted.rows.iter().enumerate() {
        let height = cells.iter().map(Vec::len).max().unwrap_or(1);
        if lines + height > max_lines && index > start {
            parts.push(&fitted.rows[start..index]);
            (start, lines) = (index, 0);
        }
        lines += height;
    }
    parts.push(&fitted.rows[start..]);
    parts
}

fn row(cells: &[Vec<Label>], numeric: &[bool], is_heading: bool) -> String {
    let cell = |(lines, &is_numeric): (&Vec<Label>, &bool)| {
        let signed = |piece: &Piece| match piece {
            Piece::Letter('-') if is_numeric && !is_heading => Piece::Letter('−'),
            other => other.clone(),
        };
        let lines: Vec<String> =
            lines.iter().map(|it| Label::from_iter(it.pieces.iter().map(signed)).latex()).collect();
        if lines.len() <= 1 {
            return lines.concat();
        }
        let (baseline, side) =
            (if is_heading { 'b' } else { 't' }, if is_numeric { 'r' } else { 'l' });
        format!(
            r"\begin{{tabular}}[{baseline}]{{@{{}}{side}@{{}}}}{}\end{{tabular}}",
            lines.join(r"\\")
        )
    };
    cells.iter().zip(numeric).map(cell).collect::<Vec<_>>().join(" & ") + r" \\"
}

/// The title, unless it only repeats the name, and then the caption.
fn caption(Heading { name, title, caption, .. }: &Heading) -> String {
    let latex = title.latex();
    let title_text = without_number(&latex);
    match caption.latex() {
        caption if caption.is_empty() => title_text.to_owned(),
        caption if title.to_string() == *name => caption,
        caption if title_text.ends_with(['.', '?', '!', ':']) => format!("{title_text} {caption}"),
        caption => format!("{title_text}. {caption}"),
    }
}

/// LaTeX numbers a table by itself, so an opening `Table I.` or `Table 2:` would stand twice.
fn without_number(title: &str) -> &str {
    let after_number = title.strip_prefix("Table ").and_then(|rest| {
        let rest_of_title =
            rest.trim_start_matches(|it: char| it.is_ascii_digit() || "IVX".contains(it));
        rest_of_title.strip_prefix(['.', ':'])?.strip_prefix(' ')
    });
    after_number.unwrap_or(title)
}

/// What `\ref` takes. A character that a label cannot hold becomes its code, so no two names meet.
fn reference(name: &str) -> String {
    let safe = |letter: char| match letter {
        'a'..='z' | 'A'..='Z' | '0'..='9' | '-' | '.' | '_' => letter.to_string(),
        _ => format!("+{:X}+", u32::from(letter)),
    };
    format!("tab:{}", name.chars().map(safe).collect::<String>())
}
