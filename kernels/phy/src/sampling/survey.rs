//! What the pilot runs of a link say of the SNRs around its own.

use std::ops::RangeInclusive;

use super::cause::{Cause, SampledLink};
use super::forecast::{Aim, LEAST_LOG_BLER, LOSS_COST};
use super::pilot_run::{Findings, STEP_DB, STEPS_DOWN, STEPS_UP, pilot_run};
use super::plan::{PORTIONS, Plan, Steering};
use super::proposal::Target;
use super::rating::Shape;
use super::tilt::Tilt;
use super::waterfall::Waterfall;
use crate::simd::VectorPath;

/// A pilot run stays short where the BLER is above this, since plain sampling will be used.
const COMMON_BLER: f64 = 0.5;
/// A cancelled layer that is lost less often than this, beside the block's own losses, is taken to
/// be known. Blocks that fail in both ways then count twice, which adds at most this share.
const NEGLIGIBLE_SHARE: f64 = 1e-3;
/// The same for the first, rough forecast of a pilot run.
const SURELY_NEGLIGIBLE_SHARE: f64 = 1e-6;
/// Importance sampling is used where it is forecast to be so many times as cheap. Forecasts are a
/// little too hopeful, and weighted intervals are a little wider.
const LEAST_GAIN: f64 = 2.0;
/// Nor is it used where a short run would miss more than this share of what it finds,
const MAX_MISSED_SHARE: f64 = 0.1;
/// unless errors are too rare for plain sampling. Then a wide interval is better than none.
const RARE_BLER: f64 = 1e-4;
const MAX_MISSED_SHARE_IF_RARE: f64 = 0.5;
/// Any run may miss its heaviest error, which is about this share, and its interval covers that.
const USUAL_MISSED_SHARE: f64 = 0.04;
/// The interval is widened by the rest, times this for the error of its estimate.
const MISSED_MARGIN: f64 = 1.5;

/// Forecasts and plans for the SNRs around that of a pilot run, which are given as offsets from it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Survey {
    /// A guess at the CPU time of one plain trial.
    plain_seconds: f64,
    /// Of the block's own cause, and then of the cancelled layer. Empty if a pilot run found no
    /// waterfall.
    causes: Vec<Findings>,
}

