//! What the pilot runs of a link say of the SNRs around its own.

use std::ops::RangeInclusive;

use super::cause::{Cause, SampledLink};
use super::forecast::{LEAST_LOG_BLER, LOSS_COST, Tuning};
use super::pilot_run::{CauseSurvey, STEP_DB, STEPS_DOWN, STEPS_UP, pilot_run};
use super::plan::{CausePlan, PORTIONS, Plan};
use super::proposal::Target;
use super::rating::Shape;
use super::tilt::Tilt;
use super::waterfall::Waterfall;
use crate::simd::VectorPath;

/// A pilot run stays short where the BLER is above this, since plain sampling will be used.
const COMMON_BLER: f64 = 0.5;
/// If the cancelled layer's BLER is below this share of the block's own, SIC is genie-aided. Blocks
/// that fail in both ways then count twice, which adds at most this share.
const NEGLIGIBLE_SHARE: f64 = 1e-3;
/// Below this share, the cancelled layer's pilot run stops after its first, rough forecast.
const SURELY_NEGLIGIBLE_SHARE: f64 = 1e-6;
/// Importance sampling is used where it is forecast to be so many times as fast. Forecasts are a
/// little too hopeful, and weighted confidence intervals are a little wider.
const LEAST_GAIN: f64 = 2.0;
/// It is not used where a short run would miss more than this share of the BLER that it finds.
const MAX_MISSED_SHARE: f64 = 0.1;
/// Below this BLER plain sampling is too slow, so a run may miss more, and get a wide interval.
const RARE_BLER: f64 = 1e-4;
const MAX_MISSED_SHARE_IF_RARE: f64 = 0.5;
/// Any run may miss its heaviest error, about this share of the BLER. Its interval covers that.
const USUAL_MISSED_SHARE: f64 = 0.04;
/// The interval is widened by the missed BLER beyond that, times this safety factor.
const MISSED_MARGIN: f64 = 1.5;

/// Forecasts and plans for the SNRs around that of a pilot run, which are given as offsets from it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Survey {
    /// A guess at the CPU time of one plain trial.
    plain_seconds: f64,
    /// The block's own cause, and then the cancelled layer. Empty if a pilot run found no
    /// waterfall.
    causes: Vec<CauseSurvey>,
}

impl Survey {
    /// Its forecasts and plans are best within this offset.
    pub const NEAR_DB: f64 = STEP_DB;
    /// Its plans are still good up to this offset.
    pub const REACH_DB: f64 = 1.5 * STEP_DB;

    /// Makes the pilot runs. What they find depends only on the link and `key`.
    pub fn run(link: &impl SampledLink, key: &[u8; 32], path: VectorPath) -> Self {
        // The trials that count must not be among those that the plan was fitted to.
        let key = key.map(|byte| !byte);
        let study = |cause, matters: &dyn Fn(f64) -> bool| {
            let (mut chain, metrics) = link.prepare(cause, path)?;
            pilot_run(&mut chain, metrics, &key, matters, path)
        };
        let is_rare = |log_bler| log_bler < libm::log(COMMON_BLER);
        let causes = study(Cause::OwnAlone, &is_rare).and_then(|own| {
            if !link.has_cancelled_layer() {
                return Some(vec![own]);
            }
            let least = own.log_bler(0.0) + libm::log(SURELY_NEGLIGIBLE_SHARE);
            let cancelled = study(Cause::Cancelled, &|it| it > least && is_rare(it))?;
            Some(vec![own, cancelled])
        });
        Self { plain_seconds: link.plain_seconds(), causes: causes.unwrap_or_default() }
    }

    /// The offsets that it has a forecast for. `None` where the link loses all blocks, or none.
    pub fn offsets_db(&self) -> Option<RangeInclusive<f64>> {
        let own = self.causes.first()?;
        let steps_up = own.log_blers.len() - 1 - own.steps_down;
        Some(-STEP_DB * own.steps_down as f64..=STEP_DB * steps_up as f64)
    }

    /// The forecast BLER. It is a guide for a search, and never a result.
    pub fn bler(&self, offset_db: f64) -> f64 {
        self.causes.iter().map(|it| libm::exp(it.log_bler(offset_db))).sum::<f64>().min(1.0)
    }

