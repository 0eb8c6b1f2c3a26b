//! Groups rows by the values of their cells, without copying them.

use std::collections::HashMap;
use std::hash::Hash;

use bmust_common::{RowRef, Value};

/// A cell in a form that can be hashed. `3` and `3.0` have one key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key<'a> {
    Missing,
    Number(u64),
    Text(&'a str),
}

impl<'a> Key<'a> {
    pub(crate) fn of(value: &'a Value) -> Self {
        match value {
            Value::Bool(flag) => Self::Text(if *flag { "true" } else { "false" }),
            Value::Text(text) => Self::Text(text),
            _ => value.as_f64().map_or(Self::Missing, Self::number),
        }
    }

    /// The key of the cell that has this spelling in a CSV file.
    pub(crate) fn parse(spelling: &'a str) -> Self {
        spelling.parse().map_or(Self::Text(spelling), Self::number)
    }

    pub(crate) fn of_cells(row: RowRef<'a>, columns: &[usize]) -> Vec<Self> {
        columns.iter().map(|&column| Self::of(row.cell(column))).collect()
    }

    fn number(number: f64) -> Self {
        Self::Number((number + 0.0).to_bits())
    }
}

/// Gathers the items that have the same key, in the order in which the keys first appear.
pub(crate) fn group<T, K: Eq + Hash>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let mut numbering = Numbering::default();
    let mut groups: Vec<Vec<T>> = Vec::new();
    for item in items {
        match groups.get_mut(numbering.number(key(&item))) {
            Some(group) => group.push(item),
            None => groups.push(vec![item]),
        }
    }
    groups
}

/// Numbers keys from 0, in the order in which they first appear.
pub(crate) struct Numbering<K>(HashMap<K, usize>);

impl<K> Default for Numbering<K> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<K: Eq + Hash> Numbering<K> {
    pub(crate) fn number(&mut self, key: K) -> usize {
        let next = self.0.len();
        *self.0.entry(key).or_insert(next)
    }
}

/// Whether the values are not all the same.
pub(crate) fn differ<'a>(mut values: impl Iterator<Item = &'a Value>) -> bool {
    values.next().is_some_and(|first| values.any(|other| other != first))
}
