//! The figures and tables that a campaign file declares, checked against its studies.
//!
//! Columns are named in the file, and are held here as indices into [`Query::columns`].

mod appearance;
mod catalogue;
mod comparison;
mod figure;
mod heading;
mod keys;
mod label;
mod overlay;
mod query;
mod scales;
mod table;
#[cfg(test)]
mod tests;

use std::collections::HashSet;

pub use self::appearance::{
    Appearances, CurveLabel, FigureAppearance, FigureStyle, LegendPlace, TableAppearance,
};
use self::catalogue::Catalogue;
pub use self::comparison::{Claim, Comparison, Published};
pub use self::figure::{AxisSpec, FigureSpec};
use self::keys::MAX_DECLARATIONS;
pub(crate) use self::keys::{STORED_FILES, schema};
pub use self::label::{Label, Maths, Piece, Run};
pub use self::overlay::{OverlayCurve, OverlayPoint, OverlaySpec, ShannonLimit};
pub use self::query::{Baseline, Operation, Query, Reading};
#[doc(hidden)]
pub use self::scales::Scales;
pub use self::table::{TableBody, TableSpec};
use crate::document::{Fault, Node, quoted};
use crate::study::Study;

/// The keys at the top of a campaign file that this module reads.
pub(crate) const KEYS: &[&str] = &["figure", "table", "comparison", "style", STORED_FILES];
/// The keys whose text may hold maths.
const PROSE_KEYS: [&str; 5] = ["title", "caption", "label", "x_label", "y_label"];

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
        presentation.read_appearances(root, &catalogue)?;
        Ok(presentation)
    }

    /// `root` and `studies` are those that it was read from.
    pub(crate) fn appearances(&self, root: &Node, studies: &[Study]) -> Result<Appearances, Fault> {
        self.read_appearances(root, &Catalogue::new(studies))
    }

    fn read_appearances(&self, root: &Node, catalogue: &Catalogue) -> Result<Appearances, Fault> {
        let figures = declarations(root, "figure")?.iter().zip(&self.figures);
        let tables = declarations(root, "table")?.iter().chain(declarations(root, "comparison")?);
        Appearances::read(root, figures, tables.zip(&self.tables), catalogue)
    }
}

/// A warning at each label that seems to hold maths, but that is printed as it is written.
pub(crate) fn warnings(root: &Node) -> Vec<Fault> {
    let declared = ["figure", "table", "comparison"].into_iter().filter_map(|key| root.get(key));
    let prose =
        declared.flat_map(Node::descendants).filter(|node| PROSE_KEYS.contains(&&*node.key));
    let warn = |node: &Node| {
        let is_key = |key: &str| key.chars().all(|it| it.is_alphanumeric() || it == '_');
        let any_value = |key: &str| (node.key == "label" && is_key(key)).then(|| "0".to_owned());
        let reason = Label::doubt(node.text().ok()?, &any_value)?;
        let message = format!("this maths is printed as it is written: {reason}");
        let help = "maths may have scripts, Greek letters and the usual signs, as in \
                    '$\\sigma_n^2 \\leq 1$'; write `\\$` for a dollar sign";
        Some(Fault::new(&node.span, message, help))
    };
    prose.filter_map(warn).collect()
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