impl Survey {
    /// Its forecasts and plans are best within this offset,
    pub const NEAR_DB: f64 = STEP_DB;
    /// and its plans are still good up to this one.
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
        let part = |cause, findings: &Findings| Part::new(cause, findings, offset_db);
        let parts = match &self.causes[..] {
            [own] => vec![part(Cause::OwnAlone, own)],
            [own, cancelled] => {
                let (mut own, mut other) =
                    (part(Cause::OwnAlone, own), part(Cause::Cancelled, cancelled));
                if other.bler > NEGLIGIBLE_SHARE * own.bler {
                    own.steering.cause = Cause::Own;
                    own.draw_seconds += other.draw_seconds;
                    own.trial_seconds = self.plain_seconds;
                }
                share_out(&mut own, &mut other);
                vec![own, other]
            }
            _ => return None,
        };
        let bler = self.bler(offset_db);
        let most = if bler < RARE_BLER { MAX_MISSED_SHARE_IF_RARE } else { MAX_MISSED_SHARE };
        if parts.iter().map(|it| it.bler * it.aim.missed).sum::<f64>() > most * bler {
            return None;
        }
        let seconds_per_trial = parts.iter().map(|it| it.share() * it.seconds()).sum();
        let variance =
            |it: &Part| it.aim.variance * (it.bler / bler) * (it.bler / bler) / it.share();
        let trials_per_error: f64 = parts.iter().map(variance).sum();
        let plain = self.plain_seconds * (1.0 + (LOSS_COST - 1.0) * bler) * (1.0 - bler) / bler;
        let causes = parts.iter().map(|it| it.steering).collect();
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
            for Aim {
                target: Target { tilt, worst_gain, notched },
                level,
                variance,
                effort,
                missed,
            } in it.aims
            {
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
            let (aims, after) = after.split_first_chunk::<24>()?;
            let (log_blers, after) = after.split_at_checked(count as usize)?;
            let (steps_down, aims) = (down as usize, aims.as_chunks().0);
            let steps_up = log_blers.len().checked_sub(steps_down)?.checked_sub(1)?;
            if !(1..=STEPS_DOWN).contains(&steps_down) || !(1..=STEPS_UP).contains(&steps_up) {
                return None;
            }
            let aim = |[fade, error, gain, notched, level, variance, effort, missed]: [f64; 8]| {
                let tilt = Tilt { fade: fade as f32, error: error as f32 };
                let target = Target { tilt, worst_gain: gain as f32, notched: notched as f32 };
                Aim { target, level, variance, effort, missed: missed.max(0.0) }
            };
            causes.push(Findings {
                shape: Shape { beta, bias },
                waterfall: Waterfall { edge, width },
                aims: std::array::from_fn(|near| aim(aims[near])),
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

impl Findings {
    /// From the parabola through the nearest three forecasts. Past the ends it follows a line.
    fn log_bler(&self, offset_db: f64) -> f64 {
        let place = offset_db / STEP_DB + self.steps_down as f64;
        let middle = (place.round() as usize).clamp(1, self.log_blers.len() - 2);
        let [below, at, above] = [0, 1, 2].map(|step| self.log_blers[middle + step - 1]);
        let along = place - middle as f64;
        let bend = if along.abs() <= 1.0 { along * along } else { along.abs() };
        let log_bler = at + along * (above - below) / 2.0 + bend * (above + below - 2.0 * at) / 2.0;
        log_bler.clamp(LEAST_LOG_BLER, 0.0)
    }

    fn aim(&self, offset_db: f64) -> Aim {
        let (from, to) = (self.aims[1], self.aims[if offset_db < 0.0 { 0 } else { 2 }]);
        let along = offset_db.abs() / STEP_DB;
        let part = |from: f32, to: f32| from + (to - from) * along as f32;
        // These can change many times over in one step.
        let between = |from: f64, to: f64| from * libm::pow(to / from, along);
        let (near, far) = (from.target, to.target);
        let tilt = Tilt {
            fade: part(near.tilt.fade, far.tilt.fade),
            error: part(near.tilt.error, far.tilt.error),
        };
        let worst_gain = between(near.worst_gain.into(), far.worst_gain.into()) as f32;
        let notched = if offset_db.abs() <= STEP_DB / 2.0 { near.notched } else { far.notched };
        Aim {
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
    steering: Steering,
    bler: f64,
    aim: Aim,
    draw_seconds: f64,
    trial_seconds: f64,
}

impl Part {
    fn new(cause: Cause, findings: &Findings, offset_db: f64) -> Self {
        let Findings { shape, waterfall, draw_seconds, trial_seconds, .. } = *findings;
        let (aim, log_bler) = (findings.aim(offset_db), findings.log_bler(offset_db));
        let log_level = log_bler + libm::log(aim.level);
        let missed_bler =
            libm::exp(log_bler) * MISSED_MARGIN * (aim.missed - USUAL_MISSED_SHARE).max(0.0);
        let steering = Steering {
            cause,
            portions: PORTIONS,
            target: aim.target,
            shape,
            waterfall,
            log_level,
            missed_bler,
        };
        Self { steering, bler: libm::exp(log_bler), aim, draw_seconds, trial_seconds }
    }

    fn share(&self) -> f64 {
        self.steering.portions as f64 / PORTIONS as f64
    }

    fn seconds(&self) -> f64 {
        self.draw_seconds + self.aim.effort * self.trial_seconds
    }
}

/// Gives each cause trials by its standard deviation over the root of its cost (Neyman's rule).
fn share_out(own: &mut Part, other: &mut Part) {
    let claim = |part: &Part| part.bler * (part.aim.variance / part.seconds()).sqrt();
    let portions = PORTIONS as f64 * claim(other) / (claim(own) + claim(other));
    other.steering.portions = (portions.round() as u64).clamp(1, PORTIONS - 1);
    own.steering.portions = PORTIONS - other.steering.portions;
    // Both causes' errors weigh alike. Light errors of a minor cause would cost time, and would
    // look like a sure result before the main cause has shown any.
    let level = |part: &Part| part.steering.log_level - libm::log(part.share());
    let log_level = level(if own.bler >= other.bler { own } else { other });
    (own.steering.log_level, other.steering.log_level) = (log_level, log_level);
}
