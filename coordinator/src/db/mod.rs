//! Connections and transactions, the same on SQLite and Postgres.

mod copy;
mod error;
mod filesystem;
mod location;
mod query;
mod schema;
mod transaction;

use std::time::Duration;

use bmust_common::wire::Error;
use sqlx::any::{AnyConnectOptions, AnyPoolOptions};
use sqlx::{AnyConnection, AnyPool, ConnectOptions, Connection, Executor};
use tokio::sync::watch;

use self::error::explain;
pub(crate) use self::location::{Engine, Location};
pub(crate) use self::query::{Flag, Json};
pub(crate) use self::transaction::{Access, Transaction};

/// `synchronous` makes a commit survive a power cut. The timeout is for other processes' writes.
const SQLITE_SESSION: &str = "PRAGMA busy_timeout = 120000; PRAGMA synchronous = FULL;
    PRAGMA temp_store = MEMORY; PRAGMA journal_size_limit = 67108864";
/// Only the writer gets a large cache, and room to write each page to the file less often.
const SQLITE_WRITER: &str = "PRAGMA cache_size = -32000; PRAGMA wal_autocheckpoint = 8000";

/// A frozen coordinator loses its locks. The queue's tables swing between empty and huge faster
/// than their statistics, so the planner is held to the indices that each query was written for.
const POSTGRES_SESSION: &str = "SET idle_in_transaction_session_timeout = '30s';
    SELECT set_config('synchronous_commit', 'on', false)
        WHERE current_setting('synchronous_commit') = 'off';
    SET client_min_messages = error; SET jit = off; SET enable_seqscan = off;
    SET enable_bitmapscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off";

const READERS: u32 = 4;
const POSTGRES_WRITERS: u32 = 4;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// SQLite's one writer may be busy with a large campaign.
const SQLITE_QUEUE_TIMEOUT: Duration = Duration::from_secs(300);

#[derive(Debug)]
pub(crate) struct Database {
    pub(crate) location: Location,
    writers: AnyPool,
    readers: AnyPool,
    /// Fires after a commit that a waiting worker should know of.
    news: watch::Sender<()>,
}

impl Database {
    /// Connects, and refuses what is not a database of bmust. The schema may still be an old one.
    pub(crate) async fn open(location: Location, create: bool) -> Result<Self, Error> {
        location.check_file(create)?;
        location.path().map(filesystem::require_local).transpose()?;
        let database = Self::connect(location).await?;
        let mut tx = database.begin_unchecked(Access::Read).await?;
        let version = schema::version(&mut tx, &database.location).await?;
        tx.commit().await?;
        if version == 0 && !create {
            return Err(database.location.not_found());
        }
        if database.location.engine == Engine::Sqlite {
            database.use_write_ahead_log().await?;
        }
        Ok(database)
    }

    async fn connect(location: Location) -> Result<Self, Error> {
        sqlx::any::install_default_drivers();
        let refused = |error| error::explain_opening(&location, error);
        let options = AnyConnectOptions::from_url(location.url()).map_err(refused)?;
        let options = options.disable_statement_logging();
        // A pool would retry, and then report a timeout in place of the cause.
        let first = tokio::time::timeout(CONNECT_TIMEOUT, AnyConnection::connect_with(&options));
        let mut first = first.await.unwrap_or(Err(sqlx::Error::PoolTimedOut)).map_err(refused)?;
        first
            .execute(location.engine.pick(SQLITE_SESSION, POSTGRES_SESSION))
            .await
            .map_err(refused)?;
        first.close().await.map_err(refused)?;

        let pool = |size, setup: &'static [&'static str]| {
            AnyPoolOptions::new()
                .max_connections(size)
                .acquire_timeout(location.engine.pick(SQLITE_QUEUE_TIMEOUT, CONNECT_TIMEOUT))
                .test_before_acquire(location.engine == Engine::Postgres)
                .after_connect(move |connection, _| {
                    Box::pin(async move {
                        for &statements in setup {
                            connection.execute(statements).await?;
                        }
                        Ok(())
                    })
                })
                .connect_lazy_with(options.clone())
        };
        let (writers, readers) = match location.engine {
            Engine::Sqlite => {
                (pool(1, &[SQLITE_SESSION, SQLITE_WRITER]), pool(READERS, &[SQLITE_SESSION]))
            }
            Engine::Postgres => {
                (pool(POSTGRES_WRITERS, &[POSTGRES_SESSION]), pool(READERS, &[POSTGRES_SESSION]))
            }
        };
        Ok(Self { location, writers, readers, news: watch::Sender::new(()) })
    }

    /// Lets readers run beside the writer. SQLite does not wait its turn for this switch, so
    /// processes that open a new file together try again.
    async fn use_write_ahead_log(&self) -> Result<(), Error> {
        let mut tries_left = 100;
        loop {
            match self.writers.execute("PRAGMA journal_mode = WAL").await {
                Err(error) if error::is_busy(&error) && tries_left > 0 => tries_left -= 1,
                outcome => return outcome.map(drop).map_err(explain),
            }
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    }

    pub(crate) fn news(&self) -> watch::Receiver<()> {
        self.news.subscribe()
    }

    pub(crate) async fn close(&self) {
        self.readers.close().await;
        self.writers.close().await;
    }
}
