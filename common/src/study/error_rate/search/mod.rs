//! The search for the SNR at which a link reaches a target BLER.
//!
//! It walks to an SNR that is surely too low and one that is surely high enough, and bisects
//! until it lands near the target. From there it runs most blocks at its best guess of the
//! crossing and a few on each side, until a local fit gives an interval that is narrow enough.
//!
//! Under importance sampling a pilot run forecasts the crossing, and the search starts there. It
//! walks only if the blocks do not bear that forecast out.

mod fit;
mod monotone;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::collections::BTreeMap;

use self::fit::{Observation, Window};
use super::curve::Curve;
use super::pilots::{Crossing, Forecast};
use crate::plan::{Halt, round_down};
use crate::statistics::{Interval, Rate, Z_95};

/// SNRs are whole thousandths of a dB, so that searches meet the same points and share them.
type MilliDb = i32;

const LOWEST: MilliDb = -30_000;
const HIGHEST: MilliDb = 70_000;
/// The steps of the walk; the last one repeats.
const STRIDES: [MilliDb; 5] = [2000, 4000, 4000, 8000, 16_000];

/// The first pilot run lies so far above the start for each decade of the target. One that lies too
/// high still finds the waterfall, in deep fades.
const PILOT_DB_PER_DECADE: f64 = 1.5;
const MAX_PILOT_RUNS: usize = 5;
/// The share of the forecast errors that the first round runs.
const FIRST_ROUND_SHARE: f64 = 0.6;
/// A forecast is given up after so many rounds in a row that end with no fit.
const MAX_BLIND_ROUNDS: usize = 2;

/// The errors after which an SNR that is on neither side counts as near the target.
const NEAR_TARGET_ERRORS: f64 = 20.0;
/// The same at the highest SNR: a floor within about 10% of the target counts as not reached.
const NEAR_TARGET_ERRORS_AT_FLOOR: f64 = 1000.0;

/// The least that a round adds, in errors at the target.
const MIN_ROUND_ERRORS: f64 = 20.0;
/// The errors at the crossing that a fit needs before the search may end on it.
const MIN_FIT_ERRORS: f64 = 60.0;
/// What a round adds while there is no fit to say how much is missing, as a share of all so far.
const BLIND_GROWTH: f64 = 0.3;
/// The two side SNRs start where the log-odds of an error differ by 1 from the target's. With more
/// errors than this they move closer: the slope is then known well, and curvature matters more.
const ERRORS_AT_FULL_RISE: f64 = 700.0;
const MIN_RISE: f64 = 0.4;
/// Where a round runs, in widths of the window from the crossing, and its share of blocks there.
const DESIGN: [(f64, f64); 3] = [(-1.0, 0.1), (0.0, 0.76), (1.0, 0.14)];
/// A round keeps the last one's SNRs while the crossing has moved by less than this share of the
/// tolerance, and the width by less than this factor. Idle workers can then run ahead on them.
const KEPT_SHIFT: f64 = 0.5;
const KEPT_STRETCH: f64 = 1.15;
/// They may run so many times the blocks that the search is expected to need.
const FORESEEN_EXCESS: f64 = 1.5;

/// What the search is to find.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub(super) bler: f64,
    pub(super) tolerance_db: f64,
    /// Over all SNRs.
    pub(super) max_blocks: u64,
    /// The same for the rounds near the crossing, in errors at the target.
    pub(super) max_errors: f64,
    pub(super) start_db: f64,
    /// A guess at what one effective error near the target costs. It changes no result.
    pub(super) blocks_per_error: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Finding {
    Found,
    NotReached {
        highest_tried_db: f64,
        /// The highest SNR whose BLER is surely above the target.
        highest_miss_db: Option<f64>,
    },
}

/// Where a search stands.
pub(super) struct Report {
    pub(super) finding: Result<Finding, Halt>,
    /// The threshold in dB; provisional unless it was found.
    pub(super) threshold: Option<Interval>,
    pub(super) blocks: u64,
    pub(super) errors: u64,
    pub(super) expected_blocks: f64,
}

/// The errors that a search needs on a typical fading link, whose BLER falls 2.7 times per dB.
pub(super) fn typical_errors(tolerance_db: f64) -> f64 {
    (Z_95 / tolerance_db) * (Z_95 / tolerance_db) + 5.0 * NEAR_TARGET_ERRORS
}

pub(super) fn search(curve: &mut impl Curve, goal: Goal) -> Report {
    let expected_total = typical_errors(goal.tolerance_db) * goal.blocks_per_error;
    let mut search =
        Search { curve, goal, rates: BTreeMap::new(), threshold: None, expected_total };
    let finding = search.run();
    let blocks = search.blocks();
    Report {
        finding,
        threshold: search
            .threshold
            .map(|it| Interval { high: it.high + search.unseen_db(it), ..it }),
        blocks,
        errors: search.rates.values().map(|rate| rate.errors).sum(),
        expected_blocks: (search.expected_total.min(goal.max_blocks as f64) - blocks as f64)
            .max(0.0),
    }
}

