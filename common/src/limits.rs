//! Limits on the size of a campaign file. Each is well above real use.

use std::time::Duration;

/// The size of a campaign file.
pub const MAX_FILE_BYTES: usize = 1 << 20;
/// The size of an overlay's file, which is stored within the campaign's text.
pub const MAX_OVERLAY_BYTES: usize = 256 << 10;
/// How deep lists and tables may lie within each other.
pub(crate) const MAX_NESTING: usize = 16;
/// The studies of one campaign.
pub(crate) const MAX_STUDIES: usize = 1000;
/// The parameter combinations of one campaign, over all its studies.
pub const MAX_POINTS: usize = 100_000;
/// The values that all lists and ranges of one campaign hold together.
pub(crate) const MAX_VALUES: usize = 2 * MAX_POINTS;
/// The seeds of one campaign.
pub(crate) const MAX_SEEDS: usize = 1000;
/// The trials of one point.
pub const MAX_TRIALS: u64 = 1_000_000_000_000;
/// The characters of a name.
pub const MAX_NAME_CHARS: usize = 100;
/// The `cases` of one study.
pub(crate) const MAX_CASES: usize = 10_000;
/// The simulators of the user's own in one campaign.
pub(crate) const MAX_MODELS: usize = 100;
/// The arguments that one study gives to a simulator.
pub(crate) const MAX_ARGUMENTS: usize = 100;
/// The outputs of a simulator.
pub const MAX_OUTPUTS: usize = 100;
/// The trials in one call of a simulator.
pub const MAX_BATCH: u64 = 10_000_000;
/// The files of a simulator, and their bytes together.
pub const MAX_ARCHIVE_FILES: usize = 2000;
pub const MAX_ARCHIVE_BYTES: usize = 32 << 20;
/// The time limit of a campaign.
pub const MAX_TIME_LIMIT: Duration = Duration::from_secs(366 * 86_400);
/// The values that one trial of a simulator returns, over all its outputs. A distribution that pools
/// them has no such limit.
pub(crate) const MAX_VALUES_PER_TRIAL: usize = 20_000;
/// The rows of one study.
pub(crate) const MAX_ROWS: usize = 200_000;
/// The formulas of one study, and the characters of each.
pub(crate) const MAX_FORMULAS: usize = 20;
pub(crate) const MAX_FORMULA_CHARS: usize = 500;
