//! Campaigns that pause when their time is up, or stand still for another reason.

use std::time::Duration;

use bmust_common::Value;
use bmust_common::wire::*;
use bmust_coordinator::Coordinator;

use crate::rig::*;

on_both_databases!(
    the_rows_hold_every_finished_trial_and_resuming_changes_no_result,
    the_limit_outlives_its_coordinator_and_ends_with_a_resumption,
    a_stopped_campaign_shows_every_finished_trial_also_after_a_merge,
);

/// The first two rows' cells in this column.
async fn cells(coordinator: &Coordinator, column: &str) -> [Value; 2] {
    let study = coordinator.results("a").await.unwrap().studies.remove(0);
    [0, 1].map(|row| study.rows[row][study.column(column).unwrap()].clone())
}

async fn the_rows_hold_every_finished_trial_and_resuming_changes_no_result(database: &Database) {
    let coordinator = database.open().await;
    let source = campaign("a", "[0, 1]", 1000).replace("errors = 100", "errors = 1000");
    coordinator.submit(&source).await.unwrap();
    let hand = Hand::join(&coordinator, "only").await;
    let looks = hand.lease(2).await;
    hand.report(&looks, honestly).await;
    let (first, second): (Vec<Lease>, Vec<Lease>) =
        hand.lease(100).await.into_iter().partition(|it| it.chunk.point == looks[0].chunk.point);
    let ends = |leases: [&Lease; 2]| leases.map(|lease| Value::from(lease.chunk.end_trial));
    // The chunk between these two is missing, so the later one cannot count.
    hand.report(&[first[0].clone(), first[2].clone()], honestly).await;
    assert_eq!(cells(&coordinator, "blocks").await, ends([&looks[0], &looks[1]]));

    let status = coordinator.limit_time("a", Duration::ZERO).await.unwrap();
    assert_eq!(status.state, CampaignState::Paused);
    assert_eq!(notices(&coordinator, "a").await[0].0, NoticeKind::OutOfTime);
    assert_eq!(cells(&coordinator, "blocks").await, ends([&first[0], &looks[1]]));
    assert_eq!(cells(&coordinator, "status").await, ["running", "running"].map(Value::from));
    // A late result replays the task, and must not take the first point's trials away.
    database.execute("UPDATE tasks SET replay_in_seconds = 0").await;
    hand.report(&second, honestly).await;
    assert_eq!(cells(&coordinator, "blocks").await, ends([&first[0], second.last().unwrap()]));

    coordinator.submit(&source).await.unwrap();
    hand.finish().await;
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&source));
}

async fn the_limit_outlives_its_coordinator_and_ends_with_a_resumption(database: &Database) {
    let first = database.open().await;
    first.submit(&campaign("a", "[0, 1]", 1000)).await.unwrap();
    first.set_simulated_clock(1);
    first.limit_time("a", Duration::from_secs(8 * 3600)).await.unwrap();
    let (kind, message) = notices(&first, "a").await.remove(0);
    assert!(kind == NoticeKind::TimeLimit && message.contains("in 8.0 h"), "{message}");
    first.close().await;

    let coordinator = database.open_with(SHORT_LEASE, 0.0).await;
    let paused = async {
        while coordinator.campaign("a").await.unwrap().state != CampaignState::Paused {
            tokio::time::sleep(SHORT_LEASE / 10).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(60), paused).await.unwrap();
    coordinator.act("a", Action::Resume).await.unwrap();
    assert_eq!(notices(&coordinator, "a").await[0].0, NoticeKind::NoWorker);
    assert!(coordinator.limit_time("a", Duration::MAX).await.is_err());
}

/// Submits a long point and runs its first `chunks` after the first look. Gives the trials done.
async fn run_partly(coordinator: &Coordinator, name: &str, chunks: u32) -> Value {
    let source = campaign(name, "[0]", 100_000).replace("errors = 100", "errors = 100_000");
    coordinator.submit(&source).await.unwrap();
    let hand = Hand::join(coordinator, "only").await;
    hand.report(&hand.lease(1).await, honestly).await;
    let leases = hand.lease(chunks).await;
    hand.report(&leases, honestly).await;
    let done = Value::from(leases.last().unwrap().chunk.end_trial);
    assert_ne!(blocks(coordinator, name).await, done, "the span should still be open");
    done
}

async fn blocks(coordinator: &Coordinator, name: &str) -> Value {
    let study = coordinator.results(name).await.unwrap().studies.remove(0);
    study.rows[0][study.column("blocks").unwrap()].clone()
}

async fn a_stopped_campaign_shows_every_finished_trial_also_after_a_merge(database: &Database) {
    let team = database.open().await;
    let few = run_partly(&team, "shares the point", 1).await;
    team.act("shares the point", Action::Cancel).await.unwrap();
    assert_eq!(blocks(&team, "shares the point").await, few);

    // Each source has got further. The second has the name of the first.
    for (name, chunks, is_limited) in [("a", 2, true), ("a", 3, true), ("interrupted", 4, false)] {
        let laptop = Database::sqlite();
        let theirs = laptop.open().await;
        let done = run_partly(&theirs, name, chunks).await;
        if is_limited {
            theirs.limit_time(name, Duration::ZERO).await.unwrap();
        }
        theirs.close().await;
        team.merge(&laptop.location).await.unwrap();
        assert_eq!(blocks(&team, name).await, done, "{name} after {chunks} chunks");
        assert_eq!(blocks(&team, "shares the point").await, done);
    }
    assert_eq!(notices(&team, "a").await[0].0, NoticeKind::OutOfTime);
    assert_eq!(notices(&team, "interrupted").await, []);
}
