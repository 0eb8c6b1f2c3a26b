//! Pools and connections of either engine.
//!
//! sqlx's `Any` driver would do this, but it takes only a URL, which cannot hold the settings
//! that PgBouncer needs.

use std::path::Path;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::BoxStream;
use sqlx::any::AnyRow;
use sqlx::pool::{PoolConnection, PoolOptions};
use sqlx::postgres::PgSslMode;
use sqlx::query::Query;
use sqlx::sqlite::{SqliteConnectOptions, SqliteLockingMode};
use sqlx::{
    AssertSqlSafe, ConnectOptions, Connection as _, Encode, Executor, PgPool, Postgres, Sqlite,
    SqlitePool, Type,
};

use super::libpq::Server;
use super::location::{Location, Target};
use super::read_only::FileMode;

/// `synchronous` makes a commit survive a power cut. The timeout is for other processes' writes.
const SQLITE_SESSION: &str = "PRAGMA busy_timeout = 120000; PRAGMA synchronous = FULL;
    PRAGMA temp_store = MEMORY; PRAGMA journal_size_limit = 67108864";
/// Only the writer gets a large cache, and room to write each page to the file less often.
const SQLITE_WRITER: &str = "PRAGMA cache_size = -32000; PRAGMA wal_autocheckpoint = 8000";
/// SQLite's one writer may be busy with a large campaign.
const SQLITE_QUEUE_TIMEOUT: Duration = Duration::from_secs(300);
const SQLITE_OPEN_TIMEOUT: Duration = Duration::from_secs(10);

/// Gives a row if a connection pooler is in between. The driver sends these settings when it
/// connects, so Postgres marks them `client`. A pooler has connected earlier, and passes them on
/// with `SET`.
const POSTGRES_POOLER_PROBE: &str = "SELECT 1 FROM pg_settings WHERE source <> 'client'
    AND name IN ('application_name', 'client_encoding', 'DateStyle', 'TimeZone')";
const POSTGRES_QUEUE_TIMEOUT: Duration = Duration::from_secs(10);
const POSTGRES_WRITERS: u32 = 4;
const READERS: u32 = 4;

/// The value of `$1`, `$2`, ... in a statement.
pub(super) enum Parameter {
    Text(String),
    Float(f64),
    Integer(i64),
    /// Postgres wants a type even for NULL, and this one is a whole number.
    Null,
}

#[derive(Debug)]
pub(super) struct Pools {
    pub(super) writers: Pool,
    pub(super) readers: Pool,
}

impl Pools {
    /// Makes one connection first: a pool would retry, and then report a timeout in place of the
    /// cause.
    pub(super) async fn open(location: &Location, mode: FileMode) -> sqlx::Result<Self> {
        let opening = match &location.target {
            Target::Sqlite(path) => {
                tokio::time::timeout(SQLITE_OPEN_TIMEOUT, sqlite(path, mode)).await
            }
            Target::Postgres(server) => {
                tokio::time::timeout(server.connect_timeout, postgres(server)).await
            }
        };
        opening.unwrap_or(Err(sqlx::Error::PoolTimedOut))
    }
}

async fn sqlite(path: &Path, mode: FileMode) -> sqlx::Result<Pools> {
    let options = SqliteConnectOptions::new().filename(path).disable_statement_logging();
    let options = match mode {
        FileMode::Write => options.create_if_missing(true),
        FileMode::QueryOnly => options.pragma("query_only", "ON"),
        FileMode::ReadOnly => options.read_only(true),
        FileMode::Immutable => options.read_only(true).immutable(true),
        FileMode::PrivateIndex => {
            options.read_only(true).vfs("unix-none").locking_mode(SqliteLockingMode::Exclusive)
        }
    };
    let mut first = options.connect().await?;
    first.execute(SQLITE_SESSION).await?;
    first.close().await?;

    let pool = |size, setup: &'static [&'static str]| {
        let pool = PoolOptions::<Sqlite>::new()
            .max_connections(size)
            .acquire_timeout(SQLITE_QUEUE_TIMEOUT)
            .test_before_acquire(false)
            .after_connect(move |connection, _| {
                Box::pin(async move {
                    for &statements in setup {
                        connection.execute(statements).await?;
                    }
                    Ok(())
                })
            });
        Pool::Sqlite(pool.connect_lazy_with(options.clone()))
    };
    let writers = pool(1, &[SQLITE_SESSION, SQLITE_WRITER]);
    Ok(Pools { writers, readers: pool(READERS, &[SQLITE_SESSION]) })
}

