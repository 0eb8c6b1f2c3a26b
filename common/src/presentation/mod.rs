//! The figures and tables that a campaign file declares, checked against its studies.
//!
//! Columns are named in the file, and are held here as indices into [`Query::columns`].

mod appearance;
mod axis;
mod catalogue;
mod comparison;
mod facts;
mod figure;
mod form;
mod heading;
mod keys;
mod label;
mod overlay;
mod pen;
mod query;
mod table;
#[cfg(test)]
mod tests;
mod usual_axes;

use std::collections::HashSet;

pub use self::appearance::{
    Appearances, CurveLabel, FigureAppearance, FigureStyle, LegendPlace, TableAppearance,
};
pub use self::axis::AxisSpec;
use self::catalogue::Catalogue;
pub use self::comparison::{Claim, Comparison, Published};
#[doc(hidden)]
pub use self::facts::{ColumnFacts, VectorIndex};
pub use self::figure::FigureSpec;
#[doc(hidden)]
pub use self::form::{FigureType, Form, IntervalStyle};
use self::keys::MAX_DECLARATIONS;
pub(crate) use self::keys::{STORED_FILES, schema};
pub use self::label::{Label, Maths, Piece, Run};
pub use self::overlay::{OverlayCurve, OverlayPoint, OverlaySpec, ShannonLimit};
#[doc(hidden)]
pub use self::pen::{LineStyle, Marker, Pen};
pub use self::query::{Baseline, Operation, Query, Reading};
pub use self::table::{TableBody, TableSpec};
use crate::document::{Fault, Node, quoted};
use crate::study::Study;

/// The keys at the top of a campaign file that this module reads.
pub(crate) const KEYS: &[&str] = &["figure", "table", "comparison", "style", STORED_FILES];
/// The keys whose text may hold maths.
const PROSE_KEYS: [&str; 6] = ["title", "caption", "label", "x_label", "y_label", "z_label"];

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
        let figures = read_figures(root, studies, &catalogue)?;
        let specs = figures.iter().map(|(spec, _)| spec.clone());
        let mut presentation = Self { figures: specs.collect(), tables: Vec::new() };

        let mut table_names = studies.iter().map(|study| study.name.clone()).collect();
        for node in declarations(root, "table")?.iter().chain(declarations(root, "comparison")?) {
            let table = TableSpec::read(node, &catalogue)?;
            reserve(&mut table_names, &table.name, node, "a study or another table")?;
            presentation.tables.push(table);
        }
        presentation.read_appearances(root, &figures, &catalogue)?;
        Ok(presentation)
    }

    /// `root` and `studies` are those that it was read from.
    pub(crate) fn appearances(&self, root: &Node, studies: &[Study]) -> Result<Appearances, Fault> {
        let catalogue = Catalogue::new(studies);
        self.read_appearances(root, &read_figures(root, studies, &catalogue)?, &catalogue)
    }

    fn read_appearances(
        &self,
        root: &Node,
        figures: &[(FigureSpec, Form)],
        catalogue: &Catalogue,
    ) -> Result<Appearances, Fault> {
        let mut nodes = declarations(root, "figure")?.iter();
        let figures = figures.iter().map(|(spec, form)| (nodes.next(), spec, form));
        let tables = declarations(root, "table")?.iter().chain(declarations(root, "comparison")?);
        Appearances::read(root, figures, tables.zip(&self.tables), catalogue)
    }
}

/// The declared figures, then those that each study gets by itself.
fn read_figures(
    root: &Node,
    studies: &[Study],
    catalogue: &Catalogue,
) -> Result<Vec<(FigureSpec, Form)>, Fault> {
    let (mut figures, mut names) = (Vec::new(), HashSet::new());
    for node in declarations(root, "figure")? {
        let (spec, form) = FigureSpec::read(node, catalogue)?;
        reserve(&mut names, &spec.name, node, "another figure")?;
        figures.push((spec, form));
    }
    // The first figure of a study has its name, so a declared one of that name replaces it.
    for rank in [0..1, 1..usize::MAX] {
        for study in studies {
            let plots = study.plots().into_iter().enumerate();
            let usual = plots
                .filter(|(index, _)| rank.contains(index))
                .filter_map(|(index, plot)| FigureSpec::of_plot(study, index, &plot, catalogue))
                .filter(|(spec, _)| names.insert(spec.name.clone()));
            figures.extend(usual);
        }
    }
    Ok(figures)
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
