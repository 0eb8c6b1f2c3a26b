//! The stop rule of a curve.
//!
//! Every position gets a first look, and those at the two ends show which way the rates fall. In
//! that direction, a position that shows errors runs until each rate has enough of them, or until
//! `max_trials`. One that shows none goes on only if every earlier position has shown errors, or a
//! later one has. Otherwise the waterfall is over, and it is skipped.
//!
//! With `min_rate`, a position goes past its first look only once no earlier one can end the curve.
//! One whose rates are all surely below `min_rate` ends it, but for later ones that are surely above.

use std::cmp::Ordering;

use super::curve::{Curve, WEIGHTED_TRIALS_PER_ERROR};
use crate::Status;
use crate::statistics::Rate;
use crate::work::Halt;

/// No step multiplies a point's trials by more, so that few early errors cannot waste much.
const MAX_GROWTH: f64 = 8.0;
/// No step multiplies them by less, or each of the last few errors would take a step of its own.
const MIN_GROWTH: f64 = 1.02;
/// For the guess at the work left: how far past its last error a waterfall usually still runs.
const EXPECTED_TAIL_DB: f64 = 3.0;

#[derive(Clone, Copy)]
pub(super) struct StopRule {
    pub(super) errors: u64,
    pub(super) max_trials: u64,
    pub(super) min_rate: Option<f64>,
    /// The largest weight of an error, which the bound of a position with no errors must allow for.
    pub(super) max_weight: f64,
    /// Whether the rates are taken to fall as the key rises, if no first look shows an error.
    pub(super) usually_falls: bool,
}

