//! The files of users' simulators, and results that the coordinator cannot check.

use std::collections::BTreeMap;

use bmust_common::code::{Archive, CODE_CAPABILITY, Draft, ModelLock, Outputs};
use bmust_common::kernel_version;
use bmust_common::wire::*;
use bmust_coordinator::{Coordinator, Options};

use crate::rig::*;

on_both_databases!(files_live_as_long_as_a_revision_names_them, differing_runs_blame_no_worker);

/// Stores a file of several pieces, submits a campaign of one trial on it, and gives the archive.
async fn submit(coordinator: &Coordinator, seed: u64) -> Vec<u8> {
    let (mut archive, mut random) = (Archive::default(), fastrand::Rng::with_seed(seed));
    archive.add("sim.py", (0..150_000).map(|_| random.u8(..)).collect(), false).unwrap();
    let (encoded, mut lock) = (archive.encode(), ModelLock::default());
    (lock.archive, lock.outputs) =
        (Archive::hash(&encoded), vec![("mean".into(), vec!["x".into()])]);
    let source = "name = 'own'\nmodel.sim.python = 'sim.py'\n\
                  study = [{ kind = 'mean', model = 'sim', stop.max_trials = 1 }]";
    let source = Draft::parse(source).unwrap().lock(&BTreeMap::from([("sim".into(), lock)]));
    assert_eq!(coordinator.submit(&source).await.unwrap_err().kind, ErrorKind::Invalid);
    for _ in 0..2 {
        coordinator.store_archive(&encoded).await.unwrap();
    }
    coordinator.submit(&source).await.unwrap();
    encoded
}

async fn files_live_as_long_as_a_revision_names_them(database: &Database) {
    let coordinator = database.open().await;
    let (old, new) = (submit(&coordinator, 1).await, submit(&coordinator, 2).await);
    let read =
        async |from: &Coordinator, encoded: &[u8]| from.read_archive(&Archive::hash(encoded)).await;
    assert_eq!(coordinator.store_archive(&new[..999]).await.unwrap_err().kind, ErrorKind::Invalid);

    let team = Database::sqlite();
    let merged = Coordinator::open(&team.location, Options::default()).await.unwrap();
    merged.merge(&database.location).await.unwrap();
    assert!(read(&merged, &old).await.unwrap() == old && read(&merged, &new).await.unwrap() == new);

    coordinator.delete_revision("own", 1).await.unwrap();
    assert_eq!(read(&coordinator, &old).await.unwrap_err().kind, ErrorKind::NotFound);
    assert!(read(&coordinator, &new).await.unwrap() == new);
    coordinator.delete("own").await.unwrap();
    assert_eq!(database.count("archives").await, 0);
}

async fn differing_runs_blame_no_worker(database: &Database) {
    let coordinator = database.open_with(Options::default().lease, 1.0).await;
    let hash = Archive::hash(&submit(&coordinator, 1).await);
    let mut workers = Vec::new();
    for name in ["a", "b"] {
        let hello = Hello {
            kernel_version: format!("{}+{CODE_CAPABILITY}", kernel_version()),
            ..hello(name)
        };
        workers.push(coordinator.register(hello).await.unwrap().worker);
    }
    for (worker, x) in workers.into_iter().zip([0.25, 0.5]) {
        let request = LeaseRequest { worker, chunks: 1, cpu_seconds: 0.0, wait_seconds: 0.0 };
        let Lease { chunk, point } = coordinator.lease(request).await.unwrap().leases.remove(0);
        let tally = point.user_model().unwrap().tally(1, &Outputs::from([("x".into(), vec![x])]));
        let mut warned = Software::new(worker, &hash, "");
        warned.warnings = vec![CodeWarning::new(point.id(), &format!("a.py, line 1: at {x}"))];
        coordinator.record_software(warned).await.unwrap();
        let result =
            ChunkResult { chunk, cpu_seconds: 0.0, outcome: ChunkOutcome::Done(tally.unwrap()) };
        coordinator.report(Report { worker, results: vec![result] }).await.unwrap();
        coordinator.record_software(Software::new(worker, &hash, "Python 3")).await.unwrap();
    }
    let mut found = notices(&coordinator, "own").await;
    let (kind, warning) = found.pop().unwrap();
    assert!(kind == NoticeKind::Doubt && warning.contains("doubt: a.py, line 1"), "{warning}");
    let kinds: Vec<NoticeKind> = found.iter().map(|notice| notice.0).collect();
    assert_eq!(kinds, [NoticeKind::NotReproducible, NoticeKind::Software]);
    assert!(found.iter().all(|notice| notice.1.contains(r#"workers "a" and "b""#)), "{found:?}");
    assert!(csvs(&coordinator, "own").await[0].contains("0.25"));
    assert!(coordinator.workers().await.unwrap().iter().all(|worker| worker.quarantine.is_none()));
}
