//! What the user says about a file.

/// What the user says of the file's first row and column. With `None`, the file must make it plain.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    /// Whether a row of headings stands above the SNRs.
    pub header: Option<bool>,
    /// Whether the first column holds names.
    pub labels: Option<bool>,
}

/// How to read a file of SNRs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    pub layout: Layout,
    /// The SNRs are power ratios, not dB.
    pub linear: bool,
    /// Each column is a user, and each row a channel.
    pub transpose: bool,
    /// The sheet or array to read, in a file that has several.
    pub sheet: Option<String>,
}
