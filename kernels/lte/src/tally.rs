//! What a run of trials gives.

/// Counts and sums over a range of trials. A trial's weight is 1 under plain sampling.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LinkTally {
    pub trials: u64,
    /// Blocks that were decoded and lost.
    pub errors: u64,
    /// Blocks that went through the receiver.
    pub decoded: u64,
    /// Over lost blocks, of their weights. Divided by `trials`, it estimates the BLER.
    pub weight_sum: f64,
    /// Over lost blocks, of their squared weights.
    pub weight_squares: f64,
    /// Over lost blocks, of the weight times the share of the payload that is wrong. Divided by
    /// `trials`, it estimates the bit error rate.
    pub bit_sum: f64,
    /// The same terms, squared.
    pub bit_squares: f64,
}

/// A trial whose block was not delivered.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LostBlock {
    pub(crate) trial: u64,
    /// Of the payload.
    pub(crate) wrong_bits: u32,
}
