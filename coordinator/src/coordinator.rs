//! Opens a database, and holds what serves it.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use bmust_common::wire::{Error, ErrorKind, Queue, Role, StudyRows};
use tokio_util::sync::{CancellationToken, DropGuard};

use crate::access::Gate;
use crate::counters::Counters;
use crate::db::{Access, Database, Location};
use crate::queue::Desk;
use crate::store::{audits, campaigns, results};
use crate::upkeep;

const LEASE_SECONDS: std::ops::RangeInclusive<f64> = 0.1..=86_400.0;

/// The settings of a [`Coordinator`].
#[derive(Clone)]
pub struct Options {
    /// How long a silent worker keeps its chunks.
    pub lease: Duration,
    /// Whether to make the database if there is none.
    pub create: bool,
    /// A secret that has the admin's role while this coordinator runs. It is not stored.
    pub admin_token: Option<String>,
    /// The share of chunks that a second worker runs too, from 0 to 1.
    pub audit_share: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { lease: Duration::from_secs(30), create: true, admin_token: None, audit_share: 0.01 }
    }
}

/// Runs the campaigns of one database. Clones share their connections.
#[derive(Clone)]
pub struct Coordinator {
    pub(crate) core: Arc<Core>,
    pub(crate) desk: Desk,
    stop_upkeep: CancellationToken,
    /// Stops the upkeep when the last clone goes.
    _upkeep_guard: Arc<DropGuard>,
}

/// What the coordinator's handles and its background tasks share.
#[derive(Debug)]
pub(crate) struct Core {
    pub(crate) db: Database,
    pub(crate) lease_ms: i64,
    pub(crate) audit_share: f64,
    pub(crate) gate: Gate,
    pub(crate) counters: Counters,
    pub(crate) stop_waiting: CancellationToken,
}

impl Core {
    pub(crate) fn lease(&self) -> Duration {
        Duration::from_millis(self.lease_ms.unsigned_abs())
    }
}

impl Coordinator {
    /// Opens `database`, a file's path or a `postgres://` URL, and brings it up to this version.
    pub async fn open(database: &str, options: Options) -> Result<Self, Error> {
        if !LEASE_SECONDS.contains(&options.lease.as_secs_f64()) {
            return Err(Error::new(ErrorKind::Invalid, "a lease lasts from 0.1 seconds to a day"));
        }
        if !(0.0..=1.0).contains(&options.audit_share) {
            return Err(Error::new(ErrorKind::Invalid, "the share of audits is from 0 to 1"));
        }
        let db = Database::open(Location::parse(database)?, options.create).await?;
        let (mut tx, is_takeover) = db.begin_upgrade().await?;
        if is_takeover {
            audits::drop_all(&mut tx).await?;
        }
        campaigns::rebuild_outdated(&mut tx).await?;
        tx.commit().await?;

        let core = Arc::new(Core {
            db,
            lease_ms: options.lease.as_millis() as i64,
            audit_share: options.audit_share,
            gate: Gate::new(options.admin_token.as_deref()),
            counters: Counters::default(),
            stop_waiting: CancellationToken::new(),
        });
        let stop_upkeep = CancellationToken::new();
        tokio::spawn(stop_upkeep.clone().run_until_cancelled_owned(upkeep::run(core.clone())));
        let _upkeep_guard = Arc::new(stop_upkeep.clone().drop_guard());
        Ok(Self { desk: Desk::new(&core), core, stop_upkeep, _upkeep_guard })
    }

    /// The database's path, or its URL with no user or password.
    pub fn location(&self) -> &str {
        &self.core.db.location.name
    }

    /// Whether opening the database made it.
    pub fn is_new(&self) -> bool {
        self.core.db.is_new
    }

    /// The queue of a worker in this process, with the chunks of one campaign or of all.
    /// Registering with it frees at once the leases that an earlier, killed process held.
    pub fn local_queue(&self, campaign: Option<&str>) -> impl Queue + use<> {
        Self { desk: self.desk.in_process(campaign), ..self.clone() }
    }

    /// The role of a token's secret; none if it is unknown or revoked.
    pub async fn authenticate(&self, secret: &str) -> Result<Option<Role>, Error> {
        self.core.gate.role(&self.core.db, secret).await
    }

    /// The text of a campaign's file.
    pub async fn source(&self, campaign: &str) -> Result<String, Error> {
        let mut tx = self.core.db.begin(Access::Read).await?;
        let source = campaigns::source(&mut tx, campaign).await?;
        tx.commit_with(source).await
    }

    /// A page of the tasks whose rows changed after the revision `since`; 0 asks for all.
    pub async fn study_rows(
        &self,
        campaign: &str,
        study: &str,
        since: u64,
    ) -> Result<StudyRows, Error> {
        let mut tx = self.core.db.begin(Access::Read).await?;
        let rows = results::changed_rows(&mut tx, campaign, study, since).await?;
        tx.commit_with(rows).await
    }

    /// Copies the database, as it is at one moment, to a new file or an empty Postgres database.
    /// Work goes on meanwhile.
    pub async fn backup(&self, destination: &str) -> Result<(), Error> {
        self.core.db.copy_to(Location::parse(destination)?).await
    }

    /// From now on lease requests do not wait, so that a server can shut down promptly.
    pub fn stop_waiting(&self) {
        self.core.stop_waiting.cancel();
    }

    /// Waits for the transactions under way, and closes the database for all clones.
    pub async fn close(&self) {
        self.stop_waiting();
        self.stop_upkeep.cancel();
        self.core.db.close().await;
    }
}

impl fmt::Debug for Coordinator {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "the coordinator of {}", self.location())
    }
}
