//! Simulators that have the same `version` share trials only within one campaign's history.

use std::collections::BTreeMap;

use bmust_common::code::{Archive, CODE_CAPABILITY, Draft, ModelLock, Outputs};
use bmust_common::kernel_version;
use bmust_common::wire::*;
use bmust_coordinator::Coordinator;

use crate::rig::*;

on_both_databases!(
    an_edit_keeps_its_own_campaigns_rows_and_gets_no_others,
    an_edit_that_mends_or_brings_a_finding_starts_anew,
    a_merge_mixes_no_code_even_under_one_name,
    campaigns_with_no_lineage_keep_their_rows_unless_they_have_a_rival,
    a_merge_keeps_rivals_with_no_lineage_apart,
);

/// A campaign with a point for each of `1..=points`, whose simulator's file is `code`.
async fn file(coordinator: &Coordinator, name: &str, code: u8, points: u8) -> String {
    let (mut archive, mut lock) = (Archive::default(), ModelLock::default());
    archive.add("sim.py", vec![code], false).unwrap();
    coordinator.store_archive(&archive.encode()).await.unwrap();
    lock.archive = Archive::hash(&archive.encode());
    lock.outputs = vec![("mean".into(), vec!["x".into()])];
    let source = format!(
        "name = '{name}'\nmodel.sim = {{ python = 'sim.py', version = 1 }}\n[[study]]\n\
         kind = 'mean'\nmodel = 'sim'\nstop.max_trials = 1\nk = {:?}",
        Vec::from_iter(1..=points)
    );
    Draft::parse(&source).unwrap().lock(&BTreeMap::from([("sim".into(), lock)]))
}

/// Every new trial gives the value `code`.
async fn finish(coordinator: &Coordinator, code: u8) {
    let models = format!("{}+{CODE_CAPABILITY}", kernel_version());
    let hand = Hand::join_with(coordinator, "only", &models).await;
    let outputs = Outputs::from([("x".into(), vec![code.into()])]);
    let tally = |lease: &Lease| lease.point.user_model().unwrap().tally(1, &outputs).unwrap();
    hand.finish_with(|lease| ChunkOutcome::Done(tally(lease))).await;
}

/// For each row, the code that computed it.
async fn authors(coordinator: &Coordinator, name: &str) -> Vec<u8> {
    let study = coordinator.results(name).await.unwrap().studies.remove(0);
    study.rows.iter().map(|row| row[study.column("x").unwrap()].as_f64().unwrap() as u8).collect()
}

async fn run(coordinator: &Coordinator, name: &str, code: u8, points: u8) -> Vec<u8> {
    coordinator.submit(&file(coordinator, name, code, points).await).await.unwrap();
    finish(coordinator, code).await;
    authors(coordinator, name).await
}

/// Runs it as release 0.2.0 did: resuming plans the stored file as it is.
async fn run_with_no_lineage(database: &Database, name: &str, code: u8, points: u8) {
    let coordinator = database.open().await;
    coordinator.submit(&campaign(name, "[0]", 200)).await.unwrap();
    let source = file(&coordinator, name, code, points).await.replace('\'', "''");
    let own = format!("campaign_id = (SELECT id FROM campaigns WHERE name = '{name}')");
    let script = format!(
        "UPDATE revisions SET source = '{source}', submitted_ms = {code}000 WHERE {own};
         UPDATE studies SET on_hold = 1 WHERE {own}"
    );
    database.execute(&script).await;
    coordinator.act(name, Action::Resume).await.unwrap();
    finish(&coordinator, code).await;
    coordinator.close().await;
}

/// The notices and an export's doubts must agree on it.
async fn is_suspect(coordinator: &Coordinator, name: &str) -> bool {
    let says_so = |notices: Vec<Notice>| {
        notices.iter().any(|it| it.message.contains("other code") && it.studies == ["mean"])
    };
    let exported = says_so(coordinator.packed_results(name, None).await.unwrap().doubts());
    assert_eq!(says_so(coordinator.notices(name).await.unwrap()), exported);
    exported
}

