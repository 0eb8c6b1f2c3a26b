//! A changed file keeps the earlier state, and costs only what it changes.

use std::time::{Duration, Instant};

use bmust_common::wire::*;

use crate::rig::*;

on_both_databases!(
    a_replaced_file_is_kept_until_its_revision_is_deleted,
    a_submission_leaves_unchanged_tasks_in_the_queue,
    any_edits_end_as_a_fresh_run_of_the_last_file_does,
    leases_go_on_during_a_large_submission_and_another_coordinator_finishes_it,
);

fn study(name: &str, dopplers_hz: &str, max_blocks: u64) -> String {
    let study = campaign("", "[0, 9]", max_blocks).split_once("[[study]]").unwrap().1.to_owned();
    format!("[[study]]\nname = {name:?}{study}doppler_hz = {dopplers_hz}\n")
}

fn file(studies: &[String]) -> String {
    format!("name = \"a\"\n{}", studies.concat())
}

async fn a_replaced_file_is_kept_until_its_revision_is_deleted(database: &Database) {
    let coordinator = database.open().await;
    let hand = Hand::join(&coordinator, "only").await;
    let mut states = Vec::new();
    for source in ["[0, 3]", "[0, 3] # again", "[3, 6]"].map(|snrs_db| campaign("a", snrs_db, 200))
    {
        coordinator.submit(&source).await.unwrap();
        coordinator.submit(&source).await.unwrap();
        hand.finish().await;
        states.push(coordinator.results("a").await.unwrap());
    }
    let listed = async || -> Vec<(u64, bool)> {
        let revisions = coordinator.revisions("a").await.unwrap();
        revisions.iter().map(|revision| (revision.number, revision.is_current)).collect()
    };
    assert_eq!(listed().await, [(1, false), (2, false), (3, true)]);
    for (number, state) in (1..).zip(&states) {
        assert_eq!(&coordinator.revision_results("a", number).await.unwrap(), state);
    }
    assert_eq!((states[2].status.chunks_done, states[2].status.cpu_seconds), (2, 1.0));
    assert_eq!(database.count("revision_rows").await, 1, "equal rows are stored once");

    assert_eq!(coordinator.delete_revision("a", 3).await.unwrap_err().kind, ErrorKind::Invalid);
    coordinator.delete_revision("a", 2).await.unwrap();
    assert_eq!(coordinator.delete_revision("a", 2).await.unwrap_err().kind, ErrorKind::NotFound);
    assert_eq!(coordinator.revision_results("a", 2).await.unwrap_err().kind, ErrorKind::NotFound);
    assert_eq!(coordinator.revision_results("a", 1).await.unwrap(), states[0]);
    assert_eq!(database.count("chunks").await, 3);
    coordinator.delete_revision("a", 1).await.unwrap();
    assert_eq!(database.count("chunks").await, 2);

    coordinator.submit(&campaign("a", "[9]", 200)).await.unwrap();
    coordinator.submit(&campaign("a", "[6]", 200)).await.unwrap();
    assert_eq!(listed().await, [(3, false), (4, false), (5, true)]);
    assert_eq!(coordinator.revisions("a").await.unwrap()[1].state, CampaignState::Cancelled);
}

async fn a_submission_leaves_unchanged_tasks_in_the_queue(database: &Database) {
    let coordinator = database.open().await;
    let source = file(&[study("x", "[1, 2]", 1000), study("y", "[3]", 1000)]);
    let first = coordinator.submit(&source).await.unwrap();
    let seen = coordinator.study_rows("a", "x", 0).await.unwrap();
    let hand = Hand::join(&coordinator, "only").await;
    let leases = hand.lease(2).await;
    let old_jobs =
        format!("jobs WHERE span_id <= {}", first.studies[1].revision.max(seen.revision));
    assert_eq!(database.count(&old_jobs).await, 6);

    // A comment, a new name, another order, a new task, and one task less.
    let edited = file(&[study("z", "[3]", 1000), study("x", "[4, 1]", 1000)]) + "# edited";
    coordinator.submit(&edited).await.unwrap();
    assert_eq!((database.count(&old_jobs).await, database.count("jobs").await), (4, 6));
    let changed = coordinator.study_rows("a", "x", seen.revision).await.unwrap();
    assert!(changed.source_revision > seen.source_revision && changed.tasks.len() == 2);
    assert_eq!(coordinator.study_rows("a", "x", changed.revision).await.unwrap().tasks, []);

    assert_eq!(hand.report(&leases, honestly).await, vec![Receipt::Accepted; 2]);
    hand.finish().await;
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&edited));
}

async fn any_edits_end_as_a_fresh_run_of_the_last_file_does(database: &Database) {
    let coordinator = database.open().await;
    let hand = Hand::join(&coordinator, "only").await;
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..3 {
        let mut source = String::new();
        for _ in 0..5 {
            let mut names = ["x", "y", "z"];
            random.shuffle(&mut names);
            let studies = names[..random.usize(1..=3)].iter().map(|name| {
                let dopplers_hz = random.choice(["[1]", "[1, 2]", "[2, 1]", "[3, 2]"]).unwrap();
                study(name, dopplers_hz, random.choice([500, 600]).unwrap())
            });
            source = file(&studies.collect::<Vec<_>>());
            coordinator.submit(&source).await.unwrap();
            hand.report(&hand.lease(random.u32(..6)).await, honestly).await;
            crate::invariants::check(database).await;
        }
        hand.finish().await;
        assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&source));

        let other = Database::sqlite();
        let fresh = other.open().await;
        fresh.submit(&source).await.unwrap();
        let chunks = Hand::join(&fresh, "only").await.finish().await;
        let status = coordinator.campaign("a").await.unwrap();
        assert_eq!((status.chunks_done, status.cpu_seconds), (chunks as u64, 0.5 * chunks as f64));
    }
}

async fn leases_go_on_during_a_large_submission_and_another_coordinator_finishes_it(
    database: &Database,
) {
    const UNPLANNED: &str = "tasks WHERE state <> 'planned'";
    let coordinator = database.open().await;
    let hand = Hand::join(&coordinator, "only").await;
    let source = file(&[study("x", "{ from = 0.1, to = 300, step = 0.1 }", 200)]);
    tokio::select! {
        ended = coordinator.submit(&source) => panic!("no lease came before {ended:?}"),
        () = async { while hand.lease(1).await.is_empty() {} } => {}
    }
    coordinator.close().await;
    assert!(database.count(UNPLANNED).await > 0);

    let (next, start) = (database.open().await, Instant::now());
    while database.count(UNPLANNED).await > 0 {
        assert!(start.elapsed() < Duration::from_secs(120), "the planning is stuck");
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    assert_eq!(next.results("a").await.unwrap().studies[0].rows.len(), 6000);
    assert_eq!(database.count("jobs").await, 6000);
    next.delete("a").await.unwrap();
}
