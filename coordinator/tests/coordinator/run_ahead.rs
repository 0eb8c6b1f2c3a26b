//! What a large pool of workers gets when the queue runs short.

use bmust_common::wire::*;
use bmust_coordinator::Coordinator;

use crate::rig::*;

on_both_databases!(
    idle_workers_run_ahead_and_change_no_result,
    needed_chunks_go_first_and_only_to_idle_threads,
    a_chunk_that_fails_ahead_is_tried_again_only_when_needed,
    chunks_that_are_never_needed_hold_up_nothing_and_are_accounted_apart,
    few_cores_and_a_coordinator_that_forbids_it_never_run_ahead,
);

const NOW_MS: i64 = 1_000_000;

/// One point, whose first look is 200 drops. The other chunks are foreseen meanwhile.
fn drops(realisations: u32) -> String {
    format!(
        "name = \"a\"\n[[study]]\nkind = \"bu-capacity\"\nusers = 2\nrealisations = {realisations}"
    )
}

/// With its clock stopped, no lease becomes late however slowly a test runs.
async fn steady(database: &Database) -> Coordinator {
    let coordinator = database.open().await;
    coordinator.set_simulated_clock(NOW_MS);
    coordinator
}

async fn pool(coordinator: &Coordinator, size: usize) -> Vec<Hand> {
    let mut hands = Vec::new();
    for index in 0..size {
        hands.push(Hand::join(coordinator, &index.to_string()).await);
    }
    hands
}

/// What each hand gets when it asks for two chunks, as a one-core worker does.
async fn ask_all(hands: &[Hand]) -> Vec<Vec<Lease>> {
    let mut leases = Vec::new();
    for hand in hands {
        leases.push(hand.lease(2).await);
    }
    leases
}

fn starts(leases: &[Vec<Lease>]) -> Vec<u64> {
    leases.iter().flatten().map(|lease| lease.chunk.first_trial).collect()
}

async fn idle_workers_run_ahead_and_change_no_result(database: &Database) {
    let coordinator = steady(database).await;
    coordinator.submit(&drops(1000)).await.unwrap();
    let hands = pool(&coordinator, 10).await;
    let leases = ask_all(&hands).await;
    assert_eq!(starts(&leases), [0, 200, 400, 600, 800]);
    let held = vec![leases[1][0].chunk.clone()];
    let reply = coordinator.heartbeat(Heartbeat { worker: hands[1].id, held }).await.unwrap();
    assert_eq!(reply.unwanted, []);

    for (hand, leases) in hands.iter().zip(&leases).skip(1) {
        hand.report(leases, honestly).await;
    }
    let early = coordinator.campaign("a").await.unwrap();
    assert_eq!((early.chunks_done, early.progress), (0, 0.0));
    hands[0].report(&leases[0], honestly).await;
    let status = coordinator.campaign("a").await.unwrap();
    assert_eq!((status.state, status.chunks_done), (CampaignState::Finished, 5));
    assert_eq!(status.cpu_seconds, 2.5);
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&drops(1000)));
    assert_eq!(notices(&coordinator, "a").await, []);
}

async fn needed_chunks_go_first_and_only_to_idle_threads(database: &Database) {
    let coordinator = steady(database).await;
    coordinator.submit(&drops(50_000).replace("users = 2", "users = [1, 2, 3]")).await.unwrap();
    let hands = pool(&coordinator, 10).await;
    let leases = ask_all(&hands).await;
    // Each point gets its likeliest chunk before any gets more, and one thread stays in reserve.
    assert_eq!(starts(&leases)[..6], [0, 0, 0, 200, 200, 200]);
    assert_eq!(leases.iter().map(Vec::len).collect::<Vec<_>>(), [1, 1, 1, 1, 1, 1, 1, 1, 1, 0]);

    coordinator.submit(&campaign("b", "[0]", 200)).await.unwrap();
    assert_eq!(hands[3].lease(1).await, []);
    assert_eq!(hands[9].lease(2).await[0].point.model_version(), link_model());
}

async fn a_chunk_that_fails_ahead_is_tried_again_only_when_needed(database: &Database) {
    let coordinator = steady(database).await;
    coordinator.submit(&drops(400)).await.unwrap();
    let hands = pool(&coordinator, 8).await;
    let leases = ask_all(&hands).await;
    hands[1].report(&leases[1], |_| ChunkOutcome::Failed("boom".into())).await;
    // Another coordinator has no memory of what this one has offered.
    let other = steady(database).await;
    assert_eq!(Hand::join(&other, "new").await.lease(1).await, []);
    hands[0].report(&leases[0], honestly).await;
    assert_eq!(hands[2].finish().await, 1);
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&drops(400)));
}

async fn chunks_that_are_never_needed_hold_up_nothing_and_are_accounted_apart(database: &Database) {
    let coordinator = database.open_with(std::time::Duration::from_secs(30), 1.0).await;
    coordinator.set_simulated_clock(NOW_MS);
    coordinator.submit(&drops(800)).await.unwrap();
    let hands = pool(&coordinator, 8).await;
    let leases = ask_all(&hands).await;
    coordinator.submit(&drops(200)).await.unwrap();
    hands[0].report(&leases[0], honestly).await;
    let audit = hands[4].lease(1).await;
    // Of the three chunks that ran ahead, one waits for its audit, one fails and one never ends.
    hands[1].report(&leases[1], honestly).await;
    hands[2].report(&leases[2], |_| ChunkOutcome::Failed("boom".into())).await;
    hands[4].report(&audit, honestly).await;

    let status = coordinator.campaign("a").await.unwrap();
    assert_eq!((status.state, status.cpu_seconds), (CampaignState::Finished, 0.5));
    let [(NoticeKind::RunAhead, message)] = &notices(&coordinator, "a").await[..] else { panic!() };
    assert!(message.contains("0.5 s"), "{message}");
    coordinator.delete("a").await.unwrap();
    assert_eq!(database.count("chunks").await, 0);
}

async fn few_cores_and_a_coordinator_that_forbids_it_never_run_ahead(database: &Database) {
    let coordinator = steady(database).await;
    coordinator.submit(&drops(1000)).await.unwrap();
    assert_eq!(starts(&ask_all(&pool(&coordinator, 7).await).await), [0]);
    for (threads, expected) in [(16, 0), (32, 2)] {
        let local = coordinator.local_queue(Some("a"));
        let worker = local.register(Hello { threads, ..hello("local") }).await.unwrap().worker;
        let request = LeaseRequest { worker, chunks: 2, cpu_seconds: 0.0, wait_seconds: 0.0 };
        assert_eq!(local.lease(request).await.unwrap().leases.len(), expected);
    }
    let strict = steady(database).await;
    strict.set_run_ahead(false);
    assert_eq!(Hand::join(&strict, "new").await.lease(1).await, []);
    strict.set_run_ahead(true);
    assert_eq!(Hand::join(&strict, "newer").await.lease(1).await.len(), 1);
}
