//! Gives up early on a code block that has no chance.
//!
//! A real receiver would run all its iterations and then lose the block. A simulator knows what was
//! sent, so it can see that more bits are wrong than the remaining iterations ever put right. Only
//! blocks with many wrong bits are given up, so the rule has no part in an error floor.
//!
//! The constants are fitted to the most wrong bits from which blocks were still decoded, on links
//! of all code rates and lengths. `tests/accuracy.rs` measures what the rule costs on others.

use bmust_phy::simd::{BitRow, VectorPath, dispatch};

/// With fewer iterations, blocks that are far from marginal would meet the limits too.
const LEAST_HALF_ITERATIONS: u32 = 16;
/// The first half iterations put far more right than the later ones.
const FIRST_CHECK: u32 = 3;
/// The shares below hold with so many half iterations left. They go with the root of that number.
const REFERENCE_HALF_ITERATIONS: f64 = 12.0;
/// The share of a long block that may be wrong, over the share of its coded bits that are parity.
const WRONG_SHARE_OF_PARITY: f64 = 0.19;
/// The same share at the highest code rates.
const LEAST_WRONG_SHARE: f64 = 0.035;
/// Short blocks are more often lucky: the share grows by this, over the root of their length.
const LUCK: f64 = 24.0;

/// The most wrong bits with which a code block goes on, after each number of half iterations.
pub(super) struct WrongBitLimits(Vec<Option<u32>>);

impl WrongBitLimits {
    pub(super) const NONE: Self = Self(Vec::new());

    /// For a block of `bits` that is sent as `coded_bits`.
    pub(super) fn new(bits: usize, coded_bits: usize, max_half_iterations: u32) -> Self {
        if max_half_iterations < LEAST_HALF_ITERATIONS {
            return Self::NONE;
        }
        // Repetition only makes the soft bits of the mother code surer.
        let (bits, rate) = (bits as f64, (bits as f64 / coded_bits as f64).max(1.0 / 3.0));
        let share = (WRONG_SHARE_OF_PARITY * (1.0 - rate)).max(LEAST_WRONG_SHARE);
        let wrong_bits = share * (bits + LUCK * bits.sqrt());
        let limit = |done: u32| {
            let left = f64::from(max_half_iterations - done) / REFERENCE_HALF_ITERATIONS;
            (done >= FIRST_CHECK).then(|| (wrong_bits * left.sqrt()) as u32)
        };
        Self((0..max_half_iterations).map(limit).collect())
    }

    pub(super) fn after(&self, half_iterations: u32) -> Option<u32> {
        *self.0.get(half_iterations as usize)?
    }
}

/// The rows, of a code block at most, in which one lane of `ours` differs from one of `theirs`.
pub(super) fn wrong_bits(
    path: VectorPath,
    ours: (&[BitRow], usize),
    theirs: (&[BitRow], usize),
) -> u32 {
    #[inline(always)]
    fn count(ours: (&[BitRow], usize), theirs: (&[BitRow], usize)) -> u32 {
        let differs = |(a, b): (&BitRow, &BitRow)| ((a >> ours.1) ^ (b >> theirs.1)) & 1;
        ours.0.iter().zip(theirs.0).map(differs).sum::<u16>().into()
    }
    match path.level() {
        None => count(ours, theirs),
        Some(level) => dispatch!(level, _ => count(ours, theirs)),
    }
}
