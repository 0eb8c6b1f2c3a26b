//! Who gets which chunk, and when.

use bmust_common::wire::*;

use crate::rig::*;

on_both_databases!(
    campaigns_share_workers_by_priority,
    a_quick_look_is_not_stuck_behind_a_long_run,
    every_point_gets_a_first_look_before_any_gets_more,
    a_slow_worker_does_not_hold_up_the_end,
    a_short_queue_goes_only_to_the_idle_threads_of_a_large_pool,
    a_paused_or_cancelled_campaign_hands_out_nothing,
    a_worker_that_leaves_hands_back_its_chunks,
);

fn wide(name: &str, seed: u32, priority: u32) -> String {
    let study = campaign(name, "{ from = 0, to = 10, step = 0.02 }", 1_000_000);
    format!("seed = {seed}\npriority = {priority}\n{study}")
}

async fn campaigns_share_workers_by_priority(database: &Database) {
    let coordinator = database.open().await;
    coordinator.submit(&wide("low", 1, 10)).await.unwrap();
    coordinator.submit(&wide("high", 2, 30)).await.unwrap();
    let hand = Hand::join(&coordinator, "only").await;
    for _ in 0..20 {
        hand.report(&hand.lease(4).await, honestly).await;
    }
    let done = async |name| coordinator.campaign(name).await.unwrap().chunks_done;
    let (low, high) = (done("low").await, done("high").await);
    assert!(low + high == 80 && (18..=22).contains(&low), "{low} and {high}");
}

async fn a_quick_look_is_not_stuck_behind_a_long_run(database: &Database) {
    let coordinator = database.open().await;
    coordinator.submit(&wide("night", 2, 10)).await.unwrap();
    let hand = Hand::join(&coordinator, "only").await;
    hand.report(&hand.lease(50).await, honestly).await;
    coordinator.submit(&campaign("look", "[0, 1, 2]", 200)).await.unwrap();
    hand.report(&hand.lease(8).await, honestly).await;
    assert_eq!(coordinator.campaign("look").await.unwrap().state, CampaignState::Finished);
}

async fn every_point_gets_a_first_look_before_any_gets_more(database: &Database) {
    let coordinator = database.open().await;
    let source = format!("{}doppler_hz = [1, 2, 3, 4, 5]", campaign("a", "[12]", 10_000));
    coordinator.submit(&source).await.unwrap();
    let hand = Hand::join(&coordinator, "only").await;
    let mut is_first_look = Vec::new();
    for _ in 0..6 {
        let leases = hand.lease(1).await;
        is_first_look.push(leases[0].chunk.first_trial == 0);
        hand.report(&leases, honestly).await;
    }
    assert_eq!(is_first_look, [true, true, true, true, true, false]);
}

async fn a_slow_worker_does_not_hold_up_the_end(database: &Database) {
    let coordinator = database.open_with(std::time::Duration::from_secs(3600), 0.0).await;
    let source = campaign("a", "[0, 3]", 1000);
    coordinator.submit(&source).await.unwrap();
    let slow = Hand::join(&coordinator, "slow").await;
    let kept = slow.lease(1).await;
    Hand::join(&coordinator, "fast").await.finish().await;
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&source));
    assert_eq!(slow.report(&kept, honestly).await, [Receipt::Duplicate]);
}

async fn a_short_queue_goes_only_to_the_idle_threads_of_a_large_pool(database: &Database) {
    let coordinator = database.open().await;
    // With the clock stopped, no lease becomes late however slowly the test runs.
    coordinator.set_simulated_clock(1_000_000);
    coordinator.submit(&campaign("a", "[0, 1, 2]", 200)).await.unwrap();
    let mut hands = Vec::new();
    for index in 0..8 {
        hands.push(Hand::join(&coordinator, &index.to_string()).await);
    }
    let mut counts = Vec::new();
    for index in [0, 0, 1, 2, 3] {
        counts.push(hands[index].lease(2).await.len());
    }
    assert_eq!(counts, [1, 0, 1, 1, 0]);
}

async fn a_paused_or_cancelled_campaign_hands_out_nothing(database: &Database) {
    let coordinator = database.open().await;
    coordinator.submit(&campaign("a", "[0, 3, 6]", 1000)).await.unwrap();
    let hand = Hand::join(&coordinator, "only").await;
    for (action, state) in
        [(Action::Pause, CampaignState::Paused), (Action::Cancel, CampaignState::Cancelled)]
    {
        let leases = hand.lease(1).await;
        assert_eq!(coordinator.act("a", action).await.unwrap().state, state);
        assert_eq!(hand.ask(5, 0.0).await.unwrap(), Grant { leases: Vec::new(), idle: true });
        assert_eq!(hand.report(&leases, honestly).await, [Receipt::Accepted]);
        assert_eq!(
            coordinator.act("a", Action::Resume).await.unwrap().state,
            CampaignState::Running
        );
    }
}

async fn a_worker_that_leaves_hands_back_its_chunks(database: &Database) {
    let coordinator = database.open().await;
    coordinator.submit(&campaign("a", "[0, 3]", 1000)).await.unwrap();
    let leaver = Hand::join(&coordinator, "leaver").await;
    let leases = leaver.lease(2).await;
    coordinator.leave(leaver.id).await.unwrap();
    assert_eq!(Hand::join(&coordinator, "next").await.lease(2).await, leases);
}
