//! What becomes of the files that are in a folder before an export.

use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, SystemTime};

use bmust_dashboard::{claim_folder, export_with_notes};
use serde_json::{Value as Json, json};

use crate::export::list;
use crate::fixture::{Run, ladder, thresholds};

/// Exports a campaign with one study, and returns the notes.
fn export(folder: &Path, campaign: &str, study: &str) -> String {
    let source = thresholds("").replace("'limits'", &format!("'{study}'"));
    let run = Run::new(&source.replace("'c'", &format!("'{campaign}'")), ladder);
    export_with_notes(&run.results(), &Default::default(), folder).unwrap().notes.join("\n")
}

fn files_of(folder: &Path, study: &str) -> String {
    let mut ends: Vec<String> =
        list(folder).iter().filter_map(|name| Some(name.strip_prefix(study)?.into())).collect();
    ends.sort();
    ends.concat()
}

fn edit_manifest(folder: &Path, edit: impl FnOnce(&mut Json)) {
    let path = folder.join("manifest.json");
    let mut manifest = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    edit(&mut manifest);
    fs::write(path, manifest.to_string()).unwrap();
}

#[test]
fn a_users_file_with_the_name_of_a_result_is_moved_aside() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("manifest.json"), "{}").unwrap();
    fs::write(folder.join("s.tex"), "first").unwrap();
    assert!(export(folder, "c", "s").contains("s.tex, manifest.json"));
    assert_eq!(export(folder, "c", "s"), "");
    fs::write(folder.join("s.tex"), "second").unwrap();
    export(folder, "c", "s");
    let kept = |name| fs::read_to_string(folder.join("outdated").join(name)).unwrap();
    assert_eq!(["manifest.json", "s.tex", "2-s.tex"].map(kept), ["{}", "first", "second"]);
}

#[test]
fn another_campaigns_files_are_moved_and_not_deleted() {
    let folder = tempfile::tempdir().unwrap();
    export(folder.path(), "c", "old");
    export(folder.path(), "d", "new");
    assert_eq!(files_of(folder.path(), "old"), "");
    assert_eq!(files_of(&folder.path().join("outdated"), "old"), ".csv.json.pdf.png.svg.tex");
    assert_eq!(files_of(&folder.path().join("plots"), ""), "new.plot.csvnew.plot.pynew.plot.tex");
}

#[test]
fn a_folder_with_no_checksums_is_judged_by_its_dates() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    export(folder, "c", "old");
    edit_manifest(folder, |manifest| drop(manifest.as_object_mut().unwrap().remove("sha256")));
    edit_manifest(folder, |manifest| {
        for later in manifest["figures"][0]["files"].as_array_mut().unwrap().drain(3..) {
            fs::remove_file(folder.join(later.as_str().unwrap())).unwrap();
        }
    });
    // The order in which release 0.1.0 wrote them, and then two edits.
    let order = "old.csv old.json report.html manifest.json old.pdf old.png old.tex old.svg";
    for (seconds, name) in (0..).zip(order.split(' ')) {
        let file = File::options().write(true).open(folder.join(name)).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)).unwrap();
    }
    export(folder, "c", "new");
    assert_eq!(files_of(folder, "old"), ".svg.tex");
    assert_eq!(files_of(&folder.join("outdated"), ""), "old.csvold.jsonold.pdfold.png");
}

#[test]
fn a_manifest_cannot_name_a_file_outside_its_folder() {
    let parent = tempfile::tempdir().unwrap();
    let (folder, outside) = (parent.path().join("out"), parent.path().join("s.csv"));
    export(&folder, "c", "s");
    fs::copy(folder.join("s.csv"), &outside).unwrap();
    edit_manifest(&folder, |manifest| {
        manifest["tables"] = json!([{ "files": ["../s.csv"] }]);
        manifest["sha256"]["../s.csv"] = manifest["sha256"]["s.csv"].clone();
    });
    export(&folder, "c", "s");
    assert!(outside.exists());
}

#[test]
fn a_default_folder_is_taken_from_the_start_of_a_run() {
    let parent = tempfile::tempdir().unwrap();
    let claim = |name| claim_folder(parent.path(), name).unwrap().file_name().unwrap().to_owned();
    assert_eq!(["a/b", "a:b", "a_b", "a:b"].map(claim), ["a_b", "a_b-2", "a_b-3", "a_b-2"]);
}
