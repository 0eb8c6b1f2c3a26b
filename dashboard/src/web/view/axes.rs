//! A viewer's choice of each axis's column, scale and range.

use bmust_common::presentation::{AxisSpec, ColumnFacts, FigureSpec, FigureType, Form, Operation};
use bmust_common::{Role, RowRef, Value};
use maud::{Markup, html};

use crate::data::key::differ;
use crate::display;
use crate::figure::selection::results;
use crate::web::address::Address;

/// The largest end of an axis that a campaign file accepts.
const MAX_RANGE: f64 = 1e15;

/// The columns of a figure, and the look of its axes.
#[derive(Clone)]
pub(in crate::web) struct Axes {
    pub(in crate::web) spec: FigureSpec,
    pub(in crate::web) form: Form,
}

/// One axis, by what it shows. An address names its column by its letter, such as `x`, and has
/// `x_scale`, `x_min` and `x_max`.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::web) enum Axis {
    Sweep,
    /// The second parameter of a heat map.
    Rows,
    Result,
}

impl Axes {
    /// Each with its letter, in the letters' order.
    pub(in crate::web) fn all(&self) -> Vec<(&'static str, Axis)> {
        let [sweep, result] = self.form.kind.letters();
        let mut all = vec![(sweep, Axis::Sweep), (result, Axis::Result)];
        all.extend(self.form.rows.as_ref().map(|_| ("y", Axis::Rows)));
        all.sort_by_key(|&(letter, _)| letter);
        all
    }

    /// Only that of the results can have more than one.
    pub(in crate::web) fn columns(&self, axis: Axis) -> Vec<usize> {
        match axis {
            Axis::Sweep => vec![self.spec.x],
            Axis::Rows => self.form.rows.iter().map(|(column, _)| *column).collect(),
            Axis::Result => results(&self.spec, &self.form),
        }
    }

    pub(super) fn look(&self, axis: Axis) -> &AxisSpec {
        match (axis, &self.form.rows) {
            (Axis::Rows, Some((_, look))) => look,
            (Axis::Result, _) => &self.spec.y_axis,
            _ => &self.spec.x_axis,
        }
    }

    fn set(&mut self, axis: Axis, columns: &[usize], look: AxisSpec) {
        match axis {
            Axis::Sweep => (self.spec.x, self.spec.x_axis) = (columns[0], look),
            Axis::Rows => self.form.rows = Some((columns[0], look)),
            Axis::Result => {
                (self.spec.query.y, self.spec.y_axis) = (columns[0], look);
                self.form.also = columns[1..].into();
            }
        }
    }

    /// The columns as an address spells them.
    fn spell(&self, columns: &[usize]) -> String {
        let names = columns.iter().map(|&column| self.spec.query.columns[column].name.as_str());
        names.collect::<Vec<_>>().join(",")
    }

    /// Whether a `[[figure]]` of this type may have this column here.
    fn admits(&self, axis: Axis, index: usize) -> bool {
        let (query, kind) = (&self.spec.query, self.form.kind);
        let column = &query.columns[index];
        let is_parameter = column.role == Role::Parameter;
        let fits_type = match axis {
            _ if kind == FigureType::Lines => true,
            Axis::Result if kind.is_distribution() => column.interval.is_some(),
            Axis::Result => !is_parameter,
            _ if kind.is_distribution() => index == self.spec.x,
            _ => is_parameter,
        };
        let is_plottable = column.role != Role::Bound && column.name != "status";
        is_plottable
            && fits_type
            && query.at.is_none_or(|at| match axis {
                Axis::Result => index != at.column,
                _ => is_parameter && index != at.along,
            })
    }

    /// The axis for some columns, before the viewer sets its scale and range.
    fn starting_point(&self, axis: Axis, columns: &[usize], facts: &ColumnFacts) -> AxisSpec {
        if columns == self.columns(axis) {
            return self.look(axis).clone();
        }
        let operation = self.spec.query.baseline.as_ref().map(|baseline| baseline.operation);
        let may_be_negative =
            axis == Axis::Result && operation.is_some_and(|it| it != Operation::Ratio);
        let is_log = self.spec.query.is_log(columns[0], facts) && !may_be_negative;
        AxisSpec { is_log, ..AxisSpec::default() }
    }
}

