//! Bad chunks, bad workers and silence.

use std::time::{Duration, Instant};

use bmust_common::wire::*;

use crate::rig::*;

on_both_databases!(
    a_crashing_chunk_fails_its_point_alone_and_can_be_retried,
    pre_emption_fails_no_point_and_a_late_result_is_welcome,
    an_impossible_tally_is_rejected,
    a_wrong_worker_is_quarantined_and_its_chunks_run_again,
    a_quarantine_withdraws_what_the_name_did_before_a_restart,
    workers_of_one_name_never_audit_each_other,
    a_readmitted_workers_held_results_are_dropped,
    rows_that_cannot_be_redone_after_a_quarantine_get_a_warning,
);

async fn a_crashing_chunk_fails_its_point_alone_and_can_be_retried(database: &Database) {
    let coordinator = database.open().await;
    let source = campaign("a", "[0, 3, 6]", 1000);
    coordinator.submit(&source).await.unwrap();
    let hand = Hand::join(&coordinator, "only").await;
    hand.finish_with(|lease| {
        let crashes = lease.point.to_string().contains("snr_db = 3.0");
        if crashes { ChunkOutcome::Failed("lane 7 is empty".into()) } else { honestly(lease) }
    })
    .await;
    let status = coordinator.campaign("a").await.unwrap();
    assert_eq!((status.state, status.failed_points), (CampaignState::Failed, 1));
    assert_eq!(coordinator.failures("a", 10).await.unwrap()[0].reason, "lane 7 is empty");
    assert_eq!(csvs(&coordinator, "a").await[0].matches(",complete,").count(), 2);

    coordinator.act("a", Action::Retry).await.unwrap();
    hand.finish().await;
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&source));
}

async fn pre_emption_fails_no_point_and_a_late_result_is_welcome(database: &Database) {
    let coordinator = database.open_with(SHORT_LEASE, 0.0).await;
    let source = campaign("a", "[0]", 200);
    coordinator.submit(&source).await.unwrap();
    let first = Hand::join(&coordinator, "first").await;
    let leases = first.lease(1).await;
    for round in 0..10 {
        Hand::join(&coordinator, &format!("pre-empted {round}")).await.ask(1, 0.5).await.unwrap();
    }
    assert!(database.count("failed_attempts").await >= 2);
    assert_eq!(coordinator.campaign("a").await.unwrap().state, CampaignState::Running);
    assert_eq!(first.report(&leases, honestly).await, [Receipt::Accepted]);
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&source));
}

async fn an_impossible_tally_is_rejected(database: &Database) {
    let coordinator = database.open().await;
    let source = campaign("a", "[0]", 1000);
    coordinator.submit(&source).await.unwrap();
    let liar = Hand::join(&coordinator, "liar").await;
    let receipts = liar
        .report(&liar.lease(1).await, |lease| {
            let mut tally = simulate(lease);
            tally.counts[0] = tally.trials + 1;
            ChunkOutcome::Done(tally)
        })
        .await;
    assert!(matches!(receipts[..], [Receipt::Rejected(_)]), "{receipts:?}");
    Hand::join(&coordinator, "honest").await.finish().await;
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&source));
}

async fn a_wrong_worker_is_quarantined_and_its_chunks_run_again(database: &Database) {
    let coordinator = database.open_with(Duration::from_secs(30), 0.01).await;
    let source = campaign("a", "[0, 2, 4, 6]", 1000);
    coordinator.submit(&source).await.unwrap();
    let (bad, good) =
        (Hand::join(&coordinator, "bad").await, Hand::join(&coordinator, "good").await);
    assert_eq!(bad.report(&bad.lease(4).await, one_error_more).await, vec![Receipt::Accepted; 4]);
    let start = Instant::now();
    while bad.ask(0, 0.0).await.is_ok() {
        good.report(&good.ask(1, 0.1).await.unwrap().leases, honestly).await;
        assert!(start.elapsed() < Duration::from_secs(60), "the audit found nothing");
    }
    good.finish().await;
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&source));
    let workers = coordinator.workers().await.unwrap();
    let barred: Vec<_> =
        workers.iter().filter(|worker| worker.quarantine.is_some()).map(|w| w.id).collect();
    assert_eq!(barred, [bad.id]);
    assert_eq!(coordinator.register(hello("bad")).await.unwrap_err().kind, ErrorKind::Quarantined);
    coordinator.readmit(bad.id).await.unwrap();
    assert!(coordinator.register(hello("bad")).await.is_ok());
}

