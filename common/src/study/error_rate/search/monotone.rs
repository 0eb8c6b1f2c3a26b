//! A rough place for the crossing that assumes only that the rate falls.

use super::fit::{Observation, Window, logit};

/// Below this, the positions of a round would fall on the same point.
const MIN_WIDTH: f64 = 0.002;

/// Where the falling curve through `observations`, in order of position, crosses `target`.
pub(super) fn window(observations: &[Observation], target: f64, rise: f64) -> Window {
    let curve = falling_log_odds(observations);
    let centre = position_at(&curve, logit(target));
    // The width is taken on the left, since the right may end in a floor.
    let width = centre - position_at(&curve, logit(target) + rise);
    Window { centre, width: width.max(MIN_WIDTH), rise }
}

/// Neighbouring positions that share one rate.
struct Pool {
    errors: f64,
    trials: f64,
    len: usize,
}

impl Pool {
    fn log_odds(&self) -> f64 {
        // Adding half an error keeps the log-odds finite at a position that has had no errors.
        logit((self.errors + 0.5) / (self.trials + 1.0))
    }
}

/// Pools neighbours until the rates fall (isotonic regression), and gives position and log-odds.
fn falling_log_odds(observations: &[Observation]) -> Vec<(f64, f64)> {
    let mut pools: Vec<Pool> = Vec::new();
    for seen in observations {
        let mut pool = Pool { errors: seen.errors, trials: seen.trials, len: 1 };
        while let Some(left) = pools.pop_if(|left| left.log_odds() <= pool.log_odds()) {
            pool.errors += left.errors;
            pool.trials += left.trials;
            pool.len += left.len;
        }
        pools.push(pool);
    }
    let levels = pools.iter().flat_map(|pool| std::iter::repeat_n(pool.log_odds(), pool.len));
    observations.iter().map(|seen| seen.position).zip(levels).collect()
}

/// Interpolates; beyond either end, it steps on by at most the last spacing.
fn position_at(curve: &[(f64, f64)], level: f64) -> f64 {
    if curve.len() < 2 {
        return curve.first().map_or(0.0, |&(position, log_odds)| position + log_odds - level);
    }
    let right = curve.partition_point(|&(_, log_odds)| log_odds > level).clamp(1, curve.len() - 1);
    let ((left, left_odds), (right, right_odds)) = (curve[right - 1], curve[right]);
    let fraction = (left_odds - level) / (left_odds - right_odds).max(f64::EPSILON);
    left + fraction.clamp(-1.0, 2.0) * (right - left)
}
