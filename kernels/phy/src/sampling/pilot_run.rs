//! A short run that finds the channels on which a layer starts to fail.
//!
//! Its key is fixed, so what it finds depends on the configuration alone. None of its trials count.

use std::array;
use std::f64::consts::FRAC_1_SQRT_2;

use super::proposal::{Draw, LayerMetrics, Proposal, SHARES, Tilt};
use crate::simd::{LANES, LaneMask, VectorPath};
use crate::trials::{Batch, Chain, LostBlock};

const KEY: [u8; 32] = *b"the pilot of importance sampling";
/// Channels drawn, from ordinary ones down to hopeless ones.
const CANDIDATES: u64 = 1024;
/// Of those, so many batches are decoded.
const ROUNDS: usize = 10;
/// The pilot run looks no further than 60 dB below the mean gain.
const DEEPEST_FADE: f64 = 1e-6;
/// No waterfall is taken to be narrower than about 0.2 dB.
const LEAST_WIDTH: f64 = 0.045;
/// The fitted width is multiplied by this. Real waterfalls have a longer tail than a fit to their
/// middle, and a fit that is too narrow adds far more variance than one that is too wide.
const WIDTH_MARGIN: f64 = 1.25;
/// Above this code rate so little parity is sent that a few unlucky bits lose a block, even on a
/// fair channel. Those errors are too rare for the pilot run to see, so its fit is widened further.
const WEAK_CODE_RATE: f64 = 0.85;
const WEAK_CODE_WIDTH_MARGIN: f64 = 1.7;

/// The chance of losing a block, as if the quality that it needs were Gaussian.
#[derive(Clone, Copy, Debug)]
pub(super) struct Waterfall {
    /// The quality at which half are lost.
    pub(super) edge: f64,
    /// The standard deviation.
    pub(super) width: f64,
}

impl Waterfall {
    fn loss_probability(self, quality: f64) -> f64 {
        libm::erfc((quality - self.edge) / self.width * FRAC_1_SQRT_2) / 2.0
    }

    /// From qualities and whether each was lost. `None` if all went the same way.
    fn fit(outcomes: &mut [(f64, bool)]) -> Option<Self> {
        // On an even spread of qualities, outcomes on the wrong side of the edge lie this many
        // widths from it on average: sqrt(2 pi) / 4.
        const MEAN_STRAY_WIDTHS: f64 = 0.627;
        outcomes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let lost = outcomes.iter().filter(|&&(_, is_lost)| is_lost).count();
        let (below, above) = (outcomes.get(lost.checked_sub(1)?)?.0, outcomes.get(lost)?.0);
        let edge = below.midpoint(above);
        let strays = outcomes.iter().filter(|&&(quality, is_lost)| is_lost == (quality > edge));
        // The gap at the edge counts as one stray, in case there is no other.
        let (count, sum) = strays.fold((1.0, above - below), |(count, sum), stray| {
            (count + 1.0, sum + (stray.0 - edge).abs())
        });
        Some(Self {
            edge,
            width: (WIDTH_MARGIN * sum / count / MEAN_STRAY_WIDTHS).max(LEAST_WIDTH),
        })
    }
}

/// What a pilot run found out about one layer.
pub struct PilotRun {
    pub(super) metrics: LayerMetrics,
    pub(super) waterfall: Waterfall,
    /// A rough forecast of the BLER.
    pub(super) bler: f64,
    /// The mean energy of the channels that lose a block.
    pub(super) energy_when_lost: f64,
}

impl PilotRun {
    /// Studies the layer that `chain` counts. `None` if its blocks are all lost, or all delivered.
    ///
    /// The channel must have no line of sight: tilting the scattered paths cannot fade that.
    pub fn new(chain: &mut dyn Chain, metrics: LayerMetrics, path: VectorPath) -> Option<Self> {
        let mean = metrics.energy.mean(0.0);
        let depth = (metrics.rating.hopeless_gain() / mean).clamp(DEEPEST_FADE, 1.0);
        let ladder = array::from_fn(|rung| {
            let fade = libm::pow(depth, rung as f64 / (SHARES - 1) as f64);
            Tilt { layer: 0, theta: metrics.energy.theta_for(mean * fade) }
        });
        let mut proposal = Proposal::new(vec![metrics], ladder, chain.coefficients(), path);
        let draws: Vec<Draw> = Batch::cover(0..CANDIDATES)
            .flat_map(|batch| proposal.draw(&KEY, &batch.trials))
            .collect();
        let quality = |trial: u64| draws[trial as usize].qualities[0];

        let mut untried: Vec<u64> = (0..CANDIDATES).collect();
        untried.sort_by(|&a, &b| quality(a).total_cmp(&quality(b)));
        let mut outcomes = Vec::new();
        let mut waterfall = None;
        for round in 0..ROUNDS {
            let trials = array::from_fn(|lane| {
                let across = (lane as f64 + (round as f64 + 0.5) / ROUNDS as f64) / LANES as f64;
                let place = match waterfall {
                    None => (across * untried.len() as f64) as usize,
                    // From 2 widths below the edge to 3 above it, since rare losses weigh most.
                    Some(Waterfall { edge, width }) => {
                        let wanted = edge + width * (5.0 * across - 2.0);
                        untried.partition_point(|&trial| quality(trial) < wanted)
                    }
                };
                untried.remove(place.min(untried.len() - 1))
            });
            let mut lost = Vec::new();
            let mut note = |block: LostBlock| lost.push(block.trial);
            proposal.draw(&KEY, &trials);
            let batch = Batch { trials, lanes: LaneMask::MAX };
            chain.send(&KEY, batch, Some(&proposal.coefficients), &mut note);
            chain.finish(&mut note);
            outcomes.extend(trials.map(|trial| (quality(trial), lost.contains(&trial))));
            waterfall = Some(Waterfall::fit(&mut outcomes)?);
        }

        let mut waterfall = waterfall?;
        if proposal.layers[0].rating.code_rate() > WEAK_CODE_RATE {
            waterfall.width *= WEAK_CODE_WIDTH_MARGIN;
        }
        let mass = |draw: &Draw| draw.ratio * waterfall.loss_probability(draw.qualities[0]);
        let total: f64 = draws.iter().map(mass).sum();
        let energy: f64 = draws.iter().map(|draw| mass(draw) * draw.energies[0]).sum();
        (total > 0.0).then_some(Self {
            metrics: proposal.layers.pop()?,
            waterfall,
            bler: total / CANDIDATES as f64,
            energy_when_lost: energy / total,
        })
    }
}
