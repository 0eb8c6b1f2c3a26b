//! A study's rows in little memory. Most of a large study's columns have one value throughout, and
//! that value is held only once.

use std::fmt;
use std::ops::Index;

use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Column, Row, StudyResults, Value};

/// The same as [`StudyResults`], and with the same JSON.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PackedStudy {
    pub name: String,
    pub kind: String,
    pub columns: Vec<Column>,
    pub rows: PackedRows,
}

/// A list of rows.
#[derive(Clone, Debug, Default)]
pub struct PackedRows {
    /// One for each column.
    places: Vec<Place>,
    /// Each row's cells in the columns that vary.
    own_cells: Vec<Row>,
}

/// Where a column's values are.
#[derive(Clone, Debug)]
enum Place {
    Shared(Value),
    /// At this index among each row's own cells.
    Own(usize),
}

/// One of [`PackedRows`].
#[derive(Clone, Copy, Debug)]
pub struct RowRef<'a> {
    places: &'a [Place],
    own_cells: &'a [Value],
}

/// [`PackedRows`] under other columns, with no copy of their cells.
#[derive(Debug)]
pub struct AlignedRows<'a> {
    places: Vec<Place>,
    own_cells: &'a [Row],
}

impl PackedStudy {
    /// The index of the column of this name.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name == name)
    }

    /// The rows with their cells in the order of `columns`. `absent` gives the value of one that
    /// this study lacks.
    pub fn aligned(&self, columns: &[Column], absent: fn(&Column) -> Value) -> AlignedRows<'_> {
        let place = |column: &Column| {
            let own = self.column(&column.name).and_then(|index| self.rows.places.get(index));
            own.cloned().unwrap_or_else(|| Place::Shared(absent(column)))
        };
        AlignedRows { places: columns.iter().map(place).collect(), own_cells: &self.rows.own_cells }
    }
}

impl From<&StudyResults> for PackedStudy {
    fn from(study: &StudyResults) -> Self {
        let mut rows = PackedRows::default();
        study.rows.iter().for_each(|row| rows.push(row));
        let (name, kind, columns) = (study.name.clone(), study.kind.clone(), study.columns.clone());
        Self { name, kind, columns, rows }
    }
}

impl PackedRows {
    pub fn len(&self) -> usize {
        self.own_cells.len()
    }

    pub fn is_empty(&self) -> bool {
        self.own_cells.is_empty()
    }

    pub fn row(&self, index: usize) -> RowRef<'_> {
        RowRef { places: &self.places, own_cells: &self.own_cells[index] }
    }

    pub fn iter(&self) -> impl Iterator<Item = RowRef<'_>> + Clone {
        (0..self.len()).map(|index| self.row(index))
    }

    /// A row that is shorter than the others lacks its last values.
    pub fn push(&mut self, row: &[Value]) {
        if self.is_empty() {
            self.places = row.iter().cloned().map(Place::Shared).collect();
        }
        self.places.resize(self.places.len().max(row.len()), Place::Shared(Value::Missing));
        let cells = || row.iter().chain(std::iter::repeat(&Value::Missing));
        let mut width = self.own_cells.first().map_or(0, Vec::len);
        for (place, cell) in self.places.iter_mut().zip(cells()) {
            if let Place::Shared(shared) = place
                && !is_same(shared, cell)
            {
                for earlier in &mut self.own_cells {
                    earlier.reserve_exact(1);
                    earlier.push(shared.clone());
                }
                *place = Place::Own(width);
                width += 1;
            }
        }
        let mut own = vec![Value::Missing; width];
        for (place, cell) in self.places.iter().zip(cells()) {
            if let Place::Own(index) = *place {
                own[index] = cell.clone();
            }
        }
        self.own_cells.push(own);
    }

    /// Keeps only the rows that have these indices, in this order. None may come twice.
    pub fn select(&mut self, indices: impl Iterator<Item = usize>) {
        self.own_cells = indices.map(|index| std::mem::take(&mut self.own_cells[index])).collect();
    }
}

/// `0.0` and `-0.0` are equal, but a CSV file spells them apart.
fn is_same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.to_bits() == b.to_bits(),
        _ => a == b,
    }
}

impl AlignedRows<'_> {
    pub fn iter(&self) -> impl Iterator<Item = RowRef<'_>> + Clone {
        self.own_cells.iter().map(|own_cells| RowRef { places: &self.places, own_cells })
    }
}

impl<'a> RowRef<'a> {
    /// As `&row[column]`, but the value may outlive this handle.
    pub fn cell(self, column: usize) -> &'a Value {
        match self.places.get(column) {
            Some(Place::Shared(value)) => value,
            Some(&Place::Own(index)) => &self.own_cells[index],
            None => &Value::Missing,
        }
    }

    pub fn cells(self) -> impl Iterator<Item = &'a Value> {
        (0..self.places.len()).map(move |column| self.cell(column))
    }

    pub fn to_row(self) -> Row {
        self.cells().cloned().collect()
    }
}

impl Index<usize> for RowRef<'_> {
    type Output = Value;

    fn index(&self, column: usize) -> &Value {
        self.cell(column)
    }
}

impl Serialize for RowRef<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.cells())
    }
}

impl Serialize for PackedRows {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.iter())
    }
}

/// Packs each row as it is read.
impl<'de> Deserialize<'de> for PackedRows {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_seq(Packer(Self::default()))
    }
}

struct Packer(PackedRows);

impl<'de> Visitor<'de> for Packer {
    type Value = PackedRows;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a list of rows")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut rows: A) -> Result<PackedRows, A::Error> {
        while let Some(row) = rows.next_element::<Row>()? {
            self.0.push(&row);
        }
        Ok(self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_rows_come_back_as_they_were() {
        let values = [Value::Missing, 0u64.into(), 0.0.into(), Value::Number(-0.0), "a".into()];
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..300 {
            let mut row: Row = vec![Value::Missing; random.usize(1..8)];
            let mut next = |_| {
                let column = random.usize(..row.len());
                row[column] = values[random.usize(..values.len())].clone();
                row.clone()
            };
            let mut rows: Vec<Row> = (0..10).map(&mut next).collect();
            let text = serde_json::to_string(&rows).unwrap();
            let mut packed: PackedRows = serde_json::from_str(&text).unwrap();
            assert_eq!(serde_json::to_string(&packed).unwrap(), text);

            packed.select([7, 2].into_iter());
            rows = vec![rows[7].clone(), rows[2].clone(), next(0)];
            packed.push(&rows[2]);
            assert_eq!(packed.iter().map(RowRef::to_row).collect::<Vec<_>>(), rows);
        }
    }

    #[test]
    fn a_column_that_never_changes_takes_no_room_in_a_row() {
        let mut packed = PackedRows::default();
        (0..3u64).for_each(|index| packed.push(&["same".into(), index.into(), 1.5.into()]));
        assert!(packed.own_cells.iter().all(|cells| cells.capacity() == 1));
    }
}