/// Where an SNR's BLER lies, relative to the target.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Above,
    Near,
    Below,
}

/// What the rounds near the crossing start from.
#[derive(Clone, Copy)]
enum Start {
    /// An SNR whose BLER is surely above the target, and one where it is surely below.
    Bracket(MilliDb, MilliDb),
    Forecast(Crossing),
}

struct Search<'a, C> {
    curve: &'a mut C,
    goal: Goal,
    rates: BTreeMap<MilliDb, Rate>,
    threshold: Option<Interval>,
    expected_total: f64,
}

impl<C: Curve> Search<'_, C> {
    fn run(&mut self) -> Result<Finding, Halt> {
        if let Some(crossing) = self.forecast()?
            && self.refine(Start::Forecast(crossing))?
        {
            return Ok(Finding::Found);
        }
        // A failed forecast must not use up the walk's budget, or the target would seem out of reach.
        self.goal.max_blocks = self.goal.max_blocks.saturating_add(self.blocks());
        self.threshold = None;
        let start = snap(self.goal.start_db, 1000);
        let Some((mut above, mut below)) = self.bracket(start)? else {
            return Ok(Finding::NotReached {
                highest_tried_db: in_db(self.rates.keys().next_back().copied().unwrap_or(start)),
                highest_miss_db: self.highest_miss(HIGHEST).map(in_db),
            });
        };
        while in_db(below - above) > self.goal.tolerance_db {
            let middle = above.midpoint(below);
            match self.side(middle, NEAR_TARGET_ERRORS)? {
                Side::Above => above = middle,
                Side::Below => below = middle,
                Side::Near => {
                    return self.refine(Start::Bracket(above, below)).map(|_| Finding::Found);
                }
            }
        }
        self.threshold = Some(self.within(above, below));
        Ok(Finding::Found)
    }

    fn forecast(&mut self) -> Result<Option<Crossing>, Halt> {
        let mut snr_db = self.goal.start_db - PILOT_DB_PER_DECADE * libm::log10(self.goal.bler);
        for _ in 0..MAX_PILOT_RUNS {
            match self.curve.forecast(in_db(snap(snr_db, 1)), self.goal.bler)? {
                Forecast::Unknown => break,
                Forecast::Elsewhere(nearer_db) => snr_db = nearer_db,
                Forecast::Crossing(crossing) => return Ok(Some(crossing)),
            }
        }
        Ok(None)
    }

    /// An SNR whose BLER is surely above the target, and a higher one where it is surely below.
    fn bracket(&mut self, start: MilliDb) -> Result<Option<(MilliDb, MilliDb)>, Halt> {
        let Some(below) = self.walk(start, HIGHEST, Side::Below)? else { return Ok(None) };
        if self.highest_miss(below).is_none() {
            self.walk(start, LOWEST, Side::Above)?;
        }
        Ok(self.highest_miss(below).map(|above| (above, below)))
    }

    fn highest_miss(&self, at_most: MilliDb) -> Option<MilliDb> {
        let mut falling = self.rates.range(..=at_most).rev();
        falling.find(|(_, rate)| self.judge(rate) == Side::Above).map(|(&snr, _)| snr)
    }

    fn walk(
        &mut self,
        mut snr: MilliDb,
        end: MilliDb,
        wanted: Side,
    ) -> Result<Option<MilliDb>, Halt> {
        for step in 0.. {
            let max_errors =
                if snr == end { NEAR_TARGET_ERRORS_AT_FLOOR } else { NEAR_TARGET_ERRORS };
            if self.side(snr, max_errors)? == wanted {
                return Ok(Some(snr));
            }
            if snr == end || self.is_spent() {
                break;
            }
            let stride = STRIDES[step.min(STRIDES.len() - 1)];
            snr += (end - snr).clamp(-stride, stride);
        }
        Ok(None)
    }

    /// Runs blocks at `snr` until its side is sure, or `max_errors` errors have left it open.
    fn side(&mut self, snr: MilliDb, max_errors: f64) -> Result<Side, Halt> {
        let mut rate = self.add(snr, 0.0)?;
        loop {
            let side = self.judge(&rate);
            let expected_errors = self.goal.bler * rate.effective_trials();
            if side != Side::Near || expected_errors >= max_errors || self.is_spent() {
                return Ok(side);
            }
            let enough = if rate.errors == 0 { Rate::ERRORS_TO_BE_SURE } else { max_errors };
            let growth = (enough / expected_errors).clamp(1.1, 4.0);
            rate = self.add(snr, rate.trials as f64 * (growth - 1.0))?;
        }
    }

    fn judge(&self, rate: &Rate) -> Side {
        match rate.compare(self.goal.bler) {
            Ordering::Greater => Side::Above,
            Ordering::Equal => Side::Near,
            Ordering::Less => Side::Below,
        }
    }

    /// Whether it ended with a threshold. From a bracket it always does.
    fn refine(&mut self, start: Start) -> Result<bool, Halt> {
        let (mut spent_errors, mut blind_rounds): (f64, usize) = (0.0, 0);
        let (mut seen, mut used): (Option<Window>, Option<Window>) = (None, None);
        if let Start::Forecast(Crossing { snr_db, width_db, blocks_per_error }) = start {
            let sigmas = Z_95 * width_db / self.goal.tolerance_db;
            let errors = (sigmas * sigmas).max(MIN_FIT_ERRORS) / DESIGN[1].1;
            let errors = errors.min(self.goal.max_errors);
            self.expected_total = errors * blocks_per_error;
            spent_errors = (FIRST_ROUND_SHARE * errors).min(ERRORS_AT_FULL_RISE);
            let window = Window { centre_db: snr_db, width_db, rise: 1.0 };
            (seen, used) = (Some(window), Some(window));
            self.run_round(window, spent_errors * blocks_per_error)?;
        }
        loop {
            let rise = (ERRORS_AT_FULL_RISE / spent_errors).sqrt().clamp(MIN_RISE, 1.0);
            let observations = self.observations();
            let rough = monotone::window(&observations, self.goal.bler, rise);
            let mut windows = seen.map(|window| window.with_rise(rise)).into_iter().chain([rough]);
            let fit = windows.find_map(|it| fit::crossing(&observations, it, self.goal.bler));
            seen = fit.map(|fit| fit.window);
            self.threshold = fit.map(|fit| fit.threshold).or_else(|| match start {
                Start::Bracket(above, below) => Some(self.within(above, below)),
                Start::Forecast(_) => None,
            });
            blind_rounds = if self.threshold.is_none() { blind_rounds + 1 } else { 0 };

            let half_width = self.threshold.map_or(f64::INFINITY, |it| 0.5 * (it.high - it.low));
            // More blocks hardly narrow the part for unseen errors, so only a small one is made up for.
            let unseen_db = self.threshold.map_or(0.0, |it| self.unseen_db(it));
            let tolerance_db = self.goal.tolerance_db;
            let reserved_db = if unseen_db <= tolerance_db { 0.5 * unseen_db } else { 0.0 };
            let excess = half_width / (tolerance_db - reserved_db);
            let errors = fit.map_or(0.0, |fit| fit.central_errors);
            let is_spent = self.is_spent() || spent_errors >= self.goal.max_errors;
            if (excess <= 1.0 && errors >= MIN_FIT_ERRORS)
                || is_spent
                || blind_rounds > MAX_BLIND_ROUNDS
            {
                return Ok(self.threshold.is_some());
            }
            let best = seen.map_or(rough, |window| window.with_rise(rise));
            let window =
                used.filter(|&it| is_alike(it, best, self.goal.tolerance_db)).unwrap_or(best);
            used = Some(window);
            let blocks_per_error = self.blocks_per_effective_block(window) / self.goal.bler;
            let mut round_errors = BLIND_GROWTH * spent_errors;
            if fit.is_some() {
                let missing_errors = (errors * excess * excess).max(MIN_FIT_ERRORS) - errors;
                let missing_errors = missing_errors.min(self.goal.max_errors - spent_errors);
                self.expected_total = self.blocks() as f64 + missing_errors * blocks_per_error;
                round_errors = missing_errors.clamp(0.05 * spent_errors, spent_errors);
            }
            // One heavy error can make many more blocks seem needed than are.
            round_errors = round_errors.min(self.blocks() as f64 / blocks_per_error);
            round_errors = round_errors.max(MIN_ROUND_ERRORS);
            spent_errors += round_errors;
            self.run_round(window, round_errors * blocks_per_error)?;
        }
    }

    fn run_round(&mut self, window: Window, blocks: f64) -> Result<(), Halt> {
        let Window { centre_db, width_db, .. } = window;
        let blocks = blocks.min(self.goal.max_blocks.saturating_sub(self.blocks()) as f64);
        let ahead = (FORESEEN_EXCESS * self.expected_total - self.blocks() as f64).max(blocks);
        let grid_step = round_down((width_db * 1000.0 / 8.0) as u64) as MilliDb;
        // Every SNR is asked for, also after one has halted, so that they run side by side. What
        // each asks for must not depend on whether the others have arrived.
        let mut plan: BTreeMap<MilliDb, (u64, f64)> = BTreeMap::new();
        for (offset, share) in DESIGN {
            let snr = snap(centre_db + offset * width_db, grid_step);
            let so_far = self.blocks_at(snr);
            let (total, foreseen) = plan.entry(snr).or_insert((so_far, so_far as f64));
            *total += (share * blocks).ceil() as u64;
            *foreseen += share * ahead;
        }
        let results: Vec<_> =
            plan.iter().map(|(&snr, &(total, _))| self.extend(snr, total)).collect();
        let outcome = results.into_iter().try_for_each(|result| result.map(drop));
        if outcome == Err(Halt::Pending) {
            plan.iter().for_each(|(&snr, &(_, blocks))| self.curve.foresee(in_db(snr), blocks));
        }
        outcome
    }

    /// Runs about `blocks` more blocks, within the budget, and at least a first look.
    fn add(&mut self, snr: MilliDb, blocks: f64) -> Result<Rate, Halt> {
        let more = (blocks.ceil() as u64).min(self.goal.max_blocks.saturating_sub(self.blocks()));
        self.extend(snr, (self.blocks_at(snr) + more).max(1))
    }

    fn extend(&mut self, snr: MilliDb, total_blocks: u64) -> Result<Rate, Halt> {
        let rate = self.curve.extend(in_db(snr), total_blocks)?;
        self.rates.insert(snr, rate);
        Ok(rate)
    }

    /// The bracket as an interval, with the crossing interpolated. Later blocks may have narrowed it.
    fn within(&self, above: MilliDb, below: MilliDb) -> Interval {
        let mut inside = self.rates.range(above..=below);
        let sure = inside.find(|(_, rate)| self.judge(rate) == Side::Below);
        let below = sure.map_or(below, |(&snr, _)| snr);
        let above = self.highest_miss(below).map_or(above, |miss| miss.max(above));
        let (low, high) = (in_db(above), in_db(below));
        let crossing_db = monotone::window(&self.observations(), self.goal.bler, 1.0).centre_db;
        Interval { value: crossing_db.clamp(low, high), low, high }
    }

    /// By how much errors that importance sampling missed may raise the threshold. A floor is taken
    /// to fall half as fast as the curve.
    fn unseen_db(&self, threshold: Interval) -> f64 {
        let distance = |snr: MilliDb| (in_db(snr) - threshold.value).abs();
        let nearest = self.rates.iter().min_by(|a, b| distance(*a.0).total_cmp(&distance(*b.0)));
        let share = nearest.map_or(0.0, |(_, rate)| rate.unseen()) / self.goal.bler;
        let window = monotone::window(&self.observations(), self.goal.bler, 1.0);
        // After `d` widths, the curve and the floor add up to `exp(-d) + share exp(-d / 2)` targets.
        window.width_db * 2.0 * libm::asinh(share / 2.0)
    }

    fn observations(&self) -> Vec<Observation> {
        let observe = |(&snr, rate): (&MilliDb, &Rate)| {
            let trials = rate.effective_trials();
            Observation { snr_db: in_db(snr), errors: rate.value() * trials, trials }
        };
        self.rates.iter().map(observe).collect()
    }

    /// 1 under plain sampling, and less where importance sampling helps.
    fn blocks_per_effective_block(&self, window: Window) -> f64 {
        let nearby = self.rates.iter().filter(|(snr, _)| window.holds(in_db(**snr)));
        let (blocks, effective) = nearby.fold((1.0, 1.0), |(blocks, effective), (_, rate)| {
            (blocks + rate.trials as f64, effective + rate.effective_trials())
        });
        blocks / effective
    }

    fn blocks_at(&self, snr: MilliDb) -> u64 {
        self.rates.get(&snr).map_or(0, |rate| rate.trials)
    }

    fn blocks(&self) -> u64 {
        self.rates.values().map(|rate| rate.trials).sum()
    }

    fn is_spent(&self) -> bool {
        self.blocks() >= self.goal.max_blocks
    }
}

fn is_alike(used: Window, best: Window, tolerance_db: f64) -> bool {
    (best.centre_db - used.centre_db).abs() <= KEPT_SHIFT * tolerance_db.min(0.2 * best.width_db)
        && (1.0 / KEPT_STRETCH..=KEPT_STRETCH).contains(&(used.width_db / best.width_db))
}

fn in_db(snr: MilliDb) -> f64 {
    f64::from(snr) / 1000.0
}

/// The nearest multiple of `grid_step` within the range of the search.
fn snap(snr_db: f64, grid_step: MilliDb) -> MilliDb {
    let multiple = (snr_db * 1000.0 / f64::from(grid_step)).round() * f64::from(grid_step);
    (multiple as MilliDb).clamp(LOWEST, HIGHEST)
}
