//! The part of a study that decides by itself what to simulate: a curve, a search or a point.

use serde::{Deserialize, Serialize};

use super::{Evidence, Ledger, Span};
use crate::campaign::parameter::Usage;
use crate::campaign::settings::Settings;
use crate::study::{self, Cells, Kind};
use crate::{Row, Value};

/// One combination of a study's axes. It holds no state: it replays its decisions from the
/// evidence, so they depend neither on when results arrive nor on who computed them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Task {
    kind: String,
    seed: u64,
    settings: Settings,
}

/// Where a task stands.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Step {
    /// The spans needed next, none of them in the evidence. Empty once the task has finished.
    pub wanted: Vec<Span>,
    /// All rows of the task, as many at every step. They are final once nothing is wanted.
    pub rows: Vec<Row>,
    /// A guess at the work that is left, the wanted spans included, on the scale of
    /// [`Point::cpu_seconds`](crate::Point::cpu_seconds).
    pub remaining_cpu_seconds: f64,
}

impl Task {
    pub(crate) fn new(kind: &dyn Kind, seed: u64, settings: &Settings) -> Self {
        Self {
            kind: kind.name().to_owned(),
            seed,
            settings: settings.canonical(&kind.parameters()),
        }
    }

    /// Why this binary cannot plan the task, if it cannot. Such a task gives no rows.
    pub fn unsupported(&self) -> Option<String> {
        let lacks_kind = study::kind(&self.kind).is_none();
        lacks_kind.then(|| format!("this bmust has no kind of study {:?}", self.kind))
    }

    pub fn advance(&self, evidence: &Evidence) -> Step {
        let Some(kind) = study::kind(&self.kind) else { return Step::default() };
        let mut ledger = Ledger::new(self.seed, evidence);
        let results = kind.advance(&self.settings, &mut ledger);
        let wanted_seconds =
            |span: &Span| span.point.cpu_seconds(span.trials.end - span.trials.start);
        let remaining_cpu_seconds = if ledger.wanted.is_empty() {
            0.0
        } else {
            ledger.remaining_cpu_seconds.max(ledger.wanted.iter().map(wanted_seconds).sum())
        };
        Step { rows: self.lay_out(kind, results), remaining_cpu_seconds, wanted: ledger.wanted }
    }

    /// Puts each result's cells, and the task's own parameters, under their columns.
    fn lay_out(&self, kind: &dyn Kind, results: Vec<Cells>) -> Vec<Row> {
        let columns = study::columns(kind);
        let index = |name: &str| columns.iter().position(|column| column.name == name);
        let mut blank: Row = vec![Value::Missing; columns.len()];
        for parameter in kind.parameters() {
            if let Some(index) = index(parameter.key)
                && parameter.usage == Usage::Axis
                && (parameter.applies)(&self.settings)
            {
                blank[index] = self.settings.value(parameter);
            }
        }
        let fill = |cells: Cells| {
            let mut row = blank.clone();
            for (name, value) in cells {
                row[index(name).expect("a study fills only the columns that it declares")] = value;
            }
            row
        };
        results.into_iter().map(fill).collect()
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
                let mut merged = crate::Tally::default();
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
