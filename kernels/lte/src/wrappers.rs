//! The public types of this crate that stand for types of [`bmust_phy`].
//!
//! They are not plain re-exports, because `cargo semver-checks` cannot follow one into another
//! crate, and would take the type for removed.

use std::fmt;
use std::str::FromStr;

use bmust_phy::simd;
use bmust_phy::trials::Tally;

/// The instructions that a simulation runs on. Every path gives the same results, bit for bit.
///
/// A value always names a path that this CPU has. It converts to and from [`simd::VectorPath`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct VectorPath(simd::VectorPath);

impl VectorPath {
    /// Scalar code that reads like the mathematics. It is the reference for the other paths.
    pub const PLAIN: Self = Self(simd::VectorPath::PLAIN);

    /// The fastest path of this CPU.
    pub fn detect() -> Self {
        Self(simd::VectorPath::detect())
    }

    /// Every path of this CPU, slowest first.
    pub fn available() -> Vec<Self> {
        simd::VectorPath::available().into_iter().map(Self).collect()
    }

    /// The name that [`FromStr`] takes: `plain`, `sse2`, `sse4.2`, `avx2`, `avx512` or `neon`.
    pub fn name(self) -> &'static str {
        self.0.name()
    }
}

impl From<simd::VectorPath> for VectorPath {
    fn from(path: simd::VectorPath) -> Self {
        Self(path)
    }
}

impl From<VectorPath> for simd::VectorPath {
    fn from(path: VectorPath) -> Self {
        path.0
    }
}

impl fmt::Debug for VectorPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for VectorPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A name that is not one of this CPU's vector paths.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct UnknownVectorPath(simd::UnknownVectorPath);

impl FromStr for VectorPath {
    type Err = UnknownVectorPath;

    /// Takes a path's [name](Self::name), or `auto` for the fastest.
    fn from_str(name: &str) -> Result<Self, Self::Err> {
        name.parse().map(Self).map_err(UnknownVectorPath)
    }
}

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
    /// See [`bmust_phy::trials::Tally::assumed_floor`].
    #[doc(hidden)]
    pub assumed_floor: [f64; 2],
}

impl From<Tally> for LinkTally {
    fn from(tally: Tally) -> Self {
        let Tally {
            trials,
            errors,
            decoded,
            weight_sum,
            weight_squares,
            bit_sum,
            bit_squares,
            assumed_floor,
            ..
        } = tally;
        Self {
            trials,
            errors,
            decoded,
            weight_sum,
            weight_squares,
            bit_sum,
            bit_squares,
            assumed_floor,
        }
    }
}
