//! What a model provides.

use std::ops::Range;

use bmust_lte::VectorPath;
use bmust_phy::sampling::{Plan, Survey};

use super::cells::Cells;
use super::tally::Tally;
use crate::Column;
use crate::parameter::{Conflict, Parameter, Settings};
use crate::statistics::{Moments, Rate};

/// Says what one trial is. Studies that share a model share its points.
pub trait Model: Send + Sync {
    /// The value of the key `model`.
    fn name(&self) -> &str;

    /// Rises with any change to a result of this model, and to `seconds_per_trial`.
    fn version(&self) -> u32;

    /// Its keys, in the order of their columns.
    fn parameters(&self) -> Vec<Parameter<'_>>;

    /// Refuses a combination that it cannot simulate. Each value is within its domain.
    fn check(&self, _settings: &Settings) -> Result<(), Conflict> {
        Ok(())
    }

    /// Says why the results of a combination that it can simulate may mislead.
    fn warnings(&self, _settings: &Settings) -> Vec<Conflict> {
        Vec::new()
    }

    /// A guess that sizes the chunks. Stop rules look between chunks, so it shapes the results.
    fn seconds_per_trial(&self, settings: &Settings) -> f64;

    /// Trial `i` must depend on nothing but the settings, `key` and `i`.
    fn simulate(
        &self,
        settings: &Settings,
        key: [u8; 32],
        trials: Range<u64>,
        path: VectorPath,
    ) -> Result<Tally, String>;

    /// Says why no run could give this tally, whose count of trials is right and sums finite.
    fn check_tally(&self, settings: &Settings, tally: &Tally) -> Result<(), String>;

    /// What `bler` and `threshold` need; none if its trials do not pass or fail.
    fn errors(&self) -> Option<&dyn ErrorModel> {
        None
    }

    /// What importance sampling needs; none if these settings draw every trial as it occurs.
    #[doc(hidden)]
    fn importance(&self, _settings: &Settings) -> Option<&dyn ImportanceModel> {
        None
    }

    /// What `mean` needs: the names of the numbers that each trial gives.
    fn outputs(&self) -> &[String] {
        &[]
    }

    /// The sums of the output that has this place in [`Self::outputs`].
    fn moments(&self, _tally: &Tally, _output: usize) -> Moments {
        Moments::default()
    }
}

/// A model whose every trial is a block that passes or fails.
pub trait ErrorModel {
    fn block_errors(&self, tally: &Tally) -> Rate;

    /// No trial counts for more than this. It is above 1 under importance sampling.
    fn max_weight(&self, _settings: &Settings) -> f64 {
        1.0
    }

    /// The same link under plain sampling.
    fn plain(&self, settings: &Settings) -> Settings {
        settings.clone()
    }

    /// Where the search for a threshold starts.
    fn start_snr_db(&self, _settings: &Settings) -> f64 {
        0.0
    }

    /// About where a search for this BLER will end, for warnings that depend on the SNR.
    #[doc(hidden)]
    fn expected_snr_db(&self, _settings: &Settings, _bler: f64) -> Option<f64> {
        None
    }

    /// The columns of what follows from the keys with no trial, such as the spectral efficiency.
    fn property_columns(&self) -> Vec<Column> {
        Vec::new()
    }

    fn properties(&self, _settings: &Settings) -> Cells {
        Cells::default()
    }

    /// The columns that `bler` gives besides the block error rate.
    fn estimate_columns(&self) -> Vec<Column> {
        Vec::new()
    }

    /// Their cells, from a tally of at least one trial.
    fn estimates(&self, _settings: &Settings, _tally: &Tally) -> Cells {
        Cells::default()
    }

    /// How to read from a tally the share of the peak throughput that is lost. A model that gives
    /// this lets `threshold` take the key `target_throughput`.
    fn throughput_loss(&self) -> Option<fn(&Tally) -> Rate> {
        None
    }

    /// How to find Eb/N0 minus the SNR. A model that gives this gets the column `ebn0_db`.
    fn ebn0_offset_db(&self) -> Option<fn(&Settings) -> f64> {
        None
    }

    /// The keys that suit the horizontal axis of a `bler` figure, the best first.
    fn bler_axes(&self) -> &[&str] {
        &[]
    }

    /// The same for a `threshold` figure.
    fn threshold_axes(&self) -> &[&str] {
        &[]
    }
}

/// A link whose trials are drawn by a plan, which follows from a pilot run at a nearby SNR.
pub trait ImportanceModel {
    /// Makes the pilot run.
    fn survey(
        &self,
        settings: &Settings,
        key: [u8; 32],
        path: VectorPath,
    ) -> Result<Survey, String>;

    /// As [`Model::simulate`], but with no pilot run of its own.
    fn simulate_planned(
        &self,
        settings: &Settings,
        plan: &Plan,
        key: [u8; 32],
        trials: Range<u64>,
        path: VectorPath,
    ) -> Result<Tally, String>;
}
