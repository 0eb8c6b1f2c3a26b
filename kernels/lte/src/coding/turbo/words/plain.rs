//! Max-log-MAP as it is written in the books, one lane at a time. Its 32-bit metrics need no
//! normalisation, so agreeing with it shows that the vector decoder's 16 bits never overflow.

use super::fixed_point::{EXTRINSIC_LIMIT, IMPOSSIBLE};
use super::state::Pass;
use crate::coding::turbo::code::{STATES, branch};
use bmust_phy::simd::{BitRow, LANES};

type Metrics = [i32; STATES];

/// γ: a branch earns the LLR of each of its two bits that is 0.
fn gamma(bits: [usize; 2], llrs: [i16; 2]) -> i32 {
    (0..2).filter(|&i| bits[i] == 0).map(|i| i32::from(llrs[i])).sum()
}

fn backward(beta: &Metrics, llrs: [i16; 2]) -> Metrics {
    std::array::from_fn(|state| {
        let via = |input| {
            let (next, parity) = branch(state, input);
            gamma([input, parity], llrs) + beta[next]
        };
        via(0).max(via(1))
    })
}

/// Returns α after the step, and the a-posteriori value of its input.
fn forward(alpha: &Metrics, beta: &Metrics, llrs: [i16; 2]) -> (Metrics, i32) {
    let mut next_alpha = [i32::MIN; STATES];
    let mut best_path = [i32::MIN; 2];
    for (state, metric) in alpha.iter().enumerate() {
        for (input, best) in best_path.iter_mut().enumerate() {
            let (next, parity) = branch(state, input);
            let arriving = metric + gamma([input, parity], llrs);
            next_alpha[next] = next_alpha[next].max(arriving);
            *best = (*best).max(arriving + beta[next]);
        }
    }
    (next_alpha, best_path[0] - best_path[1])
}

pub(super) fn run(pass: Pass<'_>, betas: &mut Vec<Metrics>) {
    let Pass { systematic, order, parity, tail, scaling, decisions } = pass;
    let mut terminal = [i32::from(IMPOSSIBLE); STATES];
    terminal[0] = 0;
    betas.resize(order.len(), terminal);
    decisions.fill(0);

    for lane in 0..LANES {
        let mut beta = terminal;
        for step in tail.iter().rev() {
            beta = backward(&beta, step.map(|row| row.0[lane]));
        }
        for (k, &bit) in order.iter().enumerate().rev() {
            betas[k] = beta;
            let informed = systematic[usize::from(bit)].informed.0[lane];
            beta = backward(&beta, [informed, parity[k].0[lane]]);
        }

        let mut alpha = terminal;
        for (k, &bit) in order.iter().enumerate() {
            let known = &mut systematic[usize::from(bit)];
            let informed = known.informed.0[lane];
            let posterior;
            (alpha, posterior) = forward(&alpha, &betas[k], [informed, parity[k].0[lane]]);
            let limit = i32::from(EXTRINSIC_LIMIT);
            let extrinsic = (posterior - i32::from(informed)).clamp(-limit, limit) as i16;
            known.informed.0[lane] = known.channel.0[lane] + scaling.apply(extrinsic);
            decisions[usize::from(bit)] |= BitRow::from(posterior < 0) << lane;
        }
    }
}
