//! A short run that finds the channels on which one cause loses blocks. None of its trials count.
//!
//! It is the cross-entropy method: each round decodes some channels, fits the waterfall to them,
//! and moves the tilt to the channels that this waterfall says are lost.

use std::array;

use super::blind_spots::Population;
use super::cause::LayerMetrics;
use super::floor::Floor;
use super::forecast::{Losses, Rated, Rater, Tuning, each_lane};
use super::proposal::{Proposal, SHARES, Target};
use super::rating::Shape;
use super::tilt::Tilt;
use super::waterfall::{Observation, Waterfall};
use crate::lanes::IqRow;
use crate::simd::{LANES, VectorPath};
use crate::trials::{Batch, Chain, LostBlock};

/// The step between the SNRs at which a pilot run forecasts the BLER.
pub(super) const STEP_DB: f64 = 3.0;
/// The most steps below and above its own SNR.
pub(super) const STEPS_DOWN: usize = 4;
pub(super) const STEPS_UP: usize = 5;
/// It takes no further step once `ln(BLER)` has left this range.
const FORECAST_LOG_BLERS: [f64; 2] = [-20.0, -1.0];

/// [`LayerBudget::floor`](super::LayerBudget::floor) is only a mean, and loses blocks on channels
/// that the rating takes for good. So sampling is plain where it exceeds this share of the noise.
const MAX_UNRATED_SHARE: f64 = 0.1;

/// The channels that are rated first. Their tilts range from none to a hopeless fade.
const FIRST_CANDIDATES: u64 = 256;
/// The pilot run looks no further than 60 dB below the mean gain.
const DEEPEST_FADE: f64 = 1e-6;
/// The batches that are decoded to find the waterfall.
const ROUGH_BATCHES: usize = 3;
/// The batches that each further round decodes.
const FINE_BATCHES: usize = 6;
/// The rounds end once so many blocks are lost. That takes longer where the rating predicts losses
/// poorly, which is also where a good fit saves most.
const ENOUGH_LOSSES: usize = 90;
const MAX_ROUNDS: usize = 12;
/// The EESM's constants are fitted at the end, and once in so many rounds.
const ROUNDS_PER_SHAPE: usize = 4;

/// The channels that a forecast draws at a time, and the most that it draws.
const FORECAST_DRAWS: u64 = 512;
const MAX_FORECAST_DRAWS: usize = 8192;
/// The effective sample size that a forecast needs within a step of the pilot run's SNR, where it
/// tunes the sampler, and further away.
const NEAR_EFFECTIVE: f64 = 60.0;
const FAR_EFFECTIVE: f64 = 4.0;

/// What a pilot run found out about one cause.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct CauseSurvey {
    pub(super) shape: Shape,
    pub(super) waterfall: Waterfall,
    /// For the SNRs one step below, at, and one step above the pilot run's.
    pub(super) tunings: [Tuning; 3],
    /// The logarithms of the forecast BLERs at rising SNRs.
    pub(super) log_blers: Vec<f64>,
    /// How many of `log_blers` are for SNRs below the pilot run's.
    pub(super) steps_down: usize,
    /// Guesses at the CPU time of a channel that is rated, and of a delivered block.
    pub(super) draw_seconds: f64,
    pub(super) trial_seconds: f64,
}

/// A batch that was decoded.
struct Decoded {
    trials: [u64; LANES],
    coefficients: Vec<IqRow>,
}

struct PilotRun<'a> {
    rater: Rater<'a>,
    chain: &'a mut dyn Chain,
    decoded: Vec<Decoded>,
    lost: Vec<u64>,
}

/// Surveys the cause that `chain` reports. `None` if its blocks are all lost or all delivered, or
/// if the rating would miss a cause of errors.
///
/// `matters` is given a first forecast of `ln(BLER)`. If it says no, the run decodes no more.
pub(super) fn pilot_run(
    chain: &mut dyn Chain,
    metrics: LayerMetrics,
    key: &[u8; 32],
    matters: impl Fn(f64) -> bool,
    path: VectorPath,
) -> Option<CauseSurvey> {
    if metrics.budget.floor > MAX_UNRATED_SHARE * metrics.budget.noise {
        return None;
    }
    let coefficients = vec![IqRow::default(); chain.coefficients()];
    // Where the estimator's bias outweighs the noise, errors are spread over more of the block.
    let shape = Shape { beta: 1.0 + bias_share(&metrics), bias: 1.0 };
    let rater = Rater { metrics, shape, widening: 1.0, key, path, coefficients, next_trial: 0 };
    let mut run = PilotRun { rater, chain, decoded: Vec::new(), lost: Vec::new() };
    let (mut waterfall, mut losses) = run.find_waterfall()?;
    let matters = matters(losses.log_bler);
    for round in 1..=if matters { MAX_ROUNDS } else { 0 } {
        (waterfall, losses) = run.refine(waterfall, losses)?;
        let is_enough = run.lost.len() >= ENOUGH_LOSSES;
        if is_enough || round % ROUNDS_PER_SHAPE == 0 {
            waterfall = run.fit_shape()?;
        }
        if is_enough {
            break;
        }
    }
    Some(run.forecast(waterfall, losses, matters))
}

