//! The choice of vector instructions, and the rows that every kernel works on.
//!
//! Trials are independent, so each one has a lane of its own and no kernel ever mixes lanes.
//! A kernel is written once over `fearless_simd`, beside a plain version:
//!
//! ```text
//! match path.level() {
//!     None => plain(..),
//!     Some(level) => dispatch!(level, simd => vector(simd, ..)),
//! }
//! ```

use std::fmt;
use std::str::FromStr;

use fearless_simd::Level;

/// Trials in a batch.
pub const LANES: usize = 16;

/// One bit of each trial of a batch: bit `l` belongs to lane `l`.
pub type BitRow = u16;

/// A set of lanes: bit `l` stands for lane `l`.
pub type LaneMask = u16;

/// The lanes of a set, lowest first.
#[inline]
pub fn lanes_of(mask: LaneMask) -> impl Iterator<Item = usize> {
    (0..LANES).filter(move |lane| mask >> lane & 1 == 1)
}

/// One soft bit of each trial of a batch: a log-likelihood ratio (LLR), in fixed point. Positive
/// means that the bit is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(32))]
pub struct LlrRow(pub [i16; LANES]);

/// Runs a kernel on the instructions of a [level](VectorPath::level):
/// `dispatch!(level, simd => kernel(simd, ..))`.
///
/// Unlike `fearless_simd::dispatch!`, it gives SSE4.2 the code of SSE2, which saves compiling the
/// kernel once more. Use the other for a kernel that needs what SSE2 lacks, such as byte shuffles.
#[cfg(target_arch = "x86_64")]
#[doc(hidden)]
#[macro_export]
macro_rules! __dispatch {
    ($level:expr, $simd:pat => $kernel:expr) => {{
        use $crate::fearless_simd::{Level, Simd};
        #[inline(always)]
        fn any_level(simd: impl Simd) -> impl Simd {
            simd
        }
        match $level {
            Level::Avx512(simd) => Simd::vectorize(
                simd,
                #[inline(always)]
                || {
                    let $simd = any_level(simd);
                    $kernel
                },
            ),
            Level::Avx2(simd) => Simd::vectorize(
                simd,
                #[inline(always)]
                || {
                    let $simd = any_level(simd);
                    $kernel
                },
            ),
            other => {
                let simd = other.as_sse2().expect("every x86-64 CPU has SSE2");
                Simd::vectorize(
                    simd,
                    #[inline(always)]
                    || {
                        let $simd = any_level(simd);
                        $kernel
                    },
                )
            }
        }
    }};
}
#[cfg(target_arch = "x86_64")]
#[doc(inline)]
pub use __dispatch as dispatch;
#[cfg(not(target_arch = "x86_64"))]
pub use fearless_simd::dispatch;

/// The instructions that a simulation runs on. Every path gives the same results, bit for bit.
///
/// A value always names a path that this CPU has.
#[derive(Clone, Copy)]
pub struct VectorPath {
    name: &'static str,
    level: Option<Level>,
}

impl VectorPath {
    /// Scalar code that reads like the mathematics. It is the reference for the other paths.
    pub const PLAIN: Self = Self { name: "plain", level: None };

    /// The fastest path of this CPU.
    pub fn detect() -> Self {
        Self::available().pop().unwrap_or(Self::PLAIN)
    }

    /// Every path of this CPU, slowest first.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        let levels = [
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("sse2", best.as_sse2().map(Level::Sse2)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("sse4.2", best.as_sse4_2().map(Level::Sse4_2)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("avx2", best.as_avx2().map(Level::Avx2)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("avx512", best.as_avx512().map(Level::Avx512)),
            #[cfg(target_arch = "aarch64")]
            ("neon", best.as_neon().map(Level::Neon)),
        ];
        let vector = levels.into_iter().map(|(name, level)| Self { name, level });
        std::iter::once(Self::PLAIN).chain(vector.filter(|path| path.level.is_some())).collect()
    }

    /// The name that [`FromStr`] takes: `plain`, `sse2`, `sse4.2`, `avx2`, `avx512` or `neon`.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// What to dispatch on, or `None` for the plain path.
    #[inline]
    pub fn level(self) -> Option<Level> {
        self.level
    }
}

impl Default for VectorPath {
    fn default() -> Self {
        Self::detect()
    }
}

impl PartialEq for VectorPath {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for VectorPath {}

impl fmt::Debug for VectorPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("VectorPath").field(&self.name).finish()
    }
}

impl fmt::Display for VectorPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

/// A name that is not one of this CPU's vector paths.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this CPU has no vector path {name:?}; choose one of: auto, {available}")]
pub struct UnknownVectorPath {
    name: String,
    available: String,
}

impl FromStr for VectorPath {
    type Err = UnknownVectorPath;

    /// Takes a path's [name](Self::name), or `auto` for the fastest.
    fn from_str(name: &str) -> Result<Self, Self::Err> {
        if name == "auto" {
            return Ok(Self::detect());
        }
        let paths = Self::available();
        paths.iter().copied().find(|path| path.name == name).ok_or_else(|| UnknownVectorPath {
            name: name.to_owned(),
            available: paths.iter().map(|path| path.name).collect::<Vec<_>>().join(", "),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_available_path_parses_from_its_name() {
        for path in VectorPath::available() {
            assert_eq!(path.to_string().parse(), Ok(path));
        }
        assert_eq!("auto".parse(), Ok(VectorPath::detect()));
    }

    #[test]
    fn an_unknown_name_is_refused_with_the_choices() {
        let message = "mmx".parse::<VectorPath>().unwrap_err().to_string();
        assert!(message.contains("\"mmx\"") && message.contains("auto, plain"), "{message}");
    }
}
