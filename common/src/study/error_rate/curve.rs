//! A rate as a function of one key, as the stop rules see it. A value of that key is a position.

use std::collections::BTreeMap;

use bmust_phy::sampling::Plan;

use super::watched::Watched;
use crate::measure::Measured;
use crate::parameter::Settings;
use crate::statistics::Rate;
use crate::work::{Halt, Ledger, PilotRuns, Prediction, Sample};

/// Importance sampling saves nothing on a curve that plain sampling ends in fewer trials than this,
/// since its pilot runs cost about as much.
pub(super) const TRIALS_WORTH_PILOT_RUNS: f64 = 10_000.0;
/// About what an effective error costs under importance sampling, however rare errors are.
pub(super) const WEIGHTED_TRIALS_PER_ERROR: f64 = 30.0;

/// Trials that can be run at any position. Tests put curves with a known answer behind it.
pub(super) trait Curve {
    /// Runs trials at this position until there are at least `trials`, or as many as are allowed.
    fn extend(&mut self, position: f64, trials: u64) -> Result<Rate, Halt>;

    /// Where the curve seems to cross `target`, as seen from `position`. It only guides a search.
    fn predict(&mut self, position: f64, target: f64) -> Result<Prediction, Halt>;
}

/// A position of NaN stands for the one point of a model that is not given the key.
pub(super) struct SimulatedCurve<'w, 'e> {
    watch: &'w Watched,
    /// The name of the measure that the stop rule sees.
    pub(super) rate: &'w str,
    settings: Settings,
    max_trials: u64,
    ledger: &'w mut Ledger<'e>,
    /// By the bits of the position.
    samples: BTreeMap<u64, Sample>,
    /// `None` under plain sampling. It may be taken away until a position is asked for.
    pub(super) pilot_runs: Option<PilotRuns>,
}

impl<'w, 'e> SimulatedCurve<'w, 'e> {
    pub(super) fn new(
        watch: &'w Watched,
        settings: &Settings,
        max_trials: u64,
        ledger: &'w mut Ledger<'e>,
    ) -> Self {
        let mut settings = settings.clone();
        // Each point copies the settings, which would be slow with a long list of positions in
        // them.
        settings.unset(watch.key);
        let pilot_runs = PilotRuns::along(watch.key.key, &watch.model, &settings);
        let (rate, samples) = (&watch.rate, BTreeMap::new());
        Self { watch, rate, settings, max_trials, ledger, samples, pilot_runs }
    }

    /// The first chunk of a position under plain sampling.
    pub(super) fn plain_look(&mut self, position: f64) -> Result<Rate, Halt> {
        let mut sample = self.new_sample(position, None);
        self.ledger.extend(&mut sample, 1, self.max_trials)?;
        Ok(sample.measurements().rate(self.rate))
    }

    fn new_sample(&self, position: f64, plan: Option<Plan>) -> Sample {
        let (Watched { model, key, .. }, mut settings) = (self.watch, self.settings.clone());
        if !position.is_nan() {
            settings.set(key, position);
        }
        if let Some(sampling) = model.importance_sampling().filter(|_| plan.is_none()) {
            sampling.turn_off(&mut settings);
        }
        self.ledger.sample(model, settings, plan)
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
            None => self.watch.model.seconds_per_trial(&self.settings),
        };
        self.ledger.remaining_cpu_seconds += trials * seconds_per_trial;
    }
}

impl Curve for SimulatedCurve<'_, '_> {
    fn extend(&mut self, position: f64, trials: u64) -> Result<Rate, Halt> {
        let sample = match self.samples.remove(&position.to_bits()) {
            Some(known) => known,
            None => {
                let plan = self.pilot_runs.as_mut().map(|runs| runs.plan(position, self.ledger));
                self.new_sample(position, plan.transpose()?.flatten())
            }
        };
        let sample = self.samples.entry(position.to_bits()).or_insert(sample);
        self.ledger.extend(sample, trials, self.max_trials)?;
        Ok(sample.measurements().rate(self.rate))
    }

    fn predict(&mut self, position: f64, target: f64) -> Result<Prediction, Halt> {
        let Some(pilot_runs) = &mut self.pilot_runs else { return Ok(Prediction::Unknown) };
        pilot_runs.predict(position, target, self.ledger)
    }
}
