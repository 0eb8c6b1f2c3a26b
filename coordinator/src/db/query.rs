//! Statements that run on either engine, over one row or a batch of them.

use std::time::Duration;

use bmust_common::wire::{Error, ErrorKind};
use futures_util::TryStreamExt;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;
use sqlx::any::{AnyRow, AnyTypeInfoKind};
use sqlx::{Row, ValueRef};

use super::connection::{Connection, Parameter};
use super::error::explain;
use super::location::Engine;

/// Only a server that has vanished from the network takes this long.
const STATEMENT_TIMEOUT: Duration = Duration::from_secs(300);

/// A statement. Its text is always the program's own; values go in as parameters.
///
/// Rows are read by position into any tuple or struct that serde can fill.
#[must_use]
pub(crate) struct Query<'tx> {
    connection: &'tx mut Connection,
    engine: Engine,
    /// Tables for the `WITH` clause, which show an earlier format as the current one.
    views: Option<&'static str>,
    text: String,
    /// The definition of the table `batch`.
    batch: Option<String>,
    parameters: Vec<Value>,
    has_empty_batch: bool,
}

impl<'tx> Query<'tx> {
    pub(super) fn new(
        connection: &'tx mut Connection,
        engine: Engine,
        views: Option<&'static str>,
        text: &str,
    ) -> Self {
        Self {
            connection,
            engine,
            views,
            text: text.to_owned(),
            batch: None,
            parameters: Vec::new(),
            has_empty_batch: false,
        }
    }

    /// Gives the next of `$1`, `$2`, ... a number or a text. `None` is a NULL that stands for a
    /// whole number; in a batch, any column can be NULL.
    pub(crate) fn bind(mut self, value: impl Serialize) -> Self {
        self.parameters.push(serde_json::to_value(value).expect("parameters are plain data"));
        self
    }

    /// Makes `rows` the table `batch`, with `columns` such as `"id BIGINT, name TEXT"`. One
    /// statement then does the work of thousands. With no rows, the statement is not run.
    /// It follows every `bind`.
    pub(crate) fn batch(mut self, columns: &str, rows: impl IntoIterator<Item: Serialize>) -> Self {
        let rows: Vec<_> = rows.into_iter().collect();
        self.has_empty_batch = rows.is_empty();
        if self.has_empty_batch {
            return self;
        }
        let cell = |(index, column): (usize, &str)| {
            let (name, kind) = column.trim().split_once(' ').expect("a column has a type");
            format!("CAST(value ->> {index} AS {kind}) AS {name}")
        };
        let cells: Vec<String> = columns.split(',').enumerate().map(cell).collect();
        self.parameters.push(serde_json::to_string(&rows).expect("rows are plain data").into());
        self.batch = Some(format!(
            "batch AS MATERIALIZED (SELECT {} FROM {}(${}))",
            cells.join(", "),
            self.engine.pick("json_each", "batch_rows"),
            self.parameters.len(),
        ));
        self
    }

    /// A batch whose one column is `id`.
    pub(crate) fn ids(self, ids: impl IntoIterator<Item: Serialize>) -> Self {
        self.batch("id BIGINT", ids.into_iter().map(|id| (id,)))
    }

    /// Adds a clause such as `FOR UPDATE`, which SQLite's one writer has no need of.
    pub(crate) fn locking(mut self, clause: &str) -> Self {
        self.text.extend([" ", self.engine.pick("", clause)]);
        self
    }

    pub(crate) async fn run(self) -> Result<(), Error> {
        self.fetch(|_| Ok(())).await.map(drop)
    }

    pub(crate) async fn rows<T: DeserializeOwned>(self) -> Result<Vec<T>, Error> {
        let read = |row: &AnyRow| serde_json::from_value(cells(row)?.into()).map_err(unreadable);
        self.fetch(read).await
    }

    pub(crate) async fn first<T: DeserializeOwned>(self) -> Result<Option<T>, Error> {
        Ok(self.rows().await?.into_iter().next())
    }