    /// `None` where plain sampling is about as good.
    pub fn plan(&self, offset_db: f64) -> Option<Plan> {
        let offset_db = offset_db.clamp(-Self::REACH_DB, Self::REACH_DB);
        let part = |cause, survey: &CauseSurvey| Part::new(cause, survey, offset_db);
        let parts = match &self.causes[..] {
            [own] => vec![part(Cause::OwnAlone, own)],
            [own, cancelled] => {
                let (mut own, mut other) =
                    (part(Cause::OwnAlone, own), part(Cause::Cancelled, cancelled));
                if other.bler > NEGLIGIBLE_SHARE * own.bler {
                    own.plan.cause = Cause::Own;
                    own.draw_seconds += other.draw_seconds;
                    own.trial_seconds = self.plain_seconds;
                }
                neyman_allocation(&mut own, &mut other);
                vec![own, other]
            }
            _ => return None,
        };
        let bler = self.bler(offset_db);
        let most = if bler < RARE_BLER { MAX_MISSED_SHARE_IF_RARE } else { MAX_MISSED_SHARE };
        if parts.iter().map(|it| it.bler * it.tuning.missed).sum::<f64>() > most * bler {
            return None;
        }
        let seconds_per_trial = parts.iter().map(|it| it.share() * it.seconds()).sum();
        let variance =
            |it: &Part| it.tuning.variance * (it.bler / bler) * (it.bler / bler) / it.share();
        let trials_per_error: f64 = parts.iter().map(variance).sum();
        let plain = self.plain_seconds * (1.0 + (LOSS_COST - 1.0) * bler) * (1.0 - bler) / bler;
        let causes = parts.iter().map(|it| it.plan).collect();
        let plan = Plan { seconds_per_trial, trials_per_error, causes };
        let gains = plain >= LEAST_GAIN * (trials_per_error - 1.0) * seconds_per_trial;
        Plan::from_numbers(&plan.to_numbers()).filter(|_| gains)
    }

    pub fn to_numbers(&self) -> Vec<f64> {
        let mut numbers = vec![self.plain_seconds];
        for it in &self.causes {
            numbers.extend([it.shape.beta, it.shape.bias, it.waterfall.edge, it.waterfall.width]);
            numbers.extend([it.draw_seconds, it.trial_seconds]);
            numbers.extend([it.steps_down, it.log_blers.len()].map(|count| count as f64));
            for Tuning { target, level, variance, effort, missed } in it.tunings {
                let Target { tilt, worst_gain, notched } = target;
                numbers.extend([tilt.fade, tilt.error, worst_gain, notched].map(f64::from));
                numbers.extend([level, variance, effort, missed]);
            }
            numbers.extend(&it.log_blers);
        }
        // Sums are stored as finite numbers of a bounded size.
        numbers.iter().map(|it| if it.is_nan() { 0.0 } else { it.clamp(-1e99, 1e99) }).collect()
    }

    /// `None` if they are not those of a survey.
    pub fn from_numbers(numbers: &[f64]) -> Option<Self> {
        let (&plain_seconds, mut rest) = numbers.split_first()?;
        let mut causes = Vec::new();
        while !rest.is_empty() && causes.len() < 2 {
            let (&[beta, bias, edge, width, draw_seconds, trial_seconds, down, count], after) =
                rest.split_first_chunk()?;
            let (tunings, after) = after.split_first_chunk::<24>()?;
            let (log_blers, after) = after.split_at_checked(count as usize)?;
            let (steps_down, tunings) = (down as usize, tunings.as_chunks().0);
            let steps_up = log_blers.len().checked_sub(steps_down)?.checked_sub(1)?;
            if !(1..=STEPS_DOWN).contains(&steps_down) || !(1..=STEPS_UP).contains(&steps_up) {
                return None;
            }
            let tuning = |numbers: [f64; 8]| {
                let [fade, error, gain, notched, level, variance, effort, missed] = numbers;
                let tilt = Tilt { fade: fade as f32, error: error as f32 };
                let target = Target { tilt, worst_gain: gain as f32, notched: notched as f32 };
                Tuning { target, level, variance, effort, missed: missed.max(0.0) }
            };
            causes.push(CauseSurvey {
                shape: Shape { beta, bias },
                waterfall: Waterfall { edge, width },
                tunings: std::array::from_fn(|near| tuning(tunings[near])),
                log_blers: log_blers.iter().map(|it| it.clamp(LEAST_LOG_BLER, 0.0)).collect(),
                steps_down,
                draw_seconds,
                trial_seconds,
            });
            rest = after;
        }
        let is_finite = numbers.iter().all(|number| number.is_finite());
        (rest.is_empty() && is_finite).then_some(Self { plain_seconds, causes })
    }
}