/// The declared figure with the axes that the address asks for, and a sentence for each wish that
/// cannot be met.
pub(super) fn apply(
    declared: &Axes,
    address: &Address,
    facts: &ColumnFacts,
) -> (Axes, Vec<String>) {
    let (mut shown, mut refusals) = (declared.clone(), Vec::new());
    let query = &declared.spec.query;
    for (letter, axis) in declared.all() {
        let mut columns = declared.columns(axis);
        if let Some(name) = address.get(letter).filter(|&name| name != declared.spell(&columns)) {
            let found = query.columns.iter().position(|column| column.name == name);
            match found.filter(|&index| declared.admits(axis, index)) {
                Some(index) => columns = vec![index],
                None => refusals.push(format!("This figure cannot have {name:?} as {letter}.")),
            }
        }
        let mut look = declared.starting_point(axis, &columns, facts);
        if let Some(scale) = address.get(&format!("{letter}_scale")) {
            look.is_log = scale == "log";
        }
        look.range = look.range.filter(|&range| is_range(range, look.is_log));
        let ends = ["min", "max"].map(|end| address.get(&format!("{letter}_{end}")));
        let range = ends.map(|end| end.and_then(|end| end.trim().parse().ok()).unwrap_or(f64::NAN));
        if is_range(range, look.is_log) {
            look.range = Some(range);
        } else if ends != [None; 2] {
            let numbers = if look.is_log { "positive numbers, on a log scale" } else { "numbers" };
            refusals.push(format!("The range of {letter} needs two {numbers}, the smaller first."));
        }
        shown.set(axis, &columns, look);
    }
    // A vector has no values along another vector's index, so its own index takes that place.
    if let Some(own) = query.index_of(shown.spec.query.y, facts) {
        for axis in [Axis::Sweep, Axis::Rows] {
            let is_other =
                |&column: &usize| query.index_of(column, facts).is_some_and(|it| it != own);
            if shown.columns(axis).iter().any(is_other) {
                shown.set(axis, &[own], AxisSpec::default());
            }
        }
    }
    // A heat map has two parameters. Choosing one of them for the other side swaps them.
    if shown.columns(Axis::Rows) == [shown.spec.x] {
        let is_x_kept = shown.spec.x == declared.spec.x;
        let (free, from) =
            if is_x_kept { (Axis::Sweep, Axis::Rows) } else { (Axis::Rows, Axis::Sweep) };
        shown.set(free, &declared.columns(from), declared.look(from).clone());
    }
    shown.spec.series.retain(|&column| column != shown.spec.x);
    (shown, refusals)
}

fn is_range([low, high]: [f64; 2], is_log: bool) -> bool {
    let least = if is_log { 1.0 / MAX_RANGE } else { -MAX_RANGE };
    least <= low && low < high && high <= MAX_RANGE
}

/// The fields of one axis. They offer the parameters that vary in `rows`, and the results that
/// `rows` have.
pub(in crate::web) fn fields<'a>(
    (letter, axis): (&str, Axis),
    [declared, shown]: [&Axes; 2],
    address: &Address,
    facts: &ColumnFacts,
    rows: impl Iterator<Item = RowRef<'a>> + Clone,
) -> Markup {
    let columns = &declared.spec.query.columns;
    let [usual, current] = [declared, shown].map(|axes| axes.columns(axis));
    let is_useful = |index: usize| {
        let cells =
            || rows.clone().map(move |row| row.cell(index)).filter(|it| **it != Value::Missing);
        let has_numbers = || cells().any(|cell| cell.as_f64().is_some());
        match columns[index].role {
            Role::Parameter => differ(cells()) && (axis != Axis::Result || has_numbers()),
            _ => has_numbers(),
        }
    };
    let alone = (0..columns.len()).filter(|index| {
        current.contains(index)
            || usual.contains(index)
            || declared.admits(axis, *index) && is_useful(*index)
    });
    let together = Some(usual.clone()).filter(|usual| usual.len() > 1);
    let offered: Vec<Vec<usize>> =
        together.into_iter().chain(alone.map(|index| vec![index])).collect();
    let text = |all: &[usize]| {
        Vec::from_iter(all.iter().map(|&it| display::heading(&columns[it]))).join(", ")
    };
    let scale_name = |is_log| if is_log { "log" } else { "linear" };
    let [scale, min, max] = ["scale", "min", "max"].map(|suffix| format!("{letter}_{suffix}"));
    let direction = match letter {
        "x" => "Horizontal",
        "y" => "Vertical",
        _ => "Colour",
    };
    let end = |name: &str, label: &str| {
        html! { input type="text" name=(name) value=(address.get(name).unwrap_or_default())
        placeholder=(label) aria-label={ (direction) " axis " (label) } autocomplete="off"; }
    };
    html! { div.axis {
        label for=(letter) { (letter) }
        select id=(letter) name=(letter) aria-label={ (direction) " axis" }
            data-default=(declared.spell(&usual)) data-resets={ (scale) " " (min) " " (max) } {
            @for (group, is_parameter) in [("Parameters", true), ("Results", false)] {
                optgroup label=(group) { @for choice in &offered {
                    @if (columns[choice[0]].role == Role::Parameter) == is_parameter {
                        option value=(declared.spell(choice)) selected[*choice == current] { (text(choice)) }
                    }
                } }
            }
        }
        select name=(scale) aria-label={ (direction) " scale" } data-resets={ (min) " " (max) }
            data-default=(scale_name(declared.starting_point(axis, &current, facts).is_log)) {
            @for is_log in [false, true] {
                option value=(scale_name(is_log)) selected[is_log == shown.look(axis).is_log] { (scale_name(is_log)) }
            }
        }
        (end(&min, "from"))
        (end(&max, "to"))
    } }
}
