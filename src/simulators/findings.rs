//! Puts into words what a model's first calls have shown.

use std::collections::BTreeSet;

use bmust_common::code::ModelLock;

use super::draws::Flaw;
use super::first_calls::{Examined, StudyResult};

const MAX_NAMED_FILES: usize = 5;

/// The lock but for its hash.
pub(super) fn lock(model: &str, examined: &Examined) -> ModelLock {
    let Examined { studies, sought, .. } = examined;
    let mut lock = ModelLock::default();
    lock.outputs = studies.iter().map(|it| (it.name.clone(), it.sampled.outputs.clone())).collect();
    lock.lengths = studies.iter().map(|it| (it.name.clone(), it.lengths.clone())).collect();
    lock.flags = studies.iter().map(|it| (it.name.clone(), it.flags.clone())).collect();
    lock.is_reseeded = examined.is_reseeded;
    if let Some(flaw) = studies.iter().find_map(|study| study.flaw) {
        // Only calls that were compared clear a study, and a process's state is shared by all.
        let is_clear = |study: &StudyResult| study.is_compared && study.flaw.is_none();
        if matches!(flaw, Flaw::Repeats(_)) && studies.iter().any(is_clear) {
            for study in studies.iter().filter(|study| !is_clear(study)) {
                let finding = study.flaw.unwrap_or(flaw).finding(model);
                lock.study_findings.insert(study.name.clone(), vec![finding]);
            }
        } else {
            lock.findings.push(flaw.finding(model));
        }
    }
    let (outside, inside): (BTreeSet<String>, _) =
        sought.iter().cloned().partition(|name| name.starts_with("../"));
    for (names, remedy) in [
        (inside, "add what it needs to the model's `files`"),
        (
            outside,
            "copy or link what it needs into the campaign file's folder, and add that to `files`",
        ),
    ] {
        lock.findings.extend((!names.is_empty()).then(|| {
            let names = listed(&names);
            format!(
                "the model `{model}` looked for {names}, which this machine has and the model's \
                 files lack, and went on without; {remedy}"
            )
        }));
    }
    lock
}

pub(super) fn note_on_saved_files(model: &str, saved: &BTreeSet<String>) -> Option<String> {
    (!saved.is_empty()).then(|| {
        format!(
            "The model `{model}` saves {} in its temporary folder, and saved files are dropped. To \
             keep a value, return it as an output.",
            listed(saved)
        )
    })
}

fn listed(names: &BTreeSet<String>) -> String {
    let shown: Vec<String> =
        names.iter().take(MAX_NAMED_FILES).map(|it| format!("{it:?}")).collect();
    shown.join(", ") + if names.len() > MAX_NAMED_FILES { " and more" } else { "" }
}
