//! How numbers, parameters and their values are written for a reader.

use std::fmt;

use bmust_common::presentation::{Label, Query, VectorIndex};
use bmust_common::{CampaignError, Column, Value};
use maud::{Markup, html};

use crate::data::estimate::{Estimate, Interval};

/// Choices that are written in capitals.
const ACRONYMS: &[&str] = &["bmust", "epa", "etu", "eva", "awgn", "lmmse", "mbsfn", "om"];

/// A cell for a reader: a number has at most four significant digits, unless it is short as it is.
pub(crate) fn format_value(value: &Value) -> String {
    match *value {
        Value::Number(number) => {
            let exact = exact_number(number);
            let rounded = format!("{number:.3e}").parse().unwrap_or(number);
            if exact.len() <= 8 { exact } else { exact_number(rounded) }
        }
        _ => exact_value(value),
    }
}

/// A parameter's value with all its digits, so that no two look the same.
pub(crate) fn exact_value(value: &Value) -> String {
    match value {
        Value::Number(number) => exact_number(*number),
        Value::Text(text) if ACRONYMS.contains(&text.as_str()) || is_tdl_profile(text) => {
            text.to_uppercase()
        }
        _ => value.to_string(),
    }
}

/// The same, with a word for a parameter that does not apply.
pub(crate) fn value_or_na(value: &Value) -> String {
    if *value == Value::Missing { "n/a".into() } else { exact_value(value) }
}

/// `tdl-b` or `tdlb100`
fn is_tdl_profile(text: &str) -> bool {
    text.strip_prefix("tdl").is_some_and(|rest| rest.starts_with(['-', 'a', 'b', 'c', 'd', 'e']))
}

pub(crate) fn exact_number(number: f64) -> String {
    let is_plain = number == 0.0 || (1e-3..1e9).contains(&number.abs());
    if is_plain { (number + 0.0).to_string() } else { format!("{number:e}") }
}

/// Drops the sign from a number that was rounded to zero.
pub(crate) fn unsigned_if_zero(text: String) -> String {
    let digits = text.trim_start_matches(['+', '-']);
    if digits.chars().all(|digit| matches!(digit, '0' | '.')) { digits.to_owned() } else { text }
}

/// `SNR (dB)`
pub(crate) fn heading(column: &Column) -> String {
    match column.unit.as_str() {
        "" => column.label.clone(),
        unit => format!("{} ({unit})", column.label),
    }
}

/// The heading with the subscripts of Eb/N0. A column that a user has named stays as it is.
pub(crate) fn typeset_heading(column: &Column) -> Label {
    let heading = heading(column);
    match heading.split_once("Eb/N0").filter(|_| column.unit == "dB") {
        Some((before, after)) => {
            let parts = [Label::text(before), Label::parse("$E_b/N_0$"), Label::text(after)];
            parts.into_iter().flat_map(|part| part.pieces).collect()
        }
        None => Label::text(&heading),
    }
}

/// A title may hold maths, unless it is only the `name` that stands in for one.
pub(crate) fn prose(title: &str, name: &str) -> Label {
    if title == name { Label::text(title) } else { Label::parse(title) }
}

/// A title, a caption or a label for a page.
pub(crate) fn html(label: &Label) -> Markup {
    html! { @for run in label.runs() {
        @let text = html! { @if run.is_italic { i { (run.text) } } @else { (run.text) } };
        @if run.rise > 0.0 { sup { (text) } } @else if run.rise < 0.0 { sub { (text) } } @else { (text) }
    } }
}

/// A number, followed by the column's unit.
pub(crate) fn with_unit(number: impl fmt::Display, column: &Column) -> String {
    format!("{number} {}", column.unit).trim_end().to_owned()
}

/// Two parts of a label, with `link` between them if neither is empty.
pub(crate) fn joined(first: &str, link: &str, second: &str) -> String {
    [first, if first.is_empty() || second.is_empty() { "" } else { link }, second].concat()
}

/// Names the values of parameters, as in `BMUST, α = 0.9, linear estimation`.
pub(crate) fn settings<'a>(settings: impl Iterator<Item = (&'a Column, &'a Value)>) -> String {
    let phrases = settings.filter_map(|(column, value)| {
        let (label, text) = (in_sentence(column), exact_value(value));
        match value {
            Value::Missing => None,
            Value::Text(_) if text.contains(|c: char| c.is_ascii_uppercase()) => Some(text),
            Value::Text(_) if column.name == "scheme" => Some(text),
            Value::Text(text) if text == "off" => Some(format!("{label} off")),
            Value::Text(_) if text != VectorIndex::POOLED => Some(format!("{text} {label}")),
            _ => Some(format!("{label} = {}", with_unit(text, column))),
        }
    });
    phrases.collect::<Vec<_>>().join(", ")
}

