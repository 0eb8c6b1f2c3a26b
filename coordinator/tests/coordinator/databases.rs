//! Opening, refusing and copying databases.

use bmust_common::wire::*;
use bmust_coordinator::{Coordinator, Options};

use crate::rig::*;

on_both_databases!(
    a_newer_database_is_refused_untouched,
    a_live_backup_can_be_finished,
    a_deletion_gives_the_space_back
);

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

async fn a_deletion_gives_the_space_back(database: &Database) {
    let size = async || match database.cluster {
        Some(_) => {
            let query = "SELECT CAST(SUM(pg_total_relation_size(oid)) AS BIGINT) FROM pg_class
                WHERE relkind = 'r' AND relnamespace = CAST('public' AS regnamespace)";
            sqlx::query_scalar(query).fetch_one(&mut database.connect().await).await.unwrap()
        }
        None => (["", "-wal"].iter())
            .filter_map(|suffix| std::fs::metadata(format!("{}{suffix}", database.location)).ok())
            .map(|file| file.len() as i64)
            .sum::<i64>(),
    };
    let coordinator = database.open().await;
    coordinator
        .submit(&campaign("large", "{ from = 0, to = 10, step = 0.004 }", 200))
        .await
        .unwrap();
    coordinator.submit(&campaign("small", "[20]", 200)).await.unwrap();
    let before = size().await;
    coordinator.delete("large").await.unwrap();
    let after = size().await;
    assert!(after < before / 3, "{before} bytes became {after}");
    Hand::join(&coordinator, "only").await.finish().await;
    assert_eq!(csvs(&coordinator, "small").await, expected_csvs(&campaign("small", "[20]", 200)));
}

#[tokio::test]
async fn a_postgres_user_who_may_only_select_gets_a_read_only_coordinator() {
    let Some(database) = Database::postgres() else { return };
    database.restore(&releases().join("0.1.0")).await;
    database
        .execute(
            "CREATE ROLE archive LOGIN; GRANT USAGE ON SCHEMA public TO archive;
             GRANT SELECT ON ALL TABLES IN SCHEMA public TO archive",
        )
        .await;
    let location = database.location.replace("//bmust:", "//archive:");
    let coordinator = Coordinator::open(&location, Options::default()).await.unwrap();
    assert_eq!(csvs(&coordinator, "released").await.len(), 3);
    assert!(coordinator.register(hello("a")).await.unwrap_err().message.contains("read-only"));
    let secret = coordinator.create_admin_token("start-up").await.unwrap();
    assert_eq!(coordinator.authenticate(&secret).await.unwrap(), Some(Role::Admin));
}
