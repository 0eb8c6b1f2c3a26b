//! Notes on campaigns, and the search over them.

use bmust_common::wire::*;
use bmust_coordinator::Coordinator;

use crate::rig::*;

on_both_databases!(
    a_note_is_never_cut_or_overwritten_unseen,
    notes_survive_a_backup_and_a_merge,
    a_search_reads_names_notes_and_files,
);

async fn texts(coordinator: &Coordinator, name: &str) -> Vec<String> {
    coordinator.notes(name).await.unwrap().into_iter().map(|note| note.text).collect()
}

async fn add(coordinator: &Coordinator, name: &str, text: &str) -> Note {
    coordinator.write_note(name, &NewNote::new(text, None)).await.unwrap()
}

async fn a_note_is_never_cut_or_overwritten_unseen(database: &Database) {
    let coordinator = database.open().await;
    for name in ["a", "b"] {
        coordinator.submit(&campaign(name, "[0]", 200)).await.unwrap();
    }
    let first = add(&coordinator, "a", "one\r\n\t'電波'; --").await;
    assert_eq!(first.text, "one\n\t'電波'; --");
    let write = async |name, text: &str, replaces| {
        coordinator.write_note(name, &NewNote::new(text, replaces)).await.map_err(|it| it.kind)
    };
    let longest = "é".repeat(MAX_NOTE_CHARS);
    let edited = write("a", &longest, Some(first.id)).await.unwrap();
    assert_eq!(edited.written_unix_seconds, first.written_unix_seconds);

    assert_eq!(write("a", "late", Some(first.id)).await, Err(ErrorKind::NotFound));
    assert_eq!(write("b", "astray", Some(edited.id)).await, Err(ErrorKind::NotFound));
    assert!(coordinator.delete_note("a", first.id).await.is_err());
    assert_eq!(write("a", &format!("{longest}x"), Some(edited.id)).await, Err(ErrorKind::TooLarge));
    for text in [" \n", "a\0b"] {
        assert_eq!(write("a", text, Some(edited.id)).await, Err(ErrorKind::Invalid));
    }
    coordinator.submit(&campaign("a", "[3]", 200)).await.unwrap();
    assert_eq!(texts(&coordinator, "a").await, [longest]);
    coordinator.delete_note("a", edited.id).await.unwrap();
    add(&coordinator, "b", "goes with its campaign").await;
    coordinator.delete("b").await.unwrap();
    assert_eq!(database.count("notes").await, 0);
}

async fn notes_survive_a_backup_and_a_merge(database: &Database) {
    let (team, copy) = (database.open().await, Database::sqlite());
    team.submit(&campaign("a", "[0]", 200)).await.unwrap();
    add(&team, "a", "shared").await;
    let disputed = add(&team, "a", "first thought").await;
    team.backup(&copy.location).await.unwrap();

    let reader = Coordinator::open_read_only(&copy.location).await.unwrap();
    assert_eq!(reader.notes("a").await, team.notes("a").await);
    assert!(reader.write_note("a", &NewNote::new("no", None)).await.is_err());
    reader.close().await;

    let laptop = copy.open().await;
    laptop.submit(&campaign("b", "[0]", 200)).await.unwrap();
    add(&laptop, "b", "new").await;
    for (coordinator, text) in [(&team, "ours"), (&laptop, "theirs")] {
        coordinator.write_note("a", &NewNote::new(text, Some(disputed.id))).await.unwrap();
    }
    laptop.close().await;
    for _ in 0..2 {
        team.merge(&copy.location).await.unwrap();
        assert_eq!(texts(&team, "a").await, ["shared", "ours", "theirs"]);
        assert_eq!(texts(&team, "b").await, ["new"]);
    }
}

async fn a_search_reads_names_notes_and_files(database: &Database) {
    let coordinator = database.open().await;
    coordinator.submit(&campaign("Urban", "[0]", 200)).await.unwrap();
    coordinator.submit(&(campaign("rural", "[0]", 200) + "\n# 50% load")).await.unwrap();
    add(&coordinator, "rural", &format!("{}ΩMEGA", "İ".repeat(100))).await;
    let found = async |words| {
        let hits = coordinator.search(words).await.unwrap();
        hits.into_iter()
            .map(|hit| [vec![hit.status.name], hit.excerpts].concat())
            .collect::<Vec<_>>()
    };
    assert_eq!(found("running").await, [["rural"], ["Urban"]]);
    assert_eq!(found("urb").await, [["Urban"]]);
    assert_eq!(
        found("% ωmega").await,
        [["rural", &format!("…{}ΩMEGA", "İ".repeat(60)), "# 50% load"]]
    );
    assert!(found("urban load").await.is_empty());
    assert_eq!(coordinator.search(&"a".repeat(201)).await.unwrap_err().kind, ErrorKind::TooLarge);
}
