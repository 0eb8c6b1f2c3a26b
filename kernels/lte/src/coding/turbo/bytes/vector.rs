//! BCJR (max-log-MAP) on 16 code blocks, from both ends of the trellis at once.
//!
//! The two generators are each other's mirror images. So the trellis read backwards is the same
//! trellis, with the systematic and parity bits exchanged and the bits of each state reversed. One
//! vector of 32 bytes can therefore take α forwards in its low half, and β backwards in its high
//! half, by the same instructions.
//!
//! The inward sweep does that up to the middle, and keeps the metrics. There the halves change
//! places, and the outward sweep meets the kept metrics and gives two extrinsic values a step.
//! Unlike a windowed decoder, this is exact.

use fearless_simd::prelude::*;
use fearless_simd::{i8x32, u8x32};

use super::fixed_point::{IMPOSSIBLE, NORMALISED};
use super::folded::{RowPair, load, store};
use super::state::Pass;
use crate::coding::turbo::code::{STATES, branch};
use crate::coding::turbo::scaling::Scaling;
use bmust_phy::simd::LANES;

type Metrics<S> = [u8x32<S>; STATES];

/// The metrics of one step, in memory.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Kept([[u8; 2 * LANES]; STATES]);

/// The soft bits of one step in each half.
#[derive(Clone, Copy)]
struct Step<S: Simd> {
    informed: i8x32<S>,
    /// The cost of a parity bit 0, and of a 1.
    parity: [u8x32<S>; 2],
    /// γ by the trellis's input bit and then its output bit.
    gamma: [[u8x32<S>; 2]; 2],
}

impl<S: Simd> Step<S> {
    #[inline(always)]
    fn new(simd: S, informed: &RowPair, parity: &RowPair) -> Self {
        let (informed, parity) = (load(simd, informed), load(simd, parity));
        let ([zero, one], parity) = (costs(informed), costs(parity));
        // No sum overflows, since a parity bit costs at most 127 and a systematic one 128.
        let [zero_one, one_zero] = exchange_high([zero + parity[1], one + parity[0]]);
        let gamma = [[zero + parity[0], zero_one], [one_zero, one + parity[1]]];
        Self { informed, parity, gamma }
    }
}

/// The cost of a bit 0, and of a 1.
#[inline(always)]
fn costs<S: Simd>(soft: i8x32<S>) -> [u8x32<S>; 2] {
    let one = soft.max(0);
    [(one - soft).bitcast(), one.bitcast()]
}

/// Exchanges the high halves, in which the systematic and the parity bit have each other's role.
#[inline(always)]
fn exchange_high<S: Simd>([a, b]: [u8x32<S>; 2]) -> [u8x32<S>; 2] {
    let (a, b) = (a.split(), b.split());
    [a.0.combine(b.1), b.0.combine(a.1)]
}

#[inline(always)]
fn normalise<S: Simd>(metrics: &mut Metrics<S>) {
    let [a, b, c, d, e, f, g, h] = *metrics;
    let least = a.min(b).min(c.min(d)).min(e.min(f).min(g.min(h)));
    for metric in metrics {
        *metric -= least;
    }
}

#[inline(always)]
fn inward<S: Simd>(simd: S, outer: &Metrics<S>, step: &Step<S>) -> Metrics<S> {
    let mut inner = [u8x32::splat(simd, IMPOSSIBLE); STATES];
    for (state, metric) in outer.iter().enumerate() {
        for (input, gamma) in step.gamma.iter().enumerate() {
            let (next, output) = branch(state, input);
            inner[next] = inner[next].min(metric.saturating_add(gamma[output]));
        }
    }
    inner
}

#[inline(always)]
fn outward<S: Simd>(inner: &Metrics<S>, step: &Step<S>) -> Metrics<S> {
    let mut outer = *inner;
    for (state, metric) in outer.iter_mut().enumerate() {
        let ((next0, output0), (next1, output1)) = (branch(state, 0), branch(state, 1));
        *metric = (inner[next0].saturating_add(step.gamma[0][output0]))
            .min(inner[next1].saturating_add(step.gamma[1][output1]));
    }
    outer
}

