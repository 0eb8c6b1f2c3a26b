//! Text for a reader, in which maths may stand between two `$`.

mod latex;
mod maths;
mod symbols;
#[cfg(test)]
mod tests;

use std::fmt;

pub use self::maths::{Maths, Run};

/// A label, a title or a caption. `Display` gives it as plain text, with its scripts on the line.
///
/// ```
/// use bmust_common::presentation::Label;
///
/// let label = Label::parse("$E_b/N_0$ at 5%");
/// assert_eq!(label.to_string(), "Eb/N0 at 5%");
/// assert_eq!(label.latex(), r"$E_{b}/N_{0}$ at 5\%");
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Label {
    pub pieces: Vec<Piece>,
}

/// The smallest part of a label. A line can break only between two.
#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Letter(char),
    Maths(Box<Maths>),
}

impl Label {
    /// Text in which no character has a meaning.
    pub fn text(text: &str) -> Self {
        text.chars().map(Piece::Letter).collect()
    }

    /// What an author wrote. Maths that is not understood stays text.
    pub fn parse(source: &str) -> Self {
        Self::with_values(source, &|_| None)
    }

    /// The same, with each `{key}` for which `value_of` gives a value replaced by it, as text.
    pub fn with_values(source: &str, value_of: &dyn Fn(&str) -> Option<String>) -> Self {
        read(source, value_of).0
    }

    /// Why a part that seems meant as maths stays text.
    pub(super) fn doubt(source: &str, value_of: &dyn Fn(&str) -> Option<String>) -> Option<String> {
        read(source, value_of).1
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    pub fn push_text(&mut self, text: &str) {
        self.pieces.extend(text.chars().map(Piece::Letter));
    }

    /// For a drawing or a page.
    pub fn runs(&self) -> Vec<Run> {
        let (mut runs, mut is_in_text) = (Vec::<Run>::new(), false);
        for piece in &self.pieces {
            match (piece, runs.last_mut()) {
                (Piece::Letter(letter), Some(run)) if is_in_text => run.text.push(*letter),
                (Piece::Letter(letter), _) => runs.push(Run::plain(letter.to_string())),
                (Piece::Maths(maths), _) => runs.extend_from_slice(&maths.runs),
            }
            is_in_text = matches!(piece, Piece::Letter(_));
        }
        runs
    }

    /// For LaTeX with no package.
    pub fn latex(&self) -> String {
        self.write(latex::push_letter)
    }

    /// For matplotlib, which reads the same maths by itself.
    pub fn mathtext(&self) -> String {
        self.write(|text, letter| match letter {
            '$' => *text += r"\$",
            _ => text.push(letter),
        })
    }

    fn write(&self, push_letter: impl Fn(&mut String, char)) -> String {
        let mut text = String::new();
        for piece in &self.pieces {
            match piece {
                Piece::Letter(letter) => push_letter(&mut text, *letter),
                Piece::Maths(maths) => {
                    // A backslash would take the meaning from the `$`.
                    let gap = if text.ends_with('\\') { " " } else { "" };
                    text += &format!("{gap}${}$", maths.tex);
                }
            }
        }
        text
    }
}

impl FromIterator<Piece> for Label {
    fn from_iter<T: IntoIterator<Item = Piece>>(pieces: T) -> Self {
        Self { pieces: pieces.into_iter().collect() }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.runs().iter().try_for_each(|run| out.write_str(&run.text.replace('\u{2009}', " ")))
    }
}

/// The label, and the first reason why a part of it is not maths.
fn read(source: &str, value_of: &dyn Fn(&str) -> Option<String>) -> (Label, Option<String>) {
    let (mut label, mut doubt, mut rest) = (Label::default(), None, source);
    let as_text = |part: &str| fill(&part.replace(r"\$", "$"), false, value_of);
    while let Some((before, after)) = split_at_dollar(rest) {
        label.push_text(&as_text(before));
        match split_at_dollar(after).filter(|(inside, next)| is_maths(inside, next)) {
            Some((inside, next)) => {
                match Maths::parse(&fill(inside, true, value_of)) {
                    Ok(maths) => label.pieces.push(Piece::Maths(Box::new(maths))),
                    Err(reason) => {
                        doubt.get_or_insert(reason);
                        label.push_text(&format!("${}$", as_text(inside)));
                    }
                }
                rest = next;
            }
            None => {
                let inside = split_at_dollar(after).map_or(after, |(inside, _)| inside);
                if inside.contains(['\\', '_', '^']) {
                    let reason = "maths needs a `$` at each end, with no space inside either";
                    doubt.get_or_insert(reason.into());
                }
                label.push_text("$");
                rest = after;
            }
        }
    }
    label.push_text(&as_text(rest));
    (label, doubt)
}

/// What stands before and after the first `$` that follows no backslash.
fn split_at_dollar(text: &str) -> Option<(&str, &str)> {
    let (at, _) = text.match_indices('$').find(|(at, _)| !text[..*at].ends_with('\\'))?;
    Some((&text[..at], &text[at + 1..]))
}

/// Prices such as `$5 or $6` and `$5/$6` are no maths.
fn is_maths(inside: &str, next: &str) -> bool {
    let starts_with_digit = |text: &str| text.starts_with(|first: char| first.is_ascii_digit());
    let is_two_prices = starts_with_digit(inside) && starts_with_digit(next);
    !inside.is_empty() && inside.trim() == inside && !is_two_prices
}

/// Replaces each `{key}`. In maths, the braces of a script or a command are left to those.
fn fill(template: &str, is_maths: bool, value_of: &dyn Fn(&str) -> Option<String>) -> String {
    let mut parts = template.split('{');
    let mut filled = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let is_argument = is_maths
            && (filled.ends_with(['_', '^', '}'])
                || filled.trim_end_matches(|it: char| it.is_ascii_alphabetic()).ends_with('\\'));
        let known = part.split_once('}').and_then(|(key, after)| Some((value_of(key)?, after)));
        filled += &match known.filter(|_| !is_argument) {
            Some((value, after)) if is_maths => format!("{}{after}", upright(&value)),
            Some((value, after)) => value + after,
            None => format!("{{{part}"),
        };
    }
    filled
}

/// A parameter's value within maths, where it must mean nothing but its letters.
fn upright(value: &str) -> String {
    if value.chars().all(|letter| letter.is_ascii_digit() || ".-".contains(letter)) {
        return value.to_owned();
    }
    let escape = |letter: char| match letter {
        '_' | '#' | '{' | '}' => format!("\\{letter}"),
        // Maths has no way to write these, so the whole formula stays text.
        '\\' | '^' | '~' | '\'' => char::REPLACEMENT_CHARACTER.into(),
        _ => letter.into(),
    };
    format!(r"\text{{{}}}", value.chars().map(escape).collect::<String>())
}
