//! A link's block errors as a function of SNR, as the stop rules see them.

use std::collections::BTreeMap;

use super::model::{self, LteLink};
use super::parameters::SNR_DB;
use crate::campaign::settings::Settings;
use crate::plan::{Halt, Ledger, Sample};
use crate::statistics::Rate;

/// Blocks that can be run at any SNR. Tests put curves with a known answer behind it.
pub(super) trait Curve {
    /// Runs blocks at this SNR until there are at least `blocks`, or as many as are allowed.
    fn extend(&mut self, snr_db: f64, blocks: u64) -> Result<Rate, Halt>;
}

/// The simulated link.
pub(super) struct LinkCurve<'l, 'e> {
    settings: Settings,
    max_blocks: u64,
    ledger: &'l mut Ledger<'e>,
    /// By the bits of the SNR.
    samples: BTreeMap<u64, Sample>,
}

impl<'l, 'e> LinkCurve<'l, 'e> {
    pub(super) fn new(settings: &Settings, max_blocks: u64, ledger: &'l mut Ledger<'e>) -> Self {
        let mut settings = settings.clone();
        // A sweep's whole list would make each of its points as dear to name as the sweep.
        settings.unset(&SNR_DB);
        Self { settings, max_blocks, ledger, samples: BTreeMap::new() }
    }

    pub(super) fn sample(&self, snr_db: f64) -> Option<&Sample> {
        self.samples.get(&snr_db.to_bits())
    }

    /// Reports the blocks that the task expects still to need.
    pub(super) fn expect(&mut self, blocks: f64) {
        let mut points = self.samples.values().map(|sample| &sample.point);
        let seconds_per_block = points.next().map_or(0.0, |point| point.cpu_seconds(1));
        self.ledger.remaining_cpu_seconds += blocks * seconds_per_block;
    }
}

impl Curve for LinkCurve<'_, '_> {
    fn extend(&mut self, snr_db: f64, blocks: u64) -> Result<Rate, Halt> {
        let sample = self.samples.entry(snr_db.to_bits()).or_insert_with(|| {
            self.settings.set(&SNR_DB, snr_db);
            self.ledger.sample(&LteLink, &self.settings)
        });
        self.ledger.extend(sample, blocks, self.max_blocks)?;
        Ok(model::block_errors(&sample.tally))
    }
}
