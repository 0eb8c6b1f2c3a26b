//! Connections and transactions, the same on SQLite and Postgres.

mod begin;
mod connection;
mod conninfo;
mod copy;
mod error;
mod filesystem;
mod libpq;
mod location;
mod privileges;
mod query;
mod read_only;
mod schema;
mod space;
mod sqlite_url;
mod transaction;

use std::sync::Arc;
use std::sync::atomic::AtomicI64;
use std::time::Duration;

use bmust_common::wire::Error;
use tokio::sync::watch;

use self::connection::{Pool, Pools};
pub use self::conninfo::database_passwords;
use self::error::explain;
pub(crate) use self::location::{Engine, Location};
pub(crate) use self::query::{Flag, Json};
use self::read_only::{FileMode, FileStamp};
pub(crate) use self::transaction::{Access, Transaction};
use crate::versions::Build;

#[derive(Debug)]
pub(crate) struct Database {
    pub(crate) location: Location,
    /// It had no tables when it was opened.
    pub(crate) is_new: bool,
    is_read_only: bool,
    /// Of a SQLite file that is read without locks.
    stamp: Option<Arc<FileStamp>>,
    /// This bmust.
    build: Arc<Build>,
    writers: Pool,
    readers: Pool,
    /// Fires after a commit that a waiting worker should know of.
    news: watch::Sender<()>,
    /// Unless it is 0, this stands in for the database's clock.
    pub(crate) simulated_ms: AtomicI64,
}

impl Database {
    /// Connects, and refuses what is not a database of bmust. The schema may still be an old one.
    /// A database that cannot be written is opened read-only.
    pub(crate) async fn open(location: Location, create: bool) -> Result<Self, Error> {
        location.check_file(create)?;
        if location.path().is_some_and(read_only::is_protected) {
            return Self::open_read_only(location).await;
        }
        location.path().map(filesystem::require_local).transpose()?;
        let mut database = Self::connect(location, FileMode::Write).await?;
        database.inspect(create).await?;
        if database.location.engine == Engine::Sqlite {
            database.use_write_ahead_log().await?;
        }
        Ok(database)
    }

    /// Opens a database of any known format, and changes nothing in it.
    pub(crate) async fn open_read_only(location: Location) -> Result<Self, Error> {
        location.check_file(false)?;
        let mode = location.path().map_or(FileMode::ReadOnly, FileMode::for_reading);
        let mut database = Self::connect(location, mode).await?;
        database.inspect(false).await?;
        Ok(database)
    }

    async fn connect(location: Location, mode: FileMode) -> Result<Self, Error> {
        let stamp = location.path().filter(|_| !mode.takes_locks()).map(FileStamp::take);
        let pools = Pools::open(&location, mode).await;
        let Pools { writers, readers } =
            pools.map_err(|error| error::explain_opening(&location, error))?;
        Ok(Self {
            location,
            is_new: false,
            is_read_only: mode != FileMode::Write,
            stamp: stamp.map(Arc::new),
            build: Arc::new(Build::this()),
            writers,
            readers,
            news: watch::Sender::new(()),
            simulated_ms: AtomicI64::new(0),
        })
    }

    /// Finds out whether the database is new and whether it can be written, or refuses it.
    async fn inspect(&mut self, create: bool) -> Result<(), Error> {
        let outcome = async {
            let mut tx = self.begin_unchecked(Access::Read).await?;
            let is_new = schema::version(&mut tx, &self.location).await? == 0;
            if is_new && !create {
                return Err(self.location.not_found());
            }
            let can_write = is_new
                || tx.engine == Engine::Sqlite
                || tx.sql(read_only::POSTGRES_CAN_WRITE).exists().await?;
            tx.commit_with((is_new, can_write)).await
        };
        match outcome.await {
            Ok((is_new, can_write)) => {
                self.is_new = is_new;
                self.is_read_only |= !can_write;
                Ok(())
            }
            Err(error) => {
                // SQLite removes the files that it made beside the database only when it closes.
                self.close().await;
                Err(error)
            }
        }
    }

    pub(crate) fn is_read_only(&self) -> bool {
        self.is_read_only
    }

    /// Lets readers run beside the writer. SQLite does not wait its turn for this switch, so
    /// processes that open a new file together try again.
    async fn use_write_ahead_log(&self) -> Result<(), Error> {
        let mut tries_left = 100;
        loop {
            match self.writers.execute("PRAGMA journal_mode = WAL").await {
                Err(error) if error::is_busy(&error) && tries_left > 0 => tries_left -= 1,
                outcome => return outcome.map_err(explain),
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
