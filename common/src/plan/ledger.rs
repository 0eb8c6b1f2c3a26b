//! How a study reads trials: from the evidence if they are there, and else by asking for them.

use std::collections::{HashMap, HashSet};

use super::chunking::Chunking;
use super::span::{Evidence, Outcome, Span, SpanId};
use crate::Status;
use crate::model::{ModelRef, Point, PointId, Stage, Tally};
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
    id: PointId,
    chunking: Chunking,
}

impl Sample {
    fn new(point: Point) -> Self {
        Self { id: point.id(), chunking: Chunking::of(&point), tally: Tally::default(), point }
    }
}

/// One call of [`Ledger::foresee`].
struct Forecast {
    point: Point,
    id: PointId,
    chunking: Chunking,
    trials: u64,
    limit: u64,
}

/// One replay of a task.
pub(crate) struct Ledger<'a> {
    seed: u64,
    evidence: &'a Evidence,
    asked: HashSet<SpanId>,
    pub(crate) wanted: Vec<Span>,
    /// The study adds its guess at the work that is left.
    pub(crate) remaining_cpu_seconds: f64,
    /// None in an ordinary replay, which should not pay for them.
    forecasts: Option<Vec<Forecast>>,
    /// For provisional rows: the tallies of the first trials of spans that are not yet whole.
    pub(crate) beginnings: Option<&'a HashMap<SpanId, Tally>>,
}

impl<'a> Ledger<'a> {
    pub(crate) fn new(seed: u64, evidence: &'a Evidence) -> Self {
        Self {
            seed,
            evidence,
            asked: HashSet::new(),
            wanted: Vec::new(),
            remaining_cpu_seconds: 0.0,
            forecasts: None,
            beginnings: None,
        }
    }

    /// For a replay that looks for work to give to idle workers.
    pub(crate) fn foreseeing(seed: u64, evidence: &'a Evidence) -> Self {
        Self { forecasts: Some(Vec::new()), ..Self::new(seed, evidence) }
    }

    /// Whether [`Self::foresee`] has an effect. If not, a study can skip a costly guess.
    pub(crate) fn is_foreseeing(&self) -> bool {
        self.forecasts.is_some()
    }

    /// Says that this point's chunks up to `trials` will probably be needed, so that idle workers
    /// can run them early. Earlier calls are the more likely. It changes no result.
    ///
    /// The point need not have been asked for. `limit` is the one that [`Self::extend`] will get.
    pub(crate) fn foresee(&mut self, sample: &Sample, trials: u64, limit: u64) {
        if let Some(forecasts) = &mut self.forecasts {
            let (point, id, chunking) = (sample.point.clone(), sample.id.clone(), sample.chunking);
            forecasts.push(Forecast { point, id, chunking, trials, limit });
        }
    }

    /// The trials that were foreseen and are neither known nor wanted, the most likely first.
    pub(crate) fn into_foreseen(self) -> Vec<Span> {
        let mut reached: HashMap<PointId, u64> = HashMap::new();
        for span in self.evidence.keys().chain(&self.asked) {
            let end = reached.entry(span.point.clone()).or_default();
            *end = span.trials.end.max(*end);
        }
        let (mut spans, mut room) = (Vec::new(), Span::MAX_CHUNKS);
        for Forecast { point, id, chunking, trials, limit } in self.forecasts.unwrap_or_default() {
            let start = reached.entry(id).or_default();
            let end = chunking.reach(*start, trials, limit, room);
            if end > *start {
                room -= chunking.chunks(*start, end).count();
                spans.push(Span { point, trials: *start..end });
                *start = end;
            }
        }
        spans
    }

    /// A point, with no trials yet.
    pub(crate) fn sample(&self, model: &ModelRef, settings: &Settings) -> Sample {
        Sample::new(Point::new(model, settings, self.seed))
    }

    /// The same for a point that has a part in importance sampling.
    pub(crate) fn staged(&self, model: &ModelRef, settings: &Settings, stage: Stage) -> Sample {
        Sample::new(Point::new(model, settings, self.seed).at_stage(stage))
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
            let id = SpanId { point: sample.id.clone(), trials: start..end };
            match self.evidence.get(&id) {
                Some(Outcome::Done(tally)) if tally.trials == end - start => {
                    sample.tally.merge(tally)
                }
                Some(_) => return Err(Halt::Failed),
                None => {
                    if let Some(tally) = self.beginnings.and_then(|tallies| tallies.get(&id)) {
                        sample.tally.merge(tally);
                        return Ok(());
                    }
                    if self.asked.insert(id) {
                        self.wanted.push(Span { point: sample.point.clone(), trials: start..end });
                    }
                    return Err(Halt::Pending);
                }
            }
        }
        Ok(())
    }

    /// Extends `sample` to exactly `trials`, after a first look that gives a coarse result soon.
    pub(crate) fn complete(&mut self, sample: &mut Sample, trials: u64) -> Status {
        match self.extend(sample, 1, trials).and_then(|()| self.extend(sample, trials, trials)) {
            Ok(()) => Status::Complete,
            Err(Halt::Failed) => Status::Failed,
            Err(Halt::Pending) => {
                self.foresee(sample, trials, trials);
                self.remaining_cpu_seconds +=
                    sample.point.cpu_seconds(trials - sample.tally.trials);
                Status::Running
            }
        }
    }
}
