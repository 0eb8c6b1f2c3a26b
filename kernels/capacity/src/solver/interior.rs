//! A primal-dual interior-point method for step 4 of Algorithm 1.
//!
//! It maximises reward x R0 + the unicast rates, with one constraint for each user (R0 is at most
//! what it can decode) and one for the power. Their multipliers are the paper's weights and price.

use super::problem::{Layers, Problem};
use crate::channels::Power;
use bmust_phy::linear_algebra::{Cholesky, dot};

/// How boldly to step. The bold pace serves nearly every problem; the others serve the rest.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    pub(super) max_steps: usize,
    /// The share of the complementarity that a step aims to leave.
    centring: f64,
    /// The share of the way to a bound that a step may go.
    reach: f64,
}

impl Pace {
    pub(super) const ALL: [Self; 3] = [
        Self { max_steps: 60, centring: 0.1, reach: 0.95 },
        Self { max_steps: 200, centring: 0.4, reach: 0.7 },
        Self { max_steps: 1000, centring: 0.8, reach: 0.3 },
    ];
}

/// A positive quantity and its multiplier, or a change in both.
#[derive(Clone, Copy, Default)]
struct Pair {
    primal: f64,
    dual: f64,
}

impl Pair {
    /// The change that goes with `primal`, so that the product moves to `target`.
    fn with_primal_change(self, primal: f64, target: f64) -> Self {
        Self { primal, dual: (target - self.dual * primal) / self.primal - self.dual }
    }
}

pub(super) struct Iterate {
    pub(super) powers: Vec<Power>,
    /// The slack of each user, that of the power, R0 above its floor, and then each channel's
    /// common and unicast power. A layer that a channel may not carry stays zero.
    pairs: Vec<Pair>,
    users: usize,
}

/// One channel's part of Newton's system, in the directions of its total power, of its unicast
/// power at a fixed total, and of its unicast power at a fixed common power.
struct Block {
    /// Weighs the three directions in the inverse of the Hessian.
    inverse: [f64; 3],
    /// Of the Lagrangian with its barrier.
    gradient: [f64; 3],
}

fn directions(total: f64, unicast: f64) -> [f64; 3] {
    [total, unicast, total + unicast]
}

impl Iterate {
    pub(super) fn new(problem: &Problem) -> Self {
        let (channels, users) = (problem.channels, problem.channels.users);
        let powers: Vec<Power> = (problem.layers.iter())
            .map(|layers| match layers {
                Layers::Both => Power { common: 0.6, unicast: 0.2 },
                Layers::Common => Power { common: 0.8, unicast: 0.0 },
                Layers::Unicast => Power { common: 0.0, unicast: 0.8 },
            })
            .collect();
        let rates = channels.rates(&powers);
        let size = rates.weighted_sum(problem.reward).max(problem.floor);
        let mut slacks = problem.common_limits(&powers);
        let common = slacks.iter().copied().fold(f64::INFINITY, f64::min) / 2.0;
        slacks.iter_mut().for_each(|slack| *slack -= common);
        slacks.extend([0.2, common]);
        slacks.extend(powers.iter().flat_map(|power| [power.common, power.unicast]));
        let product = size / slacks.len() as f64;
        let pair =
            |primal: f64| Pair { primal, dual: if primal > 0.0 { product / primal } else { 0.0 } };
        Self { powers, pairs: slacks.into_iter().map(pair).collect(), users }
    }

    pub(super) fn weights_and_price(&self) -> (Vec<f64>, f64) {
        (
            self.pairs[..self.users].iter().map(|pair| pair.dual).collect(),
            self.pairs[self.users].dual,
        )
    }

    /// What the gap would be if the iterate met all its equations.
    pub(super) fn complementarity(&self) -> f64 {
        self.pairs.iter().map(|pair| pair.primal * pair.dual).sum()
    }

    pub(super) fn objective(&self, problem: &Problem) -> f64 {
        let channels = problem.channels;
        let unicast = self.powers.iter().enumerate().map(|(i, power)| {
            channels.shares[i] * channels.fading.nats(channels.best_snr(i) * power.unicast)
        });
        problem.reward * (problem.floor + self.pairs[self.users + 1].primal) + unicast.sum::<f64>()
    }

    /// Takes one step, unless rounding has left none to take.
    pub(super) fn step(&mut self, problem: &Problem, pace: Pace) -> bool {
        let count = self.pairs.iter().filter(|pair| pair.primal > 0.0).count() as f64;
        let least = 1e-10 * self.objective(problem);
        let target = (pace.centring * self.complementarity()).max(least) / count;
        let changes = self.newton_changes(problem, target);
        let parts = self.pairs.iter().zip(&changes).filter(|(pair, _)| pair.primal > 0.0);
        let shrinkage = parts.flat_map(|(at, by)| [-by.primal / at.primal, -by.dual / at.dual]);
        if !shrinkage.clone().all(f64::is_finite) {
            return false;
        }
        let length = pace.reach / shrinkage.fold(pace.reach, f64::max);
        for (pair, change) in self.pairs.iter_mut().zip(changes) {
            pair.primal += length * change.primal;
            pair.dual += length * change.dual;
        }
        for (power, pairs) in self.powers.iter_mut().zip(self.pairs[self.users + 2..].chunks(2)) {
            *power = Power { common: pairs[0].primal, unicast: pairs[1].primal };
        }
        true
    }

