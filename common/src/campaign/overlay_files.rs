//! Copies the files of a campaign's overlays into its text, so that it can be drawn anywhere.

use std::collections::BTreeMap;

use serde_json::json;

use super::lock;
use crate::document::{CampaignError, Fault, Node, quoted};
use crate::limits::{MAX_FILE_BYTES, MAX_OVERLAY_BYTES};
use crate::presentation::STORED_FILES;

const COMMENT: &str = "# Added by bmust: a copy of each overlay's file.";

/// `source` with the text of each file that its overlays name, as the table `[overlay_files]`.
///
/// `read` gives a file's text, none if there is no such file, or why it cannot be read. A copy that
/// `source` already holds stands in for a file that is missing.
pub fn store_overlay_files(
    source: &str,
    mut read: impl FnMut(&str) -> Result<Option<String>, String>,
) -> Result<String, CampaignError> {
    // Whatever else is wrong with the campaign is reported when it is parsed.
    let Ok(root) = Node::parse(source) else { return Ok(source.into()) };
    let copies = root.get(STORED_FILES).map_or(&[][..], Node::entries).iter();
    let copies: BTreeMap<&str, String> = copies
        .filter_map(|(_, copy)| Some((copy.key.as_str(), copy.text().ok()?.into())))
        .collect();
    let mut stored = format!(
        "{}\n\n{COMMENT}\n[{STORED_FILES}]\n",
        lock::without(source, &root, STORED_FILES, COMMENT).trim_end()
    );
    let mut files = BTreeMap::new();
    for file in children(&root, "figure")
        .flat_map(|it| children(it, "overlay"))
        .filter_map(|it| it.get("file"))
    {
        let Some(name) = file.name().ok().filter(|name| !files.contains_key(name)) else {
            continue;
        };
        let refuse = |reason: &str, help: &str| {
            Fault::new(&file.span, format!("cannot store {}: {reason}", quoted(name)), help)
                .locate(source)
        };
        let csv = format!("an overlay's file is CSV text of up to {MAX_OVERLAY_BYTES} bytes");
        let text = read(name)
            .map_err(|reason| refuse(&reason, &csv))?
            .or_else(|| copies.get(name).cloned());
        let text = text.ok_or_else(|| {
            refuse("there is no such file", "a path starts at the campaign file's folder")
        })?;
        if text.contains(|letter: char| letter.is_ascii_control() && !"\t\n".contains(letter)) {
            return Err(refuse("it holds control characters", &csv));
        }
        let text = format!("{}\n", text.trim_end());
        // JSON's strings are TOML too, but a literal string keeps the rows readable.
        let value =
            if text.contains("'''") { json!(text).to_string() } else { format!("'''\n{text}'''") };
        stored += &format!("{} = {value}\n", json!(name));
        if stored.len() > MAX_FILE_BYTES {
            let reason = format!("with its overlays, the campaign exceeds {MAX_FILE_BYTES} bytes");
            return Err(refuse(&reason, "keep only the rows and columns that the figures need"));
        }
        files.insert(name, text);
    }
    Ok(match files {
        _ if files == copies => source.into(),
        _ if files.is_empty() => lock::without(source, &root, STORED_FILES, COMMENT),
        _ => stored,
    })
}

fn children<'a>(table: &'a Node, key: &str) -> impl Iterator<Item = &'a Node> + use<'a> {
    table.get(key).map_or(&[][..], Node::items).iter()
}
