//! A database that a release wrote opens, whole, in every later one.

use std::cell::RefCell;

use bmust_common::wire::*;
use bmust_common::{Campaign, Evidence, VectorPath};
use bmust_coordinator::Coordinator;
use bmust_migrations::MIGRATIONS;
use sha2::{Digest, Sha256};

use crate::rig::*;

on_both_databases!(
    every_released_database_can_be_finished,
    speculative_chunks_are_reused_and_hold_up_nothing,
    the_first_format_is_read_and_copied_unchanged
);

/// Of each released migration, both dialects together.
const RELEASED_MIGRATIONS: &[&str] = &[
    "ebcfca81083f99b13fd56afb531e3f08e8ac87d9e71ca68042c86b00a741335b",
    "1c726508b8940c28f85e4bd99019ec87374d02f8641555a313eb7bcb2467bdd4",
];

#[test]
fn released_migrations_are_unchanged() {
    for (index, released) in RELEASED_MIGRATIONS.iter().enumerate() {
        let migration = MIGRATIONS[index];
        assert_eq!(
            hex::encode(Sha256::digest([migration.sqlite, migration.postgres].concat())),
            *released
        );
    }
}

async fn every_released_database_can_be_finished(database: &Database) {
    let mut opened = 0;
    for release in releases()
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_dir())
    {
        database.restore(&release).await;
        let finished_chunks = database.count("chunks WHERE tally IS NOT NULL").await;
        let reader = Coordinator::open_read_only(&database.location).await.unwrap();
        let before = reader.results("released").await.unwrap();
        reader.close().await;

        let coordinator = database.open_with(SHORT_LEASE, 0.0).await;
        crate::invariants::check(database).await;
        let after = coordinator.results("released").await.unwrap();
        assert_eq!(after, before);
        assert_eq!(after.status.state, CampaignState::Running);
        assert!(finished_chunks > 0 && after.status.chunks_done == finished_chunks as u64);
        assert_eq!(coordinator.tokens().await.unwrap()[0].label, "released");

        coordinator.act("released", Action::Resume).await.unwrap();
        Hand::join(&coordinator, "later").await.finish().await;
        assert_eq!(csvs(&coordinator, "released").await, expected_csvs(&after.source));
        coordinator.close().await;
        opened += 1;
    }
    assert!(opened > 0);
}

/// Release 0.2.0 leased chunks that no task had asked for yet. They have no job, and their
/// `last_revision` is 0.
async fn speculative_chunks_are_reused_and_hold_up_nothing(database: &Database) {
    let cell = Campaign::parse(&format!("name = \"cell\"\n{CELL_STUDY}")).unwrap();
    let point = cell.studies[0].tasks()[0].advance(&Evidence::new()).wanted.remove(0).point;
    // Each has 200 trials from the one that is its id. The campaign needs only the first 500.
    let chunk = |id: u64, is_done: bool| {
        let tally = point.simulate(id..id + 200, VectorPath::detect()).unwrap();
        let (point, tally) = (point.id().0, serde_json::to_string(&tally).unwrap());
        format!(
            "INSERT INTO chunks (id, point, first_trial, end_trial, estimated_seconds)
                VALUES ({id}, '{point}', {id}, {id} + 200, 0.00152);
             UPDATE chunks SET tally = '{tally}', worker_id = (SELECT id FROM workers)
                WHERE id = {id} AND {is_done};
             INSERT INTO campaign_chunks VALUES ({id}, 1, 1, 0);"
        )
    };
    let endless_lease = |id: u64| {
        let never = i64::MAX / 2;
        format!(
            "INSERT INTO leases SELECT {id}, id, 0, {never}, {never} FROM workers
                WHERE name = 'earlier';"
        )
    };
    database.restore(&releases().join("0.2.0")).await;
    let chunks = [chunk(400, true), chunk(600, false), chunk(800, false), chunk(1000, true)];
    database.execute(&(chunks.concat() + &endless_lease(600))).await;
    database.execute("UPDATE bmust SET last_id = 1000").await;

    let coordinator = database.open().await;
    let hand = Hand::join(&coordinator, "later").await;
    // Before a worker joins, the coordinator would settle this audit itself.
    database.execute(&format!("INSERT INTO audits VALUES (1000); {}", endless_lease(1000))).await;
    let source = coordinator.source("released").await.unwrap();
    let longer = source.replace("realisations = 500", "realisations = 800");
    for (source, expected) in [(source, vec![(200, 400), (400, 500)]), (longer, vec![(600, 800)])] {
        coordinator.submit(&source).await.unwrap();
        let run = RefCell::new(Vec::new());
        hand.finish_with(|lease| {
            if lease.chunk.point == point.id() {
                run.borrow_mut().push((lease.chunk.first_trial, lease.chunk.end_trial));
            }
            honestly(lease)
        })
        .await;
        assert_eq!(run.into_inner(), expected);
        assert_eq!(coordinator.campaign("released").await.unwrap().state, CampaignState::Finished);
        assert_eq!(csvs(&coordinator, "released").await, expected_csvs(&source));
    }
}