    /// The values of a result with one column.
    pub(crate) async fn column<T: DeserializeOwned>(self) -> Result<Vec<T>, Error> {
        Ok(self.rows().await?.into_iter().map(|(value,)| value).collect())
    }

    /// Whether the statement gives any row.
    pub(crate) async fn exists(self) -> Result<bool, Error> {
        Ok(!self.fetch(|_| Ok(())).await?.is_empty())
    }

    /// Reads each row as it comes, so that a large result is in memory only once.
    async fn fetch<T>(self, read: fn(&AnyRow) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        if self.has_empty_batch {
            return Ok(Vec::new());
        }
        let convert = |value| match value {
            // Postgres refuses a NUL, and no stored name has one.
            Value::String(text) if text.contains('\0') => {
                Parameter::Text(text.replace('\0', "\u{1}"))
            }
            Value::String(text) => Parameter::Text(text),
            number if number.is_f64() => Parameter::Float(number.as_f64().unwrap_or_default()),
            // No stored number is larger, so one that a user sent compares as it should.
            Value::Number(whole) => Parameter::Integer(whole.as_i64().unwrap_or(i64::MAX)),
            Value::Bool(flag) => Parameter::Integer(flag.into()),
            Value::Null => Parameter::Null,
            list_or_map => Parameter::Text(list_or_map.to_string()),
        };
        let tables: Vec<&str> = self.views.into_iter().chain(self.batch.as_deref()).collect();
        let text = match tables[..] {
            [] => self.text,
            _ => format!("WITH {} {}", tables.join(", "), self.text),
        };
        let parameters = self.parameters.into_iter().map(convert).collect();
        let rows = self.connection.fetch(text, parameters).map_ok(|row| read(&row));
        in_time(rows.try_collect::<Vec<_>>()).await?.into_iter().collect()
    }
}

pub(super) async fn in_time<T>(
    statement: impl Future<Output = sqlx::Result<T>>,
) -> Result<T, Error> {
    let outcome = tokio::time::timeout(STATEMENT_TIMEOUT, statement).await;
    outcome.unwrap_or(Err(sqlx::Error::PoolTimedOut)).map_err(explain)
}

pub(super) fn cells(row: &AnyRow) -> Result<Vec<Value>, Error> {
    let cell = |index| {
        let raw = row.try_get_raw(index)?;
        Ok(match raw.type_info().kind() {
            _ if raw.is_null() => Value::Null,
            AnyTypeInfoKind::Text => row.try_get::<String, _>(index)?.into(),
            AnyTypeInfoKind::Double => row.try_get::<f64, _>(index)?.into(),
            AnyTypeInfoKind::Bool => u8::from(row.try_get::<bool, _>(index)?).into(),
            _ => row.try_get::<i64, _>(index)?.into(),
        })
    };
    (0..row.len()).map(cell).collect::<sqlx::Result<_>>().map_err(explain)
}

fn unreadable(error: serde_json::Error) -> Error {
    Error::new(ErrorKind::Internal, format!("the database holds an unreadable value: {error}"))
}

/// A truth value, which the database holds as 0 or 1.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(from = "u8", into = "u8")]
pub(crate) struct Flag(pub(crate) bool);

impl From<u8> for Flag {
    fn from(number: u8) -> Self {
        Self(number != 0)
    }
}

impl From<Flag> for u8 {
    fn from(flag: Flag) -> Self {
        flag.0.into()
    }
}

/// A value that the database holds as JSON text. No engine looks inside it, so every number
/// comes back bit for bit.
#[derive(Clone, Debug)]
pub(crate) struct Json<T>(pub(crate) T);

impl<T: Serialize> Serialize for Json<T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(&serde_json::to_string(&self.0).map_err(serde::ser::Error::custom)?)
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for Json<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let text = String::deserialize(input)?;
        serde_json::from_str(&text).map(Self).map_err(serde::de::Error::custom)
    }
}
