//! The study `bler`: a model's first rate, and its other measures, along a key.

use bmust_phy::sampling::MAX_WEIGHT;

use super::curve::{SimulatedCurve, TRIALS_WORTH_PILOT_RUNS};
use super::sweep::{PointState, StopRule, sweep};
use super::watched::{Watched, rounded};
use crate::limits::MAX_TRIALS;
use crate::measure::{Cells, Measure, Measured, Quantity};
use crate::model::ModelRef;
use crate::parameter::{Conflict, Domain, Fallback, Parameter, Settings, Usage, units};
use crate::study::kind::{Kind, Plot, quantities_of};
use crate::work::{Halt, Ledger};

pub(super) const BLOCKS: Quantity = Quantity::exact("blocks", "Blocks", "");
pub(super) const ERRORS: Quantity = Quantity::exact("errors", "Errors", "");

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

pub(crate) struct Bler(Watched);

impl Bler {
    pub(crate) fn new(model: ModelRef, key: &'static Parameter) -> Result<Self, Conflict> {
        Watched::new(model, key).map(Self)
    }

    /// The watched rate has the column `bler`, whatever its name is.
    fn other_measures(&self) -> Vec<Measure<'_>> {
        self.0.model.shown_measures().into_iter().filter(|it| it.name() != self.0.rate).collect()
    }
}

impl Kind for Bler {
    fn parameters(&self) -> Vec<Parameter<'_>> {
        [self.0.model.parameters(), vec![STOP_ERRORS, STOP_MAX_BLOCKS, STOP_MIN_BLER]].concat()
    }

    fn quantities(&self) -> Vec<Quantity<'_>> {
        let Watched { model, key, .. } = &self.0;
        [
            vec![BLOCKS, ERRORS, Quantity::BLER],
            model.properties().into_iter().map(Quantity::detail).collect(),
            vec![Quantity::STATUS],
            quantities_of(&self.other_measures()),
            Vec::from_iter(model.restatement(key.key).map(|it| it.given)),
        ]
        .concat()
    }

    fn plots(&self) -> Vec<Plot<'_>> {
        Plot::of_model(&self.0.model, Some(Quantity::BLER.name), &self.other_measures())
    }

    fn model(&self) -> Option<ModelRef> {
        Some(self.0.model.clone())
    }

    fn warnings(&self, settings: &Settings) -> Vec<Conflict> {
        let Parameter { key, label, .. } = self.0.key;
        let is_idle =
            !settings.list(&STOP_MIN_BLER).is_empty() && settings.list(self.0.key).is_empty();
        Vec::from_iter(is_idle.then(|| Conflict {
            keys: vec![STOP_MIN_BLER.key],
            reason: format!("`min_bler` ends no curve, since a curve runs along `{key}`"),
            remedy: format!(
                "name the model's {label} `{key}`, or limit the work with `stop.max_blocks`"
            ),
        }))
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        let Watched { model, key, rate } = &self.0;
        let mut positions = settings.numbers(key);
        if positions.is_empty() {
            positions.push(f64::NAN);
        }
        let (errors, max_trials) = (settings.count(&STOP_ERRORS), settings.count(&STOP_MAX_BLOCKS));
        let mut curve = SimulatedCurve::new(&self.0, settings, max_trials, ledger);
        let choice = choose_sampling(&mut curve, &positions, errors);
        let max_weight = curve.pilot_runs.as_ref().map_or(1.0, |_| MAX_WEIGHT);
        let min_rate = settings.value(&STOP_MIN_BLER).as_f64();
        let stop = StopRule { errors, max_trials, min_rate, max_weight };
        let states = match choice {
            Ok(()) => sweep(&mut curve, &positions, stop),
            Err(halt) => vec![PointState::halted(halt, stop); positions.len()],
        };
        curve.expect(states.iter().map(|state| state.expected_trials).sum());

        let (properties, others) = (self.0.properties(settings), self.other_measures());
        let restated = model.restatement(key.key).map(|it| (it.given.name, (it.offset)(settings)));
        let row = |(position, state): (f64, PointState)| {
            let mut cells = (properties.clone())
                .with(BLOCKS.name, state.rate.trials)
                .with(ERRORS.name, state.rate.errors)
                .with("status", state.status);
            if !position.is_nan() {
                cells = cells.with(key.key, position);
            }
            if let Some((name, offset)) = restated {
                cells = cells.with(name, rounded(position + offset));
            }
            let Some(sample) = curve.sample(position) else { return cells };
            let measured = sample.measurements();
            let bler = measured.rate(rate).interval(measured.max_weight);
            cells.with(Quantity::BLER.name, bler).and(measured.cells(&others, 0))
        };
        positions.into_iter().zip(states).map(row).collect()
    }
}

/// Leaves importance sampling unused if errors are common even at the highest position.
fn choose_sampling(curve: &mut SimulatedCurve, positions: &[f64], errors: u64) -> Result<(), Halt> {
    if curve.pilot_runs.is_some() {
        let rate = curve.plain_look(positions.iter().copied().fold(f64::NAN, f64::max))?;
        curve.pilot_runs.take_if(|_| (errors as f64) < TRIALS_WORTH_PILOT_RUNS * rate.value());
    }
    Ok(())
}
