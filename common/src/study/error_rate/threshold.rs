//! The study `threshold`: the SNR at which a model reaches a target BLER or throughput.

use super::bler;
use super::curve::{BLOCKS_WORTH_PILOTS, Link, LinkCurve, WEIGHTED_BLOCKS_PER_ERROR};
use super::ebn0::{self, Ebn0};
use super::search::{Finding, Goal, search, typical_errors};
use crate::limits::MAX_TRIALS;
use crate::model::{Cells, ModelRef, SNR_DB, Tally};
use crate::parameter::{Condition, Conflict, Domain, Fallback, Parameter, Settings, units};
use crate::plan::Ledger;
use crate::statistics::Interval;
use crate::study::kind::{Kind, MODEL_KEY, Plot, any_axes};
use crate::study::outputs;
use crate::{Column, Role, Status};

/// The default budget of a search, in errors at the target BLER.
const DEFAULT_BUDGET_ERRORS: f64 = 10_000.0;
/// With less, a search could end before it has found the waterfall.
const MIN_BUDGET_ERRORS: f64 = 100.0;
const MIN_BUDGET_BLOCKS: f64 = 10_000.0;

/// The SNR at which the means of a model's outputs were taken.
const OUTPUTS_SNR_DB: &str = "outputs_snr_db";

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

pub(crate) struct Threshold(Link);

impl Threshold {
    pub(crate) fn new(model: ModelRef) -> Result<Self, Conflict> {
        if model.parameters().iter().all(|parameter| parameter.key != SNR_DB.key) {
            return Err(Conflict {
                keys: vec![MODEL_KEY],
                reason: format!("the model `{}` has no `snr_db` to search", model.name()),
                remedy: "choose another `model`".into(),
            });
        }
        Link::new(model).map(Self)
    }

    fn fixed_parameters(&self) -> Vec<Parameter<'_>> {
        let mut parameters = self.0.0.parameters();
        parameters.retain(|parameter| parameter.key != SNR_DB.key);
        parameters
    }

    fn has_outputs(&self) -> bool {
        outputs::averaged(&*self.0.0).next().is_some()
    }
}

impl Kind for Threshold {
    fn parameters(&self) -> Vec<Parameter<'_>> {
        let throughput = self.0.errors().throughput_loss().map(|_| TARGET_THROUGHPUT);
        let own = throughput.into_iter().chain([TARGET_BLER, TOLERANCE_DB, STOP_MAX_BLOCKS]);
        self.fixed_parameters().into_iter().chain(own).collect()
    }

    fn columns(&self) -> Vec<Column> {
        let outputs_snr = [Column::new(Role::Detail, OUTPUTS_SNR_DB, "SNR of the means", "dB")];
        [
            &[Column::new(Role::Result, "status", "Status", "")][..],
            &Column::new(Role::Result, "snr_db", "Required SNR", "dB").with_interval(),
            &self.0.errors().property_columns(),
            &[
                Column::new(Role::Result, "blocks", "Blocks", ""),
                Column::new(Role::Detail, "errors", "Errors", ""),
            ],
            &Column::new(Role::Detail, "floor_bler", "BLER floor", "").with_interval(),
            &ebn0::required_columns(self.0.errors()),
            if self.has_outputs() { &outputs_snr } else { &[] },
            &outputs::columns(&*self.0.0, Role::Detail),
        ]
        .concat()
    }

    fn plots(&self) -> Vec<Plot<'_>> {
        let x = match self.0.errors().threshold_axes() {
            [] => any_axes(&[&[TARGET_BLER], &self.fixed_parameters()[..]].concat()),
            preferred => preferred.to_vec(),
        };
        vec![Plot { x, y: "snr_db", log_y: false }]
    }

    fn model(&self) -> Option<ModelRef> {
        Some(self.0.0.clone())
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
        let Some(snr_db) = self.0.errors().expected_snr_db(settings, target(settings)) else {
            return Vec::new();
        };
        let mut at_threshold = settings.clone();
        at_threshold.set(&SNR_DB, snr_db);
        self.0.0.warnings(&at_threshold)
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        let link = self.0.errors();
        let (bler, tolerance_db) = (target(settings), settings.number(&TOLERANCE_DB));
        let mut curve = LinkCurve::new(&self.0, settings, MAX_TRIALS, ledger);
        curve.measure = link.throughput_loss().filter(|_| !settings.meet(&TARGET_BLER.applies));
        // Importance sampling aims at lost blocks, and says little about retransmissions.
        if curve.measure.is_some() || typical_errors(tolerance_db) / bler < BLOCKS_WORTH_PILOTS {
            curve.sample_plainly();
        }
        curve.reuse_pilots();
        let has_budget = settings.value(&STOP_MAX_BLOCKS).as_f64().is_some();
        let goal = Goal {
            bler,
            blocks_per_error: if curve.is_weighted() {
                WEIGHTED_BLOCKS_PER_ERROR
            } else {
                1.0 / bler
            },
            tolerance_db,
            max_blocks: max_blocks(settings) as u64,
            max_errors: if has_budget { f64::INFINITY } else { DEFAULT_BUDGET_ERRORS },
            start_db: link.start_snr_db(settings),
        };
        let report = search(&mut curve, goal);
        curve.expect(report.expected_blocks);

        let mut cells =
            link.properties(settings).with("blocks", report.blocks).with("errors", report.errors);
        let ebn0 = Ebn0::of(link, settings);
        let status = match report.finding {
            Ok(Finding::Found) => Status::Found,
            Ok(Finding::NotReached { highest_tried_db, highest_miss_db }) => {
                cells = cells.with("snr_low_db", highest_miss_db).and(ebn0.above(highest_miss_db));
                if let Some(tally) = curve.tally(highest_tried_db) {
                    let max_weight = link.max_weight(&curve.settings_at(highest_tried_db));
                    cells = cells
                        .with_interval("floor_bler", link.block_errors(tally).interval(max_weight));
                }
                Status::NotReached
            }
            Err(halt) => halt.into(),
        };
        if let Some(threshold) = report.threshold.filter(|_| status != Status::Failed) {
            let rounded = to_milli_db(threshold);
            cells = cells.with_interval("snr_db", rounded).and(ebn0.required(rounded));
            if let Some((snr_db, tally)) = nearest(&curve, threshold).filter(|_| self.has_outputs())
            {
                cells = cells.with(OUTPUTS_SNR_DB, snr_db).and(outputs::cells(&*self.0.0, tally));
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
fn nearest<'c>(curve: &'c LinkCurve, threshold: Interval) -> Option<(f64, &'c Tally)> {
    let distance = |snr_db: f64| (threshold.low - snr_db).max(snr_db - threshold.high).max(0.0);
    curve
        .tallies()
        .min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)).then(b.1.trials.cmp(&a.1.trials)))
}

fn to_milli_db(exact: Interval) -> Interval {
    let round = |snr_db: f64| (snr_db * 1000.0).round() / 1000.0;
    Interval { value: round(exact.value), low: round(exact.low), high: round(exact.high) }
}
