//! The study `threshold`: the search along `snr_db`, for a target BLER or throughput.

use super::bler::{self, BLOCKS, ERRORS};
use super::curve::{SimulatedCurve, TRIALS_WORTH_PILOT_RUNS, WEIGHTED_TRIALS_PER_ERROR};
use super::search::{Goal, Verdict, search, typical_errors};
use super::watched::{Watched, rounded};
use crate::Status;
use crate::limits::MAX_TRIALS;
use crate::measure::{Cells, Measured, Quantity};
use crate::model::{ModelRef, SNR_DB, THROUGHPUT_LOSS};
use crate::parameter::{Condition, Conflict, Domain, Fallback, Parameter, Scale, Settings, units};
use crate::statistics::Interval;
use crate::study::kind::{Kind, MODEL_KEY, Plot, quantities_of};
use crate::work::{Halt, Ledger, PilotRuns, Sample};

/// The SNRs that a search may try.
const RANGE_DB: [f64; 2] = [-30.0, 70.0];

/// The default budget of a search, in errors at the target BLER.
const DEFAULT_BUDGET_ERRORS: f64 = 10_000.0;
/// With less, a search could end before it has found the waterfall.
const MIN_BUDGET_ERRORS: f64 = 100.0;
const MIN_BUDGET_BLOCKS: f64 = 10_000.0;

const REQUIRED_SNR: Quantity =
    Quantity::estimate(SNR_DB.key, "Required SNR", "dB").with_bounds_before("_db");
const FLOOR: Quantity = Quantity::estimate("floor_bler", "BLER floor", "").log().detail();
const SNR_OF_MEANS: Quantity = Quantity::exact("outputs_snr_db", "SNR of the means", "dB").detail();

const TARGET_THROUGHPUT: Parameter = Parameter {
    key: "target_throughput",
    label: "Target throughput",
    description: "The share of the peak throughput whose SNR is to be found, in place of a BLER.",
    domain: Domain::Number { min: 0.1, max: 0.999 },
    doubt: units::fraction,
    ..Parameter::AXIS
};

const TARGET_BLER: Parameter = Parameter {
    key: "target_bler",
    label: "Target BLER",
    scale: Scale::Log,
    description: "The block error rate whose SNR is to be found.",
    domain: Domain::Number { min: 1e-8, max: 0.9 },
    default: Fallback::Number(1e-3),
    applies: Condition::Unset(&TARGET_THROUGHPUT),
    synonyms: &["target", "bler", "bler_target", "target_fer", "target_per"],
    conversions: &[(&["target_ber", "ber"], "it is a rate of block errors, not of bit errors")],
    doubt: units::fraction,
    ..Parameter::AXIS
};

const TOLERANCE_DB: Parameter = Parameter {
    key: "tolerance_db",
    label: "Tolerance",
    unit: "dB",
    description: "The search stops when half the width of its 95% interval is no more than this.",
    domain: Domain::Number { min: 0.01, max: 3.0 },
    default: Fallback::Number(0.1),
    synonyms: &["tol", "tolerance", "precision", "accuracy", "resolution"],
    ..Parameter::AXIS
};

const STOP_MAX_BLOCKS: Parameter = Parameter {
    description: "The budget of one search, over all its SNRs. By default, what 10000 errors at the target take.",
    default: Fallback::Unset,
    ..bler::STOP_MAX_BLOCKS
};

pub(crate) struct Threshold(Watched);

impl Threshold {
    pub(crate) fn new(model: ModelRef) -> Result<Self, Conflict> {
        if model.parameters().iter().all(|parameter| parameter.key != SNR_DB.key) {
            return Err(Conflict {
                keys: vec![MODEL_KEY],
                reason: format!("the model `{}` has no `snr_db` to search", model.name()),
                remedy: "choose another `model`".into(),
            });
        }
        Watched::new(model, &SNR_DB).map(Self)
    }

    fn fixed_parameters(&self) -> Vec<Parameter<'_>> {
        let mut parameters = self.0.model.parameters();
        parameters.retain(|parameter| parameter.key != SNR_DB.key);
        parameters
    }
}

