//! A worker gets only the models and versions that it lists.

use bmust_common::kernel_version;
use bmust_common::wire::*;
use bmust_coordinator::Options;

use crate::rig::*;

on_both_databases!(
    a_worker_that_lacks_one_model_works_on_the_others,
    a_worker_with_no_model_in_common_is_turned_away,
    a_long_list_of_models_is_kept_whole,
    a_point_fails_without_waiting_for_a_worker_that_lacks_its_model,
);

/// This binary's models, with an earlier version of the link.
fn earlier_link() -> String {
    kernel_version().replace(&link_model(), "lte-link.0")
}

async fn a_worker_that_lacks_one_model_works_on_the_others(database: &Database) {
    let coordinator = database.open_with(Options::default().lease, 1.0).await;
    let source = campaign("a", "[0, 3]", 1000) + CELL_STUDY;
    coordinator.submit(&source).await.unwrap();
    let [(NoticeKind::NoWorker, message)] = &notices(&coordinator, "a").await[..] else { panic!() };
    assert!(message.contains("no worker is online"), "{message}");

    let old = Hand::join_with(&coordinator, "old", &earlier_link()).await;
    let chunks = old.finish_with(|lease| {
        assert_ne!(lease.point.model_version(), link_model());
        honestly(lease)
    });
    assert!(chunks.await > 0);
    assert_eq!(csvs(&coordinator, "a").await[1], expected_csvs(&source)[1]);
    assert_eq!(coordinator.campaign("a").await.unwrap().state, CampaignState::Running);
    let [(NoticeKind::NoWorker, message)] = &notices(&coordinator, "a").await[..] else { panic!() };
    assert!(message.contains(&link_model()) && message.contains("\"bler\""), "{message}");

    // The old worker cannot audit the link either, so the coordinator does.
    let new = Hand::join(&coordinator, "new").await;
    assert_eq!(notices(&coordinator, "a").await, []);
    new.report(&new.lease(1).await, honestly).await;
    assert_eq!(old.lease(5).await, []);
    new.finish().await;
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&source));
}

async fn a_worker_with_no_model_in_common_is_turned_away(database: &Database) {
    let stranger = Hello { kernel_version: "lte-link.0".into(), ..hello("old") };
    let error = database.open().await.register(stranger).await.unwrap_err();
    assert_eq!(error.kind, ErrorKind::KernelMismatch);
    assert!(error.message.contains(env!("CARGO_PKG_VERSION")), "{error}");
}

async fn a_long_list_of_models_is_kept_whole(database: &Database) {
    let coordinator = database.open().await;
    coordinator.submit(&campaign("a", "[0]", 200)).await.unwrap();
    let models = "another-model.1+".repeat(100) + &link_model();
    assert_eq!(Hand::join_with(&coordinator, "rich", &models).await.finish().await, 1);
    let endless = Hello { kernel_version: models.repeat(100), ..hello("endless") };
    assert_eq!(coordinator.register(endless).await.unwrap_err().kind, ErrorKind::TooLarge);
}

async fn a_point_fails_without_waiting_for_a_worker_that_lacks_its_model(database: &Database) {
    let coordinator = database.open().await;
    coordinator.submit(&campaign("a", "[0]", 200)).await.unwrap();
    Hand::join_with(&coordinator, "old", &earlier_link()).await;
    let hand = Hand::join(&coordinator, "new").await;
    for _ in 0..3 {
        hand.report(&hand.lease(1).await, |_| ChunkOutcome::Failed("boom".into())).await;
    }
    assert_eq!(coordinator.campaign("a").await.unwrap().state, CampaignState::Failed);
}
