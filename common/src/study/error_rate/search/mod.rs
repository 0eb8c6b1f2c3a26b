//! The search for the position at which a falling rate crosses a target. Its steps suit a key in
//! dB.
//!
//! It walks to a position that is surely too low and one that is surely high enough, and bisects
//! until it lands near the target. From there it runs most trials at its best guess of the
//! crossing and a few on each side, until a local fit gives an interval that is narrow enough.
//!
//! Under importance sampling a pilot run predicts the crossing, and the search starts there. It
//! walks only if the trials do not bear that prediction out.

mod fit;
mod monotone;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::collections::BTreeMap;

use self::fit::{Observation, Window};
use super::curve::Curve;
use crate::statistics::{Interval, Rate, Z_95};
use crate::work::{Crossing, Halt, Prediction, round_down};

/// Positions are whole thousandths, so that searches meet the same points and share them.
type Milli = i32;

/// The steps of the walk; the last one repeats.
const STRIDES: [Milli; 5] = [2000, 4000, 4000, 8000, 16_000];

const MAX_PREDICTIONS: usize = 5;
/// The share of the predicted errors that the first round runs.
const FIRST_ROUND_SHARE: f64 = 0.6;
/// A prediction is given up after so many rounds in a row that end with no fit.
const MAX_BLIND_ROUNDS: usize = 2;

/// The errors after which a position that is on neither side counts as near the target.
const NEAR_TARGET_ERRORS: f64 = 20.0;
/// The same at the highest position: a floor within about 10% of the target counts as not reached.
const NEAR_TARGET_ERRORS_AT_FLOOR: f64 = 1000.0;

/// Bursts of bit errors are taken to grow by at most this from one position to the next.
const BURST_MARGIN: f64 = 4.0;

/// The least that a round adds, in errors at the target.
const MIN_ROUND_ERRORS: f64 = 20.0;
/// The errors at the crossing that a fit needs before the search may end on it.
const MIN_FIT_ERRORS: f64 = 60.0;
/// What a round adds while there is no fit to say how much is missing, as a share of all so far.
const BLIND_GROWTH: f64 = 0.3;
/// The two side positions start where the log-odds of an error differ by 1 from the target's. With
/// more errors than this they move closer: the slope is then known well, and curvature matters
/// more.
const ERRORS_AT_FULL_RISE: f64 = 700.0;
const MIN_RISE: f64 = 0.4;
/// Where a round runs, in widths of the window from the crossing, and its share of trials there.
const DESIGN: [(f64, f64); 3] = [(-1.0, 0.1), (0.0, 0.76), (1.0, 0.14)];
/// A round keeps the last one's positions while the crossing has moved by less than this share of
/// the tolerance, and the width by less than this factor. Its trials then add to the same points.
const KEPT_SHIFT: f64 = 0.5;
const KEPT_STRETCH: f64 = 1.15;

/// What the search is to find.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub(super) target: f64,
    pub(super) tolerance: f64,
    /// Over all positions.
    pub(super) max_trials: u64,
    /// The same for the rounds near the crossing, in errors at the target.
    pub(super) max_errors: f64,
    /// The lowest and the highest position to try.
    pub(super) range: [f64; 2],
    pub(super) start: f64,
    /// Where to ask for the first prediction.
    pub(super) first_prediction: f64,
    /// A guess at what one effective error near the target costs. It changes no result.
    pub(super) trials_per_error: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    Found,
    /// The rate is surely below the target at this position, and surely above it at no lower one.
    BelowRange(f64),
    NotReached {
        highest_tried: f64,
        /// The highest position whose rate is surely above the target.
        highest_miss: Option<f64>,
    },
}

/// Where a search stands.
pub(super) struct Report {
    pub(super) verdict: Result<Verdict, Halt>,
    /// Provisional unless it was found.
    pub(super) threshold: Option<Interval>,
    pub(super) trials: u64,
    pub(super) errors: u64,
    pub(super) expected_trials: f64,
}

/// The errors that a search needs on a typical curve, whose rate falls e times per unit.
pub(super) fn typical_errors(tolerance: f64) -> f64 {
    (Z_95 / tolerance) * (Z_95 / tolerance) + 5.0 * NEAR_TARGET_ERRORS
}

pub(super) fn search(curve: &mut impl Curve, goal: Goal) -> Report {
    let expected_total = typical_errors(goal.tolerance) * goal.trials_per_error;
    let mut search =
        Search { curve, goal, rates: BTreeMap::new(), threshold: None, expected_total };
    let verdict = search.run();
    let trials = search.trials();
    Report {
        verdict,
        threshold: search
            .threshold
            .map(|it| Interval { high: it.high + search.unseen_shift(it), ..it }),
        trials,
        errors: search.rates.values().map(|rate| rate.errors).sum(),
        expected_trials: (search.expected_total.min(goal.max_trials as f64) - trials as f64)
            .max(0.0),
    }
}

