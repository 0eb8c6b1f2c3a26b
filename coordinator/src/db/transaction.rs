//! Transactions, and the locks that order them.

use std::sync::Arc;
use std::time::Duration;

use bmust_common::wire::{Error, ErrorKind};
use tokio::sync::watch;

use super::connection::Connection;
use super::location::Engine;
use super::query::{Query, in_time};
use super::read_only::FileStamp;
use crate::versions::Build;

const ROLLBACK_TIMEOUT: Duration = Duration::from_secs(5);

const SQLITE_CLOCK: &str =
    "SELECT CAST(unixepoch('subsec') * 1000 AS BIGINT), schema_version, build, last_id FROM bmust";
const POSTGRES_CLOCK: &str = "SELECT CAST(extract(epoch FROM clock_timestamp()) * 1000 AS BIGINT),
    schema_version, build, last_id FROM bmust";

/// The script that begins a transaction on Postgres. Each setting is local to the transaction,
/// since behind a pooler the session is shared with other clients.
///
/// The timeout takes the locks from a coordinator that has frozen. The queue's tables swing between
/// empty and huge faster than their statistics, so the query planner is held to the indices that
/// each query was written for.
macro_rules! postgres_begin {
    ($isolation:literal $(, lock = $lock:literal)?) => {
        concat!(
            "BEGIN ISOLATION LEVEL ",
            $isolation,
            "; SET LOCAL idle_in_transaction_session_timeout = '30s';
            SET LOCAL client_min_messages = error; SET LOCAL jit = off;
            SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off;
            SET LOCAL enable_hashjoin = off; SET LOCAL enable_mergejoin = off",
            // The lock's key spells "bmust". A commit must be on disk before it is acknowledged.
            $("; SELECT ", $lock, "(422742946676),
                CASE WHEN current_setting('synchronous_commit') = 'off'
                    THEN set_config('synchronous_commit', 'on', true) END",)?
        )
    };
}

/// What a transaction may do, and so what may run beside it. SQLite has one writer in any case.
/// On Postgres an advisory lock gives the same order, which rules out deadlocks and lost updates
/// among coordinators.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    /// Sees one moment, and waits for nothing.
    Read,
    /// Grants and renews leases, beside others of its kind. It locks its workers first, in order,
    /// and takes chunks only with `SKIP LOCKED`.
    Lease,
    /// Anything, alone.
    Write,
}

impl Access {
    fn begin(self, engine: Engine) -> &'static str {
        match (engine, self) {
            (Engine::Sqlite, Self::Read) => "BEGIN",
            (Engine::Sqlite, _) => "BEGIN IMMEDIATE",
            (Engine::Postgres, Self::Read) => postgres_begin!("REPEATABLE READ READ ONLY"),
            (Engine::Postgres, Self::Lease) => {
                postgres_begin!("READ COMMITTED", lock = "pg_advisory_xact_lock_shared")
            }
            (Engine::Postgres, Self::Write) => {
                postgres_begin!("READ COMMITTED", lock = "pg_advisory_xact_lock")
            }
        }
    }
}

/// Rolls back when dropped.
pub(crate) struct Transaction {
    connection: Option<Connection>,
    pub(super) engine: Engine,
    /// The database's clock when the transaction got its lock.
    pub(crate) now_ms: i64,
    /// This bmust, and the one that has claimed the database.
    pub(crate) build: Arc<Build>,
    pub(crate) stored_build: Build,
    /// What heads each query, if the database has an earlier format.
    pub(super) views: Option<&'static str>,
    stamp: Option<Arc<FileStamp>>,
    stored_last_id: i64,
    last_id: i64,
    news: watch::Sender<()>,
    has_news: bool,
}

