//! Opens a database, and holds what serves it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use bmust_common::StudyResults;
use bmust_common::wire::{Error, ErrorKind, NewToken, PackedResults, Role, StudyRows, TaskRows};
use tokio_util::sync::{CancellationToken, DropGuard};

use crate::access::TokenCache;
use crate::db::{Access, Database, Location};
use crate::services::WorkerServices;
use crate::shared::Shared;
use crate::store::results::{Extent, StoredResults};
use crate::store::{campaigns, results, revisions, tokens, upgrade};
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
    /// The share of chunks that run a second time, from 0 to 1.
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
    pub(crate) shared: Arc<Shared>,
    pub(crate) services: WorkerServices,
    stop_upkeep: CancellationToken,
    /// Stops the upkeep when the last clone goes.
    _upkeep_guard: Arc<DropGuard>,
}

impl Coordinator {
    /// Opens `database`, a file's path or a `postgres://` URL, and brings it up to this version.
    ///
    /// A database that cannot be written is opened as by [`Self::open_read_only`]. One that a newer
    /// bmust has written is refused.
    pub async fn open(database: &str, options: Options) -> Result<Self, Error> {
        if !LEASE_SECONDS.contains(&options.lease.as_secs_f64()) {
            return Err(Error::new(ErrorKind::Invalid, "a lease lasts from 0.1 seconds to a day"));
        }
        if !(0.0..=1.0).contains(&options.audit_share) {
            return Err(Error::new(ErrorKind::Invalid, "the share of audits is from 0 to 1"));
        }
        let db = Database::open(Location::parse(database)?, options.create).await?;
        if !db.is_read_only()
            && let Err(error) = upgrade(&db).await
        {
            db.close().await;
            return Err(error);
        }
        Ok(Self::start(db, &options))
    }

    /// Opens a database of this or an earlier format, and writes nothing to it. Every call that
    /// would write fails.
    pub async fn open_read_only(database: &str) -> Result<Self, Error> {
        let db = Database::open_read_only(Location::parse(database)?).await?;
        Ok(Self::start(db, &Options::default()))
    }

    fn start(db: Database, options: &Options) -> Self {
        let shared = Arc::new(Shared {
            db,
            lease_ms: options.lease.as_millis() as i64,
            audit_share: options.audit_share,
            reports: Default::default(),
            tokens: TokenCache::new(options.admin_token.as_deref()),
            files: Default::default(),
            doubts: Default::default(),
            counters: Default::default(),
            local_workers: Default::default(),
            planning_turn: Default::default(),
            stop_waiting: CancellationToken::new(),
        });
        let stop_upkeep = CancellationToken::new();
        if !shared.db.is_read_only() {
            tokio::spawn(
                stop_upkeep.clone().run_until_cancelled_owned(upkeep::run(shared.clone())),
            );
        }
        let _upkeep_guard = Arc::new(stop_upkeep.clone().drop_guard());
        Self { services: WorkerServices::new(&shared), shared, stop_upkeep, _upkeep_guard }
    }

    /// Stops the clock at this many milliseconds since 1970, for a simulation of a cluster. It may
    /// change in any release.
    #[doc(hidden)]
    pub fn set_simulated_clock(&self, now_ms: i64) {
        self.shared.db.simulated_ms.store(now_ms, Ordering::Relaxed);
    }

    /// The database's path, or its URL with no user or password.
    pub fn location(&self) -> &str {
        &self.shared.db.location.name
    }

    /// Whether opening the database made it.
    pub fn is_new(&self) -> bool {
        self.shared.db.is_new
    }

    /// Whether it only reads its database.
    pub fn is_read_only(&self) -> bool {
        self.shared.db.is_read_only()
    }

    /// The role of a token's secret; none if it is unknown or revoked.
    pub async fn authenticate(&self, secret: &str) -> Result<Option<Role>, Error> {
        self.shared.tokens.role(&self.shared.db, secret).await
    }

    /// Makes an admin's token and gives its secret. A read-only database cannot store it, so there
    /// it lasts only as long as this coordinator.
    pub async fn create_admin_token(&self, label: &str) -> Result<String, Error> {
        if self.is_read_only() {
            let secret = tokens::new_secret()?;
            self.shared.tokens.add_admin(&secret).await;
            return Ok(secret);
        }
        let mut tx = self.shared.db.begin(Access::Write).await?;
        let issued =
            tokens::create(&mut tx, NewToken { role: Role::Admin, label: label.into() }).await?;
        tx.commit_with(issued.secret).await
    }

