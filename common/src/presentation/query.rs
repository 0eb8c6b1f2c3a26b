//! The part that figures, tables and claims share: which rows, and what number from each.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::catalogue::{Scope, is_measured, is_parameter};
use super::facts::ColumnFacts;
use crate::document::{Fault, Node};
use crate::study::SEED_KEY;
use crate::{Column, Value};

/// Selects rows of some studies, and takes one number from each.
#[derive(Clone, Debug, PartialEq)]
pub struct Query {
    /// The names of studies of one kind. Of rows with equal parameters, the first counts.
    pub studies: Vec<String>,
    /// The columns of these studies: those of the first, then any that only the others have.
    pub columns: Arc<[Column]>,
    /// The values that each of these parameters may have, in the rows that it applies to.
    pub filter: BTreeMap<usize, Vec<Value>>,
    /// The column that gives the number.
    pub y: usize,
    /// Turns each curve into one row.
    pub at: Option<Reading>,
    /// Sets each row's number against that of another row.
    pub baseline: Option<Baseline>,
}

/// Where `y` is read off a curve, by interpolation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub column: usize,
    pub value: f64,
    /// The one parameter in which the rows of a curve differ.
    pub along: usize,
}

/// A row's baseline has these values, and otherwise the row's own parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct Baseline {
    pub operation: Operation,
    pub values: BTreeMap<usize, Value>,
}

/// How a number `a` is set against its baseline `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// a - b
    Difference,
    /// a / b
    Ratio,
    /// 100 (a / b - 1)
    GainPercent,
}

const OPERATIONS: [(&str, Operation); 3] = [
    ("minus", Operation::Difference),
    ("divided_by", Operation::Ratio),
    ("gain_over", Operation::GainPercent),
];

impl Query {
    /// The column `y` of every row.
    pub(super) fn plain(scope: &Scope, y: usize) -> Self {
        Self {
            studies: scope.studies().map(|study| study.name.clone()).collect(),
            columns: scope.columns().clone(),
            filter: BTreeMap::new(),
            y,
            at: None,
            baseline: None,
        }
    }

    pub(super) fn read(node: &Node, scope: &Scope) -> Result<Self, Fault> {
        let usual = scope.first().plots().first().and_then(|plot| scope.find(plot.y));
        let y = match usual {
            Some(y) if node.get("y").is_none() => y,
            _ => scope.read_column(node.require("y", "\"bler\"")?, |column| {
                is_measured(column) || is_parameter(column)
            })?,
        };
        Self::read_about(node, scope, &[y])
    }

    /// The query for the first of `results`. The others can take its place.
    pub(super) fn read_about(node: &Node, scope: &Scope, results: &[usize]) -> Result<Self, Fault> {
        Ok(Self {
            filter: node.get("filter").map_or(Ok(BTreeMap::new()), |n| read_filter(n, scope))?,
            at: read_reading(node, scope, results)?,
            baseline: read_baseline(node, scope)?,
            ..Self::plain(scope, results[0])
        })
    }

    #[doc(hidden)]
    pub fn is_log(&self, column: usize, facts: &ColumnFacts) -> bool {
        facts.is_log(&self.studies, &self.columns[column])
    }

    /// The column of the index along which `column` runs. That of an index is itself.
    #[doc(hidden)]
    pub fn index_of(&self, column: usize, facts: &ColumnFacts) -> Option<usize> {
        facts.index_of(self.studies.iter().map(String::as_str), &self.columns, column)
    }

    /// The column of the seed, if the query's numbers come one for each of a list of seeds.
    pub(super) fn seed_column(&self, scope: &Scope) -> Option<usize> {
        let column = scope.find(SEED_KEY)?;
        let is_pinned = self.filter.get(&column).is_some_and(|seeds| seeds.len() == 1);
        (scope.first().has_seed_list() && !is_pinned && self.keeps(&self.columns[column]))
            .then_some(column)
    }

    /// The parameter that `column` only restates, as `ebn0_db` does a given `snr_db`; or else
    /// `column` itself.
    pub fn swept_column(&self, column: usize) -> usize {
        snr_behind(&self.columns, column).unwrap_or(column)
    }

    /// Whether a column still has a value in each row, once curves have been read `at` a place.
    pub(super) fn keeps(&self, column: &Column) -> bool {
        self.at.is_none_or(|at| is_parameter(column) && *column != self.columns[at.along])
    }
}

fn snr_behind(columns: &[Column], column: usize) -> Option<usize> {
    let is_ebn0 = columns[column].name == "ebn0_db" && !is_parameter(&columns[column]);
    columns.iter().position(|other| is_ebn0 && other.name == "snr_db" && is_parameter(other))
}

fn read_filter(table: &Node, scope: &Scope) -> Result<BTreeMap<usize, Vec<Value>>, Fault> {
    let entries = scope.read_entries(table, is_parameter)?.into_iter();
    entries.map(|(column, node)| Ok((column, read_values(node, column, scope)?))).collect()
}

pub(super) fn read_values(node: &Node, column: usize, scope: &Scope) -> Result<Vec<Value>, Fault> {
    if node.items().is_empty() {
        return Err(node.refuse("one or more of the values that the study takes"));
    }
    node.items().iter().map(|item| scope.read_value(column, item)).collect()
}

fn read_reading(node: &Node, scope: &Scope, results: &[usize]) -> Result<Option<Reading>, Fault> {
    let Some(at) = node.get("at") else {
        return node.get("along").map_or(Ok(None), |along| {
            let help = "add `at = { snr_db = 20 }`, or leave `along` out";
            Err(Fault::new(&along.span, "`along` has no effect without `at`", help))
        });
    };
    let is_other_axis = |column: &Column| {
        let is_drawn = results.iter().any(|&y| *column == scope.columns()[y]);
        (is_measured(column) || is_parameter(column)) && !is_drawn
    };
    let [(column, value)] = scope.read_entries(at, is_other_axis)?[..] else {
        return Err(at.refuse("one column and its value, as in `{ snr_db = 20 }`"));
    };
    let along = if is_parameter(&scope.columns()[column]) {
        let is_itself = |other: &Column| *other == scope.columns()[column];
        node.get("along").map_or(Ok(column), |along| scope.read_column(along, is_itself))?
    } else if let Some(snr) =
        snr_behind(scope.columns(), column).filter(|_| node.get("along").is_none())
    {
        snr
    } else {
        scope.read_column(node.require("along", "\"unicast_mcs\"")?, is_parameter)?
    };
    Ok(Some(Reading { column, value: value.number()?, along }))
}

fn read_baseline(node: &Node, scope: &Scope) -> Result<Option<Baseline>, Fault> {
    let mut given = OPERATIONS.iter().filter_map(|&(key, what)| Some((node.get(key)?, what)));
    let Some((table, operation)) = given.next() else { return Ok(None) };
    if let Some((second, _)) = given.next() {
        let message = format!("`{}` and `{}` cannot both be given", table.key, second.key);
        return Err(Fault::new(&second.span, message, "keep one of them"));
    }
    let entries = scope.read_entries(table, is_parameter)?;
    if entries.is_empty() || entries.iter().any(|(_, value)| value.items().len() != 1) {
        let help = "one value for each parameter that differs, as in `{ estimation = \"ideal\" }`";
        return Err(Fault::new(&table.span, format!("`{}` names no single row", table.key), help));
    }
    let values = entries
        .into_iter()
        .map(|(column, value)| Ok((column, scope.read_value(column, &value.items()[0])?)));
    Ok(Some(Baseline { operation, values: values.collect::<Result<_, _>>()? }))
}
