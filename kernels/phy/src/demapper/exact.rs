//! Exact LLRs of one constellation in Gaussian noise, summed over all its points.

use std::f32::consts::LOG2_E;

use super::joint::MAX_NATS;
use super::max_log::MaxLog;
use super::quantiser::quantise_within;
use crate::grid::MAX_RUN;
use crate::lanes::{IqRow, Lanes, Real, Row, exp2, ln};
use crate::modulation::Modulation;
use crate::simd::LlrRow;

/// The amplitudes of one axis, by the value of its bits: 4, 8 or 16 of them.
pub(super) struct Exact(pub(super) Vec<f32>);

impl Exact {
    /// `noise` says what to add to the variances.
    #[inline(always)]
    pub(super) fn demap<L: Lanes>(
        &self,
        lanes: L,
        noise: &MaxLog,
        (symbols, variances): (&[IqRow], &[Row]),
        scale: &Row,
        llrs: &mut [LlrRow],
    ) {
        let (levels, bits) = (self.0.as_slice(), noise.constellation.axis_bits());
        let mut ratios = [Row::default(); MAX_RUN * Modulation::Qam256.order()];
        // Two short loops overlap better in the CPU than one long chain would.
        for (run, llrs) in llrs.chunks_mut(2 * bits * MAX_RUN).enumerate() {
            let inputs = symbols[run * MAX_RUN..].iter().zip(&variances[run * MAX_RUN..]);
            for (ratios, (symbol, variance)) in
                ratios[..llrs.len()].chunks_exact_mut(2 * bits).zip(inputs)
            {
                let variance = lanes.load(variance) * noise.noise_factor + noise.interference;
                let precision = lanes.splat(LOG2_E) / variance;
                for (axis, part) in [&symbol.re, &symbol.im].into_iter().enumerate() {
                    let (y, ratios) = (lanes.load(part), &mut ratios[axis..]);
                    match bits {
                        2 => likelihood_ratios::<L, 4>(lanes, levels, y, precision, ratios),
                        3 => likelihood_ratios::<L, 8>(lanes, levels, y, precision, ratios),
                        _ => likelihood_ratios::<L, 16>(lanes, levels, y, precision, ratios),
                    }
                }
            }
            for (llr, ratio) in llrs.iter_mut().zip(&ratios) {
                let steps = ln(lanes, lanes.load(ratio)) * lanes.load(scale);
                quantise_within(lanes, noise.limit, steps.magnitude(), steps, llr);
            }
        }
    }
}

/// Fills every second of `ratios` from one axis. `precision` is log2(e) over the noise's variance.
#[inline(always)]
fn likelihood_ratios<L: Lanes, const LEVELS: usize>(
    lanes: L,
    levels: &[f32],
    y: L::Real,
    precision: L::Real,
    ratios: &mut [Row],
) {
    let (mut terms, mut nearest) = ([y; LEVELS], lanes.splat(f32::MAX));
    for (distance, &level) in terms.iter_mut().zip(&levels[..LEVELS]) {
        *distance = (y - level) * (y - level);
        nearest = nearest.at_most(*distance);
    }
    for term in &mut terms {
        *term = exp2(((nearest - *term) * precision).at_least(lanes.splat(-MAX_NATS * LOG2_E)));
    }
    // From the last bit up. Once a bit is done, the labels that differ only in it are merged.
    for bit in (0..LEVELS.ilog2() as usize).rev() {
        let (mut zero, mut one) = (terms[0], terms[1]);
        terms[0] = zero + one;
        for pair in 1..1 << bit {
            (zero, one) = (zero + terms[2 * pair], one + terms[2 * pair + 1]);
            terms[pair] = terms[2 * pair] + terms[2 * pair + 1];
        }
        lanes.store(zero / one, &mut ratios[2 * bit]);
    }
}
