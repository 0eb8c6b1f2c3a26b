//! The table that a study gives, and its CSV form.

use std::borrow::Borrow;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::Value;

/// One result: a cell for each of the study's columns.
pub type Row = Vec<Value>;

/// Whether a column is an input or an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    /// Says which result a row is.
    Parameter,
    /// An output that a short table shows.
    Result,
    /// One end of a result's 95% interval.
    Bound,
    /// An output that a short table leaves out.
    Detail,
}

/// A column of a study's table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Column {
    /// The heading in a CSV file.
    pub name: String,
    /// The name on an axis or in a legend.
    pub label: String,
    /// Empty for a pure number or a choice.
    pub unit: String,
    pub role: Role,
    /// The names of the columns that hold the low and high ends of this one's 95% interval.
    pub interval: Option<[String; 2]>,
}

impl Column {
    /// Whether its name is that of a block or bit error rate. That is all that tells the scale of a
    /// column whose campaign is not at hand.
    pub fn is_error_rate(&self) -> bool {
        is_name_of_error_rate(&self.name)
    }
}

pub(crate) fn is_name_of_error_rate(name: &str) -> bool {
    name.split('_').any(|word| matches!(word, "bler" | "ber"))
}

/// What the `status` column of a row says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// More trials are to come; the row's figures are provisional.
    Running,
    /// The stop rule was met.
    Complete,
    /// No block failed, so only the upper end of the interval is known.
    UpperBound,
    /// The curve ended at a lower SNR, so this one got only a first look.
    Skipped,
    /// The threshold was found.
    Found,
    /// No SNR gives the target BLER.
    NotReached,
    /// A chunk could not be computed.
    Failed,
}

impl Status {
    /// The status of a target that is met at every SNR that was tried. This enum cannot grow.
    #[doc(hidden)]
    pub const BELOW_RANGE: &str = "below-range";

    /// The spelling in the `status` column.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Complete => "complete",
            Self::UpperBound => "upper-bound",
            Self::Skipped => "skipped",
            Self::Found => "found",
            Self::NotReached => "not-reached",
            Self::Failed => "failed",
        }
    }
}

impl From<Status> for Value {
    fn from(status: Status) -> Self {
        status.as_str().into()
    }
}

/// All that a study has given so far.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct StudyResults {
    pub name: String,
    pub kind: String,
    pub columns: Vec<Column>,
    #[schema(value_type = Vec<Vec<Value>>)]
    pub rows: Vec<Row>,
}

impl StudyResults {
    /// The index of the column of this name.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name == name)
    }

    pub fn to_csv(&self) -> String {
        write_csv(self.columns.iter().map(|column| column.name.as_str()), &self.rows)
    }
}

/// Writes a table as CSV. Text that a spreadsheet would run as a formula gets a leading `'`.
pub fn write_csv<'a>(headings: impl IntoIterator<Item = &'a str>, rows: &[Row]) -> String {
    let headings: Row = headings.into_iter().map(Value::from).collect();
    csv_lines(std::iter::once(&headings).chain(rows))
}

/// The lines of [`write_csv`] for some of a table's rows.
pub fn csv_lines(rows: impl IntoIterator<Item: Borrow<Row>>) -> String {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    for row in rows {
        writer.write_record(row.borrow().iter().map(inert)).expect("writing to memory cannot fail");
    }
    let bytes = writer.into_inner().expect("writing to memory cannot fail");
    String::from_utf8(bytes).expect("the cells are UTF-8")
}

fn inert(cell: &Value) -> String {
    match cell {
        Value::Text(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
            format!("'{text}")
        }
        _ => cell.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_and_numbers_stay_numbers() {
        let row = vec!["=1+1".into(), "a,\"b\"".into(), (-1.5).into(), Value::Missing, 1e-7.into()];
        assert_eq!(write_csv(["@x"], &[row]), "'@x\n'=1+1,\"a,\"\"b\"\"\",-1.5,,1e-7\n");
    }
}
