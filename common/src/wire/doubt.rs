//! Reasons to doubt stored rows: a known fault of the model that made them, or a finding about the
//! user's own simulator.
//!
//! Only a simulator's warnings are stored. Any other doubt follows from a revision's versions, file
//! and rows, so it holds for earlier revisions, merged campaigns and read-only archives alike.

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
#[doc(hidden)]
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
    /// A warning that the user's simulator has raised in a chunk.
    Raised(Notice),
}

/// The words before and after the points in the notice of a simulator's warning.
const AROUND_POINTS: [&str; 2] = ["The rows at ", " are in doubt: "];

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

    /// What to tell of a warning that a simulator has raised at `points`.
    pub fn notice_of_warning(points: &str, text: &str, studies: Vec<String>) -> Notice {
        let ([before, after], text) = (AROUND_POINTS, text.trim_end_matches('.'));
        Notice {
            studies,
            ..Notice::new(NoticeKind::Doubt, format!("{before}{points}{after}{text}."))
        }
    }

    /// The simulator's own text, if `message` is that of a [`Self::notice_of_warning`].
    pub fn warning_in(message: &str) -> Option<&str> {
        let [before, after] = AROUND_POINTS;
        message.strip_prefix(before)?.split_once(after)?.1.strip_suffix('.')
    }

    /// The simulators' warnings among a campaign's notices.
    pub fn of_warnings(notices: &[Notice]) -> impl Iterator<Item = Self> {
        let raised = notices.iter().filter(|notice| Self::warning_in(&notice.message).is_some());
        raised.cloned().map(Reason::Raised).map(Self)
    }

    /// If not, doubts touch whole studies, and [`Self::notice`] needs none of their rows.
    pub fn is_any_fault_known(kernel_version: &str) -> bool {
        kernel_version.split('+').flat_map(KnownFault::of).next().is_some()
    }

    pub fn touches(&self, study: &PackedStudy, row: RowRef) -> bool {
        match &self.0 {
            Reason::Fault { fault, .. } => fault.may_touch(study, row),
            _ => self.names(study),
        }
    }

    fn names(&self, study: &PackedStudy) -> bool {
        match &self.0 {
            Reason::Fault { .. } => false,
            Reason::Finding { studies, .. } | Reason::Raised(Notice { studies, .. }) => {
                studies.contains(&study.name)
            }
        }
    }

    /// What to tell the owner of these studies; none if it touches none of them.
    pub fn notice<'a>(&self, studies: impl IntoIterator<Item = &'a PackedStudy>) -> Option<Notice> {
        let (mut names, mut rows) = (Vec::new(), 0);
        for study in studies {
            let touched = study.rows.iter().filter(|&row| self.touches(study, row)).count();
            names.extend((touched > 0 || self.names(study)).then(|| study.name.clone()));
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
            Reason::Raised(notice) => notice.message.clone(),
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
    #[doc(hidden)]
    pub fn doubts(&self) -> Vec<Notice> {
        let mut candidates = Doubt::candidates(&self.kernel_version, &self.source);
        candidates.extend(Doubt::of_warnings(&self.warnings));
        candidates.iter().filter_map(|it| it.notice(self.studies.iter().map(|it| &**it))).collect()
    }
}
