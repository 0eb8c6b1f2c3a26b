//! The declaration `[[figure]]`, and the figures that a study gets without one.

use super::axis::AxisSpec;
use super::catalogue::{Catalogue, Scope, is_measured, is_parameter};
use super::facts::{PROBABILITY, is_distribution};
use super::form::{FigureType, Form, IntervalStyle};
use super::heading::read_heading;
use super::keys;
use super::query::{Operation, Query};
use super::usual_axes::{usual_rows, usual_x};
use crate::Column;
use crate::document::{Fault, Node};
use crate::study::{Plot, Study};

/// The results that one figure may show.
const MAX_RESULTS: usize = 12;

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

impl FigureSpec {
    /// The names of the studies that it reads.
    pub fn studies(&self) -> Vec<&str> {
        self.query.studies.iter().map(String::as_str).collect()
    }

    pub(super) fn read(node: &Node, catalogue: &Catalogue) -> Result<(Self, Form), Fault> {
        keys::check(node, keys::FIGURE)?;
        let [name, title, caption] = read_heading(node)?;
        let scope = catalogue.read_scope(node)?;
        let kind = FigureType::read(node, usual_type(node, &scope))?;
        let results = read_results(node, kind, &scope)?;
        let query = Query::read_about(node, &scope, &results)?;
        let (columns, plots) = (scope.columns(), scope.first().plots());

        let plot = plots.iter().find(|plot| plot.y == columns[query.y].name).or(plots.first());
        let is_axis = |column: &Column| {
            let may_be_result = kind == FigureType::Lines && is_measured(column);
            (is_parameter(column) || may_be_result) && query.keeps(column)
        };
        let x = match scope.find(PROBABILITY).filter(|_| kind.is_distribution()) {
            Some(probability) => probability,
            None => {
                let x = plot.and_then(|it| usual_x(it, &results, Some((node, &query)), &scope));
                read_axis(node, "x", x.filter(|&x| x != query.y), &scope, is_axis)?
            }
        };
        let series = scope.read_columns(node.get("series"), |column| {
            is_parameter(column) && query.keeps(column) && *column != columns[x]
        })?;

        let is_log = |column| query.is_log(column, &catalogue.facts);
        let mut form = Form::new(kind, &results[1..]);
        form.intervals = IntervalStyle::read(node, kind)?;
        if kind == FigureType::HeatMap {
            let usual = plot.and_then(|plot| usual_rows(plot, x, query.y, &scope));
            let y = read_axis(node, "y", usual, &scope, |it| is_axis(it) && *it != columns[x])?;
            check_indices(node, "y", y, &results, &scope)?;
            form.rows = Some((y, AxisSpec::read(node, "y", is_log(y))?));
        }
        check_indices(node, "x", x, &results, &scope)?;

        let may_be_negative =
            query.baseline.as_ref().is_some_and(|baseline| baseline.operation != Operation::Ratio);
        let [x_letter, y_letter] = kind.letters();
        let x_axis = AxisSpec::read(node, x_letter, kind == FigureType::Ccdf || is_log(x))?;
        let is_y_log = results.iter().all(|&y| is_log(y)) && !may_be_negative;
        let y_axis = AxisSpec::read(node, y_letter, is_y_log)?;
        Ok((Self { name, title, caption, declared: true, query, x, series, x_axis, y_axis }, form))
    }

    /// The figure for the study's plot number `index`.
    pub(super) fn of_plot(
        study: &Study,
        index: usize,
        plot: &Plot,
        catalogue: &Catalogue,
    ) -> Option<(Self, Form)> {
        let scope = catalogue.scope_of(study);
        let results = results_of(plot, &scope);
        let y = *results.first()?;
        let (kind, x) = match is_distribution(study) {
            true => (FigureType::Cdf, scope.find(PROBABILITY)?),
            false => (FigureType::Lines, usual_x(plot, &results, None, &scope)?),
        };
        let name = match index {
            0 => study.name.clone(),
            _ => format!("{}-{}", study.name, plot.y.replace('_', "-")),
        };
        let query = Query::plain(&scope, y);
        let is_log = |&column: &usize| query.is_log(column, &catalogue.facts);
        let axis = |is_log| AxisSpec { is_log, ..AxisSpec::default() };
        let spec = Self {
            title: name.clone(),
            name,
            caption: String::new(),
            declared: false,
            x,
            series: Vec::new(),
            x_axis: axis(is_log(&x)),
            y_axis: axis(results.iter().all(is_log)),
            query,
        };
        Some((spec, Form::new(kind, &results[1..])))
    }
}

/// The plot's results, without those vectors that run along another index than the first does.
fn results_of(plot: &Plot, scope: &Scope) -> Vec<usize> {
    let names = [plot.y].into_iter().chain(plot.also.iter().copied());
    let all = names.filter_map(|name| scope.find(name));
    let index = all.clone().find_map(|result| scope.index_of(result));
    let fits = |&result: &usize| {
        is_distribution(scope.first()) || scope.index_of(result).is_none_or(|it| Some(it) == index)
    };
    all.filter(fits).take(MAX_RESULTS).collect()
}

