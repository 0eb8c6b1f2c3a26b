//! Limits on the size of a campaign file. Each is well above real use.

/// The size of a campaign file.
pub const MAX_FILE_BYTES: usize = 1 << 20;
/// How deep lists and tables may lie within each other.
pub(crate) const MAX_NESTING: usize = 16;
/// The studies of one campaign.
pub(crate) const MAX_STUDIES: usize = 1000;
/// The parameter combinations of one campaign, over all its studies.
pub const MAX_POINTS: usize = 100_000;
/// The values that all lists and ranges of one campaign hold together.
pub(crate) const MAX_VALUES: usize = 2 * MAX_POINTS;
/// The trials of one point.
pub const MAX_TRIALS: u64 = 1_000_000_000_000;
/// The characters of a name.
pub const MAX_NAME_CHARS: usize = 100;
