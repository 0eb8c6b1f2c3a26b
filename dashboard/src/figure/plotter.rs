//! Turns the records of a series into the points that are drawn.

use std::collections::BTreeMap;

use bmust_common::presentation::{AxisSpec, FigureSpec};
use bmust_common::{Column, Role, RowRef, Value};

use super::chart::Point;
use crate::data::estimate::{Estimate, EstimateReader, Interval, NoValue};
use crate::data::key::{Key, group};
use crate::data::{self, Record};
use crate::display;

const MAX_POINTS: usize = 2000;
const MAX_CATEGORIES: usize = 24;

pub(super) struct Plotter<'a> {
    spec: &'a FigureSpec,
    x: EstimateReader,
    pub(super) y: Column,
    pub(super) categories: Vec<&'a Value>,
    /// The parameters that change along a curve, besides `x`.
    along: Vec<usize>,
}

impl<'a> Plotter<'a> {
    pub(super) fn new(spec: &'a FigureSpec, rows: &[RowRef<'a>], along: Vec<usize>) -> Self {
        let values = rows.iter().map(|row| row.cell(spec.x));
        let mut categories = Vec::new();
        if spec.query.columns[spec.x].role == Role::Parameter
            && values.clone().any(|value| value.as_f64().is_none())
        {
            categories = group(values, |value| Key::of(value)).iter().map(|same| same[0]).collect();
            let number = |value: &Value| value.as_f64().unwrap_or(f64::INFINITY);
            categories.sort_by(|a, b| number(a).total_cmp(&number(b)));
            categories.truncate(MAX_CATEGORIES);
        }
        let (x, y) =
            (EstimateReader::new(&spec.query.columns, spec.x), data::quantity(&spec.query));
        Self { spec, x, y, categories, along }
    }

    /// The points of each series, from its records. What is left out is added to `notes`.
    pub(super) fn points(&self, curves: &[&[Record]], notes: &mut Vec<String>) -> Vec<Vec<Point>> {
        let mut left_out = BTreeMap::new();
        let mut placed: Vec<_> =
            curves.iter().map(|curve| self.place(curve, &mut left_out)).collect();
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
        for (why, count) in left_out {
            let points = if count == 1 { "point" } else { "points" };
            notes.push(format!("Not shown: {count} {points} ({why})."));
        }
        let drawn = placed.iter().filter(|points| !points.is_empty()).count();
        let is_crowded = placed.iter().map(Vec::len).sum::<usize>() > MAX_POINTS;
        let allowed = if is_crowded { MAX_POINTS / drawn } else { total };
        let points: Vec<Vec<Point>> = (placed.iter())
            .map(|all| spread(all, allowed).map(|&(x, record)| self.point(x, record)).collect())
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
        let x = if self.categories.is_empty() {
            drawable(self.x.read(record.row), &self.spec.x_axis)?
        } else {
            let place = self.categories.iter().position(|name| **name == record.row[self.spec.x]);
            Interval::exact(place.ok_or(Some("too many categories"))? as f64).into()
        };
        drawable(record.y, &self.spec.y_axis).map(|_| x)
    }

    fn point(&self, x: Estimate, record: &Record) -> Point {
        let columns = &self.spec.query.columns;
        let line =
            |column: &Column, value: String| format!("{} = {value}", display::heading(column));
        let setting =
            |column: usize| line(&columns[column], display::value_or_na(record.row.cell(column)));
        let mut lines = vec![
            match columns[self.spec.x].role {
                Role::Parameter => setting(self.spec.x),
                _ => line(&columns[self.spec.x], x.to_string()),
            },
            line(&self.y, record.y.to_string()),
        ];
        let along = self.along.iter().filter(|&&column| record.row[column] != Value::Missing);
        lines.extend(along.map(|&column| setting(column)));
        lines.extend(record.is_provisional.then(|| "provisional".to_owned()));
        Point { x, y: record.y, is_provisional: record.is_provisional, tip: lines.join("\n") }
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
            Err(Some("not positive, on a log axis"))
        }
        _ => Ok(estimate),
    }
}

/// At most `count` of the items, evenly spread, with the first and the last among them.
fn spread<T>(items: &[T], count: usize) -> impl Iterator<Item = &T> {
    let count = count.min(items.len());
    (0..count).map(move |index| &items[index * (items.len() - 1) / (count - 1).max(1)])
}