impl CauseSurvey {
    /// Interpolates by the parabola through the nearest three forecasts, and extrapolates by a
    /// line.
    fn log_bler(&self, offset_db: f64) -> f64 {
        let place = offset_db / STEP_DB + self.steps_down as f64;
        let middle = (place.round() as usize).clamp(1, self.log_blers.len() - 2);
        let [below, at, above] = [0, 1, 2].map(|step| self.log_blers[middle + step - 1]);
        let along = place - middle as f64;
        let bend = if along.abs() <= 1.0 { along * along } else { along.abs() };
        let log_bler = at + along * (above - below) / 2.0 + bend * (above + below - 2.0 * at) / 2.0;
        log_bler.clamp(LEAST_LOG_BLER, 0.0)
    }

    fn tuning_at(&self, offset_db: f64) -> Tuning {
        let (from, to) = (self.tunings[1], self.tunings[if offset_db < 0.0 { 0 } else { 2 }]);
        let along = offset_db.abs() / STEP_DB;
        let part = |from: f32, to: f32| from + (to - from) * along as f32;
        // Geometric interpolation, for values that can change by a large factor in one step.
        let between = |from: f64, to: f64| from * libm::pow(to / from, along);
        let (near, far) = (from.target, to.target);
        let tilt = Tilt {
            fade: part(near.tilt.fade, far.tilt.fade),
            error: part(near.tilt.error, far.tilt.error),
        };
        let worst_gain = between(near.worst_gain.into(), far.worst_gain.into()) as f32;
        let notched = if offset_db.abs() <= STEP_DB / 2.0 { near.notched } else { far.notched };
        Tuning {
            target: Target { tilt, worst_gain, notched },
            level: between(from.level, to.level),
            variance: between(from.variance, to.variance),
            effort: between(from.effort, to.effort),
            missed: between(from.missed.max(1e-3), to.missed.max(1e-3)),
        }
    }
}

/// One cause at one SNR.
struct Part {
    plan: CausePlan,
    bler: f64,
    tuning: Tuning,
    draw_seconds: f64,
    trial_seconds: f64,
}

impl Part {
    fn new(cause: Cause, survey: &CauseSurvey, offset_db: f64) -> Self {
        let CauseSurvey { shape, waterfall, draw_seconds, trial_seconds, .. } = *survey;
        let (tuning, log_bler) = (survey.tuning_at(offset_db), survey.log_bler(offset_db));
        let log_level = log_bler + libm::log(tuning.level);
        let missed_bler =
            libm::exp(log_bler) * MISSED_MARGIN * (tuning.missed - USUAL_MISSED_SHARE).max(0.0);
        let plan = CausePlan {
            cause,
            portions: PORTIONS,
            target: tuning.target,
            shape,
            waterfall,
            log_level,
            missed_bler,
        };
        Self { plan, bler: libm::exp(log_bler), tuning, draw_seconds, trial_seconds }
    }

    fn share(&self) -> f64 {
        self.plan.portions as f64 / PORTIONS as f64
    }

    fn seconds(&self) -> f64 {
        self.draw_seconds + self.tuning.effort * self.trial_seconds
    }
}

/// Shares the trials in proportion to each cause's `standard deviation / sqrt(cost)`.
fn neyman_allocation(own: &mut Part, other: &mut Part) {
    let claim = |part: &Part| part.bler * (part.tuning.variance / part.seconds()).sqrt();
    let portions = PORTIONS as f64 * claim(other) / (claim(own) + claim(other));
    other.plan.portions = (portions.round() as u64).clamp(1, PORTIONS - 1);
    own.plan.portions = PORTIONS - other.plan.portions;
    // Both causes take the main one's level, so that their errors weigh alike. Light errors of the
    // minor one would cost time, and would narrow the interval before the main one has shown any.
    let level = |part: &Part| part.plan.log_level - libm::log(part.share());
    let log_level = level(if own.bler >= other.bler { own } else { other });
    (own.plan.log_level, other.plan.log_level) = (log_level, log_level);
}
