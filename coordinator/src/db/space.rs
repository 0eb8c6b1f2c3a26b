//! Gives the space of deleted rows back to the file system.

use bmust_common::wire::Error;

use super::error::explain;
use super::{Access, Database, Engine};

/// Rewriting a database holds up all other work. So a large one is rewritten only if that frees
/// at least this share of it; otherwise new results reuse the space.
const MIN_FREED_SHARE: f64 = 0.1;
const ALWAYS_REWRITTEN_BYTES: u64 = 100_000_000;

/// The copy goes to a temporary file, and readers are not waited for long.
const SQLITE_REWRITE: &str = "PRAGMA temp_store = FILE; VACUUM;
    PRAGMA busy_timeout = 2000; PRAGMA wal_checkpoint(TRUNCATE)";
const SQLITE_SIZE: &str = "SELECT page_count * page_size, freelist_count * page_size
    FROM pragma_page_count, pragma_page_size, pragma_freelist_count";
/// Each table, with its primary key and its size.
const POSTGRES_TABLES: &str = "SELECT CAST(CAST(indrelid AS regclass) AS TEXT),
        quote_ident(relname), pg_total_relation_size(indrelid)
    FROM pg_index JOIN pg_class ON pg_class.oid = indexrelid
    WHERE indisprimary AND relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())";

impl Database {
    /// Follows a deletion of this share of all chunks. The deletion stands even if this fails.
    pub(crate) async fn give_back_space(&self, freed_share: f64) {
        let outcome = match self.location.engine {
            Engine::Sqlite => self.rewrite_file(freed_share).await,
            Engine::Postgres => self.rewrite_tables(freed_share).await,
        };
        if let Err(error) = outcome {
            tracing::warn!(%error, "cannot give the freed space back; new results will reuse it");
        }
    }

    async fn rewrite_file(&self, freed_share: f64) -> Result<(), Error> {
        let mut tx = self.begin(Access::Read).await?;
        let (bytes, free_bytes): (u64, u64) =
            tx.sql(SQLITE_SIZE).first().await?.unwrap_or_default();
        tx.commit().await?;
        if !is_worth_rewriting(bytes, freed_share.max(free_bytes as f64 / bytes as f64)) {
            return Ok(());
        }
        let mut connection = self.writers.acquire().await.map_err(explain)?;
        // Its settings are about to change.
        connection.close_on_drop();
        connection.execute(SQLITE_REWRITE).await.map_err(explain)
    }

    /// `CLUSTER` rewrites a table as `VACUUM FULL` does, but inside a transaction, where it can
    /// have a timeout that is safe behind a pooler.
    async fn rewrite_tables(&self, freed_share: f64) -> Result<(), Error> {
        let mut tx = self.begin(Access::Read).await?;
        let tables: Vec<(String, String, u64)> = tx.sql(POSTGRES_TABLES).rows().await?;
        tx.commit().await?;
        if !is_worth_rewriting(tables.iter().map(|&(.., bytes)| bytes).sum(), freed_share) {
            return Ok(());
        }
        for (table, key, _) in tables {
            let mut tx = self.begin(Access::Write).await?;
            tx.script("SET LOCAL lock_timeout = '2s'").await?;
            tx.sql(&format!("CLUSTER {table} USING {key}")).run().await?;
            tx.commit().await?;
        }
        Ok(())
    }
}

fn is_worth_rewriting(bytes: u64, freed_share: f64) -> bool {
    bytes <= ALWAYS_REWRITTEN_BYTES || freed_share >= MIN_FREED_SHARE
}
