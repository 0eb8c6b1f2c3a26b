//! The words in a campaign's figures and tables. Some measures are taken only where one names them.

use std::collections::HashSet;

use crate::document::Node;

/// For each declaration: the studies that it names, and its keys and texts.
pub(super) struct Mentions<'a>(Vec<(Vec<&'a str>, HashSet<&'a str>)>);

impl<'a> Mentions<'a> {
    pub(super) fn read(root: &'a Node) -> Self {
        let declared =
            ["figure", "table", "comparison"].into_iter().filter_map(|key| root.get(key));
        let read = |declaration: &'a Node| {
            let nodes = declaration.descendants();
            let studies =
                nodes.iter().filter(|it| it.key == "study").filter_map(|it| it.text().ok());
            let is_prose = |it: &&&Node| {
                ["name", "title", "caption", "study"].contains(&it.key.as_str())
                    || it.key.ends_with("label")
            };
            let texts = nodes.iter().filter(|it| !is_prose(it)).filter_map(|it| it.text().ok());
            (studies.collect(), texts.chain(nodes.iter().map(|it| it.key.as_str())).collect())
        };
        Self(declared.flat_map(Node::items).map(read).collect())
    }

    pub(super) fn has(&self, study: &str, word: &str) -> bool {
        self.0.iter().any(|(studies, words)| {
            (studies.is_empty() || studies.contains(&study)) && words.contains(word)
        })
    }
}
