//! Max-log-MAP on 16 lanes of 16 bits.
//!
//! Storing β for every step would take 1.5 MB at K = 6144. So the backward sweep keeps it only
//! once a stretch, and the forward sweep computes each stretch's β again from there. Unlike a
//! windowed decoder, this is exact.

use fearless_simd::i16x16;
use fearless_simd::prelude::*;

use super::fixed_point::{BRANCH_LIMIT, EXTRINSIC_LIMIT, IMPOSSIBLE};
use super::state::Pass;
use crate::coding::turbo::code::{MEMORY, STATES, branch};
use crate::coding::turbo::scaling::Scaling;
use bmust_phy::simd::{BitRow, LlrRow};

/// Steps between checkpoints. Their β stays in the first-level cache.
const STRETCH: usize = 32;
/// Steps between normalisations. It divides every K, and the stretch.
const NORMALISED: usize = 8;

// Any state leads to any other in MEMORY steps, so normalised metrics lie within that many branch
// limits of zero, and α + γ + β spans NORMALISED steps more. Hence sums need no saturation, which would
// halve the rate of additions.
const _: () = assert!((2 * MEMORY + NORMALISED) * BRANCH_LIMIT as usize <= i16::MAX as usize);

type Metrics<S> = [i16x16<S>; STATES];

/// γ of one step, by input bit and then parity bit.
type Gammas<S> = [[i16x16<S>; 2]; 2];

#[inline(always)]
fn load<S: Simd>(simd: S, row: &LlrRow) -> i16x16<S> {
    i16x16::load_array_ref(simd, &row.0)
}

#[inline(always)]
fn gammas<S: Simd>(simd: S, systematic: &LlrRow, parity: &LlrRow) -> Gammas<S> {
    let (systematic, parity) = (load(simd, systematic), load(simd, parity));
    [[systematic + parity, systematic], [parity, i16x16::splat(simd, 0)]]
}

#[inline(always)]
fn normalise<S: Simd>(metrics: &mut Metrics<S>) {
    let reference = metrics[0];
    for metric in metrics {
        *metric -= reference;
    }
}

#[inline(always)]
fn backward<S: Simd>(beta: &Metrics<S>, gamma: &Gammas<S>) -> Metrics<S> {
    let mut earlier = *beta;
    for (state, metric) in earlier.iter_mut().enumerate() {
        let ((next0, parity0), (next1, parity1)) = (branch(state, 0), branch(state, 1));
        *metric = (beta[next0] + gamma[0][parity0]).max(beta[next1] + gamma[1][parity1]);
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
    let lowest = i16x16::splat(simd, i16::MIN);
    let mut next_alpha = [lowest; STATES];
    let mut best_path = [lowest; 2];
    for (state, &metric) in alpha.iter().enumerate() {
        for (input, best) in best_path.iter_mut().enumerate() {
            let (next, parity) = branch(state, input);
            let arriving = metric + gamma[input][parity];
            next_alpha[next] = next_alpha[next].max(arriving);
            *best = best.max(arriving + beta[next]);
        }
    }
    *alpha = next_alpha;
    best_path[0] - best_path[1]
}

#[inline(always)]
pub(super) fn run<S: Simd>(simd: S, pass: Pass<'_>, checkpoints: &mut Vec<[LlrRow; STATES]>) {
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
            let extrinsic = posterior - load(simd, &known.informed);
            let mut extrinsic = extrinsic.max(-EXTRINSIC_LIMIT).min(EXTRINSIC_LIMIT);
            if SCALED {
                extrinsic = (extrinsic * scaling.0 + Scaling::ROUNDING) >> Scaling::FRACTION_BITS;
            }
            (load(simd, &known.channel) + extrinsic).store_array(&mut known.informed.0);
            decisions[usize::from(bit)] = posterior.simd_lt(0).to_bitmask() as BitRow;
        }
    }
}
