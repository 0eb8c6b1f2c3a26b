//! BCJR (max-log-MAP) on 16 lanes of 16 bits.
//!
//! Storing β for every step would take 1.5 MB at K = 6144. So the backward sweep keeps it only
//! once a stretch, and the forward sweep computes each stretch's β again from there. Unlike a
//! windowed decoder, this is exact.

use fearless_simd::i16x16;
use fearless_simd::prelude::*;

use super::fixed_point::{EXTRINSIC_LIMIT, IMPOSSIBLE, NORMALISED};
use super::state::Pass;
use crate::coding::turbo::code::{STATES, branch};
use crate::coding::turbo::scaling::Scaling;
use bmust_phy::simd::{BitRow, LlrRow};

/// Steps between checkpoints. Their β stays in the first-level cache. A multiple of `NORMALISED`.
const STRETCH: usize = 32;

type Metrics<S> = [i16x16<S>; STATES];

/// γ of one step, by input bit and then parity bit.
type Gammas<S> = [[i16x16<S>; 2]; 2];

#[inline(always)]
fn load<S: Simd>(simd: S, row: &LlrRow) -> i16x16<S> {
    i16x16::load_array_ref(simd, &row.0)
}

#[inline(always)]
fn gammas<S: Simd>(simd: S, systematic: &LlrRow, parity: &LlrRow) -> Gammas<S> {
    let ([zero, one], [even, odd]) = (costs(load(simd, systematic)), costs(load(simd, parity)));
    [[zero + even, zero + odd], [one + even, one + odd]]
}

/// What a bit 0 adds to a metric, and what a 1 does.
#[inline(always)]
fn costs<S: Simd>(llrs: i16x16<S>) -> [i16x16<S>; 2] {
    let zero = llrs.min(0);
    [zero, zero - llrs]
}

#[inline(always)]
fn normalise<S: Simd>(metrics: &mut Metrics<S>) {
    let [a, b, c, d, e, f, g, h] = *metrics;
    let best = a.max(b).max(c.max(d)).max(e.max(f).max(g.max(h)));
    for metric in metrics {
        *metric -= best;
    }
}

#[inline(always)]
fn backward<S: Simd>(beta: &Metrics<S>, gamma: &Gammas<S>) -> Metrics<S> {
    let mut earlier = *beta;
    for (state, metric) in earlier.iter_mut().enumerate() {
        let ((next0, parity0), (next1, parity1)) = (branch(state, 0), branch(state, 1));
        *metric = (beta[next0].saturating_add(gamma[0][parity0]))
            .max(beta[next1].saturating_add(gamma[1][parity1]));
    }
    earlier
}

/// Moves α one step on, and returns the a-posteriori value of the step's input.
#[inline(always)]
fn forward<S: Simd>(
    simd: S,
    alpha: &mut Metrics<S>,
    beta: &Metrics<S>,
    gamma: &Gammas<S>,
) -> i16x16<S> {
    let lowest = i16x16::splat(simd, IMPOSSIBLE);
    let mut next_alpha = [lowest; STATES];
    let mut best_path = [lowest; 2];
    for (state, &metric) in alpha.iter().enumerate() {
        for (input, best) in best_path.iter_mut().enumerate() {
            let (next, parity) = branch(state, input);
            let arriving = metric.saturating_add(gamma[input][parity]);
            next_alpha[next] = next_alpha[next].max(arriving);
            *best = best.max(arriving.saturating_add(beta[next]));
        }
    }
    *alpha = next_alpha;
    best_path[0].saturating_sub(best_path[1])
}

