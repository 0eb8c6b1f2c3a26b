//! The public types of this crate that stand for types of [`bmust_phy`].
//!
//! They are not plain re-exports, because `cargo semver-checks` cannot follow one into another
//! crate, and would take the type for removed.

use std::fmt;
use std::str::FromStr;

use bmust_phy::simd;
use bmust_phy::trials::Tally;

bmust_phy::released_link_types!();
bmust_phy::tally_struct!(LinkTally);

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

impl From<Tally> for LinkTally {
    fn from(tally: Tally) -> Self {
        Self {
            trials: tally.trials,
            errors: tally.errors,
            decoded: tally.decoded,
            weight_sum: tally.weight_sum,
            weight_squares: tally.weight_squares,
            bit_sum: tally.bit_sum,
            bit_squares: tally.bit_squares,
            assumed_floor: tally.assumed_floor,
        }
    }
}
