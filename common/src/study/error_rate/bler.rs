//! The study `bler`: a model's error rates, and its other measures, along a key.

use bmust_phy::sampling::MAX_WEIGHT;

use super::curve::{SimulatedCurve, TRIALS_WORTH_PILOT_RUNS};
use super::sweep::{PointState, StopRule, sweep};
use super::watched::{Watched, rounded};
use crate::document::either;
use crate::limits::MAX_TRIALS;
use crate::measure::{Cells, Measure, Measured, PointRow, Quantity};
use crate::model::{ModelRef, SNR_DB};
use crate::parameter::{Conflict, Domain, Fallback, Parameter, Settings, Usage, units};
use crate::statistics::Rate;
use crate::study::kind::{Kind, Plot, each_alone};
use crate::work::{Halt, Ledger, Subject};
use crate::{Role, Status};

pub(super) const BLOCKS: Quantity = Quantity::exact("blocks", "Blocks", "");
pub(super) const ERRORS: Quantity = Quantity::exact("errors", "Errors", "");

const STOP_ERRORS: Parameter = Parameter {
    key: "stop.errors",
    description: "A point stops once each of its rates has this many errors. A burst of bit errors counts as one.",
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
    description: "A point stops at this many blocks, however few errors it has.",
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
    description: "A curve ends after its first point whose rates are surely below this.",
    domain: Domain::Number { min: 1e-12, max: 0.9 },
    usage: Usage::Control,
    synonyms: &["min_ber", "min_fer", "bler_floor"],
    doubt: units::fraction,
    ..Parameter::AXIS
};

pub(crate) struct Bler(Watched);

impl Bler {
    pub(crate) fn new(model: ModelRef, subject: &Subject) -> Result<Self, Conflict> {
        let key = subject.along.as_deref().unwrap_or(SNR_DB.key);
        let keys = model.parameters();
        // The keys that apply must be the same all along a curve.
        let can_be_it = |it: &&Parameter| {
            let is_numeric = it.domain.is_numeric() || subject.code.is_some();
            is_numeric && it.changes_trials && !keys.iter().any(|other| other.applies.reads(it.key))
        };
        let allowed = Vec::from_iter(keys.iter().filter(can_be_it).map(|it| it.key));
        if subject.along.is_some() && !allowed.contains(&key) {
            return Err(Conflict {
                keys: vec!["along"],
                reason: format!("a curve cannot run along `{key}`"),
                remedy: format!("set `along` to {}", either(&allowed)),
            });
        }
        Watched::new(model, key, &subject.of).map(Self)
    }

    /// None if a task is one point: the key has no effect, or the model sweeps it itself.
    fn key(&self, settings: &Settings) -> Option<Parameter<'_>> {
        let is_moved =
            |key: &Parameter| !self.0.model.sweeps(key.key) && !settings.list(key).is_empty();
        self.0.key().filter(|key| is_moved(key) && settings.meet(&key.applies))
    }

    /// The settings of each point of a curve whose key is not the SNR. The model judges those itself.
    fn other_points(&self, settings: &Settings) -> impl Iterator<Item = Settings> {
        let key = self.key(settings).filter(|key| key.key != SNR_DB.key);
        let values = key.iter().flat_map(|key| settings.list(key).into_owned()).collect::<Vec<_>>();
        let mut point = settings.clone();
        values.into_iter().filter_map(move |value| {
            point.set(key.as_ref()?, value);
            Some(point.clone())
        })
    }

    /// All but the block errors. Those that the stop rule watches are main results.
    fn other_measures(&self) -> Vec<Measure<'_>> {
        let (mut measures, watched) = (self.0.model.shown_measures(), self.0.rates());
        let blocks = self.0.block_errors().map(|it| it.name());
        measures.retain(|it| Some(it.name()) != blocks);
        for measure in
            measures.iter_mut().filter(|it| watched.iter().any(|rate| rate.name() == it.name()))
        {
            measure.quantity.role = Role::Result;
        }
        measures
    }

    fn rows_at(&self, curve: &SimulatedCurve, position: f64, state: PointState) -> Vec<Cells> {
        let (model, settings) = (&self.0.model, curve.settings_at(position));
        let mut own = Cells::default().with(BLOCKS.name, state.rate.trials);
        if let Some(key) = self.key(&settings) {
            own = own.with(key.key, settings.value(&key));
        }
        if let Some(restated) = model.restatement(SNR_DB.key) {
            own = own.with(
                restated.given.name,
                rounded(settings.number(&SNR_DB) + (restated.offset)(&settings)),
            );
        }
        let measured = curve.sample(position).map(|sample| sample.measurements());
        let (blocks, others) = (self.0.block_errors(), self.other_measures());
        let fill = |row: PointRow| {
            let mut cells = own.clone().and(row.cells.clone());
            let rate = |it: &Measure| {
                let measured = measured.as_ref()?;
                Some(measured.rate_at(it.name(), measured.layout.element(it.name(), &row)?))
            };
            let errors =
                Vec::from_iter(curve.rates.iter().filter_map(|(it, _)| Some(rate(it)?.errors)));
            let is_bound = state.status == Status::Complete && errors.iter().max() == Some(&0);
            let status = if is_bound { Status::UpperBound } else { state.status };
            let Some(measured) = &measured else {
                return blocks
                    .iter()
                    .fold(cells.with("status", status), |cells, _| cells.with(ERRORS.name, 0));
            };
            if let Some(rate) = blocks.as_ref().and_then(rate) {
                let bler = rate.interval(measured.max_weight);
                cells = cells.with(ERRORS.name, rate.errors).with(Quantity::BLER.name, bler);
            }
            cells
                .and(measured.cells(&others, &row, false))
                .with("status", measured.status(status, &others, &row))
        };
        model.rows(&settings).into_iter().map(fill).collect()
    }
}