/// The extrinsic value of a step's systematic bit, from the metrics on its two sides.
#[inline(always)]
fn extrinsic<S: Simd>(simd: S, outer: &Metrics<S>, inner: &Metrics<S>, step: &Step<S>) -> i8x32<S> {
    let mut best = [[u8x32::splat(simd, IMPOSSIBLE); 2]; 2];
    for (state, metric) in outer.iter().enumerate() {
        for (input, best) in best.iter_mut().enumerate() {
            let (next, output) = branch(state, input);
            best[output] = best[output].min(metric.saturating_add(inner[next]));
        }
    }
    let [zero_one, one_zero] = exchange_high([best[0][1], best[1][0]]);
    let [even, odd] = step.parity;
    let zero = best[0][0].saturating_add(even).min(zero_one.saturating_add(odd));
    let one = one_zero.saturating_add(even).min(best[1][1].saturating_add(odd));
    // Flipping the top bit makes the costs signed, and keeps their difference.
    (one ^ 0x80).bitcast::<i8x32<S>>().saturating_sub((zero ^ 0x80).bitcast::<i8x32<S>>())
}

#[inline(always)]
pub(super) fn bcjr<S: Simd>(simd: S, pass: Pass<'_>, kept: &mut Vec<Kept>) {
    kept.resize(pass.parity.pairs().len(), Kept::default());
    let met = inward_sweep(simd, &pass, kept);
    let mut turned = met;
    for (state, metric) in turned.iter_mut().enumerate() {
        let (low, high) = met[usize::from((state as u8).reverse_bits() >> 5)].split();
        *metric = high.combine(low);
    }
    if pass.scaling == Scaling::ONE {
        outward_sweep::<S, false>(simd, pass, turned, kept);
    } else {
        outward_sweep::<S, true>(simd, pass, turned, kept);
    }
}

/// α at the start of the block, and β at its end.
#[inline(always)]
fn ends<S: Simd>(simd: S, tail: &[RowPair]) -> Metrics<S> {
    let mut terminal = [u8x32::splat(simd, IMPOSSIBLE); STATES];
    terminal[0] = u8x32::splat(simd, 0);
    let mut metrics = terminal;
    for [systematic, parity] in tail.iter().rev() {
        let step = Step::new(simd, &[*systematic; 2], &[*parity; 2]);
        metrics = inward(simd, &metrics, &step);
    }
    for (metric, start) in metrics.iter_mut().zip(terminal) {
        *metric = exchange_high([start, *metric])[0];
    }
    metrics
}

/// Returns the metrics in the middle of the trellis.
#[inline(always)]
fn inward_sweep<S: Simd>(simd: S, pass: &Pass<'_>, kept: &mut [Kept]) -> Metrics<S> {
    let mut metrics = ends(simd, pass.tail);
    let steps = pass.informed.pairs().iter().zip(pass.parity.pairs()).zip(kept);
    for (k, ((informed, parity), kept)) in steps.enumerate() {
        if k % NORMALISED == 0 {
            normalise(&mut metrics);
        }
        for (row, metric) in kept.0.iter_mut().zip(&metrics) {
            metric.store_array(row);
        }
        metrics = inward(simd, &metrics, &Step::new(simd, informed, parity));
    }
    metrics
}

#[inline(always)]
fn outward_sweep<S: Simd, const SCALED: bool>(
    simd: S,
    pass: Pass<'_>,
    mut inner: Metrics<S>,
    kept: &[Kept],
) {
    let Pass { informed, parity, scaling, extrinsic: results, decisions, .. } = pass;
    let inputs = informed.pairs().iter().zip(parity.pairs()).zip(kept);
    let outputs = results.pairs_mut().iter_mut().zip(decisions);
    for (k, (((informed, parity), kept), (result, ones))) in inputs.zip(outputs).enumerate().rev() {
        if (k + 1) % NORMALISED == 0 {
            normalise(&mut inner);
        }
        let mut outer = inner;
        for (metric, row) in outer.iter_mut().zip(&kept.0) {
            *metric = u8x32::load_array_ref(simd, row);
        }
        let step = Step::new(simd, informed, parity);
        let value = extrinsic(simd, &outer, &inner, &step);
        store(if SCALED { scale(value, scaling) } else { value }, result);
        *ones = step.informed.saturating_add(value).simd_lt(0).to_bitmask() as u32;
        inner = outward(&inner, &step);
    }
}

#[inline(always)]
fn scale<S: Simd>(extrinsic: i8x32<S>, scaling: Scaling) -> i8x32<S> {
    let (low, high) = extrinsic.widen();
    let low = (low * scaling.0 + Scaling::ROUNDING) >> Scaling::FRACTION_BITS;
    let high = (high * scaling.0 + Scaling::ROUNDING) >> Scaling::FRACTION_BITS;
    low.saturating_narrow(high)
}
