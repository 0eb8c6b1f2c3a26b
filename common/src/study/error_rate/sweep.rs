//! The stop rule of a curve whose rate falls.
//!
//! Every position gets a first look. One that shows errors runs until it has enough of them or
//! reaches `max_trials`. One that shows none goes on only if every lower position has shown errors:
//! once a position ends with none, the waterfall is over and the rest are skipped.
//!
//! With `min_rate`, a position goes past its first look only once no lower position can end the
//! curve. One that is surely below `min_rate` ends it.

use std::cmp::Ordering;

use super::curve::{Curve, WEIGHTED_TRIALS_PER_ERROR};
use crate::Status;
use crate::statistics::Rate;
use crate::work::Halt;

/// No step multiplies a point's trials by more, so that a start with few errors by chance cannot
/// waste much.
const MAX_GROWTH: f64 = 8.0;
/// No step multiplies them by less, or each of the last few errors would take a step of its own.
const MIN_GROWTH: f64 = 1.02;
/// For the guess at the work left: how far past its last error a waterfall usually still runs, in
/// dB.
const EXPECTED_TAIL: f64 = 3.0;

#[derive(Clone, Copy)]
pub(super) struct StopRule {
    pub(super) errors: u64,
    pub(super) max_trials: u64,
    pub(super) min_rate: Option<f64>,
    /// The largest weight of an error, which the bound of a position with no errors must allow for.
    pub(super) max_weight: f64,
}

impl StopRule {
    fn is_met(&self, rate: &Rate) -> bool {
        rate.effective_errors() >= self.errors as f64 || rate.trials >= self.max_trials
    }

    /// On which side of `min_rate` a point surely lies. The rule looks at a running point many
    /// times, so it asks more of that than the 95% interval of a finished one.
    fn side(&self, rate: &Rate) -> Ordering {
        let Some(min_rate) = self.min_rate else { return Ordering::Greater };
        let is_below = || rate.interval(self.max_weight).high < min_rate;
        match rate.compare(min_rate) {
            _ if self.is_met(rate) => {
                if is_below() {
                    Ordering::Less
                } else {
                    Ordering::Greater
                }
            }
            Ordering::Less if !is_below() => Ordering::Equal,
            side => side,
        }
    }
}

/// Where one position of the curve stands.
#[derive(Clone, Copy, Debug)]
pub(super) struct PointState {
    pub(super) status: Status,
    pub(super) rate: Rate,
    pub(super) expected_trials: f64,
}

impl PointState {
    /// Of a position that has had no trials.
    pub(super) fn halted(halt: Halt, stop: StopRule) -> Self {
        let rate = Rate::default();
        let expected_trials = if halt == Halt::Pending { expected_total(&rate, stop) } else { 0.0 };
        Self { status: halt.into(), rate, expected_trials }
    }
}

/// The lowest position that has shown no errors.
#[derive(Clone, Copy)]
struct FirstErrorFree {
    position: f64,
    is_final: bool,
}

/// The state of each position, in the order given.
pub(super) fn sweep(curve: &mut impl Curve, positions: &[f64], stop: StopRule) -> Vec<PointState> {
    let mut rising: Vec<(usize, f64)> = positions.iter().copied().enumerate().collect();
    rising.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut error_free: Option<FirstErrorFree> = None;
    // What becomes of the positions above one that has ended the curve, or may still end it.
    let mut held_back: Option<Status> = None;
    let mut states = Vec::with_capacity(rising.len());
    for (index, position) in rising {
        let mut point = Progress { position, rate: Rate::default(), side: Ordering::Equal };
        let status = point.run(curve, stop, error_free, held_back).unwrap_or_else(Status::from);
        let Progress { rate, side, .. } = point;
        if error_free.is_none() && rate.errors == 0 && status != Status::Failed {
            error_free = Some(FirstErrorFree { position, is_final: status != Status::Running });
        }
        let in_tail =
            error_free.is_some_and(|error_free| position > error_free.position + EXPECTED_TAIL);
        let expected_trials = if status != Status::Running || (in_tail && rate.errors == 0) {
            0.0
        } else {
            expected_total(&rate, stop) - rate.trials as f64
        };
        held_back = held_back.or(match (side, status) {
            (Ordering::Less, _) => Some(Status::Skipped),
            (Ordering::Equal, Status::Running) if stop.min_rate.is_some() => Some(Status::Running),
            _ => None,
        });
        states.push((index, PointState { status, rate, expected_trials }));
    }
    states.sort_by_key(|&(index, _)| index);
    states.into_iter().map(|(_, state)| state).collect()
}

/// What the replay of one position has seen so far.
struct Progress {
    position: f64,
    rate: Rate,
    /// Relative to `min_rate`. The first sure answer stands, since higher positions act on it.
    side: Ordering,
}