/// A label without its opening capital, unless it starts with an acronym or a name. A key that is
/// its own label keeps its case.
pub(crate) fn in_sentence(column: &Column) -> String {
    let label = &column.label;
    if *label == column.name {
        return label.clone();
    }
    let mut letters = label.chars();
    match (letters.next(), letters.clone().next()) {
        (Some(first), Some(second)) if second.is_lowercase() && !label.starts_with("Doppler") => {
            first.to_lowercase().chain(letters).collect()
        }
        _ => label.to_owned(),
    }
}

/// `at SNR = 20 dB`, if the query reads its curves at one place.
pub(crate) fn reading(query: &Query) -> Option<String> {
    let at = query.at?;
    Some(format!("at {}", settings([(&query.columns[at.column], &at.value.into())].into_iter())))
}

/// `ideal estimation`, if the query compares each row with a baseline.
pub(crate) fn baseline(query: &Query) -> Option<String> {
    let values = query.baseline.as_ref()?.values.iter();
    Some(settings(values.map(|(&column, value)| (&query.columns[column], value))))
}

/// Tells a reader why a stored campaign has no figures.
pub(crate) fn unreadable_file(error: &CampaignError) -> String {
    format!(
        "This version of bmust cannot read the campaign's file (line {}: {}). The stored rows are \
         all here; the figures and the declared tables need the version that ran it.",
        error.line, error.message
    )
}

impl Interval {
    /// Writes `number` with as many digits as this interval's width supports.
    pub(crate) fn format(&self, number: f64) -> String {
        let half_width = (self.high - self.low) / 2.0;
        if !(half_width.is_finite() && half_width > 0.0) {
            return format_value(&number.into());
        }
        let size = self.low.abs().max(self.high.abs());
        let decade = |number: f64| libm::log10(number.abs()).floor();
        if !(0.01..1e9).contains(&size) {
            let decimals = (decade(size) - decade(2.0 * half_width)).clamp(2.0, 15.0) as usize;
            return if number == 0.0 { "0".into() } else { format!("{number:.decimals$e}") };
        }
        // A ratio's interval may be far shorter on one side, which then sets the digits.
        let arms = [self.value - self.low, self.high - self.value];
        let arms = arms.into_iter().filter(|&arm| arm > 1e-9 * half_width);
        let spread = arms.fold(half_width, |least, arm| least.min(2.0 * arm));
        let decimals = (-libm::log10(0.3 * spread)).ceil().clamp(0.0, 8.0) as usize;
        let text = unsigned_if_zero(format!("{number:.decimals$}"));
        // Where the sign is certain, a 0 would be a wrong number, so one digit stays.
        let is_sign_certain = self.low >= 0.0 || self.high <= 0.0;
        if is_sign_certain && number != 0.0 && text.parse() == Ok(0.0) {
            return exact_number(format!("{number:.0e}").parse().unwrap_or(number));
        }
        text
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Known(interval) => {
                let Interval { value, low, high } = interval;
                out.write_str(&interval.format(value))?;
                if low < high && (high - low).is_finite() {
                    write!(out, " [{}, {}]", interval.format(low), interval.format(high))?;
                }
                Ok(())
            }
            Self::AtMost(bound) => write!(out, "< {}", format_value(&bound.into())),
            Self::NotReached(Some(bound)) => write!(out, "> {} (not reached)", bound.floor() + 0.0),
            Self::NotReached(None) => out.write_str("not reached"),
            Self::BelowRange(Some(bound)) => write!(out, "< {} (below range)", bound.ceil() + 0.0),
            Self::BelowRange(None) => out.write_str("below range"),
            Self::Absent(why) => out.write_str(why.as_str()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_estimate_has_the_digits_that_its_interval_supports() {
        let text = |value, low, high| Estimate::Known(Interval { value, low, high }).to_string();
        assert_eq!(text(8.9012, 8.8012, 9.0012), "8.90 [8.80, 9.00]");
        assert_eq!(text(79.63, 78.1, 81.2), "79.6 [78.1, 81.2]");
        assert_eq!(text(-0.001, -0.14, 0.14), "0.00 [-0.14, 0.14]");
        assert_eq!(text(1.234e-4, 1e-4, 1.5e-4), "1.23e-4 [1.00e-4, 1.50e-4]");
        assert_eq!(text(0.706_689, 0.706_689, 0.706_689), "0.706689");
        assert_eq!(text(2.0 / 3.0, f64::NEG_INFINITY, 1.0), "0.6667");
        assert_eq!(text(0.5, 0.0112, 7.61), "0.5 [0.01, 7.6]");
        assert_eq!(text(0.02, 0.000_51, 0.106), "0.02 [5e-4, 0.11]");
        assert_eq!(text(0.3, 0.0, 7.6), "0.3 [0.0, 7.6]");
        let narrow = "3.500000015e9 [3.500000014e9, 3.500000016e9]";
        assert_eq!(text(3.5e9 + 15.0, 3.5e9 + 14.0, 3.5e9 + 16.0), narrow);
        assert_eq!(Estimate::BelowRange(Some(-30.0)).to_string(), "< -30 (below range)");
        assert_eq!(Estimate::NotReached(Some(10.9)).to_string(), "> 10 (not reached)");
    }
}
