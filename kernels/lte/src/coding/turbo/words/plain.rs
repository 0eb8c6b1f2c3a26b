//! BCJR (max-log-MAP) as in the books, one lane at a time and over the whole trellis.

use super::fixed_point::{EXTRINSIC_LIMIT, IMPOSSIBLE, NORMALISED};
use super::state::Pass;
use crate::coding::turbo::code::{STATES, branch};
use bmust_phy::simd::{BitRow, LANES};

type Metrics = [i16; STATES];

/// γ: a branch pays for each of its two bits that the LLR speaks against.
fn gamma(bits: [usize; 2], llrs: [i16; 2]) -> i16 {
    (0..2).map(|i| if bits[i] == 0 { llrs[i] } else { -llrs[i] }.min(0)).sum()
}

fn normalise(metrics: &mut Metrics) {
    let best = metrics.iter().copied().fold(IMPOSSIBLE, i16::max);
    *metrics = metrics.map(|metric| metric - best);
}

fn backward(beta: &Metrics, llrs: [i16; 2]) -> Metrics {
    std::array::from_fn(|state| {
        let via = |input| {
            let (next, parity) = branch(state, input);
            gamma([input, parity], llrs).saturating_add(beta[next])
        };
        via(0).max(via(1))
    })
}

/// Returns α after the step, and the a-posteriori value of its input.
fn forward(alpha: &Metrics, beta: &Metrics, llrs: [i16; 2]) -> (Metrics, i16) {
    let mut next_alpha = [IMPOSSIBLE; STATES];
    let mut best_path = [IMPOSSIBLE; 2];
    for (state, metric) in alpha.iter().enumerate() {
        for (input, best) in best_path.iter_mut().enumerate() {
            let (next, parity) = branch(state, input);
            let arriving = metric.saturating_add(gamma([input, parity], llrs));
            next_alpha[next] = next_alpha[next].max(arriving);
            *best = (*best).max(arriving.saturating_add(beta[next]));
        }
    }
    (next_alpha, best_path[0].saturating_sub(best_path[1]))
}

pub(super) fn bcjr(pass: Pass<'_>, betas: &mut Vec<Metrics>) {
    let Pass { systematic, order, parity, tail, scaling, decisions } = pass;
    let mut terminal = [IMPOSSIBLE; STATES];
    terminal[0] = 0;
    betas.resize(order.len(), terminal);
    decisions.fill(0);

    for lane in 0..LANES {
        let mut beta = terminal;
        for step in tail.iter().rev() {
            beta = backward(&beta, step.map(|row| row.0[lane]));
        }
        for (k, &bit) in order.iter().enumerate().rev() {
            if (k + 1) % NORMALISED == 0 {
                normalise(&mut beta);
            }
            betas[k] = beta;
            let informed = systematic[usize::from(bit)].informed.0[lane];
            beta = backward(&beta, [informed, parity[k].0[lane]]);
        }

        let mut alpha = terminal;
        for (k, &bit) in order.iter().enumerate() {
            if k % NORMALISED == 0 {
                normalise(&mut alpha);
            }
            let known = &mut systematic[usize::from(bit)];
            let informed = known.informed.0[lane];
            let posterior;
            (alpha, posterior) = forward(&alpha, &betas[k], [informed, parity[k].0[lane]]);
            let extrinsic =
                posterior.saturating_sub(informed).clamp(-EXTRINSIC_LIMIT, EXTRINSIC_LIMIT);
            known.informed.0[lane] = known.channel.0[lane] + scaling.apply(extrinsic);
            decisions[usize::from(bit)] |= BitRow::from(posterior < 0) << lane;
        }
    }
}
