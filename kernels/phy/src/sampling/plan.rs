//! How the trials of one operating point are drawn, as a short list of numbers.

use super::cause::Cause;
use super::proposal::Target;
use super::rating::Shape;
use super::tilt::Tilt;
use super::waterfall::Waterfall;

/// The trials are shared between the causes in so many equal portions.
pub(super) const PORTIONS: u64 = 16;

const CAUSES: [Cause; 3] = [Cause::Own, Cause::OwnAlone, Cause::Cancelled];
const NUMBERS_PER_CAUSE: usize = 12;

/// What importance sampling does at one operating point.
///
/// A plan only steers the effort: every plan that [`from_numbers`](Self::from_numbers) accepts
/// estimates the same rates.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// A guess at the CPU time of one trial, decoded or not.
    pub seconds_per_trial: f64,
    /// A guess at the variance of a trial's score over the squared BLER. So many trials give the
    /// relative error that one error gives under plain sampling.
    pub trials_per_error: f64,
    /// The block's own cause first.
    pub(super) causes: Vec<CausePlan>,
}

/// How the trials of one cause are drawn and chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct CausePlan {
    pub(super) cause: Cause,
    /// Its share of the trials, out of [`PORTIONS`].
    pub(super) portions: u64,
    pub(super) target: Target,
    pub(super) shape: Shape,
    pub(super) waterfall: Waterfall,
    /// The logarithm of the weight that Russian roulette gives a channel below the waterfall's
    /// edge.
    pub(super) log_level: f64,
    /// The BLER in the mixture's blind spots. It is added to the confidence interval's upper end.
    pub(super) missed_bler: f64,
}

impl Plan {
    /// One that uses every kernel of the sampler and needs no pilot run, for a link's self-test.
    pub fn for_self_test() -> Self {
        let own = CausePlan {
            cause: Cause::OwnAlone,
            portions: PORTIONS,
            target: Target { tilt: Tilt { fade: 3.0, error: 50.0 }, worst_gain: 0.1, notched: 0.5 },
            shape: Shape { beta: 1.0, bias: 1.0 },
            waterfall: Waterfall { edge: 0.5, width: 0.2 },
            log_level: -2.0,
            missed_bler: 0.0,
        };
        Self { seconds_per_trial: 1e-6, trials_per_error: 10.0, causes: vec![own] }
    }

    pub fn to_numbers(&self) -> Vec<f64> {
        let causes = self.causes.iter().flat_map(|it| -> [f64; NUMBERS_PER_CAUSE] {
            [
                CAUSES.iter().position(|&cause| cause == it.cause).unwrap_or(0) as f64,
                it.portions as f64,
                it.target.tilt.fade.into(),
                it.target.tilt.error.into(),
                it.shape.beta,
                it.shape.bias,
                it.waterfall.edge,
                it.waterfall.width,
                it.log_level,
                it.target.worst_gain.into(),
                it.target.notched.into(),
                it.missed_bler,
            ]
        });
        [self.seconds_per_trial, self.trials_per_error].into_iter().chain(causes).collect()
    }

    /// Brings each number into its range. `None` if they are not those of a plan.
    pub fn from_numbers(numbers: &[f64]) -> Option<Self> {
        let (&[seconds, trials], rest) = numbers.split_first_chunk()?;
        let (causes, []) = rest.as_chunks::<NUMBERS_PER_CAUSE>() else { return None };
        if numbers.iter().any(|number| !number.is_finite()) {
            return None;
        }
        let cause_plan = |numbers: &[f64; NUMBERS_PER_CAUSE]| {
            let [cause, portions, fade, error, beta, bias, ..] = *numbers;
            let [.., edge, width, level, gain, notched, missed] = *numbers;
            let [fade, error] = [fade, error].map(|part: f64| part.clamp(0.0, 1e12) as f32);
            Some(CausePlan {
                cause: *CAUSES.get(cause as usize)?,
                portions: (portions as u64).clamp(1, PORTIONS),
                target: Target {
                    tilt: Tilt { fade, error },
                    worst_gain: gain.clamp(1e-20, 1e6) as f32,
                    notched: notched.clamp(0.0, 1.0) as f32,
                },
                shape: Shape { beta: beta.clamp(0.01, 100.0), bias: bias.clamp(0.0, 100.0) },
                waterfall: Waterfall { edge: edge.clamp(-1e3, 1e3), width: width.clamp(1e-3, 1e3) },
                log_level: level.clamp(-300.0, 1.0),
                missed_bler: missed.clamp(0.0, 0.01),
            })
        };
        let causes: Vec<CausePlan> = causes.iter().map(cause_plan).collect::<Option<_>>()?;
        let kinds: Vec<Cause> = causes.iter().map(|it| it.cause).collect();
        let is_whole = causes.iter().map(|it| it.portions).sum::<u64>() == PORTIONS
            && matches!(
                kinds[..],
                [Cause::OwnAlone] | [Cause::Own | Cause::OwnAlone, Cause::Cancelled]
            );
        is_whole.then(|| Self {
            seconds_per_trial: seconds.clamp(1e-8, 10.0),
            trials_per_error: trials.clamp(1.0, 1e12),
            causes,
        })
    }
}
