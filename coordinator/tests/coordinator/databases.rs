//! Opening, refusing and copying databases.

use bmust_common::wire::*;
use bmust_coordinator::{Coordinator, Options};

use crate::rig::*;

on_both_databases!(a_newer_database_is_refused_untouched, a_live_backup_can_be_finished);

async fn refusal(database: &Database) -> String {
    let before = std::fs::read(&database.location).ok();
    let error = Coordinator::open(&database.location, Options::default()).await.unwrap_err();
    assert!(before == std::fs::read(&database.location).ok(), "the file changed");
    error.message
}

async fn a_newer_database_is_refused_untouched(database: &Database) {
    let coordinator = database.open().await;
    coordinator.submit(&campaign("a", "[0]", 200)).await.unwrap();
    coordinator.close().await;
    database.execute("UPDATE bmust SET schema_version = 999, build = 'later'").await;
    assert!(refusal(database).await.contains("newer bmust"));
    assert_eq!(database.count("bmust WHERE schema_version = 999 AND build = 'later'").await, 1);
}

#[tokio::test]
async fn a_file_of_another_program_is_refused_untouched() {
    let (tables, text) = (Database::sqlite(), Database::sqlite());
    tables.execute("CREATE TABLE recipes (name TEXT)").await;
    std::fs::write(&text.location, "snr_db,bler\n".repeat(100)).unwrap();
    for database in [tables, text] {
        assert!(refusal(&database).await.contains("test.db"));
    }
}

async fn a_live_backup_can_be_finished(database: &Database) {
    let coordinator = database.open().await;
    let source = campaign("a", "[0, 6, 9]", 2000);
    coordinator.submit(&source).await.unwrap();
    let hand = Hand::join(&coordinator, "only").await;
    hand.report(&hand.lease(2).await, honestly).await;

    let copy = Database::sqlite();
    let (copied, _) = tokio::join!(coordinator.backup(&copy.location), hand.finish());
    copied.unwrap();
    assert!(coordinator.backup(&copy.location).await.is_err(), "it must not overwrite");
    crate::invariants::check(&copy).await;
    let restored = copy.open_with(SHORT_LEASE, 0.0).await;
    assert!(restored.campaign("a").await.unwrap().chunks_done >= 2);
    Hand::join(&restored, "later").await.finish().await;
    assert_eq!(csvs(&restored, "a").await, expected_csvs(&source));
}
