//! Turns the records of a series into the points that are drawn.

use std::collections::BTreeMap;
use std::fmt::Display;

use bmust_common::presentation::{AxisSpec, FigureSpec, FigureType};
use bmust_common::{Column, Role, RowRef, Value};

use super::categories::Categories;
use super::chart::Point;
use super::distribution;
use super::selection::Selection;
use crate::data::estimate::{Estimate, EstimateReader, Interval, NoValue};
use crate::data::{self, Record};
use crate::display;

const MAX_POINTS: usize = 2000;
pub(super) const NOT_POSITIVE: &str = "not positive, on a log axis";

pub(super) struct Plotter<'a> {
    spec: &'a FigureSpec,
    kind: FigureType,
    x: EstimateReader,
    pub(super) categories: Categories<'a>,
    /// The parameters that change along a curve, besides `x`.
    along: Vec<usize>,
}

impl<'a> Plotter<'a> {
    pub(super) fn new(
        spec: &'a FigureSpec,
        kind: FigureType,
        rows: &[RowRef<'a>],
        along: Vec<usize>,
    ) -> Self {
        let categories = match kind {
            FigureType::Bars => Categories::of(spec.x, rows),
            _ => Categories::unless_numbers(&spec.query.columns, spec.x, rows),
        };
        Self { spec, kind, x: EstimateReader::new(&spec.query.columns, spec.x), categories, along }
    }

    /// The points of each series, from its records. What is left out is added to `notes`.
    pub(super) fn points(&self, curves: &[Selection], notes: &mut Vec<String>) -> Vec<Vec<Point>> {
        let mut left_out = BTreeMap::new();
        let mut placed: Vec<_> =
            curves.iter().map(|curve| self.place(&curve.records, &mut left_out)).collect();
        let total: usize = placed.iter().map(Vec::len).sum();
        // Where points must be left out, those off the axis go first, so that zooming shows more.
        if let Some([low, high]) = self.spec.x_axis.range.filter(|_| total > MAX_POINTS) {
            for points in &mut placed {
                let before =
                    |end| points.partition_point(|(x, _)| x.known().is_some_and(|x| x.value < end));
                let (first, end) = (before(low).saturating_sub(1), before(high) + 1);
                points.truncate(end);
                points.drain(..first);
            }
        }
        notes.extend(left_out_notes(left_out));
        notes.extend(scale_note(placed.iter().flatten().map(|&(_, record)| record)));
        let drawn = placed.iter().filter(|points| !points.is_empty()).count();
        let is_crowded = placed.iter().map(Vec::len).sum::<usize>() > MAX_POINTS;
        let allowed = if is_crowded { MAX_POINTS / drawn } else { total };
        let points: Vec<Vec<Point>> = (placed.iter().zip(curves))
            .map(|(all, curve)| {
                let y = data::quantity(curve.query);
                spread(all, allowed).map(|&(x, record)| self.point(x, record, &y)).collect()
            })
            .collect();
        let shown: usize = points.iter().map(Vec::len).sum();
        if shown < total {
            let which = if is_crowded { "evenly spread" } else { "those near the axis's range" };
            notes.push(format!("Shown: {shown} of {total} points, {which}."));
        }
        points
    }

    /// The records that can be drawn, each with its `x`, from left to right.
    fn place<'c>(
        &self,
        curve: &'c [Record],
        left_out: &mut BTreeMap<&'static str, usize>,
    ) -> Vec<(Estimate, &'c Record<'c>)> {
        let mut placed = Vec::new();
        for record in curve {
            match self.position(record) {
                Ok(x) => placed.push((x, record)),
                Err(None) => {}
                Err(Some(why)) => *left_out.entry(why).or_default() += 1,
            }
        }
        let order = |x: Estimate| x.known().map_or(f64::INFINITY, |x| x.value);
        placed.sort_by(|a, b| order(a.0).total_cmp(&order(b.0)));
        placed
    }

