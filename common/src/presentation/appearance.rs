//! How figures and tables look in print: styles, legends, the names of curves, and overlays.

use std::collections::{BTreeMap, HashMap};

use super::catalogue::{Catalogue, Scope, is_parameter};
use super::facts::ColumnFacts;
use super::figure::FigureSpec;
use super::form::Form;
use super::heading::{MAX_LABEL_CHARS, read_prose};
use super::keys;
use super::overlay::{OverlaySpec, Overlays};
use super::pen::Pen;
use super::query::read_values;
use super::table::TableSpec;
use crate::Value;
use crate::document::{Fault, Node};

/// The `[[figure.curve]]` tables of one figure, and the labels in its `hide`.
const MAX_LISTED_CURVES: usize = 100;

/// The appearance of each figure and table of a campaign.
#[derive(Clone, Debug, Default)]
pub struct Appearances {
    figures: HashMap<String, FigureAppearance>,
    /// For a name that no figure has.
    usual_figure: FigureAppearance,
    tables: HashMap<String, TableAppearance>,
}

/// The keys of a `[[figure]]` that a [`FigureSpec`] does not hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FigureAppearance {
    pub style: FigureStyle,
    pub legend: LegendPlace,
    /// Whether the note on marks and missing points stands under the frame.
    pub note: bool,
    pub conditions: bool,
    /// Parameters by name, each with the values that are shown, as a CSV file spells them.
    pub only: Vec<(String, Vec<String>)>,
    /// The labels of series that are left out.
    pub hide: Vec<String>,
    /// In the legend's order.
    pub curves: Vec<CurveLabel>,
    pub overlays: Vec<OverlaySpec>,
    #[doc(hidden)]
    pub form: Form,
    #[doc(hidden)]
    pub facts: ColumnFacts,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FigureStyle {
    #[default]
    Plain,
    /// For one column of an IEEE journal.
    Ieee,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LegendPlace {
    Below,
    /// Wherever it hides nothing.
    Inside,
    Corner {
        is_top: bool,
        is_left: bool,
    },
    None,
}

/// One `[[figure.curve]]`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CurveLabel {
    /// By column, the values of the series that it is about.
    pub values: BTreeMap<usize, Vec<Value>>,
    /// As its author wrote it, so it may hold maths and `{key}`. None keeps the usual label.
    pub label: Option<String>,
    /// The columns of the results that it is about. Empty stands for all.
    #[doc(hidden)]
    pub results: Vec<usize>,
    #[doc(hidden)]
    pub pen: Pen,
}

/// The keys of a `[[table]]` or a `[[comparison]]` that a [`TableSpec`] does not hold.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TableAppearance {
    /// Whether its LaTeX float spans both columns of a page. None leaves that to its width.
    pub spans_page: Option<bool>,
    pub note: bool,
    pub conditions: bool,
}

impl Appearances {
    /// A name that the file does not declare gets the campaign's `style`.
    pub fn figure(&self, name: &str) -> &FigureAppearance {
        self.figures.get(name).unwrap_or(&self.usual_figure)
    }

    pub fn table(&self, name: &str) -> TableAppearance {
        self.tables.get(name).copied().unwrap_or_default()
    }

    #[doc(hidden)]
    pub fn facts(&self) -> &ColumnFacts {
        &self.usual_figure.facts
    }

    /// Each declaration comes with what has been read from it so far. A figure that a study gets
    /// by itself has none.
    pub(super) fn read<'a>(
        root: &'a Node,
        figures: impl Iterator<Item = (Option<&'a Node>, &'a FigureSpec, &'a Form)>,
        tables: impl Iterator<Item = (&'a Node, &'a TableSpec)>,
        catalogue: &Catalogue,
    ) -> Result<Self, Fault> {
        let style = read_style(root, FigureStyle::Plain)?;
        let facts = || catalogue.facts.clone();
        let usual_figure = FigureAppearance { facts: facts(), ..FigureAppearance::of_style(style) };
        let mut all = Self { usual_figure, ..Self::default() };
        let mut overlays = Overlays::new(root);
        for (node, spec, form) in figures {
            let mut appearance = FigureAppearance::of_style(style);
            if let Some(node) = node {
                let scope = catalogue.read_scope(node)?;
                appearance = FigureAppearance {
                    overlays: overlays.of_figure(node, spec, form, &scope)?,
                    ..FigureAppearance::read(node, style, spec, form, &scope)?
                };
            }
            (appearance.form, appearance.facts) = (form.clone(), facts());
            all.figures.insert(spec.name.clone(), appearance);
        }
        for (node, spec) in tables {
            all.tables.insert(spec.name.clone(), TableAppearance::read(node)?);
        }
        Ok(all)
    }
}

impl Default for FigureAppearance {
    fn default() -> Self {
        Self::of_style(FigureStyle::Plain)
    }
}

