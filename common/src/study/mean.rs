//! The study `mean`: the mean of each output of a model, to a given precision.

use super::kind::{Kind, MODEL_KEY, Plot, any_axes};
use super::outputs;
use crate::document::{either, quoted, suggest};
use crate::limits::MAX_TRIALS;
use crate::model::user::ERROR_OUTPUT;
use crate::model::{Cells, ModelRef, Tally};
use crate::parameter::{Conflict, Domain, Fallback, Parameter, Settings, Usage};
use crate::plan::{Halt, Ledger, Sample};
use crate::statistics::{Interval, Rate};
use crate::{Column, Role, Status};

/// No step multiplies a point's trials by more, since an early variance may be far off.
const MAX_GROWTH: f64 = 8.0;
/// No step multiplies them by less: a rule that looks very often stops on a lucky variance.
const MIN_GROWTH: f64 = 1.1;
/// A step that aims at the needed trials falls short half of the time, and two more may follow.
const FORESEEN_MARGIN: f64 = MIN_GROWTH * MIN_GROWTH;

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
    /// The place of the output that the key `of` names.
    of: Option<usize>,
}

impl Mean {
    pub(super) fn new(model: ModelRef, of: Option<&str>) -> Result<Self, Conflict> {
        let names: Vec<&str> = model.outputs().iter().map(String::as_str).collect();
        if names.is_empty() && model.as_user_model().is_none() {
            return Err(Conflict {
                keys: vec![MODEL_KEY, "kind"],
                reason: format!("the model `{}` has no outputs to take the mean of", model.name()),
                remedy: "set `model` to the name of your own `[model.NAME]`".into(),
            });
        }
        let place = names.iter().position(|name| Some(*name) == of);
        if let Some(of) = of.filter(|_| place.is_none() && !names.is_empty()) {
            return Err(Conflict {
                keys: vec!["of"],
                reason: format!("the model {} returns no {}", quoted(model.name()), quoted(of)),
                remedy: suggest(of, "outputs", &names),
            });
        }
        Ok(Self { of: place, model })
    }

    /// The place and the name of the output that the stop rule and the first figure are about.
    fn main_output(&self) -> Option<(usize, &str)> {
        let named = |place: usize| Some((place, self.model.outputs().get(place)?.as_str()));
        self.of
            .and_then(named)
            .or_else(|| outputs::averaged(&*self.model).next())
            .or_else(|| named(0))
    }

    /// `error` has columns only where it is the main output.
    fn is_of_errors(&self) -> bool {
        self.main_output().is_some_and(|(_, name)| name == ERROR_OUTPUT)
    }

    fn main_estimate(&self, tally: &Tally) -> Interval {
        let moments = self.model.moments(tally, self.main_output().map_or(0, |(place, _)| place));
        if self.is_of_errors() {
            let rate = Rate::plain(moments.ones, moments.trials);
            Interval { value: rate.value(), ..rate.interval(1.0) }
        } else {
            moments.interval()
        }
    }

    /// The trials that the tolerance seems to need; infinite while the values show no spread.
    fn trials_needed(&self, tally: &Tally, tolerance: f64) -> f64 {
        let Interval { low, high, .. } = self.main_estimate(tally);
        let excess = 0.5 * (high - low) / tolerance;
        let for_width = tally.trials as f64 * excess * excess;
        match self.main_output() {
            Some((place, _)) if !self.is_of_errors() => {
                for_width.max(self.model.moments(tally, place).trials_to_trust())
            }
            _ => {
                if for_width.is_nan() {
                    f64::INFINITY
                } else {
                    for_width
                }
            }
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
            let needed = self.trials_needed(&sample.tally, tolerance).min(limit as f64);
            if step == Err(Halt::Pending) {
                ledger.remaining_cpu_seconds += sample.point.cpu_seconds((needed - done) as u64);
                // Before the first look, nothing tells how many trials are needed.
                if ledger.is_foreseeing() && done > 0.0 {
                    ledger.foresee(sample, (FORESEEN_MARGIN * needed) as u64, limit);
                }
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

    fn columns(&self) -> Vec<Column> {
        let errors =
            Column::new(Role::Result, ERROR_OUTPUT, ERROR_OUTPUT, "").with_plain_interval();
        [
            if self.is_of_errors() { &errors[..] } else { &[] },
            &outputs::columns(&*self.model, Role::Result),
            &[
                Column::new(Role::Result, "trials", "Trials", ""),
                Column::new(Role::Result, "status", "Status", ""),
            ],
        ]
        .concat()
    }

    fn plots(&self) -> Vec<Plot<'_>> {
        let x = any_axes(&self.model.parameters());
        let plot = |(_, y)| Plot { x, y, log_y: self.is_of_errors() };
        self.main_output().map(plot).into_iter().collect()
    }

    fn model(&self) -> Option<ModelRef> {
        Some(self.model.clone())
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        let names: Vec<&str> = outputs::averaged(&*self.model).map(|(_, name)| name).collect();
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
            (ledger.sample(&self.model, settings), settings.count(&STOP_MAX_TRIALS));
        let status = match settings.value(&STOP_TOLERANCE).as_f64() {
            Some(tolerance) => {
                self.refine(&mut sample, ledger, tolerance, limit).unwrap_or_else(Status::from)
            }
            None => ledger.complete(&mut sample, limit),
        };
        let mut cells = Cells::default().with("trials", sample.tally.trials).with("status", status);
        // A mean over the trials before one that failed would be biased.
        if status != Status::Failed && sample.tally.trials > 0 {
            cells = cells.and(outputs::cells(&*self.model, &sample.tally));
            if self.is_of_errors() {
                cells = cells.with_interval(ERROR_OUTPUT, self.main_estimate(&sample.tally));
            }
        }
        vec![cells]
    }
}
