//! The stop rule of a BLER curve.
//!
//! Every SNR gets a first look. One that shows errors runs until it has enough of them or reaches
//! `max_blocks`. One that shows none goes on only if every lower SNR has shown errors: once an SNR
//! ends with none, the waterfall is over and the rest are skipped.
//!
//! With `min_bler`, an SNR goes past its first look only once no lower SNR can end the curve. One
//! that is surely below `min_bler` ends it.

use std::cmp::Ordering;

use super::curve::{Curve, WEIGHTED_BLOCKS_PER_ERROR};
use crate::Status;
use crate::plan::Halt;
use crate::statistics::Rate;

/// No step multiplies a point's blocks by more, so that a lucky start cannot waste much.
const MAX_GROWTH: f64 = 8.0;
/// No step multiplies them by less, or each of the last few errors would take a step of its own.
const MIN_GROWTH: f64 = 1.02;
/// Idle workers may run so many times the blocks that a point is expected to need.
const FORESEEN_EXCESS: f64 = 1.3;
/// For the guess at the work left: how far past its last error a waterfall usually still runs.
const EXPECTED_TAIL_DB: f64 = 3.0;

#[derive(Clone, Copy)]
pub(super) struct StopRule {
    pub(super) errors: u64,
    pub(super) max_blocks: u64,
    pub(super) min_bler: Option<f64>,
    /// The largest weight of an error, which the bound of an SNR with no errors must allow for.
    pub(super) max_weight: f64,
}

impl StopRule {
    fn is_met(&self, rate: &Rate) -> bool {
        rate.effective_errors() >= self.errors as f64 || rate.trials >= self.max_blocks
    }

    /// On which side of `min_bler` a point surely lies. The rule looks at a running point many
    /// times, so it asks more of that than the 95% interval of a finished one.
    fn side(&self, rate: &Rate) -> Ordering {
        let Some(min_bler) = self.min_bler else { return Ordering::Greater };
        let is_below = || rate.interval(self.max_weight).high < min_bler;
        match rate.compare(min_bler) {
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

/// Where one SNR of the curve stands.
#[derive(Clone, Copy, Debug)]
pub(super) struct PointState {
    pub(super) status: Status,
    pub(super) rate: Rate,
    pub(super) expected_blocks: f64,
}

impl PointState {
    /// Of an SNR that has had no blocks.
    pub(super) fn halted(halt: Halt, stop: StopRule) -> Self {
        let rate = Rate::default();
        let expected_blocks = if halt == Halt::Pending { expected_total(&rate, stop) } else { 0.0 };
        Self { status: halt.into(), rate, expected_blocks }
    }
}

/// The lowest SNR that has shown no errors.
#[derive(Clone, Copy)]
struct FirstErrorFree {
    snr_db: f64,
    is_final: bool,
}

/// The state of each SNR, in the order given.
pub(super) fn sweep(curve: &mut impl Curve, snrs_db: &[f64], stop: StopRule) -> Vec<PointState> {
    let mut rising: Vec<(usize, f64)> = snrs_db.iter().copied().enumerate().collect();
    rising.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut error_free: Option<FirstErrorFree> = None;
    // What becomes of the SNRs above one that has ended the curve, or may still end it.
    let mut held_back: Option<Status> = None;
    let mut states = Vec::with_capacity(rising.len());
    for (index, snr_db) in rising {
        let mut point = Progress { snr_db, rate: Rate::default(), side: Ordering::Equal };
        let status = point.run(curve, stop, error_free, held_back).unwrap_or_else(Status::from);
        let Progress { rate, side, .. } = point;
        if error_free.is_none() && rate.errors == 0 && status != Status::Failed {
            error_free = Some(FirstErrorFree { snr_db, is_final: status != Status::Running });
        }
        let in_tail =
            error_free.is_some_and(|error_free| snr_db > error_free.snr_db + EXPECTED_TAIL_DB);
        let expected_blocks = if status != Status::Running || (in_tail && rate.errors == 0) {
            0.0
        } else {
            expected_total(&rate, stop) - rate.trials as f64
        };
        if expected_blocks > 0.0 {
            curve.foresee(snr_db, FORESEEN_EXCESS * expected_total(&rate, stop));
        }
        held_back = held_back.or(match (side, status) {
            (Ordering::Less, _) => Some(Status::Skipped),
            (Ordering::Equal, Status::Running) if stop.min_bler.is_some() => Some(Status::Running),
            _ => None,
        });
        states.push((index, PointState { status, rate, expected_blocks }));
    }
    states.sort_by_key(|&(index, _)| index);
    states.into_iter().map(|(_, state)| state).collect()
}

/// What the replay of one SNR has seen so far.
struct Progress {
    snr_db: f64,
    rate: Rate,
    /// Relative to `min_bler`. The first sure answer stands, since higher SNRs act on it.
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
        self.rate = curve.extend(self.snr_db, 1)?;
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
            let blocks = self.rate.trials as f64 * growth.clamp(MIN_GROWTH, MAX_GROWTH);
            self.rate = curve.extend(self.snr_db, blocks.ceil() as u64)?;
        }
    }
}

fn expected_total(rate: &Rate, stop: StopRule) -> f64 {
    let blocks_per_error = match rate.trials {
        0 if stop.max_weight > 1.0 => WEIGHTED_BLOCKS_PER_ERROR,
        trials => trials.max(1) as f64 / rate.effective_errors(),
    };
    (blocks_per_error * stop.errors as f64).min(stop.max_blocks as f64)
}

#[cfg(test)]
mod tests {
    use super::super::synthetic::{Shape, SyntheticCurve};
    use super::*;

