//! A model's block errors as a function of SNR, as the stop rules see them.

use std::collections::BTreeMap;

use super::pilots::{Forecast, Pilots};
use crate::document::{either, quoted};
use crate::model::user::ERROR_OUTPUT;
use crate::model::{ErrorModel, ModelRef, SNR_DB, Stage, Tally};
use crate::parameter::{Conflict, Settings};
use crate::plan::{Halt, Ledger, Sample};
use crate::statistics::Rate;
use crate::study::kind::MODEL_KEY;

/// Importance sampling saves nothing on a curve that plain sampling ends in fewer blocks than this,
/// since its pilot runs cost about as much.
pub(super) const BLOCKS_WORTH_PILOTS: f64 = 10_000.0;
/// About what an effective error costs under importance sampling, however rare errors are.
pub(super) const WEIGHTED_BLOCKS_PER_ERROR: f64 = 30.0;

/// Blocks that can be run at any SNR. Tests put curves with a known answer behind it.
pub(super) trait Curve {
    /// Runs blocks at this SNR until there are at least `blocks`, or as many as are allowed.
    fn extend(&mut self, snr_db: f64, blocks: u64) -> Result<Rate, Halt>;

    /// Says that an SNR which was asked for will probably need about this many blocks in all.
    fn foresee(&mut self, _snr_db: f64, _blocks: f64) {}

    /// Where the curve seems to cross `target`, as seen from `snr_db`. It only guides a search.
    fn forecast(&mut self, _snr_db: f64, _target: f64) -> Result<Forecast, Halt> {
        Ok(Forecast::Unknown)
    }
}

/// A model that is known to count errors.
pub(super) struct Link(pub(super) ModelRef);

impl Link {
    pub(super) fn new(model: ModelRef) -> Result<Self, Conflict> {
        if model.errors().is_some() {
            return Ok(Self(model));
        }
        let remedy = match model.outputs() {
            [] => "choose another `model`".into(),
            others => format!(
                "return `{ERROR_OUTPUT}` too, true for each trial that failed, or take the mean of \
                 {} with `kind = \"mean\"`",
                either(others)
            ),
        };
        let reason = format!("the model {} counts no errors", quoted(model.name()));
        Err(Conflict { keys: vec![MODEL_KEY], reason, remedy })
    }

    pub(super) fn errors(&self) -> &dyn ErrorModel {
        self.0.errors().expect("`Link::new` has checked it")
    }
}

/// The simulated curve.
pub(super) struct LinkCurve<'l, 'e> {
    link: &'l Link,
    settings: Settings,
    max_blocks: u64,
    /// The rate that the stop rule is about, if that is not the block error rate.
    pub(super) measure: Option<fn(&Tally) -> Rate>,
    ledger: &'l mut Ledger<'e>,
    /// By the bits of the SNR.
    samples: BTreeMap<u64, Sample>,
    /// `None` under plain sampling.
    pilots: Option<Pilots>,
}

impl<'l, 'e> LinkCurve<'l, 'e> {
    pub(super) fn new(
        link: &'l Link,
        settings: &Settings,
        max_blocks: u64,
        ledger: &'l mut Ledger<'e>,
    ) -> Self {
        let mut settings = settings.clone();
        // Each point copies the settings, which would be slow with a long list of SNRs in them.
        settings.unset(&SNR_DB);
        let pilots = link.0.importance(&settings).map(|_| Pilots::default());
        let settings = if pilots.is_some() { settings } else { link.errors().plain(&settings) };
        Self { link, settings, max_blocks, measure: None, ledger, samples: BTreeMap::new(), pilots }
    }

    pub(super) fn is_weighted(&self) -> bool {
        self.pilots.is_some()
    }

    /// Leaves importance sampling unused. Call it before any SNR is asked for.
    pub(super) fn sample_plainly(&mut self) {
        (self.settings, self.pilots) = (self.plain_settings(), None);
    }

    /// Lets one pilot run serve all SNRs that it reaches, as suits a search.
    pub(super) fn reuse_pilots(&mut self) {
        self.pilots.iter_mut().for_each(|pilots| pilots.reuses = true);
    }

