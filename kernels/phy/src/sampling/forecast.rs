//! Forecasts the BLER at an SNR, and how best to sample it, with no decoding.
//!
//! The forecast is `mean(f p / q)` over rated channels, where `f` is the waterfall's chance of a
//! loss.

use std::array;

use super::cause::LayerMetrics;
use super::proposal::{Proposal, Target};
use super::rating::{Eesm, LayerBudget, Shape};
use super::sampler::RISE_WIDTHS;
use super::tilt::{Powers, Tilt};
use super::waterfall::Waterfall;
use crate::lanes::{IqRow, Row};
use crate::math::from_db;
use crate::simd::{LANES, VectorPath};
use crate::trials::Batch;

/// A lost block takes so many times as long as a delivered one, since its decoder does not stop.
pub(super) const LOSS_COST: f64 = 2.0;
/// No BLER is forecast to be lower than e to this.
pub(super) const LEAST_LOG_BLER: f64 = -200.0;

/// The best settings of the sampler at one SNR, and the variance and the cost that they give.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Tuning {
    pub(super) target: Target,
    /// The weight that Russian roulette gives a channel below the waterfall's edge, over the BLER.
    pub(super) level: f64,
    /// The variance of a trial's score, over the square of the BLER.
    pub(super) variance: f64,
    /// A trial's mean time in the chain, over that of a block that is decoded and delivered.
    pub(super) effort: f64,
    /// The errors in the mixture's [blind spots](super::blind_spots), over those that a run finds.
    pub(super) missed: f64,
}

/// A batch of rated channels.
pub(super) struct Rated {
    pub(super) trials: [u64; LANES],
    pub(super) qualities: Row,
    pub(super) log_ratios: Row,
    powers: Powers<Row>,
    gains: Vec<Row>,
}

/// What a set of rated channels predicts of the lost blocks.
#[derive(Clone, Copy)]
pub(super) struct Losses {
    pub(super) log_bler: f64,
    /// The tilt that fits their channels best. It has no notches yet.
    pub(super) target: Target,
    /// The effective sample size: `(sum m)^2 / sum m^2`, over the channels' [`contributions`] `m`.
    pub(super) effective: f64,
}

/// Draws and rates the channels of one cause.
pub(super) struct Rater<'a> {
    pub(super) metrics: LayerMetrics,
    pub(super) shape: Shape,
    /// The weights rise as if the waterfall were so many times as wide.
    pub(super) widening: f64,
    pub(super) key: &'a [u8; 32],
    pub(super) path: VectorPath,
    /// The channels of the last batch.
    pub(super) coefficients: Vec<IqRow>,
    /// The first trial that has not been drawn yet.
    pub(super) next_trial: u64,
}

