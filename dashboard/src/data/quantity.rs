//! Describes the numbers that a query gives, as if they were a column.

use bmust_common::presentation::{Operation, Query};
use bmust_common::{Column, Role};

/// Of the query's own `y`.
pub(crate) fn quantity(query: &Query) -> Column {
    derived(query, query.columns[query.y].clone())
}

/// Of several results that take the place of `y` in turn: what their labels and units share.
pub(crate) fn shared_quantity(query: &Query, results: &[usize]) -> Column {
    let columns: Vec<&Column> = results.iter().map(|&column| &query.columns[column]).collect();
    let [first, others @ ..] = &columns[..] else { return quantity(query) };
    if others.is_empty() {
        return derived(query, (*first).clone());
    }
    let labels: Vec<&str> = columns.iter().map(|column| column.label.as_str()).collect();
    let of_names = shared_stem(&Vec::from_iter(columns.iter().map(|column| column.name.as_str())));
    // The labels "Near user" and "Far user" say whose results they are, and not what those are.
    let is_telling = |words: &str| {
        !["", "user", "layer", "scheme", "receiver"].contains(&&*words.to_lowercase())
    };
    let label = match shared_words(&labels) {
        shared if is_telling(&shared) => shared,
        _ if is_telling(of_names) && of_names.len() <= 3 => of_names.to_uppercase(),
        _ if is_telling(of_names) => of_names.into(),
        _ if columns.iter().all(|column| column.is_error_rate()) => "Error rate".into(),
        _ => labels.join(", "),
    };
    let has_one_unit = others.iter().all(|other| other.unit == first.unit);
    let unit = if has_one_unit { first.unit.clone() } else { String::new() };
    derived(query, Column { name: "value".into(), label, unit, role: Role::Result, interval: None })
}

fn derived(query: &Query, y: Column) -> Column {
    let Some(baseline) = &query.baseline else { return y };
    let (name, unit) = match baseline.operation {
        Operation::Difference => ("difference", y.unit.as_str()),
        Operation::Ratio => ("ratio", ""),
        Operation::GainPercent => ("gain", "%"),
    };
    let label = format!("{} {name}", y.label);
    Column { name: name.into(), label, unit: unit.into(), role: Role::Result, interval: None }
}

/// The first word of the names, if they share it. A shared ending is mostly a scheme or a unit.
fn shared_stem<'a>(names: &[&'a str]) -> &'a str {
    let stem = |name: &&'a str| name.split('_').next().unwrap_or_default();
    let first = stem(&names[0]);
    if first.len() > 1 && names.iter().all(|name| stem(name) == first) { first } else { "" }
}

/// The words of the first label that each of the others has too.
fn shared_words(labels: &[&str]) -> String {
    fn words(label: &str) -> impl Iterator<Item = &str> {
        label.split([' ', '_', ',', '(', ')']).filter(|word| !word.is_empty())
    }
    if labels.iter().all(|label| *label == labels[0]) {
        return labels[0].into();
    }
    let has = |label: &str, word: &str| words(label).any(|it| it.eq_ignore_ascii_case(word));
    let mut shared: Vec<&str> =
        words(labels[0]).filter(|word| labels.iter().all(|label| has(label, word))).collect();
    // "Rate of user 1" and "Rate of user 2" share "Rate".
    let is_link = |word: &&str| ["of", "with", "for", "at", "in", "after", "before"].contains(word);
    if let Some(link) = shared.iter().rposition(is_link).filter(|at| at + 2 >= shared.len()) {
        shared.truncate(link);
    }
    let shared = shared.join(" ");
    let mut letters = shared.chars();
    match letters.next().filter(|_| labels[0].starts_with(char::is_uppercase)) {
        Some(first) => first.to_uppercase().chain(letters).collect(),
        None => shared,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_share_their_common_words() {
        assert_eq!(shared_words(&["ber_zf", "ber_mmse"]), "ber");
        assert_eq!(shared_words(&["BER (ZF)", "BER (MMSE)"]), "BER");
        assert_eq!(shared_words(&["Block error rate", "Bit error rate"]), "Error rate");
        assert_eq!(shared_words(&["Rate of user 1", "Rate of user 2"]), "Rate");
        assert_eq!(shared_words(&["Rate (per user)", "Rate (per user)"]), "Rate (per user)");
        assert_eq!(shared_words(&["zf", "mmse"]), "");
    }

    #[test]
    fn names_share_only_their_first_word() {
        assert_eq!(shared_stem(&["ber_zf", "ber_mmse"]), "ber");
        for names in [["ber_zf", "ser_zf"], ["signal_db", "noise_db"], ["p_near", "p_far"]] {
            assert_eq!(shared_stem(&names), "");
        }
    }
}