/// Where a position's rate lies, relative to the target.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Above,
    Near,
    Below,
}

/// What the rounds near the crossing start from.
#[derive(Clone, Copy)]
enum Start {
    /// A position whose rate is surely above the target, and one where it is surely below.
    Bracket(Milli, Milli),
    Prediction(Crossing),
}

struct Search<'a, C> {
    curve: &'a mut C,
    goal: Goal,
    rates: BTreeMap<Milli, Rate>,
    threshold: Option<Interval>,
    expected_total: f64,
}

impl<C: Curve> Search<'_, C> {
    fn run(&mut self) -> Result<Verdict, Halt> {
        if let Some(crossing) = self.predict()?
            && self.refine(Start::Prediction(crossing))?
        {
            return Ok(Verdict::Found);
        }
        // A failed prediction must not use up the walk's budget, or the target would seem out of
        // reach.
        self.goal.max_trials = self.goal.max_trials.saturating_add(self.trials());
        self.threshold = None;
        let start = self.snap(self.goal.start, 1000);
        let Some((mut above, mut below)) = self.bracket(start)? else {
            let lowest_met = self.rates.iter().find(|it| self.judge(it.1) == Side::Below);
            if let Some(lowest) = lowest_met.map(|(&place, _)| place)
                && !self.rises()?
            {
                return Ok(Verdict::BelowRange(in_units(lowest)));
            }
            return Ok(Verdict::NotReached {
                highest_tried: in_units(self.rates.keys().next_back().copied().unwrap_or(start)),
                highest_miss: self.highest_miss(Milli::MAX).map(in_units),
            });
        };
        while in_units(below - above) > self.goal.tolerance {
            let middle = above.midpoint(below);
            match self.side(middle, NEAR_TARGET_ERRORS)? {
                Side::Above => above = middle,
                Side::Below => below = middle,
                Side::Near => {
                    return self.refine(Start::Bracket(above, below)).map(|_| Verdict::Found);
                }
            }
        }
        self.threshold = Some(self.within(above, below));
        Ok(Verdict::Found)
    }

    fn predict(&mut self) -> Result<Option<Crossing>, Halt> {
        let mut position = self.goal.first_prediction;
        for _ in 0..MAX_PREDICTIONS {
            match self.curve.predict(in_units(self.snap(position, 1)), self.goal.target)? {
                Prediction::Unknown => break,
                Prediction::Elsewhere(nearer) => position = nearer,
                Prediction::Crossing(crossing) => return Ok(Some(crossing)),
            }
        }
        Ok(None)
    }

    /// A position whose rate is surely above the target, and a higher one where it is surely below.
    fn bracket(&mut self, start: Milli) -> Result<Option<(Milli, Milli)>, Halt> {
        let [lowest, highest] = self.range();
        let Some(below) = self.walk(start, highest, Side::Below)? else { return Ok(None) };
        if self.highest_miss(below).is_none() {
            self.walk(start, lowest, Side::Above)?;
        }
        Ok(self.highest_miss(below).map(|above| (above, below)))
    }

    /// Whether a first look at the top of the range surely misses the target.
    fn rises(&mut self) -> Result<bool, Halt> {
        match self.add(self.range()[1], 0.0) {
            Err(Halt::Failed) => Ok(false),
            look => Ok(self.judge(&look?) == Side::Above),
        }
    }

    fn highest_miss(&self, at_most: Milli) -> Option<Milli> {
        let mut falling = self.rates.range(..=at_most).rev();
        falling.find(|(_, rate)| self.judge(rate) == Side::Above).map(|(&place, _)| place)
    }

    fn walk(&mut self, mut place: Milli, end: Milli, wanted: Side) -> Result<Option<Milli>, Halt> {
        for step in 0.. {
            let max_errors =
                if place == end { NEAR_TARGET_ERRORS_AT_FLOOR } else { NEAR_TARGET_ERRORS };
            if self.side(place, max_errors)? == wanted {
                return Ok(Some(place));
            }
            if place == end || self.is_spent() {
                break;
            }
            let stride = STRIDES[step.min(STRIDES.len() - 1)];
            place += (end - place).clamp(-stride, stride);
        }
        Ok(None)
    }

    /// Runs trials at `place` until its side is sure, or `max_errors` errors have left it open.
    fn side(&mut self, place: Milli, max_errors: f64) -> Result<Side, Halt> {
        let mut rate = self.add(place, 0.0)?;
        loop {
            let side = self.judge(&rate);
            let expected_errors = self.goal.target * rate.effective_trials();
            if side != Side::Near || expected_errors >= max_errors || self.is_spent() {
                return Ok(side);
            }
            let enough = if rate.errors == 0 { Rate::ERRORS_TO_BE_SURE } else { max_errors };
            let growth = (enough / expected_errors).clamp(1.1, 4.0);
            rate = self.add(place, rate.trials as f64 * (growth - 1.0))?;
        }
    }

    fn judge(&self, rate: &Rate) -> Side {
        match rate.compare(self.goal.target) {
            Ordering::Greater => Side::Above,
            Ordering::Equal => Side::Near,
            Ordering::Less => Side::Below,
        }
    }

    /// Whether it ended with a threshold. From a bracket it always does.
    fn refine(&mut self, start: Start) -> Result<bool, Halt> {
        let (mut spent_errors, mut blind_rounds): (f64, usize) = (0.0, 0);
        let (mut seen, mut used): (Option<Window>, Option<Window>) = (None, None);
        if let Start::Prediction(Crossing { position, width, trials_per_error }) = start {
            let sigmas = Z_95 * width / self.goal.tolerance;
            let errors = (sigmas * sigmas).max(MIN_FIT_ERRORS) / DESIGN[1].1;
            let errors = errors.min(self.goal.max_errors);
            self.expected_total = errors * trials_per_error;
            spent_errors = (FIRST_ROUND_SHARE * errors).min(ERRORS_AT_FULL_RISE);
            let window = Window { centre: position, width, rise: 1.0 };
            (seen, used) = (Some(window), Some(window));
            self.run_round(window, spent_errors * trials_per_error)?;
        }
        loop {
            let rise = (ERRORS_AT_FULL_RISE / spent_errors).sqrt().clamp(MIN_RISE, 1.0);
            let observations = self.observations();
            let rough = monotone::window(&observations, self.goal.target, rise);
            let mut windows = seen.map(|window| window.with_rise(rise)).into_iter().chain([rough]);
            let fit = windows.find_map(|it| fit::crossing(&observations, it, self.goal.target));
            seen = fit.map(|fit| fit.window);
            self.threshold = fit.map(|fit| fit.threshold).or_else(|| match start {
                Start::Bracket(above, below) => Some(self.within(above, below)),
                Start::Prediction(_) => None,
            });
            blind_rounds = if self.threshold.is_none() { blind_rounds + 1 } else { 0 };

            let half_width = self.threshold.map_or(f64::INFINITY, |it| 0.5 * (it.high - it.low));
            // More trials hardly narrow the part for unseen errors, so only a small one is made up
            // for.
            let unseen = self.threshold.map_or(0.0, |it| self.unseen_shift(it));
            let tolerance = self.goal.tolerance;
            let reserved = if unseen <= tolerance { 0.5 * unseen } else { 0.0 };
            let excess = half_width / (tolerance - reserved);
            let errors = fit.map_or(0.0, |fit| fit.central_errors);
            let is_spent = self.is_spent() || spent_errors >= self.goal.max_errors;
            if (excess <= 1.0 && errors >= MIN_FIT_ERRORS)
                || is_spent
                || blind_rounds > MAX_BLIND_ROUNDS
            {
                return Ok(self.threshold.is_some());
            }
            let best = seen.map_or(rough, |window| window.with_rise(rise));
            let window = used.filter(|&it| is_alike(it, best, self.goal.tolerance)).unwrap_or(best);
            used = Some(window);
            let trials_per_error = self.trials_per_effective_trial(window) / self.goal.target;
            let mut round_errors = BLIND_GROWTH * spent_errors;
            if fit.is_some() {
                let missing_errors = (errors * excess * excess).max(MIN_FIT_ERRORS) - errors;
                let missing_errors = missing_errors.min(self.goal.max_errors - spent_errors);
                self.expected_total = self.trials() as f64 + missing_errors * trials_per_error;
                round_errors = missing_errors.clamp(0.05 * spent_errors, spent_errors);
            }
            // One heavy error can make many more trials seem needed than are.
            round_errors = round_errors.min(self.trials() as f64 / trials_per_error);
            round_errors = round_errors.max(MIN_ROUND_ERRORS);
            spent_errors += round_errors;
            self.run_round(window, round_errors * trials_per_error)?;
        }
    }

    fn run_round(&mut self, window: Window, trials: f64) -> Result<(), Halt> {
        let Window { centre, width, .. } = window;
        let trials = trials.min(self.goal.max_trials.saturating_sub(self.trials()) as f64);
        let grid_step = round_down((width * 1000.0 / 8.0) as u64) as Milli;
        // Every position is asked for, also after one has halted, so that they run side by side.
        // What each asks for must not depend on whether the others have arrived.
        let mut totals: BTreeMap<Milli, u64> = BTreeMap::new();
        for (offset, share) in DESIGN {
            let place = self.snap(centre + offset * width, grid_step);
            *totals.entry(place).or_insert(self.trials_at(place)) += (share * trials).ceil() as u64;
        }
        let results: Vec<_> =
            totals.into_iter().map(|(place, all)| self.extend(place, all)).collect();
        results.into_iter().try_for_each(|result| result.map(drop))
    }

    /// Runs about `trials` more trials, within the budget, and at least a first look.
    fn add(&mut self, place: Milli, trials: f64) -> Result<Rate, Halt> {
        let more = (trials.ceil() as u64).min(self.goal.max_trials.saturating_sub(self.trials()));
        self.extend(place, (self.trials_at(place) + more).max(1))
    }

    fn extend(&mut self, place: Milli, total_trials: u64) -> Result<Rate, Halt> {
        let mut rate = self.curve.extend(in_units(place), total_trials)?[0];
        // A trial that has no bit errors says little, unless it is known how many come at once.
        // That shows at the nearest position with a higher rate.
        let seen = self.rates.range(..place).rev().find_map(|(_, lower)| lower.seen_burst());
        rate.burst = rate.burst.map(|most| seen.map_or(most, |it| most.min(BURST_MARGIN * it)));
        self.rates.insert(place, rate);
        Ok(rate)
    }

    /// The bracket as an interval, with the crossing interpolated. Later trials may have narrowed
    /// it.
    fn within(&self, above: Milli, below: Milli) -> Interval {
        let mut inside = self.rates.range(above..=below);
        let sure = inside.find(|(_, rate)| self.judge(rate) == Side::Below);
        let below = sure.map_or(below, |(&place, _)| place);
        let above = self.highest_miss(below).map_or(above, |miss| miss.max(above));
        let (low, high) = (in_units(above), in_units(below));
        let crossing = monotone::window(&self.observations(), self.goal.target, 1.0).centre;
        Interval { value: crossing.clamp(low, high), low, high }
    }

    /// By how much errors that importance sampling missed may raise the threshold. A floor is taken
    /// to fall half as fast as the curve.
    fn unseen_shift(&self, threshold: Interval) -> f64 {
        let distance = |place: Milli| (in_units(place) - threshold.value).abs();
        let nearest = self.rates.iter().min_by(|a, b| distance(*a.0).total_cmp(&distance(*b.0)));
        let share = nearest.map_or(0.0, |(_, rate)| rate.unseen()) / self.goal.target;
        let window = monotone::window(&self.observations(), self.goal.target, 1.0);
        // After `d` widths, the curve and the floor add up to `exp(-d) + share exp(-d / 2)`
        // targets.
        window.width * 2.0 * libm::asinh(share / 2.0)
    }

    fn observations(&self) -> Vec<Observation> {
        let observe = |(&place, rate): (&Milli, &Rate)| {
            let trials = rate.effective_trials();
            Observation { position: in_units(place), errors: rate.value() * trials, trials }
        };
        self.rates.iter().map(observe).collect()
    }

    /// 1 under plain sampling, and less where importance sampling helps.
    fn trials_per_effective_trial(&self, window: Window) -> f64 {
        let nearby = self.rates.iter().filter(|(place, _)| window.holds(in_units(**place)));
        let (trials, effective) = nearby.fold((1.0, 1.0), |(trials, effective), (_, rate)| {
            (trials + rate.trials as f64, effective + rate.effective_trials())
        });
        trials / effective
    }

    fn trials_at(&self, place: Milli) -> u64 {
        self.rates.get(&place).map_or(0, |rate| rate.trials)
    }

    fn trials(&self) -> u64 {
        self.rates.values().map(|rate| rate.trials).sum()
    }

    fn range(&self) -> [Milli; 2] {
        self.goal.range.map(|end| (end * 1000.0).round() as Milli)
    }

    /// The nearest multiple of `grid_step` within the range of the search.
    fn snap(&self, position: f64, grid_step: Milli) -> Milli {
        let multiple = (position * 1000.0 / f64::from(grid_step)).round() * f64::from(grid_step);
        let [lowest, highest] = self.range();
        (multiple as Milli).clamp(lowest, highest)
    }

    fn is_spent(&self) -> bool {
        self.trials() >= self.goal.max_trials
    }
}

fn is_alike(used: Window, best: Window, tolerance: f64) -> bool {
    (best.centre - used.centre).abs() <= KEPT_SHIFT * tolerance.min(0.2 * best.width)
        && (1.0 / KEPT_STRETCH..=KEPT_STRETCH).contains(&(used.width / best.width))
}

fn in_units(place: Milli) -> f64 {
    f64::from(place) / 1000.0
}
