//! Finds the allowed name that a misspelt one was meant to be.

use super::error::either;

/// The names that `given` is a slip for, or else those that hold all of its words.
pub(crate) fn closest<'a>(given: &str, allowed: &[&'a str]) -> Vec<&'a str> {
    let given: String = given.chars().take(64).flat_map(char::to_lowercase).collect();
    let letters = |name: &str| name.to_lowercase().replace(['_', '-', ' '], "");
    let distance = |name: &str| strsim::damerau_levenshtein(&letters(&given), &letters(name));
    // A short word that is two letters off is another word: `noma` is no slip for `om`.
    let most_slips = if given.len() < 3 { 0 } else { 1 + given.len() / 6 };
    if let Some(least) = allowed.iter().map(|name| distance(name)).min()
        && least <= most_slips
    {
        return allowed.iter().copied().filter(|name| distance(name) == least).collect();
    }
    let is_separator = |letter: char| ['_', '-', '.', ' '].contains(&letter);
    let holds_every_word = |name: &&str| {
        given.split(is_separator).all(|word| {
            name.split(is_separator)
                .any(|own| own == word || (word.len() > 2 && own.starts_with(word)))
        })
    };
    allowed.iter().copied().filter(holds_every_word).collect()
}

/// Lists what is allowed, after the `candidates` if they are few enough to be of help.
pub(crate) fn did_you_mean(candidates: &[&str], what: &str, allowed: &[&str]) -> String {
    let list = format!("allowed {what}: {}", allowed.join(", "));
    match candidates.len() {
        1..=3 => format!("did you mean {}? ({list})", either(candidates)),
        _ => list,
    }
}

/// Lists what is allowed, and names the closest to what was `given`.
pub(crate) fn suggest(given: &str, what: &str, allowed: &[&str]) -> String {
    did_you_mean(&closest(given, allowed), what, allowed)
}
