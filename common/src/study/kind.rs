//! What a kind of study provides.

use std::ops::Range;

use crate::campaign::parameter::Parameter;
use crate::campaign::settings::Settings;
use crate::plan::Ledger;
use crate::{Column, Tally, Value, VectorPath};

/// One row's results, by the names of their columns. The others stay empty.
pub(crate) type Cells = Vec<(&'static str, Value)>;

/// Decides which trials to run, and turns their tallies into rows.
pub(crate) trait Kind: Sync {
    /// The value of the key `kind`.
    fn name(&self) -> &'static str;
    fn description(&self) -> &'static str;
    /// Its keys, in the order of their columns.
    fn parameters(&self) -> Vec<&'static Parameter>;
    /// The columns after the parameters, `status` among them. One that has a key's name takes the
    /// place of that key's column.
    fn columns(&self) -> Vec<Column>;
    fn plots(&self) -> &'static [Plot];
    /// What its points simulate; none if it needs no trials.
    fn model(&self) -> Option<&'static dyn Model>;
    /// Refuses a combination that the model cannot serve. Each value is within its domain.
    fn check(&self, settings: &Settings) -> Result<(), Conflict>;
    /// Replays one task as far as the ledger's evidence goes, and gives all its rows.
    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells>;
}

/// Runs trials on a kernel. Kinds that share a model share its points.
pub(crate) trait Model: Sync {
    fn name(&self) -> &'static str;
    fn kernel_version(&self) -> u32;
    /// The keys that change what a trial gives, and so name a point.
    fn parameters(&self) -> Vec<&'static Parameter>;
    /// A guess that sizes the chunks; so it changes only with the kernel version.
    fn seconds_per_trial(&self, settings: &Settings) -> f64;
    /// What starting a chunk costs, in trials. It sizes the first chunks.
    fn set_up_trials(&self, _settings: &Settings) -> u64 {
        0
    }
    /// Trial `i` must depend on nothing but the settings, `key` and `i`.
    fn simulate(
        &self,
        settings: &Settings,
        key: [u8; 32],
        trials: Range<u64>,
        path: VectorPath,
    ) -> Result<Tally, String>;
    /// Says why no run could give this tally, whose count of trials is right and sums finite.
    fn check(&self, settings: &Settings, tally: &Tally) -> Result<(), String>;
}

/// Why a combination of values cannot be simulated.
#[derive(Debug)]
pub(crate) struct Conflict {
    /// The message points at the first of these that the file sets.
    pub(crate) keys: Vec<&'static str>,
    pub(crate) reason: String,
    pub(crate) remedy: String,
}

/// A figure that suits a kind of study.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plot {
    /// Columns for the horizontal axis: the first of them that varies, or else the first.
    pub(crate) x: &'static [&'static str],
    pub(crate) y: &'static str,
    pub(crate) log_y: bool,
}
