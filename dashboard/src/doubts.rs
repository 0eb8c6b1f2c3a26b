//! Marks the rows, figures and tables that are in doubt.

use bmust_common::wire::{Doubt, Notice};
use bmust_common::{PackedStudy, RowRef};

/// The heading of the column of marks.
pub(crate) const HEADING: &str = "Doubt";

/// The doubts that touch one study, numbered from 1.
pub(crate) struct StudyDoubts<'a> {
    study: &'a PackedStudy,
    touching: Vec<(&'a Doubt, Notice)>,
}

impl<'a> StudyDoubts<'a> {
    pub(crate) fn new(candidates: &'a [Doubt], study: &'a PackedStudy) -> Self {
        let touching = candidates.iter().filter_map(|it| Some((it, it.notice([study])?)));
        Self { study, touching: touching.collect() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.touching.is_empty()
    }

    /// The numbers of those that touch this row, as in `1, 3`.
    pub(crate) fn mark(&self, row: RowRef) -> String {
        let numbered = (1..).zip(&self.touching);
        let own = numbered.filter(|(_, (doubt, _))| doubt.touches(self.study, row));
        own.map(|(number, _): (u32, _)| number.to_string()).collect::<Vec<_>>().join(", ")
    }

    /// What each number stands for.
    pub(crate) fn key(&self) -> impl Iterator<Item = String> {
        let explain = |(number, (_, notice)): (u32, &(_, Notice))| {
            format!("{HEADING} {number}: {}", notice.message)
        };
        (1..).zip(&self.touching).map(explain)
    }
}

/// The touched rows of a study, counted from 1, as runs of first and last.
pub(crate) fn touched_runs(doubt: &Doubt, study: &PackedStudy) -> Vec<[usize; 2]> {
    let mut runs: Vec<[usize; 2]> = Vec::new();
    for (number, _) in (1..).zip(study.rows.iter()).filter(|&(_, row)| doubt.touches(study, row)) {
        match runs.last_mut() {
            Some([_, last]) if *last + 1 == number => *last = number,
            _ => runs.push([number; 2]),
        }
    }
    runs
}

/// Those of `studies` that one of the notices puts in doubt.
pub(crate) fn doubted<'a>(notices: &[Notice], studies: &[&'a str]) -> Vec<&'a str> {
    let is_named = |name: &&str| notices.iter().flat_map(|it| &it.studies).any(|it| it == name);
    studies.iter().copied().filter(is_named).collect()
}