    const STOP: StopRule =
        StopRule { errors: 50, max_blocks: 20_000, min_bler: None, max_weight: 1.0 };

    #[test]
    fn intervals_hold_the_truth_under_the_stop_rule() {
        let shapes = [Shape::STEEP, Shape::SHALLOW, Shape::floored(5e-4)];
        for (shape, first_seed) in shapes.into_iter().zip([0, 1000, 2000]) {
            let snrs_db = [0.3, 3e-2, 3e-3, 1e-3, 6e-4].map(|bler| shape.snr_db_at(bler));
            let mut covered = [0; 5];
            for seed in first_seed..first_seed + 1000 {
                let mut curve = SyntheticCurve::new(shape, seed, STOP.max_blocks);
                for (index, state) in sweep(&mut curve, &snrs_db, STOP).iter().enumerate() {
                    let interval = state.rate.interval(1.0);
                    let truth = shape.bler(snrs_db[index]);
                    covered[index] += u32::from((interval.low..=interval.high).contains(&truth));
                }
            }
            println!("{shape:?}: {covered:?} of 1000");
            assert!(covered.iter().all(|&count| count >= 930), "{shape:?}: {covered:?}");
        }
    }

    #[test]
    fn points_past_the_waterfall_are_skipped_in_any_order() {
        let snrs_db = [40.0, 0.0, 20.0, 30.0];
        let states = sweep(&mut SyntheticCurve::new(Shape::STEEP, 1, 20_000), &snrs_db, STOP);
        let found: Vec<_> = states.iter().map(|point| (point.status, point.rate.trials)).collect();
        let skipped = (Status::Skipped, 200);
        assert_eq!(
            found,
            [skipped, (Status::Complete, 200), (Status::UpperBound, 20_000), skipped]
        );
    }

    #[test]
    fn a_curve_ends_after_its_first_point_below_min_bler() {
        let full = StopRule { errors: 100, max_blocks: 1_000_000, ..STOP };
        let stop = StopRule { min_bler: Some(1e-3), ..full };
        let blers = [0.1, 1e-2, 2e-3, 1e-3, 1e-4, 2e-5, 1e-5];
        let snrs_db = blers.map(|bler| Shape::SHALLOW.snr_db_at(bler));
        let (mut covered, mut blocks) = ([0; 4], 0);
        for seed in 0..500 {
            let mut curve = SyntheticCurve::new(Shape::SHALLOW, seed, stop.max_blocks);
            let points = sweep(&mut curve, &snrs_db, stop);
            let last = points.iter().rposition(|point| point.status != Status::Skipped).unwrap();
            assert!((3..=4).contains(&last) && points[last].rate.interval(1.0).high < 1e-3);
            assert!(points[..last].iter().all(|point| point.rate.errors >= 100));
            assert!(points[last + 1..].iter().all(|point| point.rate.trials == 200));
            for (count, (point, truth)) in covered.iter_mut().zip(points.iter().zip(blers)) {
                let interval = point.rate.interval(1.0);
                *count += u32::from((interval.low..=interval.high).contains(&truth));
            }
            blocks += curve.blocks(|bler| bler < 5e-4);
        }
        assert!(covered.iter().all(|&count| count >= 460), "{covered:?}");
        // Without `min_bler`, the last three points take about three million blocks.
        assert!(blocks / 500 < 100_000, "{blocks}");
    }

    #[test]
    fn a_point_stops_soon_after_it_has_its_errors() {
        let stop = StopRule { errors: 200, max_blocks: 1_000_000, ..STOP };
        let snr_db = Shape::SHALLOW.snr_db_at(2e-3);
        let errors: Vec<u64> = (0..100)
            .map(|seed| SyntheticCurve::new(Shape::SHALLOW, seed, stop.max_blocks))
            .map(|mut curve| sweep(&mut curve, &[snr_db], stop)[0].rate.errors)
            .collect();
        assert!(errors.iter().all(|&count| count >= 200));
        assert!(errors.iter().sum::<u64>() < 100 * 240, "{errors:?}");
    }
}