async fn an_edit_keeps_its_own_campaigns_rows_and_gets_no_others(database: &Database) {
    let team = database.open().await;
    assert_eq!(run(&team, "first", 1, 1).await, [1]);
    assert_eq!(run(&team, "second", 2, 2).await, [2, 2]);
    assert_eq!(run(&team, "first", 3, 2).await, [1, 3]);
    assert_eq!(run(&team, "first", 3, 2).await, [1, 3]);
    assert_eq!(team.revisions("first").await.unwrap().len(), 2);
    // A copy that starts from the same files is edited by other hands, also if it is a clone.
    assert_eq!(run(&team, "copy", 1, 2).await, [1, 1]);
    team.submit(&team.source("first").await.unwrap().replace("'first'", "'clone'")).await.unwrap();
    finish(&team, 3).await;
    assert_eq!(authors(&team, "clone").await, [3, 3]);
}

async fn an_edit_that_mends_or_brings_a_finding_starts_anew(database: &Database) {
    let team = database.open().await;
    let run_faulty = async |code, points| {
        let source =
            file(&team, "own", code, points).await + "findings = ['it repeats; mend it']\n";
        team.submit(&source).await.unwrap();
        finish(&team, code).await;
        authors(&team, "own").await
    };
    assert_eq!(run_faulty(1, 1).await, [1]);
    assert_eq!(run_faulty(2, 2).await, [1, 2]);
    assert_eq!(run(&team, "own", 3, 2).await, [3, 3]);
    assert_eq!(run_faulty(4, 3).await, [4, 4, 4]);
    assert_eq!(run(&team, "own", 3, 3).await, [3, 3, 3]);
}

async fn a_merge_mixes_no_code_even_under_one_name(database: &Database) {
    let laptop = Database::sqlite();
    run(&laptop.open().await, "same", 2, 3).await;
    let team = database.open().await;
    run(&team, "same", 1, 1).await;
    assert_eq!(team.merge(&laptop.location).await.unwrap().chunks_refused, 0);
    assert_eq!(run(&team, "same", 3, 2).await, [1, 3]);
    // Each one's files bring back their own rows.
    assert_eq!(run(&team, "same", 2, 2).await, [2, 2]);
    assert_eq!(run(&team, "same", 1, 2).await, [1, 3]);
}

async fn campaigns_with_no_lineage_keep_their_rows_unless_they_have_a_rival(database: &Database) {
    run_with_no_lineage(database, "first", 1, 1).await;
    let team = database.open().await;
    assert_eq!(run(&team, "new", 9, 1).await, [9]);
    assert_eq!(run(&team, "first", 2, 2).await, [1, 2]);
    database.execute("UPDATE revisions SET submitted_ms = 0").await;

    run_with_no_lineage(database, "second", 3, 3).await;
    assert_eq!(authors(&team, "second").await, [1, 2, 3]);
    assert!(is_suspect(&team, "second").await && !is_suspect(&team, "first").await);
    assert_eq!(run(&team, "second", 3, 3).await, [3, 3, 3]);
    assert!(!is_suspect(&team, "second").await);
    assert_eq!(run(&team, "first", 2, 2).await, [1, 2]);
    assert_eq!(run(&team, "first", 2, 3).await, [2, 2, 2]);
}

async fn a_merge_keeps_rivals_with_no_lineage_apart(database: &Database) {
    let laptop = Database::sqlite();
    run_with_no_lineage(&laptop, "second", 2, 2).await;
    run_with_no_lineage(database, "first", 1, 1).await;
    let team = database.open().await;
    for _ in 0..2 {
        let summary = team.merge(&laptop.location).await.unwrap();
        assert!(summary.refused[0].reason.contains("other files"), "{summary:?}");
        assert_eq!(authors(&team, "second").await, [2, 2]);
    }
    assert_eq!(run(&team, "first", 1, 2).await, [1, 1]);
}
