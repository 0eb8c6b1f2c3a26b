//! Connections and transactions, the same on SQLite and Postgres.

mod connection;
mod conninfo;
mod copy;
mod error;
mod filesystem;
mod libpq;
mod location;
mod privileges;
mod query;
mod schema;
mod sqlite_url;
mod transaction;

use std::time::Duration;

use bmust_common::wire::Error;
use tokio::sync::watch;

use self::connection::{Pool, Pools};
use self::error::explain;
pub(crate) use self::location::{Engine, Location};
pub(crate) use self::query::{Flag, Json};
pub(crate) use self::transaction::{Access, Transaction};

#[derive(Debug)]
pub(crate) struct Database {
    pub(crate) location: Location,
    /// It had no tables when it was opened.
    pub(crate) is_new: bool,
    writers: Pool,
    readers: Pool,
    /// Fires after a commit that a waiting worker should know of.
    news: watch::Sender<()>,
}

impl Database {
    /// Connects, and refuses what is not a database of bmust. The schema may still be an old one.
    pub(crate) async fn open(location: Location, create: bool) -> Result<Self, Error> {
        location.check_file(create)?;
        location.path().map(filesystem::require_local).transpose()?;
        let mut database = Self::connect(location).await?;
        let mut tx = database.begin_unchecked(Access::Read).await?;
        let version = schema::version(&mut tx, &database.location).await?;
        tx.commit().await?;
        if version == 0 && !create {
            return Err(database.location.not_found());
        }
        database.is_new = version == 0;
        if database.location.engine == Engine::Sqlite {
            database.use_write_ahead_log().await?;
        }
        Ok(database)
    }

    async fn connect(location: Location) -> Result<Self, Error> {
        let pools = Pools::open(&location).await;
        let Pools { writers, readers } =
            pools.map_err(|error| error::explain_opening(&location, error))?;
        Ok(Self { location, is_new: false, writers, readers, news: watch::Sender::new(()) })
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