impl Rater<'_> {
    /// At an SNR that is `offset_db` above the link's.
    pub(super) fn eesm(&self, offset_db: f64, shape: Shape) -> Eesm {
        let budget = self.metrics.budget;
        Eesm::new(LayerBudget { noise: budget.noise / from_db(offset_db), ..budget }, shape)
    }

    /// A guess at the CPU time of drawing and rating one channel.
    pub(super) fn draw_seconds(&self) -> f64 {
        let LayerMetrics { directions, rating, .. } = &self.metrics;
        (60.0 + 6.0 * directions.count() as f64 + 0.15 * rating.products() as f64) * 1e-9
    }

    /// The margin up to which a forecast follows the fitted waterfall.
    fn tail(&self) -> f64 {
        5.0 * self.widening * self.widening
    }

    /// Rates `count` new channels.
    pub(super) fn rate(&mut self, proposal: &Proposal, offset_db: f64, count: u64) -> Vec<Rated> {
        let eesm = self.eesm(offset_db, self.shape);
        let Self { metrics, key, coefficients, next_trial, .. } = self;
        let rate = |Batch { trials, .. }| {
            let draws = proposal.draw(metrics, key, &trials, coefficients);
            let qualities = metrics.rating.quality(&eesm, key, &trials, coefficients);
            let (powers, gains) = (draws.powers, metrics.rating.gains().to_vec());
            let log_ratios = proposal.log_ratios(&powers, &gains);
            Rated { trials, qualities, log_ratios, powers, gains }
        };
        *next_trial += count;
        Batch::cover(*next_trial - count..*next_trial).map(rate).collect()
    }

    pub(super) fn losses(&self, rated: &[Rated], waterfall: Waterfall) -> Losses {
        let (log_scale, contributions) = contributions(rated, waterfall, self.tail());
        let (mut sum, mut squares) = (0.0, 0.0);
        let (mut powers, mut worst_gain) = (Powers::<f64>::default(), 0.0);
        for (batch, lane, term) in contributions {
            let Rated { powers: own, gains, .. } = &rated[batch];
            (sum, squares) = (sum + term, squares + term * term);
            powers.energy += term * f64::from(own.energy.0[lane]);
            powers.error += term * f64::from(own.error.0[lane]);
            worst_gain += term * f64::from(gains.iter().map(|row| row.0[lane]).fold(1e6, f32::min));
        }
        let mean = Powers { energy: powers.energy / sum, error: powers.error / sum };
        let tilt = self.metrics.directions.matching(mean);
        let log_bler = log_scale + libm::log(sum / (rated.len() * LANES) as f64);
        Losses {
            log_bler: log_bler.clamp(LEAST_LOG_BLER, 0.0),
            target: Target { tilt, worst_gain: (worst_gain / sum) as f32, notched: 0.0 },
            effective: sum * sum / squares,
        }
    }

    /// A wide mixture for an SNR `step_db` above the one that `target` suits. Where noise causes
    /// the losses, their channels have `step_db` less energy there; on an error floor they have the
    /// same. So it has tilts for no step, half of it and all of it.
    pub(super) fn stepping(&self, target: Target, step_db: f64) -> Proposal {
        let directions = &self.metrics.directions;
        let energy = directions.mean(target.tilt).energy;
        let [half, whole] = [0.5, 1.0].map(|part| {
            directions.with_energy(energy / from_db(part * step_db), target.tilt.error)
        });
        let tilts =
            [Tilt::default(), target.tilt.times(0.5), target.tilt, half, half, whole, whole, whole];
        let worst_gain = target.worst_gain / from_db(0.75 * step_db) as f32;
        let notched = Target { tilt: half, worst_gain, notched: 0.8 };
        Proposal::new(&self.metrics, &tilts, notched, self.coefficients.len(), self.path)
    }

    /// The mixture, with notches or none, that has the least second moment `E[f p / q]` for its
    /// cost. The mean is under `p`.
    fn best_mixture(
        &self,
        rated: &[Rated],
        waterfall: Waterfall,
        target: Target,
    ) -> (Target, Proposal) {
        // Cutting notches slows the draws by about this much.
        const NOTCH_COST: f64 = 1.5;
        let (_, contributions) = contributions(rated, waterfall, self.tail());
        let candidate = |notched: f32| {
            let target = Target { notched, ..target };
            let run = Proposal::around(&self.metrics, target, self.coefficients.len(), self.path);
            let mut variance = 0.0;
            for lanes in contributions.chunk_by(|a, b| a.0 == b.0) {
                let batch = &rated[lanes[0].0];
                let logs = run.log_ratios(&batch.powers, &batch.gains);
                let moment = |&(_, lane, m): &(_, usize, f64)| m * libm::exp(logs.0[lane].into());
                variance += lanes.iter().map(moment).sum::<f64>();
            }
            (variance * if notched > 0.0 { NOTCH_COST } else { 1.0 }, target, run)
        };
        let strengths = if self.metrics.rating.probes().is_empty() { &[][..] } else { &[0.4, 0.8] };
        let better =
            |best: (f64, _, _), next: (f64, _, _)| if next.0 < best.0 { next } else { best };
        let (_, target, run) =
            strengths.iter().map(|&it| candidate(it)).fold(candidate(0.0), better);
        (target, run)
    }

    /// The mixture, and the roulette's level, that minimise a trial's variance times its CPU time.
    pub(super) fn tune(&self, rated: &[Rated], waterfall: Waterfall, losses: Losses) -> Tuning {
        const NEARLY_BEST: f64 = 1.08;
        let LayerMetrics { trial_seconds, max_weight, .. } = &self.metrics;
        let (target, run) = self.best_mixture(rated, waterfall, losses.target);
        let levels: [f64; 14] = array::from_fn(|step| f64::from(2 << step));
        let mut tunings = levels.map(|level| Tuning { target, level, ..Tuning::default() });
        // All weights and likelihood ratios here are divided by the BLER.
        let bounded = |log: f64| libm::exp(log.min(300.0));
        let limit = max_weight * bounded(-losses.log_bler);
        let count = (rated.len() * LANES) as f64;
        for batch in rated {
            let log_ratios = run.log_ratios(&batch.powers, &batch.gains);
            for lane in 0..LANES {
                let margin = waterfall.margin(batch.qualities.0[lane].into());
                let [share, least] = [batch.log_ratios.0[lane], log_ratios.0[lane]]
                    .map(|log| bounded(f64::from(log) - losses.log_bler));
                let rise = bounded(margin.max(0.0) / (RISE_WIDTHS * self.widening));
                let loss = bounded(-Waterfall::log_fall(margin, self.tail()))
                    / (1.0 + bounded(-margin.abs()));
                for tuning in &mut tunings {
                    let weight = (tuning.level * rise).min(limit).max(least);
                    tuning.variance += share * loss * weight / count;
                    tuning.effort += share / weight * (1.0 + (LOSS_COST - 1.0) * loss) / count;
                }
            }
        }
        let cost = |it: &Tuning| it.variance * (self.draw_seconds() + it.effort * trial_seconds);
        let least = tunings.iter().map(cost).fold(f64::INFINITY, f64::min);
        // The optimum is flat. Of the nearly best levels, the highest suffers least from variance
        // that the forecast has missed.
        tunings.into_iter().rfind(|tuning| cost(tuning) <= NEARLY_BEST * least).unwrap_or_default()
    }
}