impl PilotRun<'_> {
    /// The share of the mean energy with which a channel surely loses its block.
    fn hopeless_share(&self) -> f64 {
        let LayerMetrics { directions, budget, .. } = &self.rater.metrics;
        (budget.hopeless_energy() / directions.mean(Tilt::default()).energy)
            .clamp(DEEPEST_FADE, 1.0)
    }

    fn find_waterfall(&mut self) -> Option<(Waterfall, Losses)> {
        let (directions, depth) = (&self.rater.metrics.directions, self.hopeless_share());
        let mean = directions.mean(Tilt::default()).energy;
        let ladder: [Tilt; SHARES] = array::from_fn(|rung| {
            directions.with_energy(mean * libm::pow(depth, rung as f64 / (SHARES - 1) as f64), 0.0)
        });
        let Rater { metrics, coefficients, path, .. } = &self.rater;
        let proposal =
            Proposal::new(metrics, &ladder, Target::default(), coefficients.len(), *path);
        let rated = self.rater.rate(&proposal, 0.0, FIRST_CANDIDATES);
        let candidate = |(batch, lane): (&Rated, usize)| {
            (f64::from(batch.qualities.0[lane]), batch.trials[lane])
        };
        let mut untried: Vec<(f64, u64)> = each_lane(&rated).map(candidate).collect();
        untried.sort_by(|a, b| a.0.total_cmp(&b.0));

        let mut waterfall = None;
        for _ in 0..ROUGH_BATCHES {
            let trials: [u64; LANES] = array::from_fn(|lane| {
                let across = lane as f64 / (LANES - 1) as f64;
                let place = match waterfall {
                    None => (across * untried.len() as f64) as usize,
                    Some(Waterfall { edge, width }) => {
                        let wanted = edge + width * (6.0 * across - 3.0);
                        untried.partition_point(|&(quality, _)| quality < wanted)
                    }
                };
                untried.remove(place.min(untried.len() - 1)).1
            });
            self.decode(&proposal, &trials);
            waterfall = Some(Waterfall::fit(&self.observations(self.rater.shape))?);
        }
        waterfall.map(|waterfall| (waterfall, self.rater.losses(&rated, waterfall)))
    }

    /// One round: decodes channels that have a large `p / q` and lie near the edge, and fits again.
    fn refine(&mut self, waterfall: Waterfall, losses: Losses) -> Option<(Waterfall, Losses)> {
        let proposal = self.rater.stepping(losses.target, 0.0);
        let rated = self.rater.rate(&proposal, 0.0, 2 * FORECAST_DRAWS);
        let fall_widths = 2.0 + bias_share(&self.rater.metrics);
        let priority = |(batch, lane): (&Rated, usize)| {
            let margin = waterfall.margin(batch.qualities.0[lane].into());
            // Channels far above the edge are surely delivered, and those far below it surely lost.
            let log_doubt = -margin.abs() / fall_widths;
            // The Gumbel top-k trick: the largest of `ln(weight) + Gumbel noise` are a weighted
            // sample without replacement.
            let uniform = (batch.trials[lane] as f64 * 0.618_034).fract().max(1e-9);
            let noise = -libm::log(-libm::log(uniform));
            (f64::from(batch.log_ratios.0[lane]) + log_doubt + noise, batch.trials[lane])
        };
        let mut ranked: Vec<(f64, u64)> = each_lane(&rated).map(priority).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let chosen: Vec<u64> = ranked[..FINE_BATCHES * LANES].iter().map(|it| it.1).collect();
        self.decode(&proposal, &chosen);

        let refitted = Waterfall::fit(&self.observations(self.rater.shape))?;
        Some((refitted, self.rater.losses(&rated, refitted)))
    }

    /// Fits the EESM's constants by coordinate search on the waterfall's log-likelihood.
    fn fit_shape(&mut self) -> Option<Waterfall> {
        const LEAST_GAIN_NATS: f64 = 1.0;
        let moves: [fn(Shape) -> Shape; 4] = [
            |shape| Shape { beta: shape.beta * 1.5, ..shape },
            |shape| Shape { beta: shape.beta / 1.5, ..shape },
            |shape| Shape { bias: shape.bias * 1.7, ..shape },
            |shape| Shape { bias: shape.bias / 1.7, ..shape },
        ];
        let has_bias = self.rater.metrics.directions.mean(Tilt::default()).error > 0.0;
        let (mut best, mut likelihood) = self.fit_waterfall(self.rater.shape)?;
        for step in &moves[..if has_bias { 4 } else { 2 }] {
            for _ in 0..3 {
                let shape = step(self.rater.shape);
                let fit = self.fit_waterfall(shape);
                let Some(better) = fit.filter(|it| it.1 > likelihood + LEAST_GAIN_NATS) else {
                    break;
                };
                ((best, likelihood), self.rater.shape) = (better, shape);
            }
        }
        Some(best)
    }

    fn fit_waterfall(&mut self, shape: Shape) -> Option<(Waterfall, f64)> {
        let observed = self.observations(shape);
        Waterfall::fit(&observed).map(|fit| (fit, fit.log_likelihood(&observed)))
    }

    fn decode(&mut self, proposal: &Proposal, trials: &[u64]) {
        let Self { rater, chain, decoded, lost } = self;
        let mut note = |block: LostBlock| lost.push(block.trial);
        for batch in trials.chunks(LANES).map(Batch::of) {
            let mut coefficients = rater.coefficients.clone();
            proposal.draw(&rater.metrics, rater.key, &batch.trials, &mut coefficients);
            chain.send(rater.key, batch, Some(&coefficients), &mut note);
            decoded.push(Decoded { trials: batch.trials, coefficients });
        }
        chain.finish(&mut note);
        lost.sort_unstable();
    }

    /// Every decoded block, with its channel's quality under these constants of the EESM.
    fn observations(&mut self, shape: Shape) -> Vec<Observation> {
        let (eesm, mut observed) = (self.rater.eesm(0.0, shape), Vec::new());
        for Decoded { trials, coefficients } in &self.decoded {
            let rating = &mut self.rater.metrics.rating;
            let qualities = rating.quality(&eesm, self.rater.key, trials, coefficients);
            let lost = trials.map(|trial| self.lost.binary_search(&trial).is_ok());
            observed.extend(qualities.0.map(f64::from).into_iter().zip(lost));
        }
        observed
    }

    /// A safety factor on the fitted width. The true tail is longer than the fit where a few wrong
    /// bits can lose a block on a fair channel: under an estimator's bias, at a high code rate, and
    /// where few of the decoded blocks were lost.
    fn widening(&self) -> f64 {
        const WEAK_CODE_RATE: f64 = 0.85;
        let metrics = &self.rater.metrics;
        let decoded_per_loss = (self.decoded.len() * LANES) as f64 / self.lost.len() as f64;
        let by_rate = if metrics.budget.code_rate() > WEAK_CODE_RATE { 1.4 } else { 1.0 };
        (0.6 + decoded_per_loss / 20.0).clamp(by_rate, 1.6).max(1.0 + bias_share(metrics))
    }

    fn find_blind_spots(&mut self, waterfall: Waterfall, tunings: &mut [Tuning; 3]) {
        /// The effective errors of the run that is judged. It is short, since that misses the most.
        const RUN_ERRORS: f64 = 100.0;
        const ALL_MISSED: f64 = 1e6;
        const RUNG_DB: f64 = 9.0;
        let (coefficients, path) = (self.rater.coefficients.len(), self.rater.path);
        let mut population = Population::new(coefficients, self.rater.key, path);
        // The EESM saturates on channels that are far too good, so the descent starts at a low SNR.
        let rungs = (-10.0 * libm::log10(self.hopeless_share()) / RUNG_DB) as u32;
        for rung in (1..=rungs).rev() {
            let eesm = self.rater.eesm(-RUNG_DB * f64::from(rung), self.rater.shape);
            population.descend(&mut self.rater.metrics, &eesm, waterfall.edge as f32);
        }
        for (tuning, steps) in tunings.iter_mut().zip([-1.0, 0.0, 1.0]) {
            let eesm = self.rater.eesm(steps * STEP_DB, self.rater.shape);
            let metrics = &mut self.rater.metrics;
            let mixture = Proposal::around(metrics, tuning.target, coefficients, path);
            tuning.missed = match population.descend(metrics, &eesm, waterfall.edge as f32) {
                true => {
                    population.missed_share(metrics, &eesm, &mixture, RUN_ERRORS * tuning.variance)
                }
                false => ALL_MISSED,
            };
        }
    }

    /// The chance that a fair channel loses its block to a layer that is still superposed. No
    /// channel is good enough to escape that, so no tilt finds these errors.
    fn floor_under_other_layer(&self, waterfall: Waterfall, offset_db: f64) -> f64 {
        let LayerMetrics { directions, budget, .. } = &self.rater.metrics;
        if budget.interference == 0.0 {
            return 0.0;
        }
        let gain = directions.mean(Tilt::default()).energy / budget.energy_per_gain;
        let margin = self.rater.eesm(offset_db, self.rater.shape).true_margin(gain, waterfall);
        let log_floor = f64::from(Floor::of(budget).log_chance(margin as f32));
        libm::exp(log_floor.max(-margin).min(0.0))
    }

    /// Forecasts at SNRs below and above the link's. Each step starts from the tilt of the one
    /// before.
    fn forecast(mut self, waterfall: Waterfall, rough: Losses, matters: bool) -> CauseSurvey {
        self.rater.widening = self.widening();
        let mut at = |steps: f64, from: Losses, step_db: f64| {
            let is_near = steps.abs() <= 1.0;
            let enough = if is_near && matters { NEAR_EFFECTIVE } else { FAR_EFFECTIVE };
            let (proposal, mut rated) = (self.rater.stepping(from.target, step_db), Vec::new());
            loop {
                let count = FORECAST_DRAWS.max((rated.len() * LANES) as u64);
                rated.extend(self.rater.rate(&proposal, steps * STEP_DB, count));
                let losses = self.rater.losses(&rated, waterfall);
                let most = if is_near && matters { MAX_FORECAST_DRAWS } else { 1024 };
                if losses.effective >= enough || rated.len() * LANES >= most {
                    return (losses, is_near.then(|| self.rater.tune(&rated, waterfall, losses)));
                }
            }
        };
        let own = at(0.0, rough, 0.0);
        let [mut all, above] = [(-1.0, STEPS_DOWN), (1.0, STEPS_UP)].map(|(sign, steps)| {
            let mut side = vec![at(sign, own.0, sign * STEP_DB)];
            while let Some(&(last, _)) = side.last().filter(|_| matters || sign > 0.0) {
                let [low, high] = FORECAST_LOG_BLERS;
                let is_past = if sign > 0.0 { last.log_bler < low } else { last.log_bler > high };
                if is_past || side.len() == steps {
                    break;
                }
                side.push(at(sign * (side.len() + 1) as f64, last, sign * STEP_DB));
            }
            side
        });
        let steps_down = all.len();
        all.reverse();
        all.extend([own].into_iter().chain(above));
        let mut tunings = array::from_fn(|near| all[steps_down - 1 + near].1.unwrap_or_default());
        if matters {
            self.find_blind_spots(waterfall, &mut tunings);
        }
        let waterfall = Waterfall { width: waterfall.width * self.rater.widening, ..waterfall };
        for (near, tuning) in tunings.iter_mut().enumerate() {
            let floor = self.floor_under_other_layer(waterfall, (near as f64 - 1.0) * STEP_DB);
            tuning.missed += floor / libm::exp(all[steps_down - 1 + near].0.log_bler);
        }
        CauseSurvey {
            shape: self.rater.shape,
            waterfall,
            tunings,
            log_blers: all.iter().map(|(losses, _)| losses.log_bler).collect(),
            steps_down,
            draw_seconds: self.rater.draw_seconds(),
            trial_seconds: self.rater.metrics.trial_seconds,
        }
    }
}

/// `B / (B + N)`, for the mean power `B` of the estimator's bias and the noise `N`.
fn bias_share(metrics: &LayerMetrics) -> f64 {
    let bias = metrics.directions.mean(Tilt::default()).error;
    bias / (bias + metrics.budget.noise)
}
