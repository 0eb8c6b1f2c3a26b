//! The study `mean`: the mean of each output of a model, to a given precision.

use super::kind::{Kind, MODEL_KEY, Plot, check_of, each_alone, named, quantities_of};
use crate::Status;
use crate::document::either;
use crate::limits::MAX_TRIALS;
use crate::measure::{Cells, Measure, PointRow, Quantity, Statistic};
use crate::model::ModelRef;
use crate::model::user::ERROR_OUTPUT;
use crate::parameter::{Conflict, Domain, Fallback, Parameter, Settings, Usage, units};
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

const STOP_RELATIVE: Parameter = Parameter {
    key: "stop.relative",
    description: "A point stops when half the 95% interval of `of` is no more than this share of its value.",
    domain: Domain::Number { min: 1e-9, max: 1.0 },
    usage: Usage::Control,
    synonyms: &["rtol", "relative_tolerance", "relative_error"],
    doubt: units::fraction,
    ..Parameter::AXIS
};

pub(super) const STOP_MAX_TRIALS: Parameter = Parameter {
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
    of: Vec<String>,
}

impl Mean {
    pub(super) fn new(model: ModelRef, of: &[String]) -> Result<Self, Conflict> {
        if model.means().is_empty() && !model.measures().is_empty() {
            return Err(Conflict {
                keys: vec![MODEL_KEY, "kind"],
                reason: format!("the model `{}` has no outputs to take the mean of", model.name()),
                remedy: "set `model` to the name of your own `[model.NAME]`".into(),
            });
        }
        check_of(&model, of, &model.means())?;
        Ok(Self { of: of.to_vec(), model })
    }

    /// What the stop rule and the first figure may be about: `of`, or else the first there are of the
    /// formulas, the declared rates, the outputs, and `error`.
    fn watched(&self) -> Vec<Measure<'_>> {
        let rank = |measure: &Measure| match measure.statistic {
            Statistic::Formula(_) => 0,
            Statistic::Errors(..) => 1,
            Statistic::BinaryMean => 3,
            _ => 2,
        };
        let mut means = self.model.means();
        if !self.of.is_empty() {
            return named(&self.of, &means);
        }
        let best = means.iter().map(rank).min();
        means.retain(|measure| Some(rank(measure)) == best);
        means
    }

    /// Those that get columns. `error` comes first where it is watched, and else last.
    fn measures(&self) -> Vec<Measure<'_>> {
        let is_flag = |it: &Measure| matches!(it.statistic, Statistic::BinaryMean);
        let (mut means, is_watched) = (self.model.means(), self.watched().iter().any(is_flag));
        // An argument may have that name, and then has its column.
        let is_taken = self.model.parameters().iter().any(|key| key.key == ERROR_OUTPUT);
        means.retain(|measure| !is_flag(measure) || is_watched || !is_taken);
        means.sort_by_key(|measure| is_flag(measure) != is_watched);
        means
    }

    /// The trials that the stop rule seems to need; infinite while the values show no spread.
    fn trials_needed(
        &self,
        sample: &Sample,
        rows: &[PointRow],
        [absolute, relative]: [f64; 2],
    ) -> f64 {
        let (measured, mut needed) = (sample.measurements(), None::<f64>);
        for measure in self.watched() {
            let mut last = None;
            for row in rows {
                let element = measured.layout.element(measure.name(), row);
                let Some(element) = element.filter(|&it| last.replace(it) != Some(it)) else {
                    continue;
                };
                let Interval { value, low, high } = measured.mean(&measure, element, row);
                // A constant beside values that vary, such as a curve's start, holds nothing up.
                let Some(trusted) = measured.trials_to_trust(&measure, element, row) else {
                    continue;
                };
                let excess = 0.5 * (high - low) / absolute.max(relative * value.abs());
                let for_width = sample.tally.trials as f64 * excess * excess;
                let own = if for_width.is_nan() { f64::INFINITY } else { for_width.max(trusted) };
                needed = Some(needed.map_or(own, |others| others.max(own)));
            }
        }
        needed.unwrap_or(f64::INFINITY)
    }

    fn refine(
        sample: &mut Sample,
        ledger: &mut Ledger<'_>,
        trials_needed: impl Fn(&Sample) -> f64,
        limit: u64,
    ) -> Result<Status, Halt> {
        let mut wanted = 1;
        loop {
            let step = ledger.extend(sample, wanted, limit);
            let (done, needed) =
                (sample.tally.trials as f64, trials_needed(sample).min(limit as f64));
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
        [each_alone(&self.model), vec![STOP_TOLERANCE, STOP_RELATIVE, STOP_MAX_TRIALS]].concat()
    }

    fn quantities(&self) -> Vec<Quantity<'_>> {
        let own = vec![Quantity::exact("trials", "Trials", ""), Quantity::STATUS];
        [self.model.properties(), quantities_of(&self.measures()), own].concat()
    }

    fn plots(&self) -> Vec<Plot<'_>> {
        let mut names = Vec::from_iter(self.watched().iter().map(Measure::name));
        // Only outputs that `of` lists together are known to fit on one axis.
        names.truncate(self.of.len().max(1));
        Plot::of_model(&self.model, &names, &self.measures())
    }

    fn model(&self) -> Option<ModelRef> {
        Some(self.model.clone())
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        if !self.of.is_empty() || settings.list(&STOP_TOLERANCE).is_empty() {
            return Ok(());
        }
        match &Vec::from_iter(self.watched().iter().map(Measure::name))[..] {
            names @ [_, _, ..] => Err(Conflict {
                keys: vec![STOP_TOLERANCE.key],
                reason: "the study does not say which output `tolerance` is for".into(),
                remedy: format!("set `of` to {}", either(names)),
            }),
            _ => Ok(()),
        }
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        let mut sample = ledger.sample(&self.model, settings.clone(), None);
        let (rows, limit) = (self.model.rows(settings), settings.count(&STOP_MAX_TRIALS));
        let tolerances = [STOP_TOLERANCE, STOP_RELATIVE].map(|key| settings.value(&key).as_f64());
        let status = if tolerances == [None; 2] {
            ledger.complete(&mut sample, limit)
        } else {
            let needed = |it: &Sample| {
                self.trials_needed(it, &rows, tolerances.map(Option::unwrap_or_default))
            };
            Self::refine(&mut sample, ledger, needed, limit).unwrap_or_else(Status::from)
        };
        // A mean over the trials before one that failed would be biased.
        let has_estimates = status != Status::Failed && sample.tally.trials > 0;
        let (measures, measured) =
            (if has_estimates { self.measures() } else { Vec::new() }, sample.measurements());
        let fill = |row: PointRow| {
            let (estimates, status) =
                (measured.cells(&measures, &row, true), measured.status(status, &measures, &row));
            row.cells.and(estimates).with("trials", sample.tally.trials).with("status", status)
        };
        rows.into_iter().map(fill).collect()
    }
}