async fn the_first_format_is_read_and_copied_unchanged(database: &Database) {
    database.restore(&releases().join("0.1.0")).await;
    let file = std::fs::read(&database.location).ok();
    let reader = Coordinator::open_read_only(&database.location).await.unwrap();
    let results = reader.results("released").await.unwrap();
    assert_eq!(reader.notes("released").await, Ok(Vec::new()));
    assert_eq!(reader.search("released").await.unwrap().len(), 1);
    let row_counts: Vec<usize> = results.studies.iter().map(|study| study.rows.len()).collect();
    assert_eq!((&*results.version, &row_counts[..]), ("0.1.0", &[3, 1, 9][..]));
    assert_eq!(
        results.kernel_version,
        "broadcast-cell.1+lte-link.1+multicast-cell.1+tradeoff-cell.1"
    );
    let revisions = reader.revisions("released").await.unwrap();
    assert_eq!(revisions[0].models, ["broadcast-cell.1", "lte-link.1"]);
    assert_eq!(reader.revision_results("released", 1).await.unwrap(), results);
    assert_eq!(reader.campaigns().await.unwrap(), std::slice::from_ref(&results.status));
    assert_eq!(reader.study_rows("released", "bler", 0).await.unwrap().tasks.len(), 1);
    assert_eq!(reader.failures("released", 10).await.unwrap(), []);
    assert_eq!(notices(&reader, "released").await.last().unwrap().0, NoticeKind::NoWorker);
    reader.workers().await.unwrap();
    assert!(reader.delete("released").await.unwrap_err().message.contains("read-only"));
    let copy = Database::sqlite();
    reader.backup(&copy.location).await.unwrap();
    reader.close().await;
    assert!(file == std::fs::read(&database.location).ok(), "the file changed");

    for database in [database, &copy] {
        assert_eq!(database.count("bmust WHERE schema_version = 1 AND last_id = 48").await, 1);
        let upgraded = database.open().await;
        assert_eq!(upgraded.results("released").await.unwrap(), results);
        assert_eq!(upgraded.revisions("released").await.unwrap(), revisions);
    }
}

#[tokio::test]
#[ignore = "writes this version's databases; run it once for each release"]
async fn write_this_releases_databases() {
    const MORE_STUDIES: &str = "[[study]]\nkind = \"threshold\"\nlayer = \"unicast\"\nscheme = \"om\"\n\
        unicast_prbs = 1\ntarget_bler = 0.1\ntolerance_db = 0.5\n\
        [[study]]\nkind = \"bu-capacity\"\nusers = 2\nrealisations = 500\n";
    let folder = releases().join(env!("CARGO_PKG_VERSION"));
    std::fs::create_dir_all(&folder).unwrap();
    for database in [Database::sqlite(), Database::postgres().unwrap()] {
        let coordinator = database.open().await;
        coordinator
            .submit(&(campaign("released", "[0, 9, 40]", 2000) + MORE_STUDIES))
            .await
            .unwrap();
        coordinator
            .create_token(NewToken { role: Role::Viewer, label: "released".into() })
            .await
            .unwrap();
        let hand = Hand::join(&coordinator, "earlier").await;
        for _ in 0..3 {
            hand.report(&hand.lease(4).await, honestly).await;
        }
        assert_eq!(hand.lease(1).await.len(), 1);
        coordinator.close().await;
        let Some(cluster) = &database.cluster else {
            database.execute("VACUUM").await;
            std::fs::copy(&database.location, folder.join(SQLITE_FILE)).unwrap();
            continue;
        };
        let dump = cluster
            .client("pg_dump")
            .args(["--inserts", "--no-owner", "--dbname", &database.location])
            .output();
        let dump = String::from_utf8(dump.unwrap().stdout).unwrap();
        // Comments and psql's own commands name the machine's versions, and are not SQL.
        let statements =
            dump.lines().filter(|line| !line.is_empty() && !line.starts_with(['-', '\\']));
        std::fs::write(
            folder.join(POSTGRES_FILE),
            statements.collect::<Vec<_>>().join("\n") + "\n",
        )
        .unwrap();
    }
}
