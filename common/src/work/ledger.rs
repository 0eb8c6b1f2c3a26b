//! How a study reads trials: from the evidence if they are there, and else by asking for them.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use bmust_phy::sampling::{Plan, Survey};

use super::chunking::Chunking;
use super::span::{Evidence, Outcome, Span, SpanId};
use crate::Status;
use crate::measure::{Measurements, Tally};
use crate::model::{ModelRef, Point, PointId, Stage, pilot_run};
use crate::parameter::Settings;

/// Why a study cannot go on with a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The trials have been asked for.
    Pending,
    Failed,
}

impl From<Halt> for Status {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Pending => Self::Running,
            Halt::Failed => Self::Failed,
        }
    }
}

/// The first trials of a point, with no gaps.
pub(crate) struct Sample {
    pub(crate) point: Point,
    pub(crate) tally: Tally,
    model: ModelRef,
    /// Unlike the point's, they have the keys that change no trial.
    settings: Settings,
    id: PointId,
    chunking: Chunking,
}

impl Sample {
    pub(crate) fn measurements(&self) -> Measurements<'_> {
        let (settings, tally, max_weight) = (&self.settings, &self.tally, self.point.max_weight());
        Measurements { layout: self.model.layout(settings), settings, tally, max_weight }
    }
}

/// One replay of a task.
pub(crate) struct Ledger<'a> {
    seed: u64,
    evidence: &'a Evidence,
    asked: HashSet<SpanId>,
    pub(crate) wanted: Vec<Span>,
    /// The study adds its guess at the work that is left.
    pub(crate) remaining_cpu_seconds: f64,
    /// For provisional rows: the tallies of the first trials of spans that are not yet whole.
    pub(crate) partial_tallies: Option<&'a HashMap<SpanId, Tally>>,
}

impl<'a> Ledger<'a> {
    pub(crate) fn new(seed: u64, evidence: &'a Evidence) -> Self {
        let (asked, wanted, remaining_cpu_seconds, partial_tallies) = Default::default();
        Self { seed, evidence, asked, wanted, remaining_cpu_seconds, partial_tallies }
    }

    /// A point, with no trials yet. They follow `plan` if there is one.
    pub(crate) fn sample(
        &self,
        model: &ModelRef,
        settings: Settings,
        plan: Option<Plan>,
    ) -> Sample {
        let stage = plan.map(|plan| Stage::Planned(plan.to_numbers()));
        let point = Point::new(model, &settings, self.seed, stage);
        let (id, chunking, model) = (point.id(), Chunking::of(&point), model.clone());
        Sample { point, tally: Tally::default(), model, settings, id, chunking }
    }

    /// The result of the pilot run of importance sampling at these settings.
    pub(super) fn pilot_run(
        &mut self,
        model: &ModelRef,
        settings: &Settings,
    ) -> Result<Survey, Halt> {
        let point = Point::new(model, settings, self.seed, Some(Stage::Pilot));
        let stored = self.look_up(&point, point.id(), pilot_run::CHUNK);
        if stored == Err(Halt::Pending) {
            self.remaining_cpu_seconds += point.cpu_seconds(1);
        }
        pilot_run::load(stored?).ok_or(Halt::Failed)
    }

    /// Extends `sample` to the first chunk boundary at or after `trials`, or to `limit` if that
    /// comes first. A sample keeps the same `limit` throughout.
    ///
    /// In a replay for provisional rows it may succeed with fewer trials. The next call for more is
    /// then pending.
    pub(crate) fn extend(
        &mut self,
        sample: &mut Sample,
        trials: u64,
        limit: u64,
    ) -> Result<(), Halt> {
        while sample.tally.trials < trials.min(limit) {
            let start = sample.tally.trials;
            let end = sample.chunking.reach(start, trials, limit, Span::MAX_CHUNKS);
            let tally = self.look_up(&sample.point, sample.id.clone(), start..end)?;
            sample.tally.merge(tally);
            if sample.tally.trials < end {
                break;
            }
        }
        Ok(())
    }

    /// The tally of a span, or of its first trials. If there is none, the span is wanted.
    fn look_up(
        &mut self,
        point: &Point,
        id: PointId,
        trials: Range<u64>,
    ) -> Result<&'a Tally, Halt> {
        let id = SpanId { point: id, trials: trials.clone() };
        match self.evidence.get(&id) {
            Some(Outcome::Done(tally)) if tally.trials == trials.end - trials.start => Ok(tally),
            Some(_) => Err(Halt::Failed),
            None => {
                let partial = self.partial_tallies.and_then(|tallies| tallies.get(&id));
                if partial.is_none() && self.asked.insert(id) {
                    self.wanted.push(Span { point: point.clone(), trials });
                }
                partial.ok_or(Halt::Pending)
            }
        }
    }

    /// Extends `sample` to exactly `trials`, after a first look that gives a coarse result soon.
    pub(crate) fn complete(&mut self, sample: &mut Sample, trials: u64) -> Status {
        match self.extend(sample, 1, trials).and_then(|()| self.extend(sample, trials, trials)) {
            Ok(()) => Status::Complete,
            Err(Halt::Failed) => Status::Failed,
            Err(Halt::Pending) => {
                self.remaining_cpu_seconds +=
                    sample.point.cpu_seconds(trials - sample.tally.trials);
                Status::Running
            }
        }
    }
}
