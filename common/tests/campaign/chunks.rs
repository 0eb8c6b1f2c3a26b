//! Runs tasks on the real kernels, with chunks kept as a store would keep them.

use std::collections::HashMap;
use std::ops::Range;

use bmust_common::{Evidence, Outcome, PointId, Row, Span, Study, Tally, VectorPath};

#[derive(Default)]
pub(crate) struct Chunks {
    tallies: HashMap<(PointId, Range<u64>), Tally>,
    pub(crate) simulated_trials: u64,
}

impl Chunks {
    pub(crate) fn outcome(&mut self, span: &Span) -> Outcome {
        let mut merged = Tally::default();
        for trials in span.chunks() {
            merged.merge(self.tallies.entry((span.point.id(), trials.clone())).or_insert_with(
                || {
                    let tally = span.point.simulate(trials.clone(), VectorPath::detect()).unwrap();
                    span.point.check(trials, &tally).unwrap();
                    self.simulated_trials += tally.trials;
                    tally
                },
            ));
        }
        Outcome::Done(merged)
    }
}

/// Runs every task; `answer` gives the outcomes of any of the wanted spans.
pub(crate) fn run_with(study: &Study, mut answer: impl FnMut(&[Span], &mut Evidence)) -> Vec<Row> {
    let mut rows = Vec::new();
    for task in study.tasks() {
        let mut evidence = Evidence::new();
        let mut step = task.advance(&evidence);
        while !step.wanted.is_empty() {
            answer(&step.wanted, &mut evidence);
            step = task.advance(&evidence);
        }
        rows.extend(step.rows);
    }
    rows
}

pub(crate) fn run(study: &Study, chunks: &mut Chunks) -> Vec<Row> {
    run_with(study, |wanted, evidence| {
        evidence.extend(wanted.iter().map(|span| (span.id(), chunks.outcome(span))));
    })
}
