//! Rates as a function of one key, as the stop rules see them. A value of that key is a position.

use std::collections::BTreeMap;

use bmust_phy::sampling::Plan;

use crate::Value;
use crate::measure::Measure;
use crate::model::ModelRef;
use crate::parameter::{Parameter, Settings};
use crate::statistics::Rate;
use crate::work::{Halt, Ledger, PilotRuns, Prediction, Sample};

/// Importance sampling saves nothing on a curve that plain sampling ends in fewer trials than this,
/// since its pilot runs cost about as much.
pub(super) const TRIALS_WORTH_PILOT_RUNS: f64 = 10_000.0;
/// About what an effective error costs under importance sampling, however rare errors are.
pub(super) const WEIGHTED_TRIALS_PER_ERROR: f64 = 30.0;
/// About the share of its bits that a lost block has wrong. It only guides a search.
pub(super) const USUAL_BURST: f64 = 0.1;

/// Trials that can be run at any position. Tests put curves with a known answer behind it.
pub(super) trait Curve {
    /// Runs trials at this position until there are at least `trials`, or as many as are allowed.
    /// It gives one rate or more.
    fn extend(&mut self, position: f64, trials: u64) -> Result<Vec<Rate>, Halt>;

    /// Where the curve seems to cross `target`, as seen from `position`. It only guides a search.
    fn predict(&mut self, position: f64, target: f64) -> Result<Prediction, Halt>;
}

pub(super) struct SimulatedCurve<'w, 'e> {
    model: &'w ModelRef,
    /// None for a curve of one point, whose position is NaN.
    key: Option<Parameter<'w>>,
    /// The key's values as the study has them, by the bits of their positions.
    values: BTreeMap<u64, Value>,
    settings: Settings,
    /// The rates that the stop rule sees, each with one element or else with all.
    pub(super) rates: Vec<(Measure<'w>, Option<usize>)>,
    max_trials: u64,
    ledger: &'w mut Ledger<'e>,
    /// By the bits of the position.
    samples: BTreeMap<u64, Sample>,
    /// `None` under plain sampling. It may be taken away until a position is asked for.
    pub(super) pilot_runs: Option<PilotRuns>,
}

impl<'w, 'e> SimulatedCurve<'w, 'e> {
    pub(super) fn new(
        model: &'w ModelRef,
        key: Option<Parameter<'w>>,
        settings: &Settings,
        max_trials: u64,
        ledger: &'w mut Ledger<'e>,
    ) -> Self {
        let (mut settings, mut values) = (settings.clone(), BTreeMap::new());
        if let Some(key) = &key {
            let given = settings.list(key).into_owned().into_iter();
            values.extend(given.filter_map(|value| Some((value.as_f64()?.to_bits(), value))));
            // Each point copies the settings, which would be slow with a long list in them.
            settings.unset(key);
        }
        let (pilot_runs, (rates, samples)) = (PilotRuns::new(model, &settings), Default::default());
        Self { model, key, values, settings, rates, max_trials, ledger, samples, pilot_runs }
    }

    pub(super) fn settings_at(&self, position: f64) -> Settings {
        let mut settings = self.settings.clone();
        if let Some(key) = &self.key {
            settings
                .set(key, self.values.get(&position.to_bits()).cloned().unwrap_or(position.into()));
        }
        settings
    }

    /// The first chunk of a position under plain sampling.
    pub(super) fn plain_look(&mut self, position: f64) -> Result<Vec<Rate>, Halt> {
        let mut sample = self.new_sample(self.settings_at(position), None);
        self.ledger.extend(&mut sample, 1, self.max_trials)?;
        read(&sample, &self.rates)
    }

    fn new_sample(&self, mut settings: Settings, plan: Option<Plan>) -> Sample {
        if let Some(sampling) = self.model.importance_sampling().filter(|_| plan.is_none()) {
            sampling.turn_off(&mut settings);
        }
        self.ledger.sample(self.model, settings, plan)
    }

    /// None until this position has had trials.
    pub(super) fn sample(&self, position: f64) -> Option<&Sample> {
        self.samples.get(&position.to_bits()).filter(|sample| sample.tally.trials > 0)
    }

    /// Each position that has had trials.
    pub(super) fn samples(&self) -> impl Iterator<Item = (f64, &Sample)> {
        let positions = self.samples.keys().map(|&bits| f64::from_bits(bits));
        positions.filter_map(|position| Some((position, self.sample(position)?)))
    }

    /// Reports the trials that the task expects still to need.
    pub(super) fn expect(&mut self, trials: f64) {
        let busiest = self.samples.values().max_by_key(|sample| sample.tally.trials);
        let seconds_per_trial = match busiest {
            Some(sample) => sample.point.cpu_seconds(1),
            None => self.model.seconds_per_trial(&self.settings),
        };
        self.ledger.remaining_cpu_seconds += trials * seconds_per_trial;
    }
}

impl Curve for SimulatedCurve<'_, '_> {
    fn extend(&mut self, position: f64, trials: u64) -> Result<Vec<Rate>, Halt> {
        let sample = match self.samples.remove(&position.to_bits()) {
            Some(known) => known,
            None => {
                let settings = self.settings_at(position);
                let plan = self.pilot_runs.as_mut().map(|runs| runs.plan(&settings, self.ledger));
                self.new_sample(settings, plan.transpose()?.flatten())
            }
        };
        let sample = self.samples.entry(position.to_bits()).or_insert(sample);
        self.ledger.extend(sample, trials, self.max_trials)?;
        read(sample, &self.rates)
    }

    fn predict(&mut self, position: f64, target: f64) -> Result<Prediction, Halt> {
        let Some(pilot_runs) = &mut self.pilot_runs else { return Ok(Prediction::Unknown) };
        // A pilot run knows only of lost blocks.
        let counts_bits = self.rates.iter().any(|(rate, _)| rate.counts_bits());
        let of_blocks = if counts_bits { (target / USUAL_BURST).min(0.5) } else { target };
        pilot_runs.predict(position, of_blocks, self.ledger)
    }
}

/// It fails if a simulator's values cannot be an error rate.
fn read(sample: &Sample, rates: &[(Measure, Option<usize>)]) -> Result<Vec<Rate>, Halt> {
    let (measured, mut all) = (sample.measurements(), Vec::new());
    for (measure, element) in rates {
        for element in element.map_or(0..measured.layout.length(measure.name()), |it| it..it + 1) {
            let rate = measured.checked_rate(measure.name(), element).ok_or(Halt::Failed)?;
            all.push(Rate { burst: measure.counts_bits().then_some(1.0), ..rate });
        }
    }
    if all.is_empty() { Err(Halt::Failed) } else { Ok(all) }
}