/// A distribution is drawn as a CDF, unless the figure asks for single quantiles.
fn usual_type(figure: &Node, scope: &Scope) -> FigureType {
    let x = figure.get("x").and_then(|x| scope.find(x.text().ok()?));
    let is_along_parameter = x.is_some_and(|x| is_parameter(&scope.columns()[x]));
    let chosen = figure.get("filter").and_then(|filter| filter.get(PROBABILITY));
    let has_quantiles = is_along_parameter
        || chosen.is_some_and(|probabilities| probabilities.items().len() == 1)
        || keys::DERIVING.iter().any(|key| figure.get(key).is_some());
    match is_distribution(scope.first()) && !has_quantiles {
        true => FigureType::Cdf,
        false => FigureType::Lines,
    }
}

/// The columns that give the figure's numbers: at least one.
fn read_results(figure: &Node, kind: FigureType, scope: &Scope) -> Result<Vec<usize>, Fault> {
    let key = if kind.is_distribution() { quantile_key(figure, scope)? } else { kind.letters()[1] };
    let most = if kind == FigureType::HeatMap { 1 } else { MAX_RESULTS };
    let plots = scope.first().plots();
    let usual = plots.first().map(|plot| results_of(plot, scope)).unwrap_or_default();
    if figure.get(key).is_none() && !usual.is_empty() {
        return Ok(usual.into_iter().take(most).collect());
    }
    let list = figure.require(key, "\"bler\"")?;
    if !(1..=most).contains(&list.items().len()) {
        return Err(list.refuse(match most {
            1 => "the name of one result".into(),
            _ => format!("the names of 1 to {most} results"),
        }));
    }
    let results = scope.read_columns(Some(list), |column| match kind {
        FigureType::Cdf | FigureType::Ccdf => is_measured(column) && column.interval.is_some(),
        FigureType::Lines if list.items().len() == 1 => is_measured(column) || is_parameter(column),
        _ => is_measured(column),
    })?;

    let label = format!("{}_label", kind.letters()[1]);
    let units = results.iter().map(|&column| &scope.columns()[column].unit);
    let mut units = units.filter(|unit| !unit.is_empty() && figure.get(&label).is_none());
    if let Some((one, other)) = units.next().and_then(|a| Some((a, units.find(|b| *b != a)?))) {
        let message = format!("results in {one} and in {other} cannot share an axis");
        let help = format!("give each unit its own figure, or say what the axis is in `{label}`");
        return Err(Fault::new(&list.span, message, help));
    }
    Ok(results)
}

/// The key under which a CDF names its outputs. The other one may name the probability.
fn quantile_key(figure: &Node, scope: &Scope) -> Result<&'static str, Fault> {
    if !is_distribution(scope.first()) {
        let message = format!("a study of the kind `{}` has no CDF", scope.first().kind());
        let help = "read a study with `kind = \"distribution\"`";
        return Err(Fault::new(&figure.get("type").unwrap_or(figure).span, message, help));
    }
    let names_output = |key| figure.get(key).filter(|node| node.text().ok() != Some(PROBABILITY));
    match ["x", "y"].map(names_output) {
        [Some(_), Some(y)] => {
            let help = "list them all under `x`; the vertical axis shows the probability";
            Err(Fault::new(&y.span, "both `x` and `y` name outputs of this CDF", help))
        }
        [Some(_), None] => Ok("x"),
        [None, None] if figure.get("y").is_some() => Ok("x"),
        _ => Ok("y"),
    }
}

fn read_axis(
    figure: &Node,
    key: &str,
    usual: Option<usize>,
    scope: &Scope,
    is_allowed: impl Fn(&Column) -> bool,
) -> Result<usize, Fault> {
    match usual {
        Some(it) if figure.get(key).is_none() && is_allowed(&scope.columns()[it]) => Ok(it),
        _ => scope.read_column(figure.require(key, "\"alpha\"")?, is_allowed),
    }
}

/// No row has elements of two indices, so one cannot be drawn against the other.
fn check_indices(
    figure: &Node,
    key: &str,
    axis: usize,
    results: &[usize],
    scope: &Scope,
) -> Result<(), Fault> {
    let Some(index) = scope.index_of(axis) else { return Ok(()) };
    let stray = |&result: &usize| Some((result, scope.index_of(result).filter(|&it| it != index)?));
    let Some((result, own)) = results.iter().find_map(stray) else { return Ok(()) };
    let [result, own, index] = [result, own, index].map(|column| &scope.columns()[column].name);
    Err(Fault::new(
        &figure.get(key).unwrap_or(figure).span,
        format!("`{result}` runs along `{own}`, so it has no value for each `{index}`"),
        format!("give it a figure with `{key} = \"{own}\"`, or draw it against a swept parameter"),
    ))
}