    /// The text of a campaign's file.
    pub async fn source(&self, campaign: &str) -> Result<String, Error> {
        let mut tx = self.shared.db.begin(Access::Read).await?;
        let current = campaigns::named(&mut tx, campaign).await?;
        tx.commit_with(current.source).await
    }

    /// The text of a campaign's file in one revision.
    pub async fn revision_source(&self, campaign: &str, number: u64) -> Result<String, Error> {
        let mut tx = self.shared.db.begin(Access::Read).await?;
        let source = revisions::source(&mut tx, campaign, number).await?;
        tx.commit_with(source).await
    }

    /// A campaign's studies with no rows. Their columns are those of the stored rows, which another
    /// version of bmust may have made.
    pub async fn study_headings(&self, campaign: &str) -> Result<Vec<StudyResults>, Error> {
        let mut tx = self.shared.db.begin(Access::Read).await?;
        let studies = results::headings(&mut tx, campaign).await?;
        tx.commit_with(studies).await
    }

    /// The results of a revision, by default the current one, with no rows in its studies.
    pub async fn results_outline(
        &self,
        campaign: &str,
        revision: Option<u64>,
    ) -> Result<PackedResults, Error> {
        self.stored_results(campaign, revision, Extent::Outline).await?.pack()
    }

    pub(crate) async fn stored_results(
        &self,
        campaign: &str,
        revision: Option<u64>,
        extent: Extent,
    ) -> Result<StoredResults, Error> {
        let mut tx = self.shared.db.begin(Access::Read).await?;
        let stored = match revision {
            Some(number) => revisions::results(&mut tx, campaign, number, extent).await?,
            None => results::all(&mut tx, campaign, extent).await?,
        };
        tx.commit_with(stored).await
    }

    /// A page of the tasks whose rows changed after the revision `since`; 0 asks for all.
    pub async fn study_rows(
        &self,
        campaign: &str,
        study: &str,
        since: u64,
    ) -> Result<StudyRows, Error> {
        let (page, tasks) = self.study_rows_one_by_one(campaign, study, since).await?;
        Ok(StudyRows { tasks: tasks.collect::<Result<_, _>>()?, ..page })
    }

    /// The same page with no tasks in it, and its tasks. A page can hold a whole study, so this
    /// lets a caller pack each task's rows before the next are made.
    pub async fn study_rows_one_by_one(
        &self,
        campaign: &str,
        study: &str,
        since: u64,
    ) -> Result<(StudyRows, impl Iterator<Item = Result<TaskRows, Error>> + use<>), Error> {
        let mut tx = self.shared.db.begin(Access::Read).await?;
        let rows = results::changed_rows(&mut tx, campaign, study, since).await?;
        tx.commit_with(rows).await
    }

    /// How many of a campaign's finished chunks were not computed by a worker in this process.
    pub async fn reused_chunks(&self, campaign: &str) -> Result<u64, Error> {
        let local_workers = self.shared.local_workers.lock().await.clone();
        let mut tx = self.shared.db.begin(Access::Read).await?;
        let count = results::chunks_by_others(&mut tx, campaign, &local_workers).await?;
        tx.commit_with(count).await
    }

    /// Copies the database, as it is at one moment, to a new file or an empty Postgres database.
    /// Work goes on meanwhile.
    pub async fn backup(&self, destination: &str) -> Result<(), Error> {
        self.shared.db.copy_to(Location::parse(destination)?).await
    }

    /// From now on lease requests do not wait, so that a server can shut down promptly.
    pub fn stop_waiting(&self) {
        self.shared.stop_waiting.cancel();
    }

    /// Waits for the transactions under way, and closes the database for all clones.
    pub async fn close(&self) {
        self.stop_waiting();
        self.stop_upkeep.cancel();
        self.shared.db.close().await;
    }
}

async fn upgrade(db: &Database) -> Result<(), Error> {
    let (mut tx, had_other_build) = db.begin_upgrade().await?;
    if had_other_build {
        upgrade::drop_outdated_checks(&mut tx).await?;
    }
    upgrade::review_all(&mut tx).await?;
    tx.commit().await
}

impl fmt::Debug for Coordinator {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "the coordinator of {}", self.location())
    }
}
