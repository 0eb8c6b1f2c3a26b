//! Reads one `[[study]]` table.

use std::ops::ControlFlow;

use super::axis;
use super::document::{Data, Node};
use super::error::Fault;
use super::grid::Grid;
use super::limits::{MAX_POINTS, MAX_VALUES};
use super::parameter::{Fallback, Parameter};
use crate::study::{self, Kind, Study};

/// What the studies read so far have left of the campaign's limits.
pub(super) struct Allowance {
    points: usize,
    values: usize,
}

impl Default for Allowance {
    fn default() -> Self {
        Self { points: MAX_POINTS, values: MAX_VALUES }
    }
}

pub(super) fn read(table: &Node, seed: u64, allowance: &mut Allowance) -> Result<Study, Fault> {
    let kind = read_kind(table)?;
    let parameters = kind.parameters();
    check_keys(table, &parameters)?;
    let name = table.get("name").map_or(Ok(kind.name()), Node::name)?;

    let mut axes = Vec::new();
    for &parameter in &parameters {
        let values = match table.get(parameter.key) {
            Some(node) => axis::read(parameter, node, &mut allowance.values)?,
            None => parameter.default_values(),
        };
        axes.push((parameter, values));
    }
    for parameter in parameters {
        if let Fallback::Required(example) = parameter.default {
            table.require(parameter.key, example)?;
        }
    }
    let grid = Grid(axes);
    let point_count = count_points(table, &grid, allowance.points)?;
    allowance.points -= point_count;
    check_combinations(table, kind, &grid)?;
    Ok(Study::new(name, kind, seed, grid, point_count))
}

fn read_kind(table: &Node) -> Result<&'static dyn Kind, Fault> {
    if !matches!(table.data, Data::Table(_)) {
        return Err(table.refuse("a table that starts with the line `[[study]]`"));
    }
    let names: Vec<&str> = study::kinds().map(|kind| kind.name()).collect();
    let Some(node) = table.get("kind") else {
        // A misspelt `kind` is better reported on its own line than as a missing key.
        let all: Vec<&Parameter> = study::kinds().flat_map(|kind| kind.parameters()).collect();
        check_keys(table, &all)?;
        let help = format!("add `kind = \"bler\"` (allowed values: {})", names.join(", "));
        return Err(Fault::new(&table.span, "this `study` has no `kind`", help));
    };
    study::kind(node.choice(&names)?).ok_or_else(|| node.refuse(names.join(", ")))
}

fn check_keys(table: &Node, parameters: &[&Parameter]) -> Result<(), Fault> {
    let mut keys = vec!["name", "kind"];
    for parameter in parameters {
        let key = parameter.key.split_once('.').map_or(parameter.key, |(group, _)| group);
        if !keys.contains(&key) {
            keys.push(key);
        }
    }
    table.check_keys(&keys)?;
    for group in keys.into_iter().filter_map(|key| table.get(key)) {
        let prefix = format!("{}.", group.key);
        let inner: Vec<&str> =
            parameters.iter().filter_map(|parameter| parameter.key.strip_prefix(&prefix)).collect();
        if !inner.is_empty() {
            group.check_keys(&inner)?;
        }
    }
    Ok(())
}

/// Stops as soon as the limit is passed, so a huge grid is refused at once.
fn count_points(table: &Node, grid: &Grid, limit: usize) -> Result<usize, Fault> {
    let mut count: usize = 0;
    let walk = grid.visit(|settings| {
        count = count.saturating_add(grid.points_of(settings));
        if count > limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    if walk.is_continue() {
        return Ok(count);
    }
    let swept = grid.0.iter().filter(|(_, values)| values.len() > 1);
    let sizes: Vec<String> =
        swept.map(|(parameter, values)| format!("{} {}", values.len(), parameter.key)).collect();
    Err(Fault::new(
        &table.span,
        format!("the grid has too many points, with this study's {}", sizes.join(" x ")),
        format!("the limit is {MAX_POINTS} points in a campaign; use coarser steps or split it"),
    ))
}

fn check_combinations(table: &Node, kind: &dyn Kind, grid: &Grid) -> Result<(), Fault> {
    let walk = grid.visit(|settings| match kind.check(settings) {
        Ok(()) => ControlFlow::Continue(()),
        Err(conflict) => ControlFlow::Break(conflict),
    });
    walk.break_value().map_or(Ok(()), |conflict| {
        let place = conflict.keys.iter().find_map(|key| table.get(key)).unwrap_or(table);
        Err(Fault::new(&place.span, conflict.reason, conflict.remedy))
    })
}
