//! The declaration `[[figure]]`, and the figures that a study gets without one.

use super::catalogue::{Catalogue, Scope, is_measured, is_parameter};
use super::heading::{MAX_LABEL_CHARS, read_heading, read_prose};
use super::keys;
use super::query::{Operation, Query};
use crate::document::{Fault, Node};
use crate::study::{Plot, Study};

/// The largest end of an axis.
const MAX_RANGE: f64 = 1e15;

/// What a figure shows.
#[derive(Clone, Debug)]
pub struct FigureSpec {
    pub name: String,
    pub title: String,
    /// May be empty.
    pub caption: String,
    /// False for a figure that a study gets by itself.
    pub declared: bool,
    /// The rows, and the number on the vertical axis.
    pub query: Query,
    /// The column on the horizontal axis.
    pub x: usize,
    /// The parameters that name a curve; empty leaves the choice to the rows.
    pub series: Vec<usize>,
    pub x_axis: AxisSpec,
    pub y_axis: AxisSpec,
}

/// How an axis looks.
#[derive(Clone, Debug, Default)]
pub struct AxisSpec {
    pub is_log: bool,
    /// In place of the column's label and unit.
    pub label: Option<String>,
    /// In place of a range that fits the data. The first is the smaller.
    pub range: Option<[f64; 2]>,
}

impl FigureSpec {
    /// The names of the studies that it reads.
    pub fn studies(&self) -> Vec<&str> {
        self.query.studies.iter().map(String::as_str).collect()
    }

    pub(super) fn read(node: &Node, catalogue: &Catalogue) -> Result<Self, Fault> {
        keys::check(node, keys::FIGURE)?;
        let [name, title, caption] = read_heading(node)?;
        let scope = catalogue.read_scope(node)?;
        let query = Query::read(node, &scope)?;
        let (columns, plots) = (scope.columns(), scope.first().plots());

        let plot = plots.iter().find(|plot| plot.y == columns[query.y].name);
        let usual_x = plot.or(plots.first()).and_then(|plot| choose_x(plot, &scope));
        let x = match usual_x {
            Some(x) if node.get("x").is_none() && x != query.y && query.keeps(&columns[x]) => x,
            _ => scope.read_column(node.require("x", "\"alpha\"")?, |column| {
                (is_parameter(column) || is_measured(column)) && query.keeps(column)
            })?,
        };
        let series = scope.read_columns(node.get("series"), |column| {
            is_parameter(column) && query.keeps(column) && *column != columns[x]
        })?;

        let may_be_negative =
            query.baseline.as_ref().is_some_and(|baseline| baseline.operation != Operation::Ratio);
        let is_log = |column| query.is_log(column, &catalogue.scales);
        let suits_log = plot.is_some_and(|plot| plot.log_y) || is_log(query.y);
        let x_axis = AxisSpec::read(node, "x", is_log(x))?;
        let y_axis = AxisSpec::read(node, "y", suits_log && !may_be_negative)?;
        Ok(Self { name, title, caption, declared: true, query, x, series, x_axis, y_axis })
    }

    /// The figure for the study's plot number `index`.
    pub(super) fn of_plot(
        study: &Study,
        index: usize,
        plot: &Plot,
        catalogue: &Catalogue,
    ) -> Option<Self> {
        let scope = catalogue.scope_of(study);
        let (x, y) = (choose_x(plot, &scope)?, scope.find(plot.y)?);
        let name = match index {
            0 => study.name.clone(),
            _ => format!("{}-{}", study.name, plot.y.replace('_', "-")),
        };
        let query = Query::plain(&scope, y);
        let axis = |is_log| AxisSpec { is_log, ..AxisSpec::default() };
        Some(Self {
            title: name.clone(),
            name,
            caption: String::new(),
            declared: false,
            x,
            series: Vec::new(),
            x_axis: axis(query.is_log(x, &catalogue.scales)),
            y_axis: axis(plot.log_y || query.is_log(y, &catalogue.scales)),
            query,
        })
    }
}

/// The first of the plot's axes that the studies sweep. Failing that, any swept parameter is better
/// than an axis with one value.
fn choose_x(plot: &Plot, scope: &Scope) -> Option<usize> {
    let first = *plot.x.first()?;
    let is_swept = |key: &&str| {
        let mut values = scope.studies().flat_map(|study| study.values(key));
        values.next().is_some_and(|one| values.any(|other| other != one))
    };
    let is_fixed = !scope.first().values(first).is_empty();
    let others = scope.names(|column| is_fixed && is_parameter(column));
    scope.find(plot.x.iter().copied().chain(others).find(is_swept).unwrap_or(first))
}

impl AxisSpec {
    fn read(figure: &Node, axis: &str, suits_log: bool) -> Result<Self, Fault> {
        let is_log = figure.get(&format!("log_{axis}")).map_or(Ok(suits_log), Node::flag)?;
        let label = read_prose(figure, &format!("{axis}_label"), MAX_LABEL_CHARS)?;
        let range = figure.get(&format!("{axis}_range")).map(|node| read_range(node, is_log));
        Ok(Self { is_log, label, range: range.transpose()? })
    }
}

fn read_range(node: &Node, is_log: bool) -> Result<[f64; 2], Fault> {
    let least = if is_log { 1.0 / MAX_RANGE } else { -MAX_RANGE };
    if let [low, high] = node.items() {
        let (low, high) = (low.number()?, high.number()?);
        if least <= low && low < high && high <= MAX_RANGE {
            return Ok([low, high]);
        }
    }
    let help = format!("give [low, high] with low < high, from {least:e} to {MAX_RANGE:e}");
    Err(Fault::new(&node.span, format!("`{}` is not a range of this axis", node.key), help))
}
