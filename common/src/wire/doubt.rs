//! Reasons to doubt stored rows: a known fault of the model that made them, or a finding about the
//! user's own simulator.
//!
//! Nothing about a doubt is stored beside the rows. It follows from a revision's versions, file and
//! rows, so it holds for earlier revisions, merged campaigns and read-only archives alike.

use std::collections::BTreeMap;

use super::control::PackedResults;
use super::status::{Notice, NoticeKind};
use crate::document::Node;
use crate::model::known_faults::KnownFault;
use crate::text::some_names;
use crate::{Campaign, PackedStudy, RowRef};

/// One reason to doubt some of a campaign's rows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Doubt(Reason);

#[derive(Clone, Debug)]
enum Reason {
    /// `model` is named with its version.
    Fault {
        model: String,
        fault: &'static KnownFault,
    },
    Finding {
        text: String,
        studies: Vec<String>,
    },
}

impl Doubt {
    /// All that could touch the rows of the file `source`. `kernel_version` has the versions of the
    /// models that made them, joined by `+`.
    pub fn candidates(kernel_version: &str, source: &str) -> Vec<Self> {
        let mut doubts = Vec::new();
        for model in kernel_version.split('+') {
            let doubt = |fault| Self(Reason::Fault { model: model.into(), fault });
            doubts.extend(KnownFault::of(model).map(doubt));
        }
        let mut findings: Vec<(String, Vec<String>)> = Vec::new();
        for (study, texts) in findings_by_study(source) {
            for text in texts {
                match findings.iter_mut().find(|(known, _)| *known == text) {
                    Some((_, studies)) => studies.push(study.clone()),
                    None => findings.push((text, vec![study.clone()])),
                }
            }
        }
        let doubt = |(text, studies)| Self(Reason::Finding { text, studies });
        doubts.into_iter().chain(findings.into_iter().map(doubt)).collect()
    }

    /// If not, doubts touch whole studies, and [`Self::notice`] needs none of their rows.
    pub fn is_any_fault_known(kernel_version: &str) -> bool {
        kernel_version.split('+').flat_map(KnownFault::of).next().is_some()
    }

    pub fn touches(&self, study: &PackedStudy, row: RowRef) -> bool {
        match &self.0 {
            Reason::Fault { fault, .. } => fault.may_touch(study, row),
            Reason::Finding { studies, .. } => studies.contains(&study.name),
        }
    }

    /// What to tell the owner of these studies; none if it touches none of them.
    pub fn notice<'a>(&self, studies: impl IntoIterator<Item = &'a PackedStudy>) -> Option<Notice> {
        let (mut names, mut rows) = (Vec::new(), 0);
        for study in studies {
            let touched = study.rows.iter().filter(|&row| self.touches(study, row)).count();
            let is_named =
                matches!(&self.0, Reason::Finding { studies, .. } if studies.contains(&study.name));
            names.extend((touched > 0 || is_named).then(|| study.name.clone()));
            rows += touched;
        }
        let listed = some_names(["study", "studies"], &names);
        let message = match &self.0 {
            _ if names.is_empty() => return None,
            Reason::Fault { model, fault } => format!(
                "A known fault of {model} may touch {rows} row{} of {listed}: {}. Running the file \
                 again corrects the rows.",
                if rows == 1 { "" } else { "s" },
                fault.effect
            ),
            Reason::Finding { text, .. } => {
                format!("The rows of {listed} are in doubt: {}.", text.trim_end_matches('.'))
            }
        };
        Some(Notice { studies: names, ..Notice::new(NoticeKind::Doubt, message) })
    }
}

fn findings_by_study(source: &str) -> BTreeMap<String, Vec<String>> {
    // Only a lock holds findings, and a large grid takes a while to read.
    let has_lock = Node::parse(source).is_ok_and(|root| root.get("lock").is_some());
    let campaign = has_lock.then(|| Campaign::parse(source).ok()).flatten();
    campaign.as_ref().map(Campaign::findings).unwrap_or_default()
}

impl PackedResults {
    /// A notice for each reason to doubt some of its rows.
    pub fn doubts(&self) -> Vec<Notice> {
        let candidates = Doubt::candidates(&self.kernel_version, &self.source);
        candidates.iter().filter_map(|it| it.notice(self.studies.iter().map(|it| &**it))).collect()
    }
}