impl Transaction {
    pub(super) async fn begin(
        connection: Connection,
        access: Access,
        build: Arc<Build>,
        stamp: Option<Arc<FileStamp>>,
        news: watch::Sender<()>,
    ) -> Result<Self, Error> {
        let engine = match connection {
            Connection::Sqlite(_) => Engine::Sqlite,
            Connection::Postgres(_) => Engine::Postgres,
        };
        let mut tx = Self {
            connection: Some(connection),
            engine,
            now_ms: 0,
            build,
            stored_build: Build::default(),
            views: None,
            stamp,
            stored_last_id: 0,
            last_id: 0,
            news,
            has_news: false,
        };
        tx.check_stamp()?;
        tx.script(access.begin(engine)).await?;
        Ok(tx)
    }

    /// Reads the clock and the one row of the table `bmust`, and gives the schema's version. None
    /// if the row is missing.
    pub(super) async fn read_header(&mut self) -> Result<Option<usize>, Error> {
        let query = self.engine.pick(SQLITE_CLOCK, POSTGRES_CLOCK);
        let row: Option<(i64, usize, String, i64)> = self.sql(query).first().await?;
        let Some((now_ms, version, build, last_id)) = row else { return Ok(None) };
        (self.now_ms, self.stored_last_id, self.last_id) = (now_ms, last_id, last_id);
        self.stored_build = Build::parse(&build);
        Ok(Some(version))
    }

    pub(crate) fn sql(&mut self, text: &str) -> Query<'_> {
        let (engine, views) = (self.engine, self.views);
        Query::new(self.connection(), engine, views, text)
    }

    /// Runs statements that have no parameters.
    pub(crate) async fn script(&mut self, statements: &'static str) -> Result<(), Error> {
        in_time(self.connection().execute(statements)).await
    }

    /// For a transaction that reads while its caller writes to another database.
    pub(crate) async fn allow_long_pauses(&mut self) -> Result<(), Error> {
        match self.engine {
            Engine::Sqlite => Ok(()),
            Engine::Postgres => {
                self.script("SET LOCAL idle_in_transaction_session_timeout = 0").await
            }
        }
    }

    fn check_stamp(&self) -> Result<(), Error> {
        if self.stamp.as_ref().is_none_or(|stamp| stamp.is_current()) {
            return Ok(());
        }
        let message = "the read-only database was changed while it was open; start again";
        Err(Error::new(ErrorKind::Unavailable, message))
    }

    /// A number that this database has never used. Only for [`Access::Write`].
    pub(crate) fn new_id<Id: From<i64>>(&mut self) -> Id {
        self.last_id += 1;
        self.last_id.into()
    }

    /// Wakes this coordinator's waiting workers once the transaction has committed.
    pub(crate) fn wake_workers(&mut self) {
        self.has_news = true;
    }

    pub(crate) async fn commit(mut self) -> Result<(), Error> {
        let last_id = self.last_id;
        if last_id != self.stored_last_id {
            self.sql("UPDATE bmust SET last_id = $1").bind(last_id).run().await?;
        }
        self.check_stamp()?;
        self.script("COMMIT").await?;
        self.connection = None;
        if self.has_news {
            self.news.send_replace(());
        }
        Ok(())
    }

    /// Commits, and then gives `value`.
    pub(crate) async fn commit_with<T>(self, value: T) -> Result<T, Error> {
        self.commit().await.map(|()| value)
    }

    pub(super) fn connection(&mut self) -> &mut Connection {
        self.connection.as_mut().expect("a transaction has its connection until it ends")
    }
}

impl Drop for Transaction {
    /// sqlx's own transactions lose count when SQLite rolls back by itself, as on a full disk.
    /// Here a connection in any doubt is closed.
    fn drop(&mut self) {
        let Some(mut connection) = self.connection.take() else { return };
        tokio::spawn(async move {
            let rollback = tokio::time::timeout(ROLLBACK_TIMEOUT, connection.execute("ROLLBACK"));
            if !matches!(rollback.await, Ok(Ok(()))) {
                connection.close_on_drop();
            }
        });
    }
}
