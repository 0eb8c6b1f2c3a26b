//! The study `bler`: block error rate against SNR.

use super::curve::LinkCurve;
use super::model::{self, LteLink};
use super::parameters::{self, SNR_DB};
use super::sweep::{Standing, StopRule, sweep};
use crate::campaign::limits::MAX_TRIALS;
use crate::campaign::parameter::{Domain, Fallback, Parameter, Usage};
use crate::campaign::settings::Settings;
use crate::plan::Ledger;
use crate::statistics::Interval;
use crate::study::{Cells, Conflict, Kind, Model, Plot};
use crate::{Column, Role, Tally};

const STOP_ERRORS: Parameter = Parameter {
    key: "stop.errors",
    description: "An SNR stops once it has this many block errors.",
    domain: Domain::Integer { min: 1, max: 1_000_000_000 },
    default: Fallback::Number(200.0),
    usage: Usage::Control,
    ..Parameter::AXIS
};

const STOP_MAX_BLOCKS: Parameter = Parameter {
    key: "stop.max_blocks",
    description: "An SNR stops at this many blocks, however few errors it has.",
    domain: Domain::Integer { min: 1, max: MAX_TRIALS as i64 },
    default: Fallback::Number(1e6),
    usage: Usage::Control,
    ..Parameter::AXIS
};

pub(super) struct Bler;

impl Kind for Bler {
    fn name(&self) -> &'static str {
        "bler"
    }

    fn description(&self) -> &'static str {
        "The block error rate of the LTE link at each SNR."
    }

    fn parameters(&self) -> Vec<&'static Parameter> {
        [parameters::LINK, &[&SNR_DB, &STOP_ERRORS, &STOP_MAX_BLOCKS]].concat()
    }

    fn columns(&self) -> Vec<Column> {
        [
            &[
                Column::new(Role::Result, "blocks", "Blocks", ""),
                Column::new(Role::Result, "errors", "Errors", ""),
            ][..],
            &Column::new(Role::Result, "bler", "BLER", "").with_interval(),
            &[
                model::spectral_efficiency_column(Role::Detail),
                Column::new(Role::Result, "status", "Status", ""),
            ],
            &Column::new(Role::Detail, "ber", "Bit error rate", "").with_interval(),
            &Column::new(Role::Detail, "throughput_mbps", "Throughput", "Mb/s").with_interval(),
            &[
                Column::new(Role::Detail, "effective_blocks", "Effective blocks", ""),
                Column::new(Role::Detail, "decoded_blocks", "Decoded blocks", ""),
            ],
        ]
        .concat()
    }

    fn plots(&self) -> &'static [Plot] {
        &[Plot { x: &["snr_db", "alpha", "unicast_mcs", "broadcast_mcs"], y: "bler", log_y: true }]
    }

    fn model(&self) -> Option<&'static dyn Model> {
        Some(&LteLink)
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        parameters::check(settings)
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        let stop = StopRule {
            errors: settings.count(&STOP_ERRORS),
            max_blocks: settings.count(&STOP_MAX_BLOCKS),
        };
        let snrs_db = settings.numbers(&SNR_DB);
        let mut curve = LinkCurve::new(settings, stop.max_blocks, ledger);
        let standings = sweep(&mut curve, &snrs_db, stop);
        curve.expect(standings.iter().map(|standing| standing.expected_blocks).sum());

        let link = parameters::describe(settings);
        let row = |(snr_db, standing): (f64, Standing)| {
            let mut cells: Cells = vec![
                ("snr_db", snr_db.into()),
                ("blocks", standing.rate.trials.into()),
                ("errors", standing.rate.errors.into()),
                ("spectral_efficiency", link.spectral_efficiency.into()),
                ("status", standing.status.into()),
            ];
            if let Some(sample) = curve.sample(snr_db).filter(|sample| sample.tally.trials > 0) {
                cells.extend(estimates(&sample.tally, &link));
            }
            cells
        };
        snrs_db.into_iter().zip(standings).map(row).collect()
    }
}

fn estimates(tally: &Tally, link: &parameters::Description) -> Cells {
    let block_errors = model::block_errors(tally);
    let bler = block_errors.interval(link.max_weight);
    let delivered = |bler: f64| link.peak_throughput_mbps * (1.0 - bler);
    let throughput = Interval {
        value: delivered(block_errors.value()),
        low: delivered(bler.high),
        high: delivered(bler.low),
    };
    [
        bler.cells(["bler", "bler_low", "bler_high"]),
        model::bit_errors(tally, link.max_weight).cells(["ber", "ber_low", "ber_high"]),
        throughput.cells(["throughput_mbps", "throughput_low_mbps", "throughput_high_mbps"]),
        vec![
            ("effective_blocks", (block_errors.effective_trials().round() as u64).into()),
            ("decoded_blocks", model::decoded_blocks(tally).into()),
        ],
    ]
    .concat()
}
