//! A coordinator on a fresh database, and workers that a test moves by hand.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use bmust_common::wire::*;
use bmust_common::{Campaign, Evidence, Outcome, Tally, VectorPath, kernel_version};
use bmust_coordinator::{Coordinator, Options};
use sqlx::{AnyConnection, AssertSqlSafe, Connection};

use crate::invariants;
use crate::postgres::Postgres;

/// Makes a test of each function on each database, and checks the invariants afterwards.
macro_rules! on_both_databases {
    ($($test:ident),+ $(,)?) => {
        $(mod $test {
            #[tokio::test]
            async fn sqlite() {
                let database = crate::rig::Database::sqlite();
                super::$test(&database).await;
                crate::invariants::check(&database).await;
            }

            #[tokio::test]
            async fn postgres() {
                let Some(database) = crate::rig::Database::postgres() else { return };
                super::$test(&database).await;
                crate::invariants::check(&database).await;
            }
        })+
    };
}

pub(crate) const SHORT_LEASE: Duration = Duration::from_millis(200);
pub(crate) const SQLITE_FILE: &str = "sqlite.db";
pub(crate) const POSTGRES_FILE: &str = "postgres.sql";

pub(crate) fn releases() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases")
}

pub(crate) struct Database {
    pub(crate) location: String,
    _folder: tempfile::TempDir,
    pub(crate) cluster: Option<Arc<Postgres>>,
}

impl Database {
    pub(crate) fn sqlite() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self {
            location: folder.path().join("test.db").display().to_string(),
            _folder: folder,
            cluster: None,
        }
    }

    /// Tests that overlap share one cluster, which stops with the last of them.
    pub(crate) fn postgres() -> Option<Self> {
        static SHARED: Mutex<Weak<Postgres>> = Mutex::new(Weak::new());
        let mut shared = SHARED.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let cluster = shared.upgrade().or_else(|| Postgres::start().map(Arc::new))?;
        *shared = Arc::downgrade(&cluster);
        Some(Self {
            location: cluster.url(),
            _folder: tempfile::tempdir().unwrap(),
            cluster: Some(cluster),
        })
    }

    pub(crate) async fn open(&self) -> Coordinator {
        self.open_with(Options::default().lease, 0.0).await
    }

    pub(crate) async fn open_with(&self, lease: Duration, audit_share: f64) -> Coordinator {
        let options = Options { lease, audit_share, ..Options::default() };
        Coordinator::open(&self.location, options).await.unwrap()
    }

    pub(crate) async fn connect(&self) -> AnyConnection {
        sqlx::any::install_default_drivers();
        let url = match self.cluster {
            Some(_) => self.location.clone(),
            None => format!("sqlite://{}?mode=rwc", self.location),
        };
        AnyConnection::connect(&url).await.unwrap()
    }

    pub(crate) async fn execute(&self, script: &str) {
        let mut connection = self.connect().await;
        sqlx::raw_sql(AssertSqlSafe(script)).execute(&mut connection).await.unwrap();
        connection.close().await.unwrap();
    }

    /// Makes it a copy of a half-finished database that a release wrote.
    pub(crate) async fn restore(&self, release: &Path) {
        if self.cluster.is_some() {
            let dump = std::fs::read_to_string(release.join(POSTGRES_FILE)).unwrap();
            self.execute(&format!("DROP SCHEMA public CASCADE; CREATE SCHEMA public; {dump}"))
                .await;
        } else {
            std::fs::copy(release.join(SQLITE_FILE), &self.location).unwrap();
        }
    }

    /// Makes it look as if the link's results came from this version of its model.
    pub(crate) async fn relabel_link(&self, version: u32) {
        let (ours, theirs) = (link_model(), format!("lte-link.{version}"));
        let our_version = ours.rsplit_once('.').unwrap().1;
        self.execute(&format!(
            "UPDATE chunks SET point = 'f' || point
                WHERE point IN (SELECT id FROM points WHERE model = '{ours}');
             UPDATE spans SET point = 'f' || point
                WHERE point IN (SELECT id FROM points WHERE model = '{ours}');
             UPDATE points SET id = 'f' || id, model = '{theirs}', spec = REPLACE(spec,
                '\"kernel_version\":{our_version}', '\"kernel_version\":{version}')
                WHERE model = '{ours}';
             UPDATE jobs SET model = '{theirs}' WHERE model = '{ours}';
             UPDATE studies SET model = '{theirs}' WHERE model = '{ours}';
             UPDATE revisions SET kernel_version = REPLACE(kernel_version, '{ours}', '{theirs}');
             UPDATE bmust SET build = REPLACE(build, '{ours}', '{theirs}')"
        ))
        .await;
    }

    pub(crate) async fn count(&self, rows: &str) -> i64 {
        invariants::count(&mut self.connect().await, rows).await
    }
}

/// A campaign of the cheapest link.
pub(crate) fn campaign(name: &str, snrs_db: &str, max_blocks: u64) -> String {
    format!(
        "name = {name:?}\n[[study]]\nkind = \"bler\"\nlayer = \"unicast\"\nscheme = \"om\"\n\
         unicast_mcs = 4\nunicast_prbs = 1\nsnr_db = {snrs_db}\n\
         stop = {{ errors = 100, max_blocks = {max_blocks} }}\n"
    )
}

