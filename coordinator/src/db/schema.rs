//! Recognises a database of bmust, and brings its schema up to date.

use std::sync::LazyLock;

use bmust_common::wire::{Error, ErrorKind};
use bmust_migrations::MIGRATIONS;

use super::error::explain;
use super::{Engine, Location, Transaction, privileges};

/// The tables of a `WITH` clause that make an earlier format read as the current one does.
pub(super) fn views(version: usize, engine: Engine) -> Option<&'static str> {
    static FORMAT_1: LazyLock<[String; 2]> = LazyLock::new(|| {
        let lines = include_str!("format_1.sql").lines().filter(|line| !line.starts_with("--"));
        let views = lines.collect::<Vec<_>>().join("\n");
        [("main.", "spec"), ("", "CAST(spec AS JSON)")]
            .map(|(stored, spec)| views.replace("OLD.", stored).replace("JSON_SPEC", spec))
    });
    (version == 1).then(|| FORMAT_1[engine.pick(0, 1)].as_str())
}

/// Zero for an empty database. One of another program, or of a newer bmust, is refused.
pub(super) async fn version(tx: &mut Transaction, location: &Location) -> Result<usize, Error> {
    let tables = tables(tx).await?;
    if tables.is_empty() {
        return Ok(0);
    }
    if !tables.iter().any(|table| table == "bmust") {
        return Err(location.foreign());
    }
    let row = tx.sql("SELECT schema_version FROM bmust").first().await?;
    let (version,): (usize,) = row.ok_or_else(|| location.foreign())?;
    if version > MIGRATIONS.len() {
        let message = format!(
            "{location} was written by a newer bmust (schema {version}; this one knows up to {}), \
             and was left as it is; upgrade bmust",
            MIGRATIONS.len()
        );
        return Err(Error::new(ErrorKind::Invalid, message));
    }
    Ok(version)
}

pub(super) async fn tables(tx: &mut Transaction) -> Result<Vec<String>, Error> {
    let listing = tx.engine.pick(
        "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'",
        "SELECT CAST(tablename AS TEXT) FROM pg_tables WHERE schemaname = current_schema()",
    );
    tx.sql(listing).column().await
}

pub(super) async fn migrate(tx: &mut Transaction, from: usize, to: usize) -> Result<(), Error> {
    if from < to {
        privileges::require_create(tx).await?;
    }
    for (done, migration) in MIGRATIONS.iter().enumerate().take(to).skip(from) {
        // No timeout, since the time that it takes grows with the database.
        let script = tx.engine.pick(migration.sqlite, migration.postgres);
        tx.connection().execute(script).await.map_err(explain)?;
        tx.sql("UPDATE bmust SET schema_version = $1").bind(done + 1).run().await?;
    }
    Ok(())
}
