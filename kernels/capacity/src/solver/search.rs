//! Steps the solver until an allocation is certified.

use std::f64::consts::LN_2;

use super::dual;
use super::interior::{Iterate, Pace};
use super::problem::{Layers, Problem};
use crate::channels::{Channels, Power, Rates};
use crate::error::Error;

/// The largest relative gap of a result.
pub const MAX_GAP: f64 = 1e-6;
/// The relative gap at which the search stops.
const TARGET_GAP: f64 = 1e-8;
/// A power that is negligible beside both the even power and the noise.
const TRACE: f64 = 1e-5;
const MAX_REWARD: f64 = 1e9;
/// The weak users that the first solve of a large problem takes in.
const FIRST_USERS: usize = 8;

/// What to maximise: `common_reward` x R0 + the sum of the unicast rates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Goal {
    pub common_reward: f64,
    /// The least R0, in bits per resource element.
    pub common_floor: f64,
}

impl Goal {
    pub(crate) fn checked(self) -> Result<Self, Error> {
        let is_valid = (0.0..=MAX_REWARD).contains(&self.common_reward)
            && (0.0..f64::INFINITY).contains(&self.common_floor);
        if is_valid { Ok(self) } else { Err(Error::Goal) }
    }
}

/// An optimal allocation.
#[derive(Clone, Debug)]
pub struct Solution {
    pub powers: Vec<Power>,
    pub rates: Rates,
    pub weighted_sum_rate: f64,
    /// No allocation is better by more than this share. At most [`MAX_GAP`].
    pub duality_gap: f64,
}

/// Finds the best two-layer allocation, or says why there is none.
pub fn allocate(channels: &Channels, goal: Goal) -> Result<Solution, Error> {
    let Goal { common_reward, common_floor } = goal.checked()?;
    let everywhere = |layers| vec![layers; channels.count()];
    if common_floor > 0.0 {
        let goal = Goal { common_reward: 1.0, common_floor: 0.0 };
        let highest = solve(channels, &everywhere(Layers::Common), goal)?.rates.common;
        if common_floor > highest {
            return Err(Error::Floor { floor: common_floor, highest });
        }
    }
    // Proposition 1: a common message is then worth no more than the best user's own.
    let is_water_filling = common_reward <= 1.0 && common_floor == 0.0;
    solve(
        channels,
        &everywhere(if is_water_filling { Layers::Unicast } else { Layers::Both }),
        goal,
    )
}

/// Few users limit the common rate, and a step costs the cube of their number. So this solves
/// for the weakest, and adds those that the answer leaves short. Fewer users can only raise the
/// optimum, so the last bound holds for all of them.
pub(crate) fn solve(channels: &Channels, layers: &[Layers], goal: Goal) -> Result<Solution, Error> {
    if channels.users <= 2 * FIRST_USERS {
        return solve_for_all(channels, layers, goal);
    }
    let mut is_chosen = vec![false; channels.users];
    let mut limits = channels.common_nats(&vec![Power { common: 1.0, unicast: 0.0 }; layers.len()]);
    let mut wanted = FIRST_USERS;
    loop {
        let mut others: Vec<usize> = (0..channels.users).filter(|&user| !is_chosen[user]).collect();
        others.sort_by(|&a, &b| limits[a].total_cmp(&limits[b]));
        others.into_iter().take(wanted).for_each(|user| is_chosen[user] = true);
        let solution = solve_for_all(&channels.with_common_for(&is_chosen), layers, goal)?;
        let rates = channels.rates(&solution.powers);
        if rates.common >= solution.rates.common {
            return Ok(Solution { rates, ..solution });
        }
        limits = channels.common_nats(&solution.powers);
        wanted *= 2;
    }
}

fn solve_for_all(channels: &Channels, layers: &[Layers], goal: Goal) -> Result<Solution, Error> {
    let reward = if Problem::has_common(layers) { goal.common_reward } else { 0.0 };
    let problem = Problem { channels, layers, reward, floor: goal.common_floor * LN_2 };
    let mut best: Option<Solution> = None;
    for pace in Pace::ALL {
        let mut iterate = Iterate::new(&problem);
        for _ in 0..pace.max_steps {
            if !iterate.step(&problem, pace) {
                break;
            }
            if iterate.complementarity() > MAX_GAP * iterate.objective(&problem) {
                continue;
            }
            let Some(solution) = certify(&problem, &iterate) else { continue };
            if solution.duality_gap <= TARGET_GAP {
                return Ok(solution);
            }
            if best.as_ref().is_none_or(|best| solution.duality_gap < best.duality_gap) {
                best = Some(solution);
            }
        }
        if let Some(solution) = best.take_if(|best| best.duality_gap <= MAX_GAP) {
            return Ok(solution);
        }
    }
    Err(Error::NotConverged { gap: best.map_or(f64::INFINITY, |best| best.duality_gap) })
}

/// The iterate's allocation with its gap, if it meets the floor. An interior point leaves a trace
/// of power on the layers that should have none; they are emptied if that costs nothing.
fn certify(problem: &Problem, iterate: &Iterate) -> Option<Solution> {
    let bound = dual::bound(problem, iterate) / LN_2;
    let emptied = iterate.powers.iter().enumerate().map(|(i, power)| {
        let trace = TRACE / (1.0 + problem.channels.best_snr(i));
        let [common, unicast] =
            [power.common, power.unicast].map(|p| if p < trace { 0.0 } else { p });
        Power { common, unicast }
    });
    at_full_power(problem, &emptied.collect::<Vec<_>>(), bound)
        .filter(|solution| solution.duality_gap <= TARGET_GAP)
        .or_else(|| at_full_power(problem, &iterate.powers, bound))
}

fn at_full_power(problem: &Problem, powers: &[Power], bound: f64) -> Option<Solution> {
    let channels = problem.channels;
    let used = channels.mean_power(powers);
    let scale =
        |power: &Power| Power { common: power.common / used, unicast: power.unicast / used };
    let powers: Vec<Power> = powers.iter().map(scale).collect();
    let rates = channels.rates(&powers);
    let weighted_sum_rate = rates.weighted_sum(problem.reward);
    let gap = (bound - weighted_sum_rate) / weighted_sum_rate;
    let is_valid = gap > -MAX_GAP && rates.common * LN_2 >= problem.floor * (1.0 - 1e-12);
    is_valid.then(|| Solution { powers, rates, weighted_sum_rate, duality_gap: gap.max(0.0) })
}