impl Kind for Bler {
    fn parameters(&self) -> Vec<Parameter<'_>> {
        let (mut keys, along) = (each_alone(&self.0.model), self.0.key().map(|it| it.key));
        keys.iter_mut().filter(|it| Some(it.key) == along).for_each(|it| it.usage = Usage::List);
        [keys, vec![STOP_ERRORS, STOP_MAX_BLOCKS, STOP_MIN_BLER]].concat()
    }

    fn quantities(&self) -> Vec<Quantity<'_>> {
        let model = &self.0.model;
        let mut all = vec![BLOCKS];
        if let Some(blocks) = self.0.block_errors() {
            all.extend([ERRORS, Quantity::BLER].map(|it| it.like(&blocks.quantity)));
        }
        all.extend(model.properties().into_iter().map(Quantity::detail).chain([Quantity::STATUS]));
        all.extend(self.other_measures().iter().map(|measure| measure.quantity));
        all.extend(model.restatement(SNR_DB.key).map(|it| it.given));
        all
    }

    fn plots(&self) -> Vec<Plot<'_>> {
        let blocks = self.0.block_errors().map(|it| it.name());
        let column = |it: &Measure<'_>| Some(it.name()) != blocks;
        let rates = self.0.rates().into_iter();
        let names = Vec::from_iter(
            rates.map(|it| if column(&it) { it.name() } else { Quantity::BLER.name }),
        );
        let mut plots = Plot::of_model(&self.0.model, &names, &self.other_measures());
        if let Some(key) = self.0.key() {
            plots.iter_mut().for_each(|plot| plot.x.insert(0, key.key));
        }
        plots
    }

    fn model(&self) -> Option<ModelRef> {
        Some(self.0.model.clone())
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        let is_text = |key: &Parameter| settings.list(key).iter().any(|it| it.as_f64().is_none());
        if let Some(key) = self.key(settings).filter(is_text) {
            return Err(Conflict {
                keys: vec!["along"],
                reason: format!(
                    "a curve cannot run along `{}`, whose values are not all numbers",
                    key.key
                ),
                remedy: "set `along` to a key that has numbers".into(),
            });
        }
        self.other_points(settings).try_for_each(|point| self.0.model.check(&point))
    }

    fn warnings(&self, settings: &Settings) -> Vec<Conflict> {
        let has_curve = self.0.key().is_some_and(|key| !settings.list(&key).is_empty());
        let is_idle = !settings.list(&STOP_MIN_BLER).is_empty() && !has_curve;
        let idle = is_idle.then(|| Conflict {
            keys: vec![STOP_MIN_BLER.key],
            reason: "`min_bler` ends no curve, since it is not clear which key a curve runs along"
                .into(),
            remedy: "name that key in `along`, or call it `snr_db`; or limit the work with `stop.max_blocks`".into(),
        });
        self.other_points(settings)
            .flat_map(|point| self.0.model.warnings(&point))
            .chain(idle)
            .chain(self.0.unused_sampling(settings))
            .collect()
    }

    fn row_count(&self, settings: &Settings) -> usize {
        let count = |settings: &Settings| self.0.model.rows(settings).len();
        match self.key(settings) {
            Some(key) if key.key == SNR_DB.key => settings.list(&key).len() * count(settings),
            Some(_) => self.other_points(settings).map(|point| count(&point)).sum(),
            None => count(settings),
        }
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        let key = self.key(settings);
        let positions = key.map_or(vec![f64::NAN], |key| settings.numbers(&key));
        let (errors, max_trials) = (settings.count(&STOP_ERRORS), settings.count(&STOP_MAX_BLOCKS));
        let mut curve = SimulatedCurve::new(&self.0.model, key, settings, max_trials, ledger);
        curve.rates = self.0.rates().into_iter().map(|rate| (rate, None)).collect();
        let usually_falls = key.is_none_or(|key| key.key == SNR_DB.key);
        let choice =
            if usually_falls { choose_sampling(&mut curve, &positions, errors) } else { Ok(()) };
        let max_weight = curve.pilot_runs.as_ref().map_or(1.0, |_| MAX_WEIGHT);
        let min_rate = settings.value(&STOP_MIN_BLER).as_f64();
        let stop = StopRule { errors, max_trials, min_rate, max_weight, usually_falls };
        let states = match choice {
            Ok(()) => sweep(&mut curve, &positions, stop),
            Err(halt) => vec![PointState::halted(halt, stop); positions.len()],
        };
        curve.expect(states.iter().map(|state| state.expected_trials).sum());
        let rows = |(position, state)| self.rows_at(&curve, position, state);
        positions.into_iter().zip(states).flat_map(rows).collect()
    }
}

/// Leaves importance sampling unused if errors are common even at the highest position.
fn choose_sampling(curve: &mut SimulatedCurve, positions: &[f64], errors: u64) -> Result<(), Halt> {
    if curve.pilot_runs.is_some() {
        let rates = curve.plain_look(positions.iter().copied().fold(f64::NAN, f64::max))?;
        let are_common = |it: &Rate| {
            (errors as f64) < TRIALS_WORTH_PILOT_RUNS * (it.errors as f64 / it.trials as f64)
        };
        curve.pilot_runs.take_if(|_| rates.iter().all(are_common));
    }
    Ok(())
}
