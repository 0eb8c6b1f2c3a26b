//! The study `threshold`: the SNR at which the link reaches a target BLER.

use super::curve::LinkCurve;
use super::model::{self, LteLink};
use super::parameters;
use super::search::{Finding, Goal, search};
use crate::campaign::limits::MAX_TRIALS;
use crate::campaign::parameter::{Domain, Fallback, Parameter, Usage};
use crate::campaign::settings::Settings;
use crate::plan::Ledger;
use crate::statistics::Interval;
use crate::study::{Cells, Conflict, Kind, Model, Plot};
use crate::{Column, Role, Status};

/// The default budget of a search, in errors at the target BLER.
const DEFAULT_BUDGET_ERRORS: f64 = 10_000.0;
/// With less, a search could end before it has found the waterfall.
const MIN_BUDGET_ERRORS: f64 = 100.0;
const MIN_BUDGET_BLOCKS: f64 = 10_000.0;
/// How far above Shannon's limit a search starts.
const START_MARGIN_DB: f64 = 5.0;
/// About what an effective error costs under importance sampling, however low the target is.
const WEIGHTED_BLOCKS_PER_ERROR: f64 = 100.0;

const TARGET_BLER: Parameter = Parameter {
    key: "target_bler",
    label: "Target BLER",
    description: "The block error rate whose SNR is to be found.",
    domain: Domain::Number { min: 1e-8, max: 0.9 },
    default: Fallback::Number(1e-3),
    ..Parameter::AXIS
};

const TOLERANCE_DB: Parameter = Parameter {
    key: "tolerance_db",
    label: "Tolerance",
    unit: "dB",
    description: "The search stops when half the width of its 95% interval is no more than this.",
    domain: Domain::Number { min: 0.01, max: 3.0 },
    default: Fallback::Number(0.1),
    ..Parameter::AXIS
};

const STOP_MAX_BLOCKS: Parameter = Parameter {
    key: "stop.max_blocks",
    description: "The budget of one search, over all its SNRs. By default, 10000 / target_bler.",
    domain: Domain::Integer { min: 1, max: MAX_TRIALS as i64 },
    usage: Usage::Control,
    ..Parameter::AXIS
};

pub(super) struct Threshold;

impl Kind for Threshold {
    fn name(&self) -> &'static str {
        "threshold"
    }

    fn description(&self) -> &'static str {
        "The SNR at which the LTE link reaches a target block error rate."
    }

    fn parameters(&self) -> Vec<&'static Parameter> {
        [parameters::LINK, &[&TARGET_BLER, &TOLERANCE_DB, &STOP_MAX_BLOCKS]].concat()
    }

    fn columns(&self) -> Vec<Column> {
        [
            &[Column::new(Role::Result, "status", "Status", "")][..],
            &Column::new(Role::Result, "snr_db", "Required SNR", "dB").with_interval(),
            &[
                model::spectral_efficiency_column(Role::Result),
                Column::new(Role::Result, "blocks", "Blocks", ""),
                Column::new(Role::Detail, "errors", "Errors", ""),
            ],
            &Column::new(Role::Detail, "floor_bler", "BLER floor", "").with_interval(),
        ]
        .concat()
    }

    fn plots(&self) -> &'static [Plot] {
        const X: &[&str] = &[
            "unicast_mcs",
            "broadcast_mcs",
            "alpha",
            "target_bler",
            "doppler_hz",
            "delay_spread_ns",
        ];
        &[Plot { x: X, y: "snr_db", log_y: false }]
    }

    fn model(&self) -> Option<&'static dyn Model> {
        Some(&LteLink)
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        let target_bler = settings.number(&TARGET_BLER);
        let least = (MIN_BUDGET_ERRORS / target_bler).max(MIN_BUDGET_BLOCKS).round();
        if max_blocks(settings) < least {
            return Err(Conflict {
                keys: vec![STOP_MAX_BLOCKS.key],
                reason: format!("`max_blocks` is too small to find a BLER of {target_bler:?}"),
                remedy: format!("allow at least {least} blocks, or raise `target_bler`"),
            });
        }
        parameters::check(settings)
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        let link = parameters::describe(settings);
        let bler = settings.number(&TARGET_BLER);
        let goal = Goal {
            bler,
            blocks_per_error: if link.max_weight > 1.0 {
                WEIGHTED_BLOCKS_PER_ERROR
            } else {
                1.0 / bler
            },
            tolerance_db: settings.number(&TOLERANCE_DB),
            max_blocks: max_blocks(settings) as u64,
            start_db: 10.0 * libm::log10(libm::exp2(link.bits_per_re) - 1.0) + START_MARGIN_DB,
        };
        let mut curve = LinkCurve::new(settings, MAX_TRIALS, ledger);
        let report = search(&mut curve, goal);
        curve.expect(report.expected_blocks);

        let mut cells: Cells = vec![
            ("spectral_efficiency", link.spectral_efficiency.into()),
            ("blocks", report.blocks.into()),
            ("errors", report.errors.into()),
        ];
        let status = match report.finding {
            Ok(Finding::Found) => Status::Found,
            Ok(Finding::NotReached { highest_tried_db, highest_miss_db }) => {
                cells.push(("snr_low_db", highest_miss_db.into()));
                if let Some(sample) = curve.sample(highest_tried_db) {
                    let floor = model::block_errors(&sample.tally).interval(link.max_weight);
                    cells.extend(floor.cells(["floor_bler", "floor_bler_low", "floor_bler_high"]));
                }
                Status::NotReached
            }
            Err(halt) => halt.into(),
        };
        cells.push(("status", status.into()));
        if let Some(threshold) = report.threshold.filter(|_| status != Status::Failed) {
            cells.extend(to_milli_db(threshold).cells(["snr_db", "snr_low_db", "snr_high_db"]));
        }
        vec![cells]
    }
}

fn max_blocks(settings: &Settings) -> f64 {
    let given = settings.value(&STOP_MAX_BLOCKS).as_f64();
    given.unwrap_or_else(|| DEFAULT_BUDGET_ERRORS / settings.number(&TARGET_BLER))
}

fn to_milli_db(exact: Interval) -> Interval {
    let round = |snr_db: f64| (snr_db * 1000.0).round() / 1000.0;
    Interval { value: round(exact.value), low: round(exact.low), high: round(exact.high) }
}
