//! The name, title and other prose of a declaration.

use crate::document::{Fault, Node};

/// The characters of a title or a label.
pub(super) const MAX_LABEL_CHARS: usize = 200;
/// The characters of a caption.
pub(super) const MAX_CAPTION_CHARS: usize = 4000;

/// The name, title and caption of a declaration.
pub(super) fn read_heading(node: &Node) -> Result<[String; 3], Fault> {
    let name = node.require("name", &format!("\"my-{}\"", node.key))?.name()?.to_owned();
    let title = read_prose(node, "title", MAX_LABEL_CHARS)?.unwrap_or_else(|| name.clone());
    Ok([name, title, read_prose(node, "caption", MAX_CAPTION_CHARS)?.unwrap_or_default()])
}

/// Text for a reader, as one line.
pub(super) fn read_prose(
    table: &Node,
    key: &str,
    max_chars: usize,
) -> Result<Option<String>, Fault> {
    let Some(node) = table.get(key) else { return Ok(None) };
    let prose = node.text()?.split_whitespace().collect::<Vec<_>>().join(" ");
    if prose.chars().count() > max_chars || prose.contains(char::is_control) {
        return Err(node.refuse(format!("up to {max_chars} characters, none of them a control")));
    }
    Ok(Some(prose))
}
