//! The study `mean`: the mean of each output of a model, to a given precision.

use super::kind::{Kind, MODEL_KEY, Plot, quantities_of};
use crate::Status;
use crate::document::{either, quoted, suggest};
use crate::limits::MAX_TRIALS;
use crate::measure::{Cells, Measure, Quantity};
use crate::model::ModelRef;
use crate::parameter::{Conflict, Domain, Fallback, Parameter, Settings, Usage};
use crate::statistics::Interval;
use crate::work::{Halt, Ledger, Sample};

/// No step multiplies a point's trials by more, since an early variance may be far off.
const MAX_GROWTH: f64 = 8.0;
/// No step multiplies them by less: a rule that looks very often stops on a lucky variance.
const MIN_GROWTH: f64 = 1.1;

const STOP_TOLERANCE: Parameter = Parameter {
    key: "stop.tolerance",
    description: "A point stops when half the 95% interval of `of` is no more than this.",
    domain: Domain::Number { min: 1e-100, max: 1e30 },
    usage: Usage::Control,
    synonyms: &["tol", "precision", "accuracy"],
    ..Parameter::AXIS
};

const STOP_MAX_TRIALS: Parameter = Parameter {
    key: "stop.max_trials",
    description: "A point stops at this many trials, however wide its interval is.",
    domain: Domain::Integer { min: 1, max: MAX_TRIALS as i64 },
    default: Fallback::Number(1e6),
    usage: Usage::Control,
    synonyms: &["trials", "max_blocks", "realisations", "samples"],
    ..Parameter::AXIS
};

pub(super) struct Mean {
    model: ModelRef,
    of: Option<String>,
}

impl Mean {
    pub(super) fn new(model: ModelRef, of: Option<&str>) -> Result<Self, Conflict> {
        let measures = model.shown_measures();
        let names =
            Vec::from_iter(measures.iter().filter(|it| it.has_moments()).map(Measure::name));
        if names.is_empty() && !measures.is_empty() {
            return Err(Conflict {
                keys: vec![MODEL_KEY, "kind"],
                reason: format!("the model `{}` has no outputs to take the mean of", model.name()),
                remedy: "set `model` to the name of your own `[model.NAME]`".into(),
            });
        }
        if let Some(of) = of.filter(|of| !names.contains(of) && !names.is_empty()) {
            return Err(Conflict {
                keys: vec!["of"],
                reason: format!("the model {} returns no {}", quoted(model.name()), quoted(of)),
                remedy: suggest(of, "outputs", &names),
            });
        }
        Ok(Self { of: of.map(Into::into), model })
    }

    /// The measure that the stop rule and the first figure are about.
    fn watched(&self) -> Option<Measure<'_>> {
        let means = self.model.shown_measures().into_iter().filter(Measure::has_moments);
        means.min_by_key(|it| (Some(it.name()) != self.of.as_deref(), it.is_rate()))
    }

    /// Those that get columns. A rate does only where it is watched.
    fn measures(&self) -> Vec<Measure<'_>> {
        self.watched().filter(Measure::is_rate).into_iter().chain(self.model.means()).collect()
    }

    /// The trials that the tolerance seems to need; infinite while the values show no spread.
    fn trials_needed(&self, sample: &Sample, tolerance: f64) -> f64 {
        let (Some(watched), measured) = (self.watched(), sample.measurements()) else {
            return f64::INFINITY;
        };
        let Interval { low, high, .. } = measured.mean(&watched, 0);
        let excess = 0.5 * (high - low) / tolerance;
        let for_width = sample.tally.trials as f64 * excess * excess;
        if watched.is_rate() {
            for_width
        } else {
            for_width.max(measured.moments(watched.name(), 0).trials_to_trust())
        }
    }

    fn refine(
        &self,
        sample: &mut Sample,
        ledger: &mut Ledger<'_>,
        tolerance: f64,
        limit: u64,
    ) -> Result<Status, Halt> {
        let mut wanted = 1;
        loop {
            let step = ledger.extend(sample, wanted, limit);
            let done = sample.tally.trials as f64;
            let needed = self.trials_needed(sample, tolerance).min(limit as f64);
            if step == Err(Halt::Pending) {
                ledger.remaining_cpu_seconds += sample.point.cpu_seconds((needed - done) as u64);
            }
            step?;
            if done >= needed {
                return Ok(Status::Complete);
            }
            wanted = needed.clamp(MIN_GROWTH * done, MAX_GROWTH * done).ceil() as u64;
        }
    }
}

impl Kind for Mean {
    fn parameters(&self) -> Vec<Parameter<'_>> {
        let each_alone = |parameter| Parameter { usage: Usage::Axis, ..parameter };
        let keys = self.model.parameters().into_iter().map(each_alone);
        keys.chain([STOP_TOLERANCE, STOP_MAX_TRIALS]).collect()
    }

    fn quantities(&self) -> Vec<Quantity<'_>> {
        let own = vec![Quantity::exact("trials", "Trials", ""), Quantity::STATUS];
        [quantities_of(&self.measures()), own].concat()
    }

    fn plots(&self) -> Vec<Plot<'_>> {
        let Some(watched) = self.watched() else { return Vec::new() };
        let mut plots = Plot::of_model(&self.model, Some(watched.name()), &self.measures());
        plots[0].log_y = watched.is_rate();
        plots
    }

    fn model(&self) -> Option<ModelRef> {
        Some(self.model.clone())
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        let names: Vec<&str> = self.model.means().iter().map(Measure::name).collect();
        if self.of.is_none() && names.len() > 1 && !settings.list(&STOP_TOLERANCE).is_empty() {
            return Err(Conflict {
                keys: vec![STOP_TOLERANCE.key],
                reason: "the study does not say which output `tolerance` is for".into(),
                remedy: format!("set `of` to {}", either(&names)),
            });
        }
        Ok(())
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        let (mut sample, limit) =
            (ledger.sample(&self.model, settings.clone(), None), settings.count(&STOP_MAX_TRIALS));
        let status = match settings.value(&STOP_TOLERANCE).as_f64() {
            Some(tolerance) => {
                self.refine(&mut sample, ledger, tolerance, limit).unwrap_or_else(Status::from)
            }
            None => ledger.complete(&mut sample, limit),
        };
        let mut cells = Cells::default().with("trials", sample.tally.trials).with("status", status);
        // A mean over the trials before one that failed would be biased.
        if status != Status::Failed && sample.tally.trials > 0 {
            cells = cells.and(sample.measurements().cells(&self.measures(), 0));
        }
        vec![cells]
    }
}