impl StopRule {
    fn is_met(&self, rate: &Rate) -> bool {
        rate.errors_to_stop() >= self.errors as f64 || rate.trials >= self.max_trials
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
    /// It is `Complete` also where a rate has no errors.
    pub(super) status: Status,
    /// That with the most errors.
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

/// The state of each position, in the order given.
pub(super) fn sweep(curve: &mut impl Curve, positions: &[f64], stop: StopRule) -> Vec<PointState> {
    let look = |(index, &position)| Progress::look(curve, index, position);
    let mut points: Vec<Progress> = positions.iter().enumerate().map(look).collect();
    points.sort_by(|a, b| a.position.total_cmp(&b.position));
    let is_waiting = |points: &[Progress]| points.iter().any(|it| it.halt == Some(Halt::Pending));
    if !is_waiting(&points) && !stop.usually_falls {
        find_an_error(curve, &mut points, stop);
    }
    let is_waiting = is_waiting(&points);
    if rises(&points, stop) {
        points.reverse();
    }
    let last_with_errors = points.iter().rposition(Progress::has_errors);

    // The first position that has shown no errors, and whether it has ended.
    let mut error_free: Option<(f64, bool)> = None;
    // What becomes of the positions after one that has ended the curve, or may still end it.
    let mut held_back: Option<Status> = None;
    let mut states = vec![PointState::halted(Halt::Failed, stop); points.len()];
    for (place, mut point) in points.into_iter().enumerate() {
        let is_blind = !point.has_errors() && !point.rates.iter().all(|rate| stop.is_met(rate));
        let is_surely_above = |least| point.rates.iter().any(|it| it.compare(least).is_gt());
        let held = held_back.filter(|_| !stop.min_rate.is_some_and(is_surely_above));
        let status = match (point.halt, held, error_free) {
            (Some(halt), ..) => halt.into(),
            _ if is_waiting && (is_blind || stop.min_rate.is_some()) => Status::Running,
            (_, Some(status), _) => status,
            (.., Some((_, has_ended))) if is_blind && Some(place) > last_with_errors => {
                if has_ended { Status::Skipped } else { Status::Running }
            }
            _ => point.run(curve, stop).unwrap_or_else(Status::from),
        };
        if point.has_errors() && Some(place) <= last_with_errors {
            error_free = None;
        } else if error_free.is_none() && !point.has_errors() && status != Status::Failed {
            error_free = Some((point.position, status != Status::Running));
        }
        let is_in_tail =
            error_free.is_some_and(|(start, _)| (point.position - start).abs() > EXPECTED_TAIL_DB);
        let rate = point.rates.iter().copied().max_by_key(|it| it.errors).unwrap_or_default();
        let expected_trials = if status != Status::Running || (is_in_tail && rate.errors == 0) {
            0.0
        } else {
            let totals = point.rates.iter().chain([&rate]).map(|it| expected_total(it, stop));
            totals.fold(0.0, f64::max) - rate.trials as f64
        };
        held_back = held_back.or(match (point.side(), status) {
            (Ordering::Less, _) => Some(Status::Skipped),
            (Ordering::Equal, Status::Running) if stop.min_rate.is_some() => Some(Status::Running),
            _ => None,
        });
        states[point.index] = PointState { status, rate, expected_trials };
    }
    states
}

/// If no position has shown an error, runs both ends until one does.
fn find_an_error(curve: &mut impl Curve, points: &mut [Progress], stop: StopRule) {
    let is_open = |it: &Rate| !stop.is_met(it) && stop.side(it) != Ordering::Less;
    while !points.iter().any(Progress::has_errors)
        && let [first, .., last] = points
        && [&first, &last].iter().all(|end| end.halt.is_none() && end.rates.iter().any(is_open))
    {
        for end in [first, last] {
            end.halt = end.grow(curve, MAX_GROWTH).err();
        }
    }
}

/// `points` are in rising order of their positions.
fn rises(points: &[Progress], stop: StopRule) -> bool {
    let mut looks = points.iter().filter(|point| point.halt.is_none());
    let (Some(first), Some(last)) = (looks.next(), looks.next_back()) else { return false };
    if !first.has_errors() {
        return last.has_errors();
    }
    let is_higher = |(low, high): (&Rate, &Rate)| {
        high.value() > low.value()
            && high.interval(stop.max_weight).low > low.interval(stop.max_weight).high
    };
    2 * first.rates.iter().zip(&last.rates).filter(|&pair| is_higher(pair)).count()
        > first.rates.len()
}

/// What the replay of one position has seen so far.
struct Progress {
    index: usize,
    position: f64,
    rates: Vec<Rate>,
    /// Of each rate, relative to `min_rate`. The first sure answer stands, since later positions act
    /// on it.
    sides: Vec<Ordering>,
    /// Why it has not even had its first looks.
    halt: Option<Halt>,
}

impl Progress {
    fn look(curve: &mut impl Curve, index: usize, position: f64) -> Self {
        let look = curve.extend(position, 1);
        let (halt, rates) = (look.as_ref().err().copied(), look.unwrap_or_default());
        Self { index, position, sides: vec![Ordering::Equal; rates.len()], rates, halt }
    }

    fn has_errors(&self) -> bool {
        self.rates.iter().any(|rate| rate.errors > 0)
    }

    fn side(&self) -> Ordering {
        self.sides.iter().copied().max().unwrap_or(Ordering::Equal)
    }

    fn grow(&mut self, curve: &mut impl Curve, growth: f64) -> Result<(), Halt> {
        let trials = self.rates[0].trials as f64 * growth.clamp(MIN_GROWTH, MAX_GROWTH);
        curve.extend(self.position, trials.ceil() as u64).map(|rates| self.rates = rates)
    }

    fn run(&mut self, curve: &mut impl Curve, stop: StopRule) -> Result<Status, Halt> {
        loop {
            let mut fewest_errors: Option<f64> = None;
            for (rate, side) in self.rates.iter().zip(&mut self.sides) {
                *side = side.then_with(|| stop.side(rate));
                if !stop.is_met(rate) && *side != Ordering::Less {
                    fewest_errors =
                        Some(rate.errors_to_stop().min(fewest_errors.unwrap_or(f64::MAX)));
                }
            }
            let Some(errors) = fewest_errors else { return Ok(Status::Complete) };
            // Assuming a rate on the high side makes a step fall short more often than overshoot.
            self.grow(curve, 1.0 + (stop.errors as f64 - errors) / (errors + errors.sqrt() + 3.0))?;
        }
    }
}

fn expected_total(rate: &Rate, stop: StopRule) -> f64 {
    let trials_per_error = match rate.trials {
        0 if stop.max_weight > 1.0 => WEIGHTED_TRIALS_PER_ERROR,
        trials => trials.max(1) as f64 / rate.errors_to_stop(),
    };
    (trials_per_error * stop.errors as f64).min(stop.max_trials as f64)
}

#[cfg(test)]
mod tests {
    use super::super::synthetic::{Shape, SyntheticCurve};
    use super::*;
    use crate::work::Prediction;

    const STOP: StopRule = StopRule {
        errors: 50,
        max_trials: 20_000,
        min_rate: None,
        max_weight: 1.0,
        usually_falls: true,
    };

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
        assert_eq!(found, [skipped, (Status::Complete, 200), (Status::Complete, 20_000), skipped]);
    }

    /// A curve that is read from right to left.
    struct Mirrored(SyntheticCurve);

    impl Curve for Mirrored {
        fn extend(&mut self, position: f64, trials: u64) -> Result<Vec<Rate>, Halt> {
            self.0.extend(-position, trials)
        }

        fn predict(&mut self, position: f64, target: f64) -> Result<Prediction, Halt> {
            self.0.predict(position, target)
        }
    }

    #[test]
    fn a_rising_curve_is_skipped_from_its_other_end() {
        let stop = StopRule { usually_falls: false, max_trials: 1_000_000, ..STOP };
        // The second curve shows no error in any first look.
        for highest in [0.1, 1e-4] {
            let positions = [highest, 5e-5, 1e-13, 1e-14].map(|it| -Shape::TYPICAL.snr_db_at(it));
            let mut curve = Mirrored(SyntheticCurve::new(Shape::TYPICAL, 3, stop.max_trials));
            let states = sweep(&mut curve, &positions, stop);
            assert!(states[..2].iter().all(|point| point.rate.errors >= 30), "{states:?}");
            assert_eq!((states[2].rate.trials, states[3].status), (1_000_000, Status::Skipped));
        }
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
