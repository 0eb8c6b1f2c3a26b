//! One database joins another.

use bmust_common::wire::*;
use bmust_coordinator::{Coordinator, MergeSummary};

use crate::rig::*;

on_both_databases!(
    campaigns_and_chunks_arrive_and_count_once,
    a_chunk_that_differs_is_reported_and_not_taken,
    a_name_in_both_keeps_its_file_and_gains_a_revision,
    a_released_database_joins_with_its_rows,
    a_quarantined_workers_chunks_stay_out,
);

fn counts(summary: &MergeSummary) -> [usize; 3] {
    [summary.chunks_taken, summary.chunks_equal, summary.chunks_refused].map(|count| count as usize)
}

/// Finishes each file in turn, and gives the number of chunks that this took.
async fn run(database: &Database, sources: &[&str], outcome: fn(&Lease) -> ChunkOutcome) -> usize {
    let (coordinator, mut chunks) = (database.open().await, 0);
    for source in sources {
        coordinator.submit(source).await.unwrap();
        chunks += Hand::join(&coordinator, "laptop").await.finish_with(outcome).await;
    }
    coordinator.close().await;
    chunks
}

async fn campaigns_and_chunks_arrive_and_count_once(database: &Database) {
    let laptop = Database::sqlite();
    let [first, second] = ["[0, 3]", "[3, 9]"].map(|snrs_db| campaign("mine", snrs_db, 2000));
    let chunks = run(&laptop, &[&first, &second], honestly).await;
    let shared = run(database, &[&campaign("team", "[3]", 2000)], honestly).await;
    let team = database.open().await;
    team.submit(&campaign("waiting", "[9]", 2000)).await.unwrap();

    let summary = team.merge(&laptop.location).await.unwrap();
    assert_eq!(counts(&summary), [chunks - shared, shared, 0]);
    assert_eq!(Hand::join(&team, "idle").await.finish().await, 0);
    assert_eq!(csvs(&team, "waiting").await, expected_csvs(&campaign("waiting", "[9]", 2000)));
    assert_eq!(csvs(&team, "mine").await, expected_csvs(&second));
    assert_eq!(csvs_of(&team.revision_results("mine", 1).await.unwrap()), expected_csvs(&first));
    let theirs = Coordinator::open_read_only(&laptop.location).await.unwrap();
    assert_eq!(team.revisions("mine").await.unwrap(), theirs.revisions("mine").await.unwrap());
    let cost = async |at: &Coordinator| at.campaign("mine").await.unwrap().cpu_seconds;
    assert_eq!(cost(&team).await, cost(&theirs).await);

    let again = team.merge(&laptop.location).await.unwrap();
    assert_eq!(counts(&again), [0, chunks, 0]);
    assert!(!again.campaigns[0].is_new && again.campaigns[0].revisions_added.is_empty());
    assert_eq!(team.submit(&first).await.unwrap().state, CampaignState::Finished);

    // And the other way, from either engine.
    let back = laptop.open().await;
    assert_eq!(counts(&back.merge(&database.location).await.unwrap()), [0, chunks, 0]);
    assert_eq!(csvs(&back, "team").await, csvs(&team, "team").await);
    crate::invariants::check(&laptop).await;
}

async fn a_chunk_that_differs_is_reported_and_not_taken(database: &Database) {
    let (laptop, source) = (Database::sqlite(), campaign("mine", "[3, 6]", 200));
    run(&laptop, &[&source], |lease| {
        let is_wrong = lease.point.to_string().contains("snr_db = 3.0");
        if is_wrong { one_error_more(lease) } else { honestly(lease) }
    })
    .await;
    run(database, &[&campaign("team", "[3]", 200)], honestly).await;
    let team = database.open().await;
    let summary = team.merge(&laptop.location).await.unwrap();
    assert_eq!(counts(&summary), [1, 0, 1]);
    assert!(summary.refused[0].point.contains("snr_db = 3.0"), "{summary:?}");
    assert_eq!(csvs(&team, "mine").await, expected_csvs(&source));
}

async fn a_name_in_both_keeps_its_file_and_gains_a_revision(database: &Database) {
    let [mine, ours] = ["[0]", "[3]"].map(|snrs_db| campaign("a", snrs_db, 200));
    let laptop = Database::sqlite();
    run(&laptop, &[&mine], honestly).await;
    run(database, &[&ours], honestly).await;
    let team = database.open().await;
    assert_eq!(team.merge(&laptop.location).await.unwrap().campaigns[0].revisions_added, [2]);
    assert_eq!(csvs(&team, "a").await, expected_csvs(&ours));
    assert_eq!(csvs_of(&team.revision_results("a", 2).await.unwrap()), expected_csvs(&mine));
    assert_eq!(team.campaign("a").await.unwrap().chunks_done, 1);
    team.delete_revision("a", 2).await.unwrap();
    assert_eq!(database.count("chunks").await, 1);
}

async fn a_released_database_joins_with_its_rows(database: &Database) {
    database.restore(&releases().join("0.1.0")).await;
    let theirs = Coordinator::open_read_only(&database.location).await.unwrap();
    let results = theirs.results("released").await.unwrap();
    let target = Database::sqlite();
    let team = target.open().await;
    assert_eq!(counts(&team.merge(&database.location).await.unwrap()), [12, 0, 0]);
    assert_eq!(database.count("bmust WHERE schema_version = 1").await, 1);
    crate::invariants::check(&target).await;

    let merged = team.results("released").await.unwrap();
    assert_eq!(merged.kernel_version, results.kernel_version);
    assert_eq!((merged.status.state, merged.status.chunks_done), (CampaignState::Paused, 12));
    assert_eq!(csvs_of(&merged)[0], csvs_of(&results)[0]);
    team.act("released", Action::Resume).await.unwrap();
    Hand::join(&team, "later").await.finish().await;
    assert_eq!(csvs(&team, "released").await, expected_csvs(&results.source));
    crate::invariants::check(&target).await;
    database.open().await;
}

async fn a_quarantined_workers_chunks_stay_out(database: &Database) {
    let (laptop, source) = (Database::sqlite(), campaign("mine", "[3]", 200));
    run(&laptop, &[&source], one_error_more).await;
    let team = database.open().await;
    Hand::join(&team, "laptop").await;
    database.execute("UPDATE workers SET quarantine = 'its tally was wrong'").await;
    assert_eq!(counts(&team.merge(&laptop.location).await.unwrap()), [0, 0, 1]);
    assert_eq!(team.act("mine", Action::Resume).await.unwrap().state, CampaignState::Running);
    Hand::join(&team, "good").await.finish().await;
    assert_eq!(csvs(&team, "mine").await, expected_csvs(&source));
}