#[inline(always)]
pub(super) fn bcjr<S: Simd>(simd: S, pass: Pass<'_>, checkpoints: &mut Vec<[LlrRow; STATES]>) {
    checkpoints.resize(pass.order.len().div_ceil(STRETCH), Default::default());
    let mut terminal = [i16x16::splat(simd, IMPOSSIBLE); STATES];
    terminal[0] = i16x16::splat(simd, 0);
    backward_sweep(simd, &pass, terminal, checkpoints);
    if pass.scaling == Scaling::ONE {
        forward_sweep::<S, false>(simd, pass, terminal, checkpoints);
    } else {
        forward_sweep::<S, true>(simd, pass, terminal, checkpoints);
    }
}

/// Leaves β at the end of each stretch in `checkpoints`.
#[inline(always)]
fn backward_sweep<S: Simd>(
    simd: S,
    pass: &Pass<'_>,
    mut beta: Metrics<S>,
    checkpoints: &mut [[LlrRow; STATES]],
) {
    for [systematic, parity] in pass.tail.iter().rev() {
        beta = backward(&beta, &gammas(simd, systematic, parity));
    }
    normalise(&mut beta);
    let stretches = pass.order.chunks(STRETCH).zip(pass.parity.chunks(STRETCH));
    for ((order, parity), checkpoint) in stretches.zip(checkpoints).rev() {
        for (row, metric) in checkpoint.iter_mut().zip(&beta) {
            metric.store_array(&mut row.0);
        }
        for (k, (&bit, parity)) in order.iter().zip(parity).enumerate().rev() {
            let informed = &pass.systematic[usize::from(bit)].informed;
            beta = backward(&beta, &gammas(simd, informed, parity));
            if k % NORMALISED == 0 {
                normalise(&mut beta);
            }
        }
    }
}

#[inline(always)]
fn forward_sweep<S: Simd, const SCALED: bool>(
    simd: S,
    pass: Pass<'_>,
    mut alpha: Metrics<S>,
    checkpoints: &[[LlrRow; STATES]],
) {
    let Pass { systematic, order, parity, scaling, decisions, .. } = pass;
    let decisions = &mut decisions[..systematic.len()];
    let mut betas = [alpha; STRETCH];
    let stretches = order.chunks(STRETCH).zip(parity.chunks(STRETCH));
    for ((order, parity), checkpoint) in stretches.zip(checkpoints) {
        let mut beta = alpha;
        for (metric, row) in beta.iter_mut().zip(checkpoint) {
            *metric = load(simd, row);
        }
        for (k, ((&bit, parity), kept)) in
            order.iter().zip(parity).zip(&mut betas).enumerate().rev()
        {
            *kept = beta;
            let informed = &systematic[usize::from(bit)].informed;
            beta = backward(&beta, &gammas(simd, informed, parity));
            if k % NORMALISED == 0 {
                normalise(&mut beta);
            }
        }

        for (k, ((&bit, parity), beta)) in order.iter().zip(parity).zip(&betas).enumerate() {
            if k % NORMALISED == 0 {
                normalise(&mut alpha);
            }
            let known = &mut systematic[usize::from(bit)];
            let gamma = gammas(simd, &known.informed, parity);
            let posterior = forward(simd, &mut alpha, beta, &gamma);
            let extrinsic = posterior.saturating_sub(load(simd, &known.informed));
            let mut extrinsic = extrinsic.max(-EXTRINSIC_LIMIT).min(EXTRINSIC_LIMIT);
            if SCALED {
                extrinsic = scale(extrinsic, scaling);
            }
            (load(simd, &known.channel) + extrinsic).store_array(&mut known.informed.0);
            decisions[usize::from(bit)] = posterior.simd_lt(0).to_bitmask() as BitRow;
        }
    }
}

/// In two parts, since the whole product would not fit 16 bits.
#[inline(always)]
fn scale<S: Simd>(extrinsic: i16x16<S>, Scaling(factor): Scaling) -> i16x16<S> {
    let (high, low) = (extrinsic >> Scaling::FRACTION_BITS, extrinsic & (Scaling::ONE.0 - 1));
    high * factor + ((low * factor + Scaling::ROUNDING) >> Scaling::FRACTION_BITS)
}
