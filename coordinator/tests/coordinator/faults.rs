//! Bad chunks, bad workers and silence.

use std::time::{Duration, Instant};

use bmust_common::wire::*;

use crate::rig::*;

on_both_databases!(
    a_crashing_chunk_fails_its_point_alone_and_can_be_retried,
    pre_emption_fails_no_point_and_a_late_result_is_welcome,
    an_impossible_tally_is_rejected,
    a_wrong_worker_is_quarantined_and_its_chunks_run_again,
    another_kernel_version_is_turned_away,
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
    assert!(database.count("mishaps").await >= 2);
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
    let one_error_more = |lease: &Lease| {
        let mut tally = simulate(lease);
        tally.counts[0] += 1;
        tally.sums[0] += 1.0;
        tally.sums[1] += 1.0;
        ChunkOutcome::Done(tally)
    };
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

async fn another_kernel_version_is_turned_away(database: &Database) {
    let stranger = Hello { kernel_version: "lte-link.0".into(), ..hello("old") };
    let error = database.open().await.register(stranger).await.unwrap_err();
    assert_eq!(error.kind, ErrorKind::KernelMismatch);
    assert!(error.message.contains(env!("CARGO_PKG_VERSION")), "{error}");
}