impl Progress {
    fn run(
        &mut self,
        curve: &mut impl Curve,
        stop: StopRule,
        error_free: Option<FirstErrorFree>,
        held_back: Option<Status>,
    ) -> Result<Status, Halt> {
        self.rate = curve.extend(self.position, 1)?;
        if let Some(status) = held_back {
            return Ok(status);
        }
        if let Some(error_free) =
            error_free.filter(|_| self.rate.errors == 0 && !stop.is_met(&self.rate))
        {
            return Ok(if error_free.is_final { Status::Skipped } else { Status::Running });
        }
        loop {
            self.side = self.side.then_with(|| stop.side(&self.rate));
            if stop.is_met(&self.rate) || self.side == Ordering::Less {
                return Ok(if self.rate.errors == 0 {
                    Status::UpperBound
                } else {
                    Status::Complete
                });
            }
            let errors = self.rate.effective_errors();
            // Assuming a rate on the high side makes a step fall short more often than overshoot.
            let growth = 1.0 + (stop.errors as f64 - errors) / (errors + errors.sqrt() + 3.0);
            let trials = self.rate.trials as f64 * growth.clamp(MIN_GROWTH, MAX_GROWTH);
            self.rate = curve.extend(self.position, trials.ceil() as u64)?;
        }
    }
}

fn expected_total(rate: &Rate, stop: StopRule) -> f64 {
    let trials_per_error = match rate.trials {
        0 if stop.max_weight > 1.0 => WEIGHTED_TRIALS_PER_ERROR,
        trials => trials.max(1) as f64 / rate.effective_errors(),
    };
    (trials_per_error * stop.errors as f64).min(stop.max_trials as f64)
}

#[cfg(test)]
mod tests {
    use super::super::synthetic::{Shape, SyntheticCurve};
    use super::*;

    const STOP: StopRule =
        StopRule { errors: 50, max_trials: 20_000, min_rate: None, max_weight: 1.0 };

    #[test]
    fn intervals_hold_the_truth_under_the_stop_rule() {
        let shapes = [Shape::STEEP, Shape::SHALLOW, Shape::floored(5e-4)];
        for (shape, first_seed) in shapes.into_iter().zip([0, 1000, 2000]) {
            let positions = [0.3, 3e-2, 3e-3, 1e-3, 6e-4].map(|bler| shape.snr_db_at(bler));
            let mut covered = [0; 5];
            for seed in first_seed..first_seed + 1000 {
                let mut curve = SyntheticCurve::new(shape, seed, STOP.max_trials);
                for (index, state) in sweep(&mut curve, &positions, STOP).iter().enumerate() {
                    let interval = state.rate.interval(1.0);
                    let truth = shape.bler(positions[index]);
                    covered[index] += u32::from((interval.low..=interval.high).contains(&truth));
                }
            }
            println!("{shape:?}: {covered:?} of 1000");
            assert!(covered.iter().all(|&count| count >= 930), "{shape:?}: {covered:?}");
        }
    }

    #[test]
    fn points_past_the_waterfall_are_skipped_in_any_order() {
        let positions = [40.0, 0.0, 20.0, 30.0];
        let states = sweep(&mut SyntheticCurve::new(Shape::STEEP, 1, 20_000), &positions, STOP);
        let found: Vec<_> = states.iter().map(|point| (point.status, point.rate.trials)).collect();
        let skipped = (Status::Skipped, 200);
        assert_eq!(
            found,
            [skipped, (Status::Complete, 200), (Status::UpperBound, 20_000), skipped]
        );
    }

    #[test]
    fn a_curve_ends_after_its_first_point_below_min_rate() {
        let full = StopRule { errors: 100, max_trials: 1_000_000, ..STOP };
        let stop = StopRule { min_rate: Some(1e-3), ..full };
        let blers = [0.1, 1e-2, 2e-3, 1e-3, 1e-4, 2e-5, 1e-5];
        let positions = blers.map(|bler| Shape::SHALLOW.snr_db_at(bler));
        let (mut covered, mut trials) = ([0; 4], 0);
        for seed in 0..500 {
            let mut curve = SyntheticCurve::new(Shape::SHALLOW, seed, stop.max_trials);
            let points = sweep(&mut curve, &positions, stop);
            let last = points.iter().rposition(|point| point.status != Status::Skipped).unwrap();
            assert!((3..=4).contains(&last) && points[last].rate.interval(1.0).high < 1e-3);
            assert!(points[..last].iter().all(|point| point.rate.errors >= 100));
            assert!(points[last + 1..].iter().all(|point| point.rate.trials == 200));
            for (count, (point, truth)) in covered.iter_mut().zip(points.iter().zip(blers)) {
                let interval = point.rate.interval(1.0);
                *count += u32::from((interval.low..=interval.high).contains(&truth));
            }
            trials += curve.blocks(|bler| bler < 5e-4);
        }
        assert!(covered.iter().all(|&count| count >= 460), "{covered:?}");
        // Without `min_rate`, the last three points take about three million trials.
        assert!(trials / 500 < 100_000, "{trials}");
    }

    #[test]
    fn a_point_stops_soon_after_it_has_its_errors() {
        let stop = StopRule { errors: 200, max_trials: 1_000_000, ..STOP };
        let position = Shape::SHALLOW.snr_db_at(2e-3);
        let errors: Vec<u64> = (0..100)
            .map(|seed| SyntheticCurve::new(Shape::SHALLOW, seed, stop.max_trials))
            .map(|mut curve| sweep(&mut curve, &[position], stop)[0].rate.errors)
            .collect();
        assert!(errors.iter().all(|&count| count >= 200));
        assert!(errors.iter().sum::<u64>() < 100 * 240, "{errors:?}");
    }
}