impl Kind for Threshold {
    fn parameters(&self) -> Vec<Parameter<'_>> {
        let throughput = self
            .0
            .model
            .measures()
            .iter()
            .any(|it| it.name() == THROUGHPUT_LOSS)
            .then_some(TARGET_THROUGHPUT);
        let own = throughput.into_iter().chain([TARGET_BLER, TOLERANCE_DB, STOP_MAX_BLOCKS]);
        self.fixed_parameters().into_iter().chain(own).collect()
    }

    fn quantities(&self) -> Vec<Quantity<'_>> {
        let (model, means) = (&self.0.model, quantities_of(&self.0.model.means()));
        [
            vec![Quantity::STATUS, REQUIRED_SNR],
            model.properties(),
            vec![BLOCKS, ERRORS.detail(), FLOOR],
            Vec::from_iter(model.restatement(SNR_DB.key).map(|it| it.found)),
            Vec::from_iter(means.first().map(|_| SNR_OF_MEANS)),
            means.into_iter().map(Quantity::detail).collect(),
        ]
        .concat()
    }

    fn plots(&self) -> Vec<Plot<'_>> {
        let keys = [&[TARGET_BLER], &self.fixed_parameters()[..]].concat();
        vec![Plot::new(SNR_DB.key, self.0.model.search_axes(), &keys)]
    }

    fn model(&self) -> Option<ModelRef> {
        Some(self.0.model.clone())
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        let target_bler = target(settings);
        let least = (MIN_BUDGET_ERRORS / target_bler).max(MIN_BUDGET_BLOCKS).round();
        if max_blocks(settings) < least {
            return Err(Conflict {
                keys: vec![STOP_MAX_BLOCKS.key],
                reason: format!("`max_blocks` is too small to find a BLER of {target_bler:?}"),
                remedy: format!("allow at least {least} blocks, or raise `target_bler`"),
            });
        }
        Ok(())
    }

    fn warnings(&self, settings: &Settings) -> Vec<Conflict> {
        let Some(snr_db) = self.0.model.expected_crossing(settings, target(settings)) else {
            return Vec::new();
        };
        let mut at_threshold = settings.clone();
        at_threshold.set(&SNR_DB, snr_db);
        self.0.model.warnings(&at_threshold)
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        let model = &self.0.model;
        let (target, tolerance) = (target(settings), settings.number(&TOLERANCE_DB));
        let mut curve = SimulatedCurve::new(&self.0, settings, MAX_TRIALS, ledger);
        if !settings.meet(&TARGET_BLER.applies) {
            // Importance sampling aims at lost blocks, and says little about retransmissions.
            (curve.rate, curve.pilot_runs) = (THROUGHPUT_LOSS, None);
        }
        curve.pilot_runs.take_if(|_| typical_errors(tolerance) / target < TRIALS_WORTH_PILOT_RUNS);
        curve.pilot_runs.iter_mut().for_each(|runs| runs.reuses = true);
        let has_budget = settings.value(&STOP_MAX_BLOCKS).as_f64().is_some();
        let start = model.search_start(settings);
        let goal = Goal {
            target,
            tolerance,
            range: RANGE_DB,
            start,
            first_prediction: PilotRuns::first_for_search(start, target),
            max_trials: max_blocks(settings) as u64,
            max_errors: if has_budget { f64::INFINITY } else { DEFAULT_BUDGET_ERRORS },
            trials_per_error: curve
                .pilot_runs
                .as_ref()
                .map_or(1.0 / target, |_| WEIGHTED_TRIALS_PER_ERROR),
        };
        let report = search(&mut curve, goal);
        curve.expect(report.expected_trials);

        let mut cells = (self.0.properties(settings))
            .with(BLOCKS.name, report.trials)
            .with(ERRORS.name, report.errors);
        let (status, threshold) = match report.verdict {
            Ok(Verdict::Found) => (Status::Found, report.threshold),
            Ok(Verdict::NotReached { highest_tried, highest_miss }) => {
                if let Some(measured) = curve.sample(highest_tried).map(Sample::measurements) {
                    let floor = measured.rate(&self.0.rate).interval(measured.max_weight);
                    cells = cells.with(FLOOR.name, floor);
                }
                let bound = |low| Interval { value: f64::NAN, low, high: f64::NAN };
                (Status::NotReached, highest_miss.map(bound))
            }
            Err(Halt::Pending) => (Status::Running, report.threshold),
            Err(Halt::Failed) => (Status::Failed, None),
        };
        if let Some(threshold) = threshold {
            let snr_db = threshold.map(rounded);
            cells = cells.with(REQUIRED_SNR.name, snr_db);
            if let Some(restated) = model.restatement(SNR_DB.key) {
                let offset = (restated.offset)(settings);
                cells = cells.with(restated.found.name, snr_db.map(|it| rounded(it + offset)));
            }
            let (means, is_estimated) = (model.means(), status != Status::NotReached);
            if let Some((snr_db, sample)) =
                nearest(&curve, threshold).filter(|_| is_estimated && !means.is_empty())
            {
                cells = cells
                    .with(SNR_OF_MEANS.name, snr_db)
                    .and(sample.measurements().cells(&means, 0));
            }
        }
        vec![cells.with("status", status)]
    }
}

/// The rate to find: of block errors, or of the throughput that is lost.
fn target(settings: &Settings) -> f64 {
    let throughput = settings.value(&TARGET_THROUGHPUT).as_f64();
    throughput.map_or_else(|| settings.number(&TARGET_BLER), |share| 1.0 - share)
}

fn max_blocks(settings: &Settings) -> f64 {
    let given = settings.value(&STOP_MAX_BLOCKS).as_f64();
    given.unwrap_or_else(|| DEFAULT_BUDGET_ERRORS / target(settings))
}

/// Of the SNRs in the threshold's interval, the one with the most trials; or else the closest.
fn nearest<'c>(curve: &'c SimulatedCurve, threshold: Interval) -> Option<(f64, &'c Sample)> {
    let distance = |snr_db: f64| (threshold.low - snr_db).max(snr_db - threshold.high).max(0.0);
    curve.samples().min_by(|a, b| {
        distance(a.0).total_cmp(&distance(b.0)).then(b.1.tally.trials.cmp(&a.1.tally.trials))
    })
}
