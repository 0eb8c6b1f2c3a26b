//! The figures and tables that a campaign file declares, checked against its studies.
//!
//! Columns are named in the file, and are held here as indices into [`Query::columns`].

mod catalogue;
mod comparison;
mod figure;
mod heading;
mod keys;
mod query;
mod table;
#[cfg(test)]
mod tests;

use std::collections::HashSet;

use self::catalogue::Catalogue;
pub use self::comparison::{Claim, Comparison, Published};
pub use self::figure::{AxisSpec, FigureSpec};
use self::keys::MAX_DECLARATIONS;
pub(crate) use self::keys::schema;
pub use self::query::{Baseline, Operation, Query, Reading};
pub use self::table::{TableBody, TableSpec};
use crate::document::{Fault, Node, quoted};
use crate::study::Study;

/// The keys at the top of a campaign file that this module reads.
pub(crate) const KEYS: &[&str] = &["figure", "table", "comparison"];

/// What a campaign shows.
#[derive(Clone, Debug, Default)]
pub struct Presentation {
    /// The declared figures, then those that each study gets by itself. No two share a name.
    pub figures: Vec<FigureSpec>,
    /// The declared tables, then the comparisons. None shares its name with another or a study.
    pub tables: Vec<TableSpec>,
}

impl Presentation {
    pub(crate) fn read(root: &Node, studies: &[Study]) -> Result<Self, Fault> {
        let catalogue = Catalogue::new(studies);
        let mut presentation = Self::default();

        let mut figure_names = HashSet::new();
        for node in declarations(root, "figure")? {
            let figure = FigureSpec::read(node, &catalogue)?;
            reserve(&mut figure_names, &figure.name, node, "another figure")?;
            presentation.figures.push(figure);
        }
        // The first figure of a study has its name, so a declared one of that name replaces it.
        for rank in [0..1, 1..usize::MAX] {
            for study in studies {
                let plots = study.plots().into_iter().enumerate();
                let figures = plots
                    .filter(|(index, _)| rank.contains(index))
                    .filter_map(|(index, plot)| {
                        FigureSpec::of_plot(study, index, &plot, &catalogue)
                    })
                    .filter(|figure| figure_names.insert(figure.name.clone()));
                presentation.figures.extend(figures);
            }
        }

        let mut table_names = studies.iter().map(|study| study.name.clone()).collect();
        for node in declarations(root, "table")?.iter().chain(declarations(root, "comparison")?) {
            let table = TableSpec::read(node, &catalogue)?;
            reserve(&mut table_names, &table.name, node, "a study or another table")?;
            presentation.tables.push(table);
        }
        Ok(presentation)
    }
}

fn declarations<'a>(root: &'a Node, key: &str) -> Result<&'a [Node], Fault> {
    let nodes = root.get(key).map_or(&[][..], Node::items);
    match nodes.get(MAX_DECLARATIONS) {
        Some(extra) => Err(Fault::new(
            &extra.span,
            format!("the campaign has too many `[[{key}]]` tables"),
            format!("the limit is {MAX_DECLARATIONS}"),
        )),
        None => Ok(nodes),
    }
}

fn reserve(taken: &mut HashSet<String>, name: &str, node: &Node, by: &str) -> Result<(), Fault> {
    if taken.insert(name.to_owned()) {
        return Ok(());
    }
    Err(Fault::new(
        &node.get("name").unwrap_or(node).span,
        format!("the name {} is taken by {by}", quoted(name)),
        "give each its own `name`, which also names its files",
    ))
}