    /// The first chunk of an SNR under plain sampling.
    pub(super) fn plain_look(&mut self, snr_db: f64) -> Result<Rate, Halt> {
        let mut sample = self.ledger.sample(&self.link.0, &at_snr(self.plain_settings(), snr_db));
        self.ledger.extend(&mut sample, 1, self.max_blocks)?;
        Ok(self.link.errors().block_errors(&sample.tally))
    }

    fn new_sample(&mut self, snr_db: f64) -> Result<Sample, Halt> {
        let (model, settings) = (&self.link.0, &self.settings);
        let Some(pilots) = &mut self.pilots else {
            return Ok(self.ledger.sample(model, &at_snr(settings.clone(), snr_db)));
        };
        Ok(match pilots.plan(snr_db, (model, settings), self.ledger)? {
            Some(plan) => {
                let stage = Stage::Planned(plan.to_numbers());
                self.ledger.staged(model, &at_snr(settings.clone(), snr_db), stage)
            }
            None => self.ledger.sample(model, &at_snr(self.plain_settings(), snr_db)),
        })
    }

    fn plain_settings(&self) -> Settings {
        self.link.errors().plain(&self.settings)
    }

    /// The settings that an SNR's trials were drawn with, but for the SNR itself.
    pub(super) fn settings_at(&self, snr_db: f64) -> Settings {
        let plan = self.samples.get(&snr_db.to_bits()).and_then(|sample| sample.point.plan());
        if plan.is_some() { self.settings.clone() } else { self.plain_settings() }
    }

    /// The tally at an SNR that has had trials.
    pub(super) fn tally(&self, snr_db: f64) -> Option<&Tally> {
        self.samples
            .get(&snr_db.to_bits())
            .map(|sample| &sample.tally)
            .filter(|tally| tally.trials > 0)
    }

    /// Each SNR that has had trials, with its tally.
    pub(super) fn tallies(&self) -> impl Iterator<Item = (f64, &Tally)> {
        let snrs_db = self.samples.keys().map(|&bits| f64::from_bits(bits));
        snrs_db.filter_map(|snr_db| Some((snr_db, self.tally(snr_db)?)))
    }

    /// Reports the blocks that the task expects still to need.
    pub(super) fn expect(&mut self, blocks: f64) {
        let busiest = self.samples.values().max_by_key(|sample| sample.tally.trials);
        let seconds_per_block = match busiest {
            Some(sample) => sample.point.cpu_seconds(1),
            None => self.link.0.seconds_per_trial(&self.settings),
        };
        self.ledger.remaining_cpu_seconds += blocks * seconds_per_block;
    }
}

impl Curve for LinkCurve<'_, '_> {
    /// An SNR of NaN stands for the one point of a model that is given no SNR.
    fn extend(&mut self, snr_db: f64, blocks: u64) -> Result<Rate, Halt> {
        let sample = match self.samples.remove(&snr_db.to_bits()) {
            Some(known) => known,
            None => self.new_sample(snr_db)?,
        };
        let sample = self.samples.entry(snr_db.to_bits()).or_insert(sample);
        self.ledger.extend(sample, blocks, self.max_blocks)?;
        Ok(match self.measure {
            Some(measure) => measure(&sample.tally),
            None => self.link.errors().block_errors(&sample.tally),
        })
    }

    fn foresee(&mut self, snr_db: f64, blocks: f64) {
        if let Some(sample) = self.samples.get(&snr_db.to_bits()) {
            self.ledger.foresee(sample, blocks as u64, self.max_blocks);
        }
    }

    fn forecast(&mut self, snr_db: f64, target: f64) -> Result<Forecast, Halt> {
        let Some(pilots) = &mut self.pilots else { return Ok(Forecast::Unknown) };
        pilots.forecast(snr_db, target, (&self.link.0, &self.settings), self.ledger)
    }
}

fn at_snr(mut settings: Settings, snr_db: f64) -> Settings {
    if !snr_db.is_nan() {
        settings.set(&SNR_DB, snr_db);
    }
    settings
}
