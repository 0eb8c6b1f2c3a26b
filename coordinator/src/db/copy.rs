//! Copies a live database to an empty one, of either engine.

use bmust_common::wire::{Error, ErrorKind};
use futures_util::TryStreamExt;
use sqlx::any::{AnyRow, AnyTypeInfoKind};
use sqlx::{Column, Row};

use super::error::explain;
use super::query::cells;
use super::read_only::FileMode;
use super::{Access, Database, Location, Transaction, schema};

const ROWS_PER_INSERT: usize = 2000;

impl Database {
    /// The copy has the same format, shows one moment, and appears whole or not at all. A file gets
    /// no write-ahead log until it is opened, so it can be written to a network file system.
    pub(crate) async fn copy_to(&self, destination: Location) -> Result<(), Error> {
        destination.check_file(true)?;
        let copy = Self::connect(destination, FileMode::Write).await?;
        let outcome = self.fill(&copy).await;
        copy.close().await;
        outcome
    }

    async fn fill(&self, copy: &Self) -> Result<(), Error> {
        let mut target = copy.begin_unchecked(Access::Write).await?;
        if !schema::tables(&mut target).await?.is_empty() {
            let message = format!("{} is not empty, and was left as it is", copy.location);
            return Err(Error::new(ErrorKind::Invalid, message));
        }
        let mut source = self.begin(Access::Read).await?;
        source.allow_long_pauses().await?;
        let format = schema::version(&mut source, &self.location).await?;
        schema::migrate(&mut target, 0, format).await?;
        let tables = schema::tables(&mut target).await?;
        for table in tables {
            target.sql(&format!("DELETE FROM {table}")).run().await?;
            copy_table(&mut source, &mut target, &table).await?;
        }
        source.commit().await?;
        target.commit().await
    }
}

async fn copy_table(
    source: &mut Transaction,
    target: &mut Transaction,
    table: &str,
) -> Result<(), Error> {
    let mut stream = source.connection().fetch(format!("SELECT * FROM {table}"), Vec::new());
    let mut rows = Vec::new();
    while let Some(row) = stream.try_next().await.map_err(explain)? {
        rows.push(row);
        if rows.len() == ROWS_PER_INSERT {
            insert(target, table, std::mem::take(&mut rows)).await?;
        }
    }
    insert(target, table, rows).await
}

async fn insert(target: &mut Transaction, table: &str, rows: Vec<AnyRow>) -> Result<(), Error> {
    let Some(first) = rows.first() else { return Ok(()) };
    let declarations: Vec<String> = first
        .columns()
        .iter()
        .map(|column| match column.type_info().kind() {
            AnyTypeInfoKind::Text => format!("{} TEXT", column.name()),
            AnyTypeInfoKind::Double => format!("{} DOUBLE PRECISION", column.name()),
            _ => format!("{} BIGINT", column.name()),
        })
        .collect();
    let values: Vec<_> = rows.iter().map(cells).collect::<Result<_, _>>()?;
    let statement = format!("INSERT INTO {table} SELECT * FROM batch");
    target.sql(&statement).batch(&declarations.join(", "), values).run().await
}
