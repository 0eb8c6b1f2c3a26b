//! Gives up early on a code block that has no chance.
//!
//! A real receiver would run all its iterations and then lose the block. A simulator knows what was
//! sent, so it can see that more bits are wrong than decoding ever puts right. Only blocks with many
//! wrong bits are given up, so the rule has no part in an error floor.
//!
//! The limit does not fall as the iterations run out. That would save a little more, but it would
//! also stop blocks that are still improving, and so raise the bit error rate.
//!
//! The constants are fitted to the most wrong bits from which blocks were still decoded, on links
//! of all code rates and lengths. `tests/accuracy.rs` measures what the rule costs on others.

use bmust_phy::simd::{BitRow, VectorPath, dispatch};

/// The shares below hold for so many half iterations, and grow with the root of a larger number.
/// With fewer, no block is given up.
const USUAL_HALF_ITERATIONS: u32 = 16;
/// A shorter block is never given up. Its wrong bits vary so much from one half iteration to the
/// next that stopping at a peak would raise the bit error rate.
const LEAST_BITS: f64 = 1000.0;
/// The first half iterations put far more right than the later ones, so none is judged before this.
pub(super) const FIRST_CHECK: u32 = 3;
/// The share of a long block that may be wrong, over the share of its coded bits that are parity.
const WRONG_SHARE_OF_PARITY: f64 = 0.19;
/// The same share at the highest code rates.
const LEAST_WRONG_SHARE: f64 = 0.035;
/// Shorter blocks are more often lucky: the share grows by this, over the root of their length.
const LUCK: f64 = 24.0;

/// The most wrong bits with which decoding goes on, for a block of `bits` sent as `coded_bits`.
pub(super) fn wrong_bit_limit(
    bits: usize,
    coded_bits: usize,
    max_half_iterations: u32,
) -> Option<u32> {
    // Repetition only makes the soft bits of the mother code surer.
    let (bits, rate) = (bits as f64, (bits as f64 / coded_bits as f64).max(1.0 / 3.0));
    let share = (WRONG_SHARE_OF_PARITY * (1.0 - rate)).max(LEAST_WRONG_SHARE);
    let patience = f64::from(max_half_iterations) / f64::from(USUAL_HALF_ITERATIONS);
    (patience >= 1.0 && bits >= LEAST_BITS)
        .then(|| (share * (bits + LUCK * bits.sqrt()) * patience.sqrt()) as u32)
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