pub(super) fn each_lane(rated: &[Rated]) -> impl Iterator<Item = (&Rated, usize)> {
    rated.iter().flat_map(|batch| (0..LANES).map(move |lane| (batch, lane)))
}

/// Each channel's contribution `m = f p / q` to the forecast BLER, as (batch, lane, `m / scale`).
/// Returns `ln(scale)` first. The scale is about the largest `m`, so that none underflows.
fn contributions(
    rated: &[Rated],
    waterfall: Waterfall,
    tail: f64,
) -> (f64, Vec<(usize, usize, f64)>) {
    // Channels with `m` below `exp(-9)` of the scale are left out: even thousands add little.
    const LOG_RANGE: f64 = 9.0;
    let margin = |batch: &Rated, lane: usize| waterfall.margin(batch.qualities.0[lane].into());
    let bound = |(batch, lane): (&Rated, usize)| {
        f64::from(batch.log_ratios.0[lane]) - Waterfall::log_fall(margin(batch, lane), tail)
    };
    let log_scale = each_lane(rated).map(bound).fold(f64::MIN, f64::max);
    let heavy = each_lane(rated).enumerate().filter(|&(_, it)| bound(it) > log_scale - LOG_RANGE);
    let term = |(index, (batch, lane)): (usize, (&Rated, usize))| {
        let bend = 1.0 + libm::exp(-margin(batch, lane).abs());
        (index / LANES, lane, libm::exp(bound((batch, lane)) - log_scale) / bend)
    };
    (log_scale, heavy.map(term).collect())
}
