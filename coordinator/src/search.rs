//! Finds campaigns by the words in their names, notes and files.

use bmust_common::wire::{Error, ErrorKind, SearchHit};

use crate::coordinator::Coordinator;
use crate::db::Access;
use crate::store::{campaigns, notes, status};

const MAX_QUERY_CHARS: usize = 200;
const MAX_EXCERPTS: usize = 3;
/// An excerpt has this many characters before the word, and up to twice as many from there on.
const CONTEXT_CHARS: usize = 60;

impl Coordinator {
    /// The campaigns whose name, state, notes or current file hold every word of `query`, in upper
    /// or lower case. The newest comes first.
    pub async fn search(&self, query: &str) -> Result<Vec<SearchHit>, Error> {
        if query.chars().count() > MAX_QUERY_CHARS {
            let message = format!("a search has at most {MAX_QUERY_CHARS} characters");
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
        let words: Vec<String> = query.split_whitespace().map(fold_case).collect();
        let mut tx = self.shared.db.begin(Access::Read).await?;
        let mut hits = Vec::new();
        // The engines disagree on the case of letters beyond ASCII, so the matching is done here.
        for status in status::all(&mut tx).await? {
            let current = campaigns::named(&mut tx, &status.name).await?;
            let notes = notes::list(&mut tx, current.key).await?;
            let texts = notes.iter().map(|note| note.text.as_str()).chain([&*current.source]);
            let heading = format!("{} {}", status.name, status.state);
            hits.extend(find(&words, &heading, texts).map(|lines| SearchHit::new(status, lines)));
        }
        tx.commit_with(hits).await
    }
}

/// Excerpts for the words that `heading` lacks; none if a word is in no text either.
fn find<'a>(
    words: &[String],
    heading: &str,
    texts: impl Iterator<Item = &'a str>,
) -> Option<Vec<String>> {
    let heading = fold_case(heading);
    let mut missing: Vec<&str> = words.iter().map(String::as_str).collect();
    missing.retain(|word| !heading.contains(word));
    let mut excerpts = Vec::new();
    for line in texts.flat_map(str::lines) {
        if missing.is_empty() {
            break;
        }
        let folded = fold_case(line);
        if let Some(start) = missing.iter().filter_map(|word| folded.find(word)).min() {
            missing.retain(|word| !folded.contains(word));
            excerpts.push(excerpt(line, folded[..start].chars().count()));
        }
    }
    excerpts.truncate(MAX_EXCERPTS);
    missing.is_empty().then_some(excerpts)
}

/// Lower case, letter for letter, so that a place in the result is that place in the text.
fn fold_case(text: &str) -> String {
    text.chars().map(|letter| letter.to_lowercase().next().unwrap_or(letter)).collect()
}

/// The part of a line around its character number `place`.
fn excerpt(line: &str, place: usize) -> String {
    let (start, end) = (place.saturating_sub(CONTEXT_CHARS), place + 2 * CONTEXT_CHARS);
    let part: String = line.chars().take(end).skip(start).collect();
    let cut = |is_cut| if is_cut { "…" } else { "" };
    format!("{}{}{}", cut(start > 0), part.trim(), cut(line.chars().nth(end).is_some()))
}
