//! The study `threshold`: the search along `snr_db`, for a target error rate or throughput.

use super::bler::{self, BLOCKS, ERRORS};
use super::curve::{
    SimulatedCurve, TRIALS_WORTH_PILOT_RUNS, USUAL_BURST, WEIGHTED_TRIALS_PER_ERROR,
};
use super::search::{Goal, Report, Verdict, search, typical_errors};
use super::watched::{Watched, rounded};
use crate::document::either;
use crate::limits::MAX_TRIALS;
use crate::measure::{Cells, Measure, Measured, PointRow, Quantity};
use crate::model::{ModelRef, SNR_DB, THROUGHPUT_LOSS};
use crate::parameter::{Condition, Conflict, Domain, Fallback, Parameter, Scale, Settings, units};
use crate::statistics::Interval;
use crate::study::kind::{Kind, MODEL_KEY, Plot, each_alone};
use crate::work::{Halt, Ledger, PilotRuns, Sample};
use crate::{Status, Value};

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
    description: "The block error rate whose SNR is to be found, or the rate that `of` names.",
    domain: Domain::Number { min: 1e-8, max: 0.9 },
    default: Fallback::Number(1e-3),
    applies: Condition::Unset(&TARGET_THROUGHPUT),
    synonyms: &["target", "bler", "bler_target", "target_fer", "target_per"],
    conversions: &[(
        &["target_ber", "ber"],
        "it is a rate of block errors, unless the study has `of = \"ber\"`",
    )],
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

pub(crate) struct Threshold {
    watched: Watched,
    /// Of the target and of the floor, unless the rate is that of block errors.
    labels: Option<[String; 2]>,
}

impl Threshold {
    pub(crate) fn new(model: ModelRef, of: &[String]) -> Result<Self, Conflict> {
        if model.parameters().iter().all(|parameter| parameter.key != SNR_DB.key) {
            return Err(Conflict {
                keys: vec![MODEL_KEY],
                reason: format!("the model `{}` has no `snr_db` to search", model.name()),
                remedy: "choose another `model`".into(),
            });
        }
        let watched = Watched::new(model, SNR_DB.key, of)?;
        let labels = match &watched.rates()[..] {
            [rate] if rate.counts_bits() => {
                let name = rate.name();
                let label = if rate.quantity.scale == Scale::Log && name.len() <= 3 {
                    name.to_uppercase()
                } else {
                    name.into()
                };
                Some([format!("Target {label}"), format!("{label} floor")])
            }
            [] | [_] => None,
            several => {
                let names = Vec::from_iter(several.iter().map(Measure::name));
                return Err(Conflict {
                    keys: vec!["of", MODEL_KEY],
                    reason: "a threshold is that of one error rate".into(),
                    remedy: format!(
                        "set `of` to {}, and give each other rate a study",
                        either(&names)
                    ),
                });
            }
        };
        Ok(Self { watched, labels })
    }

    fn fixed_parameters(&self) -> Vec<Parameter<'_>> {
        let mut parameters = each_alone(&self.watched.model);
        parameters.retain(|parameter| parameter.key != SNR_DB.key);
        parameters
    }

    fn counts_bits(&self) -> bool {
        self.labels.is_some()
    }

    /// The outputs that are given at an SNR near the threshold.
    fn means(&self) -> Vec<Measure<'_>> {
        let (mut means, blocks) = (self.watched.model.means(), self.watched.block_errors());
        means.retain(|it| Some(it.name()) != blocks.map(|blocks| blocks.name()));
        means
    }

    /// The search for one element of the rate.
    fn search<'w, 'e>(
        &'w self,
        settings: &Settings,
        rate: Option<(Measure<'w>, Option<usize>)>,
        ledger: &'w mut Ledger<'e>,
    ) -> (Report, SimulatedCurve<'w, 'e>) {
        let model = &self.watched.model;
        let (target, tolerance) = (target(settings), settings.number(&TOLERANCE_DB));
        let mut curve =
            SimulatedCurve::new(model, self.watched.key(), settings, MAX_TRIALS, ledger);
        curve.rates.extend(rate);
        if !settings.meet(&TARGET_BLER.applies) {
            // Importance sampling aims at lost blocks, and says little about retransmissions.
            let loss = model.measures().into_iter().filter(|it| it.name() == THROUGHPUT_LOSS);
            (curve.rates, curve.pilot_runs) = (loss.map(|it| (it, None)).collect(), None);
        }
        let of_blocks = if self.counts_bits() { target / USUAL_BURST } else { target };
        curve
            .pilot_runs
            .take_if(|_| typical_errors(tolerance) / of_blocks < TRIALS_WORTH_PILOT_RUNS);
        curve.pilot_runs.iter_mut().for_each(|runs| runs.reuses = true);
        let has_budget = settings.value(&STOP_MAX_BLOCKS).as_f64().is_some();
        let start = model.search_start(settings);
        let goal = Goal {
            target,
            tolerance,
            range: RANGE_DB,
            start,
            first_prediction: PilotRuns::first_for_search(start, of_blocks),
            max_trials: max_blocks(settings) as u64,
            max_errors: if has_budget { f64::INFINITY } else { DEFAULT_BUDGET_ERRORS },
            trials_per_error: curve
                .pilot_runs
                .as_ref()
                .map_or(1.0 / of_blocks, |_| WEIGHTED_TRIALS_PER_ERROR),
        };
        let report = search(&mut curve, goal);
        curve.expect(report.expected_trials);
        (report, curve)
    }

    fn cells(
        &self,
        settings: &Settings,
        row: &PointRow,
        report: &Report,
        curve: &SimulatedCurve,
    ) -> Cells {
        let mut cells =
            row.cells.clone().with(BLOCKS.name, report.trials).with(ERRORS.name, report.errors);
        let (status, estimate, bound): (Value, _, _) = match report.verdict {
            Ok(Verdict::Found) => (Status::Found.into(), report.threshold, None),
            Ok(Verdict::BelowRange(high)) => {
                (Status::BELOW_RANGE.into(), None, Some(Interval { high, ..Interval::UNKNOWN }))
            }
            Ok(Verdict::NotReached { highest_tried, highest_miss }) => {
                let measured = curve.sample(highest_tried).map(Sample::measurements);
                if let Some((measured, rate)) = measured.zip(self.watched.rates().first()) {
                    let element = measured.layout.element(rate.name(), row).unwrap_or_default();
                    cells = cells.with(
                        FLOOR.name,
                        measured.rate_at(rate.name(), element).interval(measured.max_weight),
                    );
                }
                (
                    Status::NotReached.into(),
                    None,
                    highest_miss.map(|low| Interval { low, ..Interval::UNKNOWN }),
                )
            }
            Err(Halt::Pending) => (Status::Running.into(), report.threshold, None),
            Err(Halt::Failed) => {
                let of = |status, (_, it): (f64, &Sample)| {
                    it.measurements().status(status, &self.watched.rates(), row)
                };
                (curve.samples().fold(Status::Failed.into(), of), None, None)
            }
        };
        if let Some(snr_db) = estimate.or(bound).map(|it| it.map(rounded)) {
            cells = cells.with(REQUIRED_SNR.name, snr_db);
            if let Some(restated) = self.watched.model.restatement(SNR_DB.key) {
                let offset = (restated.offset)(settings);
                cells = cells.with(restated.found.name, snr_db.map(|it| rounded(it + offset)));
            }
        }
        let means = self.means();
        if let Some((snr_db, sample)) =
            estimate.filter(|_| !means.is_empty()).and_then(|it| nearest(curve, it))
        {
            cells = cells
                .with(SNR_OF_MEANS.name, snr_db)
                .and(sample.measurements().cells(&means, row, true));
        }
        cells.with("status", status)
    }
}