    /// The record's `x`, or else why it is left out, if that is worth a note.
    fn position(&self, record: &Record) -> Result<Estimate, Option<&'static str>> {
        let x = match self.x.read(record.row) {
            _ if !self.categories.is_empty() => {
                Interval::exact(self.categories.place(&record.row[self.spec.x])?).into()
            }
            Estimate::Known(x) if self.kind.is_distribution() => {
                if matches!(record.y, Estimate::AtMost(_) | Estimate::Absent(NoValue::Undefined)) {
                    return Err(Some("too few trials for so far a tail"));
                }
                drawable(x.map(|it| distribution::height(self.kind, it)).into(), &self.spec.x_axis)?
            }
            x => drawable(x, &self.spec.x_axis)?,
        };
        drawable(self.height(record), &self.spec.y_axis).map(|_| x)
    }

    fn height(&self, record: &Record) -> Estimate {
        match self.spec.y_axis.is_log && !self.kind.is_distribution() {
            true => bound_for_zero(record.y),
            false => record.y,
        }
    }

    fn point(&self, x: Estimate, record: &Record, y: &Column) -> Point {
        let columns = &self.spec.query.columns;
        let setting =
            |column: usize| tip_line(&columns[column], display::value_or_na(&record.row[column]));
        let mut lines = vec![
            match columns[self.spec.x].role {
                _ if self.kind == FigureType::Ccdf => format!("CCDF = {x}"),
                Role::Parameter => setting(self.spec.x),
                _ => tip_line(&columns[self.spec.x], x),
            },
            tip_line(y, record.y),
        ];
        let along = self.along.iter().filter(|&&column| record.row[column] != Value::Missing);
        lines.extend(along.map(|&column| setting(column)));
        lines.extend(tip_ending(record));
        Point {
            x,
            y: self.height(record),
            is_provisional: record.is_provisional,
            tip: lines.join("\n"),
        }
    }
}

pub(super) fn tip_line(column: &Column, value: impl Display) -> String {
    format!("{} = {value}", display::heading(column))
}

/// The lines of a tip that say why a number is in doubt.
pub(super) fn tip_ending(record: &Record) -> impl Iterator<Item = String> {
    let other = record.on_other_scale.map(|other| display::format_value(&other.into()));
    let other = other.map(|other| format!("{other} if interpolated on the other scale"));
    other.into_iter().chain(record.is_provisional.then(|| "provisional".to_owned()))
}

/// `left_out` has the number of points for each reason.
pub(super) fn left_out_notes(left_out: BTreeMap<&str, usize>) -> impl Iterator<Item = String> {
    left_out.into_iter().map(|(why, count)| format!("Not shown: {} ({why}).", points(count)))
}

/// Counts the readings that depend on the scale on which their curves were read.
pub(super) fn scale_note<'a>(records: impl Iterator<Item = &'a Record<'a>>) -> Option<String> {
    let count = records.filter(|record| record.on_other_scale.is_some()).count();
    (count > 0).then(|| {
        format!(
            "At {}, linear and log interpolation differ by more than the interval.",
            points(count)
        )
    })
}

fn points(count: usize) -> String {
    format!("{count} {}", if count == 1 { "point" } else { "points" })
}

/// A log axis has no place for the mean of a flag with no events, but it has one for its bound.
pub(super) fn bound_for_zero(estimate: Estimate) -> Estimate {
    match estimate {
        Estimate::Known(Interval { value: 0.0, low: 0.0, high }) if high.is_normal() => {
            Estimate::AtMost(high)
        }
        _ => estimate,
    }
}

fn drawable(estimate: Estimate, axis: &AxisSpec) -> Result<Estimate, Option<&'static str>> {
    match estimate {
        // A lower SNR already shows an upper bound, so a skipped one needs no note.
        Estimate::Absent(NoValue::Skipped) => Err(None),
        Estimate::Absent(why) => Err(Some(why.as_str())),
        Estimate::Known(Interval { value, .. }) | Estimate::AtMost(value)
            if axis.is_log && value <= 0.0 =>
        {
            Err(Some(NOT_POSITIVE))
        }
        _ => Ok(estimate),
    }
}

/// At most `count` of the items, evenly spread, with the first and the last among them.
pub(super) fn spread<T>(items: &[T], count: usize) -> impl Iterator<Item = &T> {
    let count = count.min(items.len());
    (0..count).map(move |index| &items[index * (items.len() - 1) / (count - 1).max(1)])
}
