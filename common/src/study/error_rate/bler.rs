//! The study `bler`: block error rate against SNR.

use super::curve::{BLOCKS_WORTH_PILOTS, Link, LinkCurve};
use super::ebn0::{self, Ebn0};
use super::sweep::{PointState, StopRule, sweep};
use crate::limits::MAX_TRIALS;
use crate::model::{Cells, ModelRef, SNR_DB};
use crate::parameter::{Conflict, Domain, Fallback, Parameter, Settings, Usage, units};
use crate::plan::{Halt, Ledger};
use crate::study::kind::{Kind, Plot, any_axes};
use crate::study::outputs;
use crate::{Column, Role};

const STOP_ERRORS: Parameter = Parameter {
    key: "stop.errors",
    description: "An SNR stops once it has this many block errors.",
    domain: Domain::Integer { min: 1, max: 1_000_000_000 },
    default: Fallback::Number(200.0),
    usage: Usage::Control,
    synonyms: &[
        "min_errors",
        "max_errors",
        "max_num_errors",
        "num_errors",
        "target_errors",
        "block_errors",
    ],
    ..Parameter::AXIS
};

pub(super) const STOP_MAX_BLOCKS: Parameter = Parameter {
    key: "stop.max_blocks",
    description: "An SNR stops at this many blocks, however few errors it has.",
    domain: Domain::Integer { min: 1, max: MAX_TRIALS as i64 },
    default: Fallback::Number(1e6),
    usage: Usage::Control,
    synonyms: &[
        "blocks",
        "num_blocks",
        "frames",
        "nframes",
        "num_frames",
        "max_frames",
        "subframes",
        "trials",
        "max_trials",
        "realisations",
        "samples",
        "runs",
    ],
    ..Parameter::AXIS
};

const STOP_MIN_BLER: Parameter = Parameter {
    key: "stop.min_bler",
    description: "A curve ends after its first SNR whose BLER is surely below this.",
    domain: Domain::Number { min: 1e-12, max: 0.9 },
    usage: Usage::Control,
    synonyms: &["min_ber", "min_fer", "bler_floor"],
    doubt: units::fraction,
    ..Parameter::AXIS
};

pub(crate) struct Bler(Link);

impl Bler {
    pub(crate) fn new(model: ModelRef) -> Result<Self, Conflict> {
        Link::new(model).map(Self)
    }
}

impl Kind for Bler {
    fn parameters(&self) -> Vec<Parameter<'_>> {
        [self.0.0.parameters(), vec![STOP_ERRORS, STOP_MAX_BLOCKS, STOP_MIN_BLER]].concat()
    }

    fn columns(&self) -> Vec<Column> {
        let properties = self.0.errors().property_columns().into_iter();
        [
            &[
                Column::new(Role::Result, "blocks", "Blocks", ""),
                Column::new(Role::Result, "errors", "Errors", ""),
            ][..],
            &Column::new(Role::Result, "bler", "BLER", "").with_interval(),
            &properties.map(|column| Column { role: Role::Detail, ..column }).collect::<Vec<_>>(),
            &[Column::new(Role::Result, "status", "Status", "")],
            &self.0.errors().estimate_columns(),
            &ebn0::exact_columns(self.0.errors()),
            &outputs::columns(&*self.0.0, Role::Result),
        ]
        .concat()
    }

    fn plots(&self) -> Vec<Plot<'_>> {
        let x = match self.0.errors().bler_axes() {
            [] => any_axes(&self.0.0.parameters()),
            preferred => preferred.to_vec(),
        };
        vec![Plot { x, y: "bler", log_y: true }]
    }

    fn model(&self) -> Option<ModelRef> {
        Some(self.0.0.clone())
    }

    fn warnings(&self, settings: &Settings) -> Vec<Conflict> {
        let is_idle =
            !settings.list(&STOP_MIN_BLER).is_empty() && settings.list(&SNR_DB).is_empty();
        Vec::from_iter(is_idle.then(|| Conflict {
            keys: vec![STOP_MIN_BLER.key],
            reason: "`min_bler` ends no curve, since a curve runs along `snr_db`".into(),
            remedy:
                "name the model's SNR `snr_db`, or limit the work with `stop.max_blocks`".into(),
        }))
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        let link = self.0.errors();
        let mut stop = StopRule {
            errors: settings.count(&STOP_ERRORS),
            max_blocks: settings.count(&STOP_MAX_BLOCKS),
            min_bler: settings.value(&STOP_MIN_BLER).as_f64(),
            max_weight: link.max_weight(settings),
        };
        let mut snrs_db = settings.numbers(&SNR_DB);
        if snrs_db.is_empty() {
            snrs_db.push(f64::NAN);
        }
        let mut curve = LinkCurve::new(&self.0, settings, stop.max_blocks, ledger);
        let states = match choose_sampling(&mut curve, &snrs_db, stop.errors) {
            Ok(()) => {
                stop.max_weight = if curve.is_weighted() { stop.max_weight } else { 1.0 };
                sweep(&mut curve, &snrs_db, stop)
            }
            Err(halt) => vec![PointState::halted(halt, stop); snrs_db.len()],
        };
        curve.expect(states.iter().map(|state| state.expected_blocks).sum());

        let properties = link.properties(settings);
        let ebn0 = Ebn0::of(link, settings);
        let row = |(snr_db, state): (f64, PointState)| {
            let mut cells = (properties.clone())
                .with("blocks", state.rate.trials)
                .with("errors", state.rate.errors)
                .with("status", state.status);
            if !snr_db.is_nan() {
                cells = cells.with(SNR_DB.key, snr_db).and(ebn0.exact(snr_db));
            }
            let Some(tally) = curve.tally(snr_db) else { return cells };
            let drawn = curve.settings_at(snr_db);
            cells
                .with_interval("bler", link.block_errors(tally).interval(link.max_weight(&drawn)))
                .and(link.estimates(&drawn, tally))
                .and(outputs::cells(&*self.0.0, tally))
        };
        snrs_db.into_iter().zip(states).map(row).collect()
    }
}

/// Leaves importance sampling unused if errors are common even at the highest SNR.
fn choose_sampling(curve: &mut LinkCurve, snrs_db: &[f64], errors: u64) -> Result<(), Halt> {
    if curve.is_weighted() {
        let rate = curve.plain_look(snrs_db.iter().copied().fold(f64::NAN, f64::max))?;
        if (errors as f64) < BLOCKS_WORTH_PILOTS * rate.value() {
            curve.sample_plainly();
        }
    }
    Ok(())
}