impl Kind for Threshold {
    fn parameters(&self) -> Vec<Parameter<'_>> {
        let has_loss = self.watched.model.measures().iter().any(|it| it.name() == THROUGHPUT_LOSS);
        let throughput = (has_loss && !self.counts_bits()).then_some(TARGET_THROUGHPUT);
        let label = self.labels.as_ref().map_or(TARGET_BLER.label, |[target, _]| target);
        let own = [Parameter { label, ..TARGET_BLER }, TOLERANCE_DB, STOP_MAX_BLOCKS];
        self.fixed_parameters().into_iter().chain(throughput).chain(own).collect()
    }

    fn quantities(&self) -> Vec<Quantity<'_>> {
        let (model, means) = (&self.watched.model, self.means());
        let rate = self.watched.rates().first().map_or(Quantity::BLER, |it| it.quantity);
        let mut floor = FLOOR.like(&rate);
        floor.label = self.labels.as_ref().map_or(FLOOR.label, |[_, floor]| floor);
        let mut all = vec![Quantity::STATUS, REQUIRED_SNR.like(&rate)];
        all.extend(model.properties());
        all.extend([BLOCKS.like(&rate), ERRORS.detail().like(&rate), floor]);
        all.extend(model.restatement(SNR_DB.key).map(|it| it.found));
        all.extend(means.first().map(|_| SNR_OF_MEANS.like(&rate)));
        all.extend(means.iter().map(|it| it.quantity.detail()));
        all
    }

    fn plots(&self) -> Vec<Plot<'_>> {
        let keys = [&[TARGET_BLER], &self.fixed_parameters()[..]].concat();
        vec![Plot::new(SNR_DB.key, self.watched.model.search_axes(), &keys)]
    }

    fn model(&self) -> Option<ModelRef> {
        Some(self.watched.model.clone())
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        let target_bler = target(settings);
        // How many bits a trial has is not known yet.
        let for_errors = if self.counts_bits() { 0.0 } else { MIN_BUDGET_ERRORS / target_bler };
        let least = for_errors.max(MIN_BUDGET_BLOCKS).round();
        if max_blocks(settings) < least {
            return Err(Conflict {
                keys: vec![STOP_MAX_BLOCKS.key],
                reason: format!("`max_blocks` is too small to find a rate of {target_bler:?}"),
                remedy: format!("allow at least {least} blocks, or raise `target_bler`"),
            });
        }
        Ok(())
    }

    fn warnings(&self, settings: &Settings) -> Vec<Conflict> {
        let Some(snr_db) = self.watched.model.expected_crossing(settings, target(settings)) else {
            return Vec::from_iter(self.watched.unused_sampling(settings));
        };
        let mut at_threshold = settings.clone();
        at_threshold.set(&SNR_DB, snr_db);
        self.watched
            .model
            .warnings(&at_threshold)
            .into_iter()
            .chain(self.watched.unused_sampling(settings))
            .collect()
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        let (model, rate) = (&self.watched.model, self.watched.rates().first().copied());
        let (layout, rows, mut all) = (model.layout(settings), model.rows(settings), Vec::new());
        let element = |row: &PointRow| rate.map_or(Some(0), |it| layout.element(it.name(), row));
        // Each element of a vector has a search of its own. They share the points that they meet.
        for rows in rows.chunk_by(|a, b| element(a) == element(b)) {
            let Some(element) = element(&rows[0]) else { continue };
            let (report, curve) = self.search(settings, rate.map(|it| (it, Some(element))), ledger);
            all.extend(rows.iter().map(|row| self.cells(settings, row, &report, &curve)));
        }
        all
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
