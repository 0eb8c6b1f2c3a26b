//! The manual's examples run, and it names every key and column.

use std::path::Path;

use bmust_common::code::Draft;
use bmust_common::{Campaign, Evidence, VectorPath, presets, store_overlay_files};

use crate::chunks::{Chunks, run};

/// An example that costs more than this runs only a few trials of each study.
const FULL_RUN_CPU_SECONDS: f64 = 8.0;

fn pages() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let paths = root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = paths
        .chain([root.join("README.md")])
        .filter(|path| path.extension() == Some("md".as_ref()));
    pages
        .map(|path| (path.display().to_string(), std::fs::read_to_string(&path).unwrap()))
        .collect()
}

fn assert_runs(campaign: &Campaign) {
    assert_eq!(campaign.warnings(), [], "{}", campaign.source);
    let in_full = campaign.estimated_cpu_seconds() < FULL_RUN_CPU_SECONDS;
    for study in &campaign.studies {
        if in_full {
            let csv = study.results(run(study, &mut Chunks::default())).to_csv();
            assert!(csv.lines().count() > 1 && !csv.contains(",failed"), "{csv}");
        } else if let Some(span) = study.tasks()[0].advance(&Evidence::new()).wanted.first() {
            let trials = 0..span.trials.end.min(8);
            let tally = span.point.simulate(trials.clone(), VectorPath::detect()).unwrap();
            span.point.check(trials, &tally).unwrap();
        }
    }
}

/// A block with no `name` at its top goes on from the page's earlier blocks.
#[test]
fn the_examples_run() {
    let mut examples = 0;
    for (page, text) in pages() {
        let mut sources: Vec<String> = Vec::new();
        for block in text.split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap()) {
            match sources.last_mut() {
                _ if block.starts_with("name = ") => sources.push(block.into()),
                Some(source) => source.push_str(block),
                None => sources.push(format!("name = \"example\"\n{block}")),
            }
        }
        for source in sources {
            // The tests of the command run the simulators themselves.
            if source.contains("[model.") {
                assert!(!Draft::parse(&source).unwrap().models().is_empty());
                continue;
            }
            let examples_folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/ieee");
            let read = |file: &str| Ok(std::fs::read_to_string(examples_folder.join(file)).ok());
            let source = store_overlay_files(&source, read).unwrap();
            assert_runs(
                &Campaign::parse(&source)
                    .unwrap_or_else(|error| panic!("{page}: {error}\n{source}")),
            );
            examples += 1;
        }
    }
    assert!(examples >= 4);
}

#[test]
fn the_presets_start() {
    for preset in presets::ALL.iter().filter(|preset| preset.name != "quick") {
        assert_runs(&Campaign::parse(preset.source).unwrap());
    }
}

#[test]
fn every_key_and_column_is_in_the_manual() {
    let manual: String = pages().into_iter().map(|(_, text)| text).collect();
    for study in Campaign::parse(presets::find("quick").unwrap().source).unwrap().studies {
        for column in
            study.columns().iter().filter(|column| column.role != bmust_common::Role::Bound)
        {
            assert!(
                manual.contains(&format!("`{}`", column.name)),
                "{} of {}",
                column.name,
                study.kind()
            );
        }
    }
}
