//! Results outlive the version of bmust that made them.

use bmust_common::wire::*;
use bmust_coordinator::{Coordinator, Options};

use crate::rig::*;

on_both_databases!(
    a_finished_campaign_keeps_its_rows_until_it_is_submitted_again,
    an_unfinished_campaign_keeps_its_rows_and_says_what_it_will_redo,
    an_older_bmust_reads_a_newer_ones_database_and_never_writes_it,
    an_unknown_kind_is_named_and_its_rows_still_show,
    new_columns_cost_an_unfinished_study_no_trials,
);

/// Runs `rounds` rounds of the campaign, or all of it, and gives its CSV files and its chunks.
async fn run(database: &Database, source: &str, rounds: Option<usize>) -> (Vec<String>, u64) {
    let coordinator = database.open().await;
    coordinator.submit(source).await.unwrap();
    let hand = Hand::join(&coordinator, "earlier").await;
    for _ in 0..rounds.unwrap_or(0) {
        hand.report(&hand.lease(3).await, honestly).await;
    }
    if rounds.is_none() {
        hand.finish().await;
    }
    coordinator.leave(hand.id).await.unwrap();
    let results = coordinator.results("a").await.unwrap();
    coordinator.close().await;
    (csvs_of(&results), results.status.chunks_done)
}

async fn a_finished_campaign_keeps_its_rows_until_it_is_submitted_again(database: &Database) {
    let source = campaign("a", "[0, 3]", 1000) + CELL_STUDY;
    let (rows, chunks) = run(database, &source, None).await;
    database.relabel_link(0).await;
    let link_chunks = database.count("chunks WHERE LENGTH(point) > 32").await as u64;

    let coordinator = database.open().await;
    let hand = Hand::join(&coordinator, "later").await;
    for action in [Action::Resume, Action::Retry] {
        assert_eq!(coordinator.act("a", action).await.unwrap().state, CampaignState::Finished);
    }
    assert_eq!(hand.finish().await, 0);
    let kept = coordinator.results("a").await.unwrap();
    assert!(csvs_of(&kept) == rows && kept.kernel_version.contains("lte-link.0"), "{kept:?}");
    let [(NoticeKind::OtherVersion, _)] = &notices(&coordinator, "a").await[..] else { panic!() };

    coordinator.submit(&source).await.unwrap();
    assert_eq!(hand.finish().await as u64, link_chunks, "only the link is redone, and all of it");
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&source));
    assert_eq!(coordinator.campaign("a").await.unwrap().chunks_done, chunks);
    assert_eq!(coordinator.revision_results("a", 1).await.unwrap(), kept);
    assert_eq!(notices(&coordinator, "a").await, []);
}

async fn an_unfinished_campaign_keeps_its_rows_and_says_what_it_will_redo(database: &Database) {
    let source = campaign("a", "[0, 9]", 2000) + CELL_STUDY;
    let (rows, _) = run(database, &source, Some(1)).await;
    database.relabel_link(0).await;

    let coordinator = database.open().await;
    let hand = Hand::join(&coordinator, "later").await;
    assert!(hand.finish().await > 0, "the cell's model is the same, so its study goes on");
    assert_eq!(csvs(&coordinator, "a").await, [&*rows[0], &expected_csvs(&source)[1]]);
    assert_eq!(coordinator.campaign("a").await.unwrap().state, CampaignState::Paused);
    let [(NoticeKind::OtherVersion, message)] = &notices(&coordinator, "a").await[..] else {
        panic!()
    };
    for part in ["\"bler\"", "lte-link.0", &link_model(), "redo"] {
        assert!(message.contains(part), "{message}");
    }
    crate::invariants::check(database).await;

    coordinator.act("a", Action::Resume).await.unwrap();
    hand.finish().await;
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&source));
    assert_eq!(csvs_of(&coordinator.revision_results("a", 1).await.unwrap())[0], rows[0]);
}

async fn an_older_bmust_reads_a_newer_ones_database_and_never_writes_it(database: &Database) {
    let source = campaign("a", "[0, 9]", 2000);
    let (rows, _) = run(database, &source, Some(1)).await;
    let running = database.open().await;
    database.relabel_link(99).await;
    let jobs = database.count("jobs").await;

    let refusal = Coordinator::open(&database.location, Options::default()).await.unwrap_err();
    assert!(refusal.message.contains("newer bmust"), "{refusal}");
    assert_eq!(running.submit(&source).await.unwrap_err().kind, ErrorKind::Unavailable);
    let reader = Coordinator::open_read_only(&database.location).await.unwrap();
    assert_eq!(csvs(&reader, "a").await, rows);
    assert!(notices(&reader, "a").await[0].1.contains("upgrade bmust"));
    assert!(jobs > 0 && database.count("jobs").await == jobs);
    assert_eq!(database.count("bmust WHERE build LIKE '%lte-link.99%'").await, 1);
}

async fn an_unknown_kind_is_named_and_its_rows_still_show(database: &Database) {
    let source = campaign("a", "[0, 9]", 2000);
    let (rows, chunks) = run(database, &source, Some(1)).await;
    let rename = async |from, to| {
        let script = format!(
            "UPDATE revisions SET source = REPLACE(source, '\"{from}\"', '\"{to}\"');
             UPDATE tasks SET spec = REPLACE(spec, '\"{from}\"', '\"{to}\"');
             UPDATE studies SET kind = '{to}'"
        );
        database.execute(&script).await;
    };
    rename("bler", "latency").await;
    let coordinator = database.open().await;
    assert_eq!(Hand::join(&coordinator, "later").await.finish().await, 0);
    assert_eq!(csvs(&coordinator, "a").await, rows);
    let [(NoticeKind::Unsupported, message)] = &notices(&coordinator, "a").await[..] else {
        panic!()
    };
    assert!(message.contains("latency"), "{message}");
    assert_eq!(coordinator.act("a", Action::Resume).await.unwrap_err().kind, ErrorKind::Invalid);
    coordinator.close().await;

    // A bmust that has the kind goes on where the campaign was.
    rename("latency", "bler").await;
    let coordinator = database.open().await;
    let more = Hand::join(&coordinator, "capable").await.finish().await as u64;
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&source));
    assert_eq!(coordinator.campaign("a").await.unwrap().chunks_done, chunks + more);
}

async fn new_columns_cost_an_unfinished_study_no_trials(database: &Database) {
    let source = campaign("a", "[0, 9]", 2000);
    let (rows, chunks) = run(database, &source, Some(1)).await;
    database
        .execute("UPDATE studies SET headings = REPLACE(headings, '\"layer\"', '\"tier\"')")
        .await;
    let coordinator = database.open().await;
    assert_eq!(csvs(&coordinator, "a").await[0].lines().next(), rows[0].lines().next());
    let more = Hand::join(&coordinator, "later").await.finish().await as u64;
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&source));
    assert_eq!(coordinator.campaign("a").await.unwrap().chunks_done, chunks + more);
}
