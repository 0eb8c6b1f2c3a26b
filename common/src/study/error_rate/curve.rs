//! A model's block errors as a function of SNR, as the stop rules see them.

use std::collections::BTreeMap;

use crate::document::{either, quoted};
use crate::model::user::ERROR_OUTPUT;
use crate::model::{ErrorModel, ModelRef, SNR_DB, Tally};
use crate::parameter::{Conflict, Settings};
use crate::plan::{Halt, Ledger, Sample};
use crate::statistics::Rate;
use crate::study::kind::MODEL_KEY;

/// Blocks that can be run at any SNR. Tests put curves with a known answer behind it.
pub(super) trait Curve {
    /// Runs blocks at this SNR until there are at least `blocks`, or as many as are allowed.
    fn extend(&mut self, snr_db: f64, blocks: u64) -> Result<Rate, Halt>;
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
        Self { link, settings, max_blocks, measure: None, ledger, samples: BTreeMap::new() }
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
        let mut points = self.samples.values().map(|sample| &sample.point);
        let seconds_per_block = points.next().map_or(0.0, |point| point.cpu_seconds(1));
        self.ledger.remaining_cpu_seconds += blocks * seconds_per_block;
    }
}

impl Curve for LinkCurve<'_, '_> {
    /// An SNR of NaN stands for the one point of a model that is given no SNR.
    fn extend(&mut self, snr_db: f64, blocks: u64) -> Result<Rate, Halt> {
        let sample = self.samples.entry(snr_db.to_bits()).or_insert_with(|| {
            if !snr_db.is_nan() {
                self.settings.set(&SNR_DB, snr_db);
            }
            self.ledger.sample(&self.link.0, &self.settings)
        });
        self.ledger.extend(sample, blocks, self.max_blocks)?;
        Ok(match self.measure {
            Some(measure) => measure(&sample.tally),
            None => self.link.errors().block_errors(&sample.tally),
        })
    }
}
