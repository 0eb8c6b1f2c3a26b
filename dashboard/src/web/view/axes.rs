//! A viewer's choice of each axis's column, scale and range.

use bmust_common::presentation::{AxisSpec, FigureSpec, Operation, Scales};
use bmust_common::{Column, Role, RowRef, Value};
use maud::{Markup, html};

use crate::data::key::differ;
use crate::display;
use crate::web::address::Address;

/// The largest end of an axis that a campaign file accepts.
const MAX_RANGE: f64 = 1e15;

/// One of the two axes. An address names its column as `x`, and has `x_scale`, `x_min` and `x_max`.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::web) enum Axis {
    X,
    Y,
}

impl Axis {
    pub(in crate::web) const BOTH: [Self; 2] = [Self::X, Self::Y];

    pub(super) fn letter(self) -> &'static str {
        if self == Self::X { "x" } else { "y" }
    }

    pub(super) fn column(self, spec: &FigureSpec) -> usize {
        if self == Self::X { spec.x } else { spec.query.y }
    }

    pub(super) fn of(self, spec: &FigureSpec) -> &AxisSpec {
        if self == Self::X { &spec.x_axis } else { &spec.y_axis }
    }

    fn argument(self, suffix: &str) -> String {
        format!("{}_{suffix}", self.letter())
    }

    /// Whether a `[[figure]]` may have this column here.
    fn admits(self, spec: &FigureSpec, index: usize) -> bool {
        let column = &spec.query.columns[index];
        let is_plottable = column.role != Role::Bound && column.name != "status";
        is_plottable
            && spec.query.at.is_none_or(|at| match self {
                Self::X => column.role == Role::Parameter && index != at.along,
                Self::Y => index != at.column,
            })
    }

    /// The axis for a column, before the viewer sets its scale and range.
    fn starting_point(self, declared: &FigureSpec, column: usize, scales: &Scales) -> AxisSpec {
        if column == self.column(declared) {
            return self.of(declared).clone();
        }
        let operation = declared.query.baseline.as_ref().map(|baseline| baseline.operation);
        let may_be_negative = self == Self::Y && operation.is_some_and(|it| it != Operation::Ratio);
        let is_log = declared.query.is_log(column, scales) && !may_be_negative;
        AxisSpec { is_log, ..AxisSpec::default() }
    }
}

/// The declared figure with the axes that the address asks for, and a sentence for each wish that
/// cannot be met.
pub(super) fn apply(
    declared: &FigureSpec,
    address: &Address,
    scales: &Scales,
) -> (FigureSpec, Vec<String>) {
    let (mut spec, mut refusals) = (declared.clone(), Vec::new());
    for axis in Axis::BOTH {
        let (letter, mut column) = (axis.letter(), axis.column(declared));
        if let Some(name) = address.get(letter) {
            let found = declared.query.columns.iter().position(|column| column.name == name);
            match found.filter(|&index| axis.admits(declared, index)) {
                Some(index) => column = index,
                None => refusals.push(format!("This figure cannot have {name:?} as {letter}.")),
            }
        }
        let mut look = axis.starting_point(declared, column, scales);
        if let Some(scale) = address.get(&axis.argument("scale")) {
            look.is_log = scale == "log";
        }
        look.range = look.range.filter(|&range| is_range(range, look.is_log));
        let ends = ["min", "max"].map(|end| address.get(&axis.argument(end)));
        let range = ends.map(|end| end.and_then(|end| end.trim().parse().ok()).unwrap_or(f64::NAN));
        if is_range(range, look.is_log) {
            look.range = Some(range);
        } else if ends != [None; 2] {
            let numbers = if look.is_log { "positive numbers, on a log scale" } else { "numbers" };
            refusals.push(format!("The range of {letter} needs two {numbers}, the smaller first."));
        }
        match axis {
            Axis::X => (spec.x, spec.x_axis) = (column, look),
            Axis::Y => (spec.query.y, spec.y_axis) = (column, look),
        }
    }
    spec.series.retain(|&column| column != spec.x);
    (spec, refusals)
}

fn is_range([low, high]: [f64; 2], is_log: bool) -> bool {
    let least = if is_log { 1.0 / MAX_RANGE } else { -MAX_RANGE };
    least <= low && low < high && high <= MAX_RANGE
}

/// The fields of one axis. They offer the parameters that vary in `rows`, and the results that
/// `rows` have.
pub(in crate::web) fn fields<'a>(
    axis: Axis,
    [declared, shown]: [&FigureSpec; 2],
    address: &Address,
    scales: &Scales,
    rows: impl Iterator<Item = RowRef<'a>> + Clone,
) -> Markup {
    let (columns, current) = (&declared.query.columns, axis.column(shown));
    let is_useful = |index: usize| {
        let cells =
            || rows.clone().map(move |row| row.cell(index)).filter(|it| **it != Value::Missing);
        let has_numbers = || cells().any(|cell| cell.as_f64().is_some());
        match columns[index].role {
            Role::Parameter => differ(cells()) && (axis == Axis::X || has_numbers()),
            _ => has_numbers(),
        }
    };
    let offered: Vec<(usize, &Column)> = (columns.iter().enumerate())
        .filter(|&(index, _)| {
            [current, axis.column(declared)].contains(&index)
                || axis.admits(declared, index) && is_useful(index)
        })
        .collect();
    let scale_name = |is_log| if is_log { "log" } else { "linear" };
    let [scale, min, max] = ["scale", "min", "max"].map(|suffix| axis.argument(suffix));
    let direction = if axis == Axis::X { "Horizontal" } else { "Vertical" };
    let end = |name: &str, label: &str| {
        html! { input type="text" name=(name) value=(address.get(name).unwrap_or_default())
        placeholder=(label) aria-label={ (direction) " axis " (label) } autocomplete="off"; }
    };
    html! { div.axis {
        label for=(axis.letter()) { (axis.letter()) }
        select id=(axis.letter()) name=(axis.letter()) aria-label={ (direction) " axis" }
            data-default=(columns[axis.column(declared)].name) data-resets={ (scale) " " (min) " " (max) } {
            @for (group, is_parameter) in [("Parameters", true), ("Results", false)] {
                optgroup label=(group) { @for &(index, column) in &offered {
                    @if (column.role == Role::Parameter) == is_parameter {
                        option value=(column.name) selected[index == current] { (display::heading(column)) }
                    }
                } }
            }
        }
        select name=(scale) aria-label={ (direction) " scale" } data-resets={ (min) " " (max) }
            data-default=(scale_name(axis.starting_point(declared, current, scales).is_log)) {
            @for is_log in [false, true] {
                option value=(scale_name(is_log)) selected[is_log == axis.of(shown).is_log] { (scale_name(is_log)) }
            }
        }
        (end(&min, "from"))
        (end(&max, "to"))
    } }
}