impl FigureAppearance {
    /// What a style gives where no other key is set. In a journal, the caption says what the note
    /// would.
    pub fn of_style(style: FigureStyle) -> Self {
        let is_plain = style == FigureStyle::Plain;
        Self {
            style,
            legend: if is_plain { LegendPlace::Below } else { LegendPlace::Inside },
            note: is_plain,
            conditions: is_plain,
            only: Vec::new(),
            hide: Vec::new(),
            curves: Vec::new(),
            overlays: Vec::new(),
            form: Form::default(),
            facts: ColumnFacts::default(),
        }
    }

    fn read(
        node: &Node,
        style: FigureStyle,
        spec: &FigureSpec,
        form: &Form,
        scope: &Scope,
    ) -> Result<Self, Fault> {
        let usual = Self::of_style(read_style(node, style)?);
        let note = read_flag(node, "note", usual.note)?;
        let spelt = |(column, values): (usize, Vec<Value>)| {
            (scope.columns()[column].name.clone(), values.iter().map(Value::to_string).collect())
        };
        let hide = listed(node, "hide")?.iter().map(|label| label.text().map(str::to_owned));
        let curves = listed(node, "curve")?.iter().map(|curve| {
            keys::check(curve, keys::CURVE)?;
            Ok(CurveLabel {
                values: read_choice(curve.get("where"), scope, |column| {
                    column != spec.x && spec.query.keeps(&scope.columns()[column])
                })?,
                label: read_prose(curve, "label", MAX_LABEL_CHARS)?,
                results: scope.read_columns(curve.get("y"), |column| {
                    form.also.iter().chain([&spec.query.y]).any(|&y| *column == scope.columns()[y])
                })?,
                pen: Pen::read(curve)?,
            })
        });
        Ok(Self {
            legend: node.get("legend").map_or(Ok(usual.legend), read_legend)?,
            note,
            conditions: read_flag(node, "conditions", note && usual.conditions)?,
            only: read_choice(node.get("only"), scope, |_| true)?.into_iter().map(spelt).collect(),
            hide: hide.collect::<Result<_, _>>()?,
            curves: curves.collect::<Result<_, Fault>>()?,
            ..usual
        })
    }
}

impl Default for TableAppearance {
    fn default() -> Self {
        Self { spans_page: None, note: true, conditions: true }
    }
}

impl TableAppearance {
    fn read(node: &Node) -> Result<Self, Fault> {
        let width = node.get("width").map(|width| width.choice(keys::WIDTHS)).transpose()?;
        let note = read_flag(node, "note", true)?;
        let conditions = read_flag(node, "conditions", note)?;
        Ok(Self { spans_page: width.map(|width| width == "page"), note, conditions })
    }
}

fn read_style(table: &Node, usual: FigureStyle) -> Result<FigureStyle, Fault> {
    Ok(match table.get("style").map(|style| style.choice(keys::STYLES)).transpose()? {
        None => usual,
        Some("ieee") => FigureStyle::Ieee,
        Some(_) => FigureStyle::Plain,
    })
}

fn read_legend(node: &Node) -> Result<LegendPlace, Fault> {
    // matplotlib's and MATLAB's names.
    let synonyms: &[(&str, &[&str])] = &[
        ("inside", &["best", "auto"]),
        ("below", &["outside", "southoutside"]),
        ("top-left", &["upper-left", "northwest"]),
        ("top-right", &["upper-right", "northeast"]),
        ("bottom-left", &["lower-left", "southwest"]),
        ("bottom-right", &["lower-right", "southeast"]),
        ("none", &["off"]),
    ];
    Ok(match node.choice_or_synonym(keys::LEGENDS, synonyms)? {
        "below" => LegendPlace::Below,
        "inside" => LegendPlace::Inside,
        "none" => LegendPlace::None,
        corner => LegendPlace::Corner {
            is_top: corner.starts_with("top"),
            is_left: corner.ends_with("left"),
        },
    })
}

fn read_flag(table: &Node, key: &str, usual: bool) -> Result<bool, Fault> {
    table.get(key).map_or(Ok(usual), Node::flag)
}

/// Reads a table from parameters to one or more values each.
fn read_choice(
    table: Option<&Node>,
    scope: &Scope,
    is_allowed: impl Fn(usize) -> bool,
) -> Result<BTreeMap<usize, Vec<Value>>, Fault> {
    let Some(table) = table else { return Ok(BTreeMap::new()) };
    let entries = scope.read_entries(table, |column| {
        is_parameter(column) && scope.find(&column.name).is_some_and(&is_allowed)
    })?;
    entries
        .into_iter()
        .map(|(column, node)| Ok((column, read_values(node, column, scope)?)))
        .collect()
}

fn listed<'a>(table: &'a Node, key: &str) -> Result<&'a [Node], Fault> {
    match table.get(key) {
        Some(list) if list.items().len() > MAX_LISTED_CURVES => {
            Err(list.refuse(format!("up to {MAX_LISTED_CURVES} in one figure")))
        }
        list => Ok(list.map_or(&[][..], Node::items)),
    }
}