async fn postgres(server: &Server) -> sqlx::Result<Pools> {
    let mut options = server.options.clone();
    let mut first = options.connect().await?;
    let is_pooled = server.is_pooled || !first.fetch_all(POSTGRES_POOLER_PROBE).await?.is_empty();
    first.close().await?;
    if is_pooled {
        // The next transaction may get another session, which lacks our prepared statements.
        options = options.statement_cache_capacity(0);
        tracing::info!("Postgres is behind a connection pooler, so no statement stays prepared");
    }
    if matches!(options.get_ssl_mode(), PgSslMode::VerifyCa) {
        tracing::warn!(
            "the Postgres driver trusts public authorities beside `sslrootcert`; \
             use `sslmode=verify-full`, so that the server's name is checked too"
        );
    }
    let pool = |size| {
        let pool = PoolOptions::<Postgres>::new()
            .max_connections(size)
            .acquire_timeout(POSTGRES_QUEUE_TIMEOUT.max(server.connect_timeout));
        Pool::Postgres(pool.connect_lazy_with(options.clone()))
    };
    Ok(Pools { writers: pool(POSTGRES_WRITERS), readers: pool(READERS) })
}

#[derive(Debug)]
pub(super) enum Pool {
    Sqlite(SqlitePool),
    Postgres(PgPool),
}

impl Pool {
    pub(super) async fn acquire(&self) -> sqlx::Result<Connection> {
        match self {
            Self::Sqlite(pool) => pool.acquire().await.map(Connection::Sqlite),
            Self::Postgres(pool) => pool.acquire().await.map(Connection::Postgres),
        }
    }

    /// Runs statements outside a transaction.
    pub(super) async fn execute(&self, statements: &'static str) -> sqlx::Result<()> {
        self.acquire().await?.execute(statements).await
    }

    pub(super) async fn close(&self) {
        match self {
            Self::Sqlite(pool) => pool.close().await,
            Self::Postgres(pool) => pool.close().await,
        }
    }
}

/// Goes back to its pool when dropped.
pub(super) enum Connection {
    Sqlite(PoolConnection<Sqlite>),
    Postgres(PoolConnection<Postgres>),
}

impl Connection {
    /// Runs statements that have no parameters.
    pub(super) async fn execute(&mut self, statements: &'static str) -> sqlx::Result<()> {
        match self {
            Self::Sqlite(connection) => connection.execute(statements).await.map(drop),
            Self::Postgres(connection) => connection.execute(statements).await.map(drop),
        }
    }

    /// Runs one statement. Only inside a transaction: behind a pooler, preparing it and running
    /// it could otherwise reach two different sessions.
    pub(super) fn fetch(
        &mut self,
        statement: String,
        parameters: Vec<Parameter>,
    ) -> BoxStream<'_, sqlx::Result<AnyRow>> {
        match self {
            Self::Sqlite(connection) => {
                let rows = connection.fetch(bind::<Sqlite>(statement, parameters));
                rows.map(|row| AnyRow::try_from(&row?)).boxed()
            }
            Self::Postgres(connection) => {
                let rows = connection.fetch(bind::<Postgres>(statement, parameters));
                rows.map(|row| AnyRow::try_from(&row?)).boxed()
            }
        }
    }

    /// Keeps it from going back to its pool.
    pub(super) fn close_on_drop(&mut self) {
        match self {
            Self::Sqlite(connection) => connection.close_on_drop(),
            Self::Postgres(connection) => connection.close_on_drop(),
        }
    }
}

fn bind<Db: sqlx::Database>(
    statement: String,
    parameters: Vec<Parameter>,
) -> Query<'static, Db, Db::Arguments>
where
    String: Encode<'static, Db> + Type<Db>,
    f64: Encode<'static, Db> + Type<Db>,
    i64: Encode<'static, Db> + Type<Db>,
    Option<i64>: Encode<'static, Db>,
{
    let query = sqlx::query(AssertSqlSafe(statement));
    parameters.into_iter().fold(query, |query, parameter| match parameter {
        Parameter::Text(text) => query.bind(text),
        Parameter::Float(number) => query.bind(number),
        Parameter::Integer(number) => query.bind(number),
        Parameter::Null => query.bind(None::<i64>),
    })
}
