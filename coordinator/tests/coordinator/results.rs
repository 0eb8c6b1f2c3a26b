//! A result depends on the file alone, counts once, and is shared.

use bmust_common::wire::*;

use crate::invariants;
use crate::rig::*;

on_both_databases!(
    any_order_of_events_gives_the_same_bytes,
    a_changed_file_keeps_its_chunks_and_runs_only_new_ones,
    campaigns_share_chunks_and_a_deletion_keeps_the_others,
    a_result_sent_twice_counts_once,
    two_coordinators_share_one_database,
);

async fn any_order_of_events_gives_the_same_bytes(database: &Database) {
    let coordinator = database.open().await;
    let sources = [campaign("a", "[0, 6, 9, 40, 50]", 2500), campaign("b", "[6, 9, 12]", 3000)];
    for source in &sources {
        coordinator.submit(source).await.unwrap();
    }
    let mut random = fastrand::Rng::with_seed(1);
    let mut hand = Hand::join(&coordinator, "first").await;
    let mut held: Vec<Lease> = Vec::new();
    for step in 0..80 {
        let name = ["a", "b"][random.usize(..2)];
        match random.u8(..10) {
            0 => drop(coordinator.act(name, Action::Pause).await.unwrap()),
            1 => drop(coordinator.submit(&sources[random.usize(..2)]).await.unwrap()),
            2 => {
                coordinator.leave(hand.id).await.unwrap();
                hand = Hand::join(&coordinator, &format!("worker {step}")).await;
            }
            3..6 => held.extend(hand.lease(random.u32(1..4)).await),
            _ => {
                // Some stay in hand, and are reported again later.
                random.shuffle(&mut held);
                hand.report(&held[..held.len().min(3)], honestly).await;
                held.drain(..held.len().min(2));
            }
        }
        if step % 8 == 0 {
            invariants::check(database).await;
        }
    }
    hand.report(&held, honestly).await;
    for (name, source) in ["a", "b"].into_iter().zip(&sources) {
        coordinator.act(name, Action::Resume).await.unwrap();
        hand.finish().await;
        assert_eq!(csvs(&coordinator, name).await, expected_csvs(source));
    }
}

async fn a_changed_file_keeps_its_chunks_and_runs_only_new_ones(database: &Database) {
    let coordinator = database.open().await;
    let hand = Hand::join(&coordinator, "only").await;
    let run = async |snrs_db| {
        let source = campaign("a", snrs_db, 2000);
        coordinator.submit(&source).await.unwrap();
        let chunks = hand.finish().await;
        assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&source));
        chunks
    };
    assert!(run("[0, 3]").await > 0 && run("[5]").await > 0);
    assert_eq!([run("[5]").await, run("[0, 3, 5]").await], [0, 0]);
}

async fn campaigns_share_chunks_and_a_deletion_keeps_the_others(database: &Database) {
    let coordinator = database.open().await;
    let hand = Hand::join(&coordinator, "only").await;
    let kept = campaign("kept", "[3]", 2000);
    coordinator.submit(&campaign("gone", "[0, 3]", 2000)).await.unwrap();
    coordinator.submit(&kept).await.unwrap();
    let chunks = hand.finish().await as u64;
    assert_eq!(coordinator.campaign("gone").await.unwrap().chunks_done, chunks);

    coordinator.delete("gone").await.unwrap();
    assert_eq!(coordinator.campaign("gone").await.unwrap_err().kind, ErrorKind::NotFound);
    let status = coordinator.submit(&format!("{kept}# changed")).await.unwrap();
    assert_eq!(status.state, CampaignState::Finished);
    assert_eq!(database.count("chunks").await as u64, status.chunks_done);
    assert_eq!(csvs(&coordinator, "kept").await, expected_csvs(&kept));
}

async fn a_result_sent_twice_counts_once(database: &Database) {
    let coordinator = database.open().await;
    coordinator.submit(&campaign("a", "[9]", 2000)).await.unwrap();
    let hand = Hand::join(&coordinator, "only").await;
    let lease = hand.lease(1).await.remove(0);
    let receipts = hand.report(&[lease.clone(), lease.clone()], honestly).await;
    assert_eq!(receipts, [Receipt::Accepted, Receipt::Duplicate]);
    assert_eq!(hand.report(&[lease], honestly).await, [Receipt::Duplicate]);
    let status = coordinator.campaign("a").await.unwrap();
    assert_eq!((status.chunks_done, status.cpu_seconds), (1, 0.5));
}

async fn two_coordinators_share_one_database(database: &Database) {
    let (first, second) = tokio::join!(database.open(), database.open());
    let source = campaign("a", "{ from = 0, to = 12, step = 1 }", 2000);
    first.submit(&source).await.unwrap();
    let hands = [Hand::join(&first, "one").await, Hand::join(&second, "two").await];
    tokio::join!(hands[0].finish(), hands[1].finish());
    assert_eq!(csvs(&second, "a").await, expected_csvs(&source));
}
