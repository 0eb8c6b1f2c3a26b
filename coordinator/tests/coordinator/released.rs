//! A database that a release wrote opens, whole, in every later one.

use std::path::{Path, PathBuf};

use bmust_common::wire::*;
use bmust_migrations::MIGRATIONS;
use sha2::{Digest, Sha256};

use crate::rig::*;

on_both_databases!(every_released_database_can_be_finished);

/// Of each released migration, both dialects together.
const RELEASED_MIGRATIONS: &[&str] =
    &["ebcfca81083f99b13fd56afb531e3f08e8ac87d9e71ca68042c86b00a741335b"];
const SQLITE_FILE: &str = "sqlite.db";
const POSTGRES_FILE: &str = "postgres.sql";

fn releases() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases")
}

#[test]
fn released_migrations_are_unchanged() {
    for (index, released) in RELEASED_MIGRATIONS.iter().enumerate() {
        let migration = MIGRATIONS[index];
        assert_eq!(
            hex::encode(Sha256::digest([migration.sqlite, migration.postgres].concat())),
            *released
        );
    }
}

async fn every_released_database_can_be_finished(database: &Database) {
    let mut opened = 0;
    for release in releases()
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_dir())
    {
        let read = |file| std::fs::read_to_string(release.join(file)).unwrap();
        if database.cluster.is_some() {
            database
                .execute(&format!(
                    "DROP SCHEMA public CASCADE; CREATE SCHEMA public; {}",
                    read(POSTGRES_FILE)
                ))
                .await;
        } else {
            std::fs::copy(release.join(SQLITE_FILE), &database.location).unwrap();
        }
        let finished_chunks = database.count("chunks WHERE tally IS NOT NULL").await;
        let coordinator = database.open_with(SHORT_LEASE, 0.0).await;
        let status = coordinator.campaign("released").await.unwrap();
        assert_eq!(status.state, CampaignState::Running);
        assert!(finished_chunks > 0);
        assert_eq!(database.count("chunks WHERE tally IS NOT NULL").await, finished_chunks);
        assert_eq!(coordinator.tokens().await.unwrap()[0].label, "released");

        Hand::join(&coordinator, "later").await.finish().await;
        let source = coordinator.source("released").await.unwrap();
        assert_eq!(csvs(&coordinator, "released").await, expected_csvs(&source));
        coordinator.close().await;
        opened += 1;
    }
    assert!(opened > 0);
}

#[tokio::test]
async fn a_database_of_other_kernels_keeps_its_chunks_and_plans_anew() {
    let database = Database::sqlite();
    let (coordinator, source) = (database.open().await, campaign("a", "[0, 3]", 1000));
    coordinator.submit(&source).await.unwrap();
    let chunks = Hand::join(&coordinator, "old").await.finish().await;
    coordinator.close().await;
    database
        .execute(
            "UPDATE bmust SET build = 'older'; UPDATE sources SET fingerprint = 'older';
             UPDATE points SET id = 'x' || id; UPDATE chunks SET point = 'x' || point;
             UPDATE spans SET point = 'x' || point",
        )
        .await;
    let coordinator = database.open().await;
    assert_eq!(Hand::join(&coordinator, "new").await.finish().await, chunks);
    assert_eq!(database.count("chunks").await as usize, 2 * chunks);
    assert_eq!(csvs(&coordinator, "a").await, expected_csvs(&source));
}

#[tokio::test]
#[ignore = "writes this version's databases; run it once for each release"]
async fn write_this_releases_databases() {
    const MORE_STUDIES: &str = "[[study]]\nkind = \"threshold\"\nlayer = \"unicast\"\nscheme = \"om\"\n\
        unicast_prbs = 1\ntarget_bler = 0.1\ntolerance_db = 0.5\n\
        [[study]]\nkind = \"bu-capacity\"\nusers = 2\nrealisations = 500\n";
    let folder = releases().join(env!("CARGO_PKG_VERSION"));
    std::fs::create_dir_all(&folder).unwrap();
    for database in [Database::sqlite(), Database::postgres().unwrap()] {
        let coordinator = database.open().await;
        coordinator
            .submit(&(campaign("released", "[0, 9, 40]", 2000) + MORE_STUDIES))
            .await
            .unwrap();
        coordinator
            .create_token(NewToken { role: Role::Viewer, label: "released".into() })
            .await
            .unwrap();
        let hand = Hand::join(&coordinator, "earlier").await;
        for _ in 0..3 {
            hand.report(&hand.lease(4).await, honestly).await;
        }
        assert_eq!(hand.lease(1).await.len(), 1);
        coordinator.close().await;
        let Some(cluster) = &database.cluster else {
            database.execute("VACUUM").await;
            std::fs::copy(&database.location, folder.join(SQLITE_FILE)).unwrap();
            continue;
        };
        let dump = cluster
            .client("pg_dump")
            .args(["--inserts", "--no-owner", "--dbname", &database.location])
            .output();
        let dump = String::from_utf8(dump.unwrap().stdout).unwrap();
        // Comments and psql's own commands name the machine's versions, and are not SQL.
        let statements =
            dump.lines().filter(|line| !line.is_empty() && !line.starts_with(['-', '\\']));
        std::fs::write(
            folder.join(POSTGRES_FILE),
            statements.collect::<Vec<_>>().join("\n") + "\n",
        )
        .unwrap();
    }
}