/// A study of another model than the link's, to add to a campaign.
pub(crate) const CELL_STUDY: &str =
    "[[study]]\nkind = \"bu-capacity\"\nusers = 2\nrealisations = 500\n";

/// The link's model, with its version.
pub(crate) fn link_model() -> String {
    Campaign::parse(&campaign("a", "[0]", 200)).unwrap().studies[0].model_version().unwrap()
}

/// Each notice's kind and message.
pub(crate) async fn notices(coordinator: &Coordinator, name: &str) -> Vec<(NoticeKind, String)> {
    let notices = coordinator.notices(name).await.unwrap();
    notices.into_iter().map(|notice| (notice.kind, notice.message)).collect()
}

/// The CSV files that a campaign must give, computed with no database.
pub(crate) fn expected_csvs(source: &str) -> Vec<String> {
    let finish = |task: bmust_common::Task| {
        let mut evidence = Evidence::new();
        loop {
            let step = task.advance(&evidence);
            if step.wanted.is_empty() {
                return step.rows;
            }
            for span in step.wanted {
                let mut tally = Tally::default();
                for trials in span.chunks() {
                    tally.merge(&span.point.simulate(trials, VectorPath::detect()).unwrap());
                }
                evidence.insert(span.id(), Outcome::Done(tally));
            }
        }
    };
    let studies = Campaign::parse(source).unwrap().studies;
    studies
        .iter()
        .map(|study| study.results(study.tasks().into_iter().flat_map(finish).collect()).to_csv())
        .collect()
}

pub(crate) async fn csvs(coordinator: &Coordinator, name: &str) -> Vec<String> {
    csvs_of(&coordinator.results(name).await.unwrap())
}

pub(crate) fn csvs_of(results: &CampaignResults) -> Vec<String> {
    results.studies.iter().map(|study| study.to_csv()).collect()
}

pub(crate) fn hello(name: &str) -> Hello {
    let (version, vector_path) = ("test".into(), "plain".into());
    Hello { name: name.into(), version, kernel_version: kernel_version(), threads: 1, vector_path }
}

pub(crate) fn simulate(lease: &Lease) -> Tally {
    lease.point.simulate(lease.chunk.trials(), VectorPath::detect()).unwrap()
}

pub(crate) fn honestly(lease: &Lease) -> ChunkOutcome {
    ChunkOutcome::Done(simulate(lease))
}

/// A tally that is possible, and wrong.
pub(crate) fn one_error_more(lease: &Lease) -> ChunkOutcome {
    let mut tally = simulate(lease);
    tally.counts[0] += 1;
    tally.sums[0] += 1.0;
    tally.sums[1] += 1.0;
    ChunkOutcome::Done(tally)
}

/// A worker that a test moves call by call.
pub(crate) struct Hand {
    pub(crate) coordinator: Coordinator,
    pub(crate) id: WorkerId,
}

impl Hand {
    pub(crate) async fn join(coordinator: &Coordinator, name: &str) -> Self {
        Self::join_with(coordinator, name, &kernel_version()).await
    }

    pub(crate) async fn join_with(coordinator: &Coordinator, name: &str, models: &str) -> Self {
        let hello = Hello { kernel_version: models.into(), ..hello(name) };
        Self {
            coordinator: coordinator.clone(),
            id: coordinator.register(hello).await.unwrap().worker,
        }
    }

    pub(crate) async fn ask(&self, chunks: u32, wait_seconds: f64) -> Result<Grant, Error> {
        self.coordinator
            .lease(LeaseRequest { worker: self.id, chunks, cpu_seconds: 0.0, wait_seconds })
            .await
    }

    pub(crate) async fn lease(&self, chunks: u32) -> Vec<Lease> {
        self.ask(chunks, 0.0).await.unwrap().leases
    }

    pub(crate) async fn report(
        &self,
        leases: &[Lease],
        run: impl Fn(&Lease) -> ChunkOutcome,
    ) -> Vec<Receipt> {
        let result = |lease: &Lease| ChunkResult {
            chunk: lease.chunk.clone(),
            cpu_seconds: 0.5,
            outcome: run(lease),
        };
        let report = Report { worker: self.id, results: leases.iter().map(result).collect() };
        self.coordinator.report(report).await.unwrap()
    }

    /// Works until no campaign is running, and tells how many chunks that took.
    pub(crate) async fn finish_with(&self, run: impl Fn(&Lease) -> ChunkOutcome) -> usize {
        let (start, mut chunks) = (Instant::now(), 0);
        loop {
            let grant = self.ask(8, 0.05).await.unwrap();
            if grant.idle {
                return chunks;
            }
            chunks += self.report(&grant.leases, &run).await.len();
            assert!(start.elapsed() < Duration::from_secs(120), "the campaigns are stuck");
        }
    }

    pub(crate) async fn finish(&self) -> usize {
        self.finish_with(honestly).await
    }
}
