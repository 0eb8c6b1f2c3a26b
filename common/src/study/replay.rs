//! Replays a task: its kind reads the evidence, and gives rows and the spans that it wants next.

use std::collections::HashMap;

use super::kind::{MODEL_KEY, SEED_KEY};
use super::registry::Design;
use crate::measure::Cells;
use crate::parameter::Usage;
use crate::work::{Evidence, Ledger, Span, SpanId, Step, Task};
use crate::{Row, Status, Tally, Value};

impl Task {
    /// Why this binary cannot plan the task, if it cannot. Such a task gives no rows.
    pub fn unsupported(&self) -> Option<String> {
        Design::new(self.subject.clone()).err().map(|conflict| conflict.reason)
    }

    pub fn advance(&self, evidence: &Evidence) -> Step {
        let Ok(design) = Design::new(self.subject.clone()) else { return Step::default() };
        let mut ledger = Ledger::new(self.seed, evidence);
        let results = design.kind.advance(&self.settings, &mut ledger);
        let wanted_seconds =
            |span: &Span| span.point.cpu_seconds(span.trials.end - span.trials.start);
        let remaining_cpu_seconds = if ledger.wanted.is_empty() {
            0.0
        } else {
            ledger.remaining_cpu_seconds.max(ledger.wanted.iter().map(wanted_seconds).sum())
        };
        Step { rows: self.lay_out(&design, results), remaining_cpu_seconds, wanted: ledger.wanted }
    }

    /// The rows of [`Self::advance`], with more trials in those that are still running.
    /// `partial_tallies` has tallies of the first trials of wanted spans.
    ///
    /// A stop rule may be met by such a part and not by the whole span, so these rows stay running.
    pub fn provisional_rows(
        &self,
        evidence: &Evidence,
        partial_tallies: &HashMap<SpanId, Tally>,
    ) -> Vec<Row> {
        let mut rows = self.advance(evidence).rows;
        let Ok(design) = Design::new(self.subject.clone()) else { return rows };
        let status = design.columns().iter().position(|column| column.name == "status");
        let Some(status) = status.filter(|_| !partial_tallies.is_empty()) else { return rows };
        let mut ledger = Ledger::new(self.seed, evidence);
        ledger.partial_tallies = Some(partial_tallies);
        let fuller = self.lay_out(&design, design.kind.advance(&self.settings, &mut ledger));
        let running = Value::from(Status::Running);
        for (row, fuller) in rows.iter_mut().zip(fuller).filter(|(row, _)| row[status] == running) {
            *row = fuller;
            row[status] = running.clone();
        }
        rows
    }

    /// Puts each result's cells, and the task's own parameters, under their columns.
    fn lay_out(&self, design: &Design, results: Vec<Cells>) -> Vec<Row> {
        let columns = design.columns();
        let mut own = Cells::default();
        if let Some(model) = &self.subject.model {
            own = own.with(MODEL_KEY, model.as_str());
        }
        if self.subject.shows_seed {
            own = own.with(SEED_KEY, self.seed);
        }
        for parameter in design.kind.parameters() {
            if parameter.usage == Usage::Axis && self.settings.meet(&parameter.applies) {
                own = own.with(parameter.key, self.settings.value(&parameter));
            }
        }
        let blank = own.fill(vec![Value::Missing; columns.len()], &columns);
        results.into_iter().map(|cells| cells.fill(blank.clone(), &columns)).collect()
    }

    /// Runs the task to its end on this thread, with no database.
    #[cfg(test)]
    pub(crate) fn run(&self) -> Vec<Row> {
        let mut evidence = Evidence::new();
        loop {
            let step = self.advance(&evidence);
            if step.wanted.is_empty() {
                return step.rows;
            }
            for span in step.wanted {
                let mut merged = Tally::default();
                for chunk in span.chunks() {
                    let path = crate::VectorPath::detect();
                    let tally = span.point.simulate(chunk.clone(), path).unwrap();
                    span.point.check(chunk, &tally).unwrap();
                    merged.merge(&tally);
                }
                evidence.insert(span.id(), crate::Outcome::Done(merged));
            }
        }
    }
}