    /// Eliminates the channels, and solves for the changes in the multipliers and in R0.
    fn newton_changes(&self, problem: &Problem, target: f64) -> Vec<Pair> {
        let (channels, size) = (problem.channels, self.users + 1);
        let (constraints, common) = (&self.pairs[..size], self.pairs[size]);
        let mut values = problem.common_limits(&self.powers);
        values.iter_mut().for_each(|value| *value -= problem.floor + common.primal);
        values.push(1.0 - channels.mean_power(&self.powers));
        let mut right: Vec<f64> = constraints
            .iter()
            .zip(&values)
            .map(|(pair, value)| target / pair.dual - value)
            .collect();

        let mut matrix = vec![0.0; size * size];
        let mut jacobian = vec![0.0; 3 * size * channels.count()];
        let mut blocks = Vec::with_capacity(channels.count());
        for (i, rows) in jacobian.chunks_mut(3 * size).enumerate() {
            let block = self.block(problem, i, target, rows);
            for ((row, inverse), gradient) in
                rows.chunks(size).zip(block.inverse).zip(block.gradient)
            {
                for (k, line) in matrix.chunks_mut(size).enumerate().filter(|_| inverse > 0.0) {
                    let factor = inverse * row[k];
                    line[..=k].iter_mut().zip(row).for_each(|(sum, entry)| *sum += factor * entry);
                    right[k] -= factor * gradient;
                }
            }
            blocks.push(block);
        }
        for (k, pair) in constraints.iter().enumerate() {
            matrix[k * size + k] += pair.primal / pair.dual;
        }
        let system = Cholesky::new(matrix, size);
        let mut duals = system.solve(right);
        let per_common = system.solve((0..size).map(|k| f64::from(k < self.users)).collect());
        let weights: f64 = (0..self.users).map(|k| constraints[k].dual + duals[k]).sum();
        let stiffness = common.dual / common.primal + per_common[..self.users].iter().sum::<f64>();
        let common_change = (problem.reward + target / common.primal - weights) / stiffness;
        duals.iter_mut().zip(per_common).for_each(|(dual, per)| *dual += per * common_change);

        let mut changes: Vec<Pair> = (constraints.iter().zip(&duals))
            .map(|(at, &dual)| Pair {
                primal: (target - at.primal * dual) / at.dual - at.primal,
                dual,
            })
            .collect();
        changes.push(common.with_primal_change(common_change, target));
        let channel_pairs = self.pairs[size + 1..].chunks(2);
        for ((block, rows), pairs) in
            blocks.iter().zip(jacobian.chunks(3 * size)).zip(channel_pairs)
        {
            let [total, unicast, both] = [0, 1, 2]
                .map(|d| block.inverse[d] * (block.gradient[d] + dot(&duals, &rows[d * size..])));
            for (pair, change) in pairs.iter().zip([total - unicast, unicast + both]) {
                let is_carried = pair.primal > 0.0;
                changes.push(if is_carried {
                    pair.with_primal_change(change, target)
                } else {
                    *pair
                });
            }
        }
        changes
    }

    /// Works out a channel's block, and writes the constraints' slopes in its three directions.
    fn block(&self, problem: &Problem, channel: usize, target: f64, rows: &mut [f64]) -> Block {
        let (channels, size) = (problem.channels, self.users + 1);
        let (share, power) = (channels.shares[channel], self.powers[channel]);
        let derivatives = |snr: f64, power: f64| {
            let [slope, bend] = channels.fading.derivatives(snr * power);
            [share * snr * slope, share * snr * snr * bend]
        };
        let [best_slope, best_bend] = derivatives(channels.best_snr(channel), power.unicast);
        let mut set_slopes = |k: usize, slopes: [f64; 3]| {
            rows.iter_mut().skip(k).step_by(size).zip(slopes).for_each(|(at, slope)| *at = slope);
        };
        let (mut total_bend, mut lost_slope, mut lost_bend) = (0.0, 0.0, 0.0);
        for (k, (&snr, pair)) in channels.snrs(channel).iter().zip(&self.pairs).enumerate() {
            let [slope, bend] = derivatives(snr, power.common + power.unicast);
            let [under_slope, under_bend] = derivatives(snr, power.unicast);
            set_slopes(k, directions(slope, -under_slope));
            total_bend += pair.dual * bend;
            lost_slope += pair.dual * under_slope;
            lost_bend += pair.dual * under_bend;
        }
        set_slopes(self.users, directions(-share, 0.0));
        // The problem is convex in the unicast rate, though not in its power. So the curvature is
        // at least that of the convex form; the two agree where the utilities cross.
        let unicast_bend = (best_bend * (lost_slope / best_slope).max(1.0) - lost_bend).max(0.0);

        let [common, unicast] = [0, 1].map(|layer| self.pairs[size + 1 + 2 * channel + layer]);
        let barrier = |pair: Pair| match pair.primal > 0.0 {
            true => [target / pair.primal, pair.dual / pair.primal],
            false => [0.0; 2],
        };
        let ([common_push, common_stiffness], [unicast_push, unicast_stiffness]) =
            (barrier(common), barrier(unicast));
        let (a, b, c) = (total_bend, unicast_bend + unicast_stiffness, common_stiffness);
        let inverse = match problem.layers[channel] {
            Layers::Both => [b, a, c].map(|part| part / (a * b + c * (a + b))),
            Layers::Common => [1.0 / (a + c), 0.0, 0.0],
            Layers::Unicast => [0.0, 0.0, 1.0 / (best_bend + unicast_stiffness)],
        };
        let own = [common_push, best_slope + unicast_push - common_push, best_slope + unicast_push];
        let gradient = [0, 1, 2].map(|d| {
            own[d]
                + rows[d * size..][..size]
                    .iter()
                    .zip(&self.pairs)
                    .map(|(s, p)| s * p.dual)
                    .sum::<f64>()
        });
        Block { inverse, gradient }
    }
}
