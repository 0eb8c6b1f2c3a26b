//! BCJR (max-log-MAP) as in the books, one lane at a time and over the whole trellis.

use super::fixed_point::{IMPOSSIBLE, NORMALISED, saturate};
use super::state::Pass;
use crate::coding::turbo::code::{STATES, branch};
use bmust_phy::simd::LANES;

type Metrics = [u8; STATES];

/// What a path pays for taking `bit` where this soft bit was received.
fn cost(bit: usize, soft: i8) -> u8 {
    if bit == 0 { soft.min(0) } else { soft.max(0) }.unsigned_abs()
}

/// γ: the cost of a branch, by its input bit and then its parity bit.
fn gammas([systematic, parity]: [i8; 2]) -> [[u8; 2]; 2] {
    [0, 1].map(|input| {
        [0, 1].map(|output| cost(input, systematic).saturating_add(cost(output, parity)))
    })
}

fn normalise(metrics: &mut Metrics) {
    let least = metrics.iter().copied().fold(IMPOSSIBLE, u8::min);
    *metrics = metrics.map(|metric| metric - least);
}

fn backward(beta: &Metrics, soft: [i8; 2]) -> Metrics {
    let gamma = gammas(soft);
    std::array::from_fn(|state| {
        let via = |input| {
            let (next, parity) = branch(state, input);
            gamma[input][parity].saturating_add(beta[next])
        };
        via(0).min(via(1))
    })
}

/// Returns α after the step, and the extrinsic value of its input.
fn forward(alpha: &Metrics, beta: &Metrics, soft: [i8; 2]) -> (Metrics, i8) {
    let (gamma, parity_cost) = (gammas(soft), [0, 1].map(|bit| cost(bit, soft[1])));
    let mut next_alpha = [IMPOSSIBLE; STATES];
    let mut best_path = [IMPOSSIBLE; 2];
    for (state, metric) in alpha.iter().enumerate() {
        for (input, best) in best_path.iter_mut().enumerate() {
            let (next, parity) = branch(state, input);
            let arriving = metric.saturating_add(gamma[input][parity]);
            next_alpha[next] = next_alpha[next].min(arriving);
            let path = metric.saturating_add(parity_cost[parity]).saturating_add(beta[next]);
            *best = path.min(*best);
        }
    }
    (next_alpha, saturate(i16::from(best_path[1]) - i16::from(best_path[0])))
}

pub(super) fn bcjr(pass: Pass<'_>, betas: &mut Vec<Metrics>) {
    let Pass { informed, parity, tail, scaling, extrinsic, decisions } = pass;
    let mut terminal = [IMPOSSIBLE; STATES];
    terminal[0] = 0;
    betas.resize(informed.steps(), terminal);
    decisions.fill(0);

    for lane in 0..LANES {
        let soft = |k: usize| [informed[k].0[lane], parity[k].0[lane]];
        let mut beta = terminal;
        for step in tail.iter().rev() {
            beta = backward(&beta, step.map(|row| row.0[lane]));
        }
        for (k, kept) in betas.iter_mut().enumerate().rev() {
            if (k + 1) % NORMALISED == 0 {
                normalise(&mut beta);
            }
            *kept = beta;
            beta = backward(&beta, soft(k));
        }

        let mut alpha = terminal;
        for (k, beta) in betas.iter().enumerate() {
            if k % NORMALISED == 0 {
                normalise(&mut alpha);
            }
            let value;
            (alpha, value) = forward(&alpha, beta, soft(k));
            extrinsic[k].0[lane] = scaling.apply(value.into()) as i8;
            let (place, is_one) = (informed.place(k), soft(k)[0].saturating_add(value) < 0);
            decisions[place / 2] |= u32::from(is_one) << (place % 2 * LANES + lane);
        }
    }
}