/// Reports a wrong first result, which is always audited, and waits for the quarantine.
async fn get_caught(hand: &Hand) {
    hand.report(&hand.lease(1).await, one_error_more).await;
    let start = Instant::now();
    while hand.ask(0, 0.05).await.is_ok() {
        assert!(start.elapsed() < Duration::from_secs(60), "the audit found nothing");
    }
}

async fn a_quarantine_withdraws_what_the_name_did_before_a_restart(database: &Database) {
    let (unaudited, source) = (database.open().await, campaign("a", "[0, 2, 4, 6]", 1000));
    unaudited.submit(&source).await.unwrap();
    let before_restart = Hand::join(&unaudited, "node-7").await;
    before_restart.report(&before_restart.lease(3).await, one_error_more).await;
    unaudited.leave(before_restart.id).await.unwrap();
    unaudited.close().await;

    // It is alone, so the coordinator audits it.
    let coordinator = database.open_with(Duration::from_secs(30), 0.01).await;
    get_caught(&Hand::join(&coordinator, "node-7").await).await;
    assert_eq!(coordinator.campaign("a").await.unwrap().chunks_done, 0);
    let workers = coordinator.workers().await.unwrap();
    assert!(matches!(&workers[..], [worker] if worker.quarantine.is_some()), "{workers:?}");
    Hand::join(&coordinator, "good").await.finish().await;
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&source));
}

async fn workers_of_one_name_never_audit_each_other(database: &Database) {
    let coordinator = database.open_with(Duration::from_secs(30), 1.0).await;
    coordinator.submit(&campaign("a", "[0]", 200)).await.unwrap();
    let (first, twin) =
        (Hand::join(&coordinator, "node").await, Hand::join(&coordinator, "node").await);
    let other = Hand::join(&coordinator, "other").await;
    let leases = first.lease(1).await;
    first.report(&leases, honestly).await;
    assert_eq!(twin.lease(1).await, []);
    assert_eq!(twin.report(&leases, honestly).await, [Receipt::Duplicate]);
    assert_eq!(other.lease(1).await, leases);
    other.report(&leases, honestly).await;
    assert_eq!(coordinator.campaign("a").await.unwrap().state, CampaignState::Finished);
}

async fn a_readmitted_workers_held_results_are_dropped(database: &Database) {
    let coordinator = database.open_with(Duration::from_secs(30), 0.01).await;
    let source = campaign("a", "[0, 2, 4, 6]", 1000);
    coordinator.submit(&source).await.unwrap();
    let hand = Hand::join(&coordinator, "mended").await;
    let held = hand.lease(2).await;
    get_caught(&hand).await;
    coordinator.readmit(hand.id).await.unwrap();
    assert_eq!(hand.report(&held, one_error_more).await, vec![Receipt::Unwanted; 2]);
    hand.finish().await;
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&source));
}

async fn rows_that_cannot_be_redone_after_a_quarantine_get_a_warning(database: &Database) {
    let earlier = database.open().await;
    for (worker, snrs_db) in [("good", "[0]"), ("bad", "[3]"), ("bad", "[6]")] {
        earlier.submit(&campaign("a", snrs_db, 200)).await.unwrap();
        Hand::join(&earlier, worker).await.finish().await;
    }
    let rows = csvs(&earlier, "a").await;
    earlier.close().await;
    database.relabel_link(0).await;
    database.execute("UPDATE workers SET alive_until_ms = seen_ms").await;

    let coordinator = database.open_with(Duration::from_secs(30), 0.01).await;
    coordinator.submit(&campaign("b", "[0]", 200)).await.unwrap();
    get_caught(&Hand::join(&coordinator, "bad").await).await;
    let revisions = coordinator.revisions("a").await.unwrap();
    let blamed: Vec<_> = revisions.iter().map(|it| it.quarantined_worker.as_deref()).collect();
    assert_eq!(blamed, [None, Some("bad"), Some("bad")]);
    assert_eq!(notices(&coordinator, "a").await[0].0, NoticeKind::Quarantine);
    assert_eq!(csvs(&coordinator, "a").await, rows);
}
