//! The max-log LLRs of square QAM, computed on 16-bit integers.
//!
//! An LLR is a piecewise linear function of the received level, times a weight. Once the level and
//! the borders between the pieces are multiplied by that weight, only sums and limits remain, and a
//! vector holds twice as many integers as it does floats.

use super::max_log::MaxLog;
use super::quantiser::LLR_LIMIT;
use crate::lanes::{Fixed, IqRow, Lanes, Real, Row};
use crate::modulation::Modulation;
use crate::simd::LlrRow;

/// The weight is the LLR between neighbouring points. It is held at twice the limit of an LLR, so
/// that the levels of 256QAM fit 16 bits. Only an element with a far higher SINR is affected.
const MAX_WEIGHT: f32 = 2.0 * LLR_LIMIT as f32;

#[inline(always)]
pub(super) fn demap<L: Lanes>(
    lanes: L,
    layer: &MaxLog,
    inputs: (&[IqRow], &[Row]),
    scale: &Row,
    llrs: &mut [LlrRow],
) {
    match layer.constellation.modulation {
        Modulation::Qpsk => fold::<_, 2>(lanes, layer, inputs, scale, llrs),
        Modulation::Qam16 => fold::<_, 4>(lanes, layer, inputs, scale, llrs),
        Modulation::Qam64 => fold::<_, 6>(lanes, layer, inputs, scale, llrs),
        Modulation::Qam256 => fold::<_, 8>(lanes, layer, inputs, scale, llrs),
    }
}

#[inline(always)]
fn fold<L: Lanes, const ORDER: usize>(
    lanes: L,
    layer: &MaxLog,
    (symbols, variances): (&[IqRow], &[Row]),
    scale: &Row,
    llrs: &mut [LlrRow],
) {
    let unit = layer.constellation.unit;
    let (to_levels, interference) = (1.0 / unit, layer.interference / layer.noise_factor);
    let steps = lanes.load(scale) * (4.0 * unit * unit / layer.noise_factor);
    let llrs = llrs.as_chunks_mut::<ORDER>().0;
    let limit = lanes.splat_fixed(if ORDER > 2 { i16::MAX } else { LLR_LIMIT });
    for ((llrs, symbol), variance) in llrs.iter_mut().zip(symbols).zip(variances) {
        let weight =
            (steps / (lanes.load(variance) + interference)).at_most(lanes.splat(MAX_WEIGHT));
        let levels = lanes.load_iq(symbol).scale(to_levels).scale::<L::Real>(weight);
        lanes.store_fixed(lanes.to_fixed(nearest_whole(levels.re)).within(limit), &mut llrs[0]);
        lanes.store_fixed(lanes.to_fixed(nearest_whole(levels.im)).within(limit), &mut llrs[1]);
        if ORDER > 2 {
            // The borders between the points of an axis, from zero outwards. Each is rounded on its
            // own: in a fade the weight is a fraction of a step, and rounding it would lose the bits.
            let mut borders = [limit; 8];
            for (index, border) in borders[..(1 << (ORDER / 2 - 1)) - 1].iter_mut().enumerate() {
                *border = lanes.to_fixed(nearest_whole(weight * (2 * index + 2) as f32));
            }
            axis::<L, ORDER>(lanes, &borders, &mut llrs[..]);
            axis::<L, ORDER>(lanes, &borders, &mut llrs[1..]);
        }
    }
}

/// Fills every second of `llrs`, from the weighted level in the first. A Gray-coded axis is its own
/// mirror image, so folding it in two turns each bit into the sign bit of a smaller constellation.
#[inline(always)]
fn axis<L: Lanes, const ORDER: usize>(lanes: L, borders: &[L::Fixed; 8], llrs: &mut [LlrRow]) {
    let mut level = lanes.load_fixed(&llrs[0]);
    for bit in 0..ORDER / 2 {
        let inner_borders = (1 << (ORDER / 2 - 1 - bit)) - 1;
        // The slope of the sign bit's LLR grows by one at each border.
        let mut llr = level;
        for &border in &borders[..inner_borders] {
            llr = llr.plus(level.minus(level.within(border)));
        }
        lanes.store_fixed(llr.within(lanes.splat_fixed(LLR_LIMIT)), &mut llrs[2 * bit]);
        level = borders[inner_borders / 2].minus(level.magnitude());
    }
}

/// Adding a number whose last bit is worth one rounds the sum.
#[inline(always)]
fn nearest_whole<R: Real>(value: R) -> R {
    const ROUNDER: f32 = (3 << 22) as f32;
    value + ROUNDER - ROUNDER
}
