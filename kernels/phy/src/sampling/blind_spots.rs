//! Checks that a run's mixture draws the channels that really lose blocks.
//!
//! The tilt weakens a channel as a whole. But a block may mostly be lost where one part of it is
//! dead and the rest is strong. A run hardly ever draws such a channel, and then gives far too low
//! a rate with a narrow interval. So the pilot run finds the channels of lost blocks a second way,
//! which assumes nothing of their shape: subset simulation (Au and Beck, 2001). It keeps the worst
//! of a population of channels, copies them, lets the copies wander, and repeats that.

use super::cause::LayerMetrics;
use super::proposal::Proposal;
use super::rating::Eesm;
use crate::lanes::{IqRow, Lanes, Row, on_lanes};
use crate::random::{Generator, Streams};
use crate::simd::{LANES, VectorPath};

const BATCHES: usize = 32;
const CHANNELS: usize = BATCHES * LANES;
/// Each level keeps one in so many channels.
const THINNING: usize = 4;
/// Enough for a rate of 1e-18.
const MAX_LEVELS: usize = 30;
/// The moves that each copy tries at each level, and the share of them that should succeed.
const MOVES: usize = 5;
const ACCEPTED_SHARE: f32 = 0.4;

/// Channels that are drawn as they occur, but only from those below some quality.
pub(super) struct Population<'a> {
    path: VectorPath,
    key: &'a [u8; 32],
    source: Generator,
    batches: Vec<Vec<IqRow>>,
    qualities: Vec<Row>,
    /// How likely a channel is to be below that quality.
    chance: f64,
    levels: usize,
    /// The share of a move that is new, as an amplitude.
    step: f32,
}

impl<'a> Population<'a> {
    /// Ordinary channels, of so many `coefficients` each.
    pub(super) fn new(coefficients: usize, key: &'a [u8; 32], path: VectorPath) -> Self {
        // The pilot run's own trials count up from 0.
        let trials = std::array::from_fn(|lane| u64::MAX - lane as u64);
        let mut source = Streams::new(path, key, &trials).fading;
        let mut batches = vec![vec![IqRow::default(); coefficients]; BATCHES];
        batches.iter_mut().for_each(|batch| source.fill_gaussian(batch));
        let qualities = vec![Row::default(); BATCHES];
        Self { path, key, source, batches, qualities, chance: 1.0, levels: 0, step: 0.6 }
    }

    /// Goes on to the channels whose quality is below `edge`. They must be among those of the last
    /// call. Returns whether it got there.
    pub(super) fn descend(&mut self, metrics: &mut LayerMetrics, eesm: &Eesm, edge: f32) -> bool {
        for (batch, quality) in self.batches.iter().zip(&mut self.qualities) {
            *quality = metrics.rating.quality(eesm, self.key, &[0; LANES], batch);
        }
        while self.levels < MAX_LEVELS {
            let quality = |index: usize| self.qualities[index / LANES].0[index % LANES];
            let mut rising = Vec::from_iter(0..CHANNELS);
            rising.sort_by(|&a, &b| quality(a).total_cmp(&quality(b)));
            let below = rising.partition_point(|&index| quality(index) <= edge);
            if below == CHANNELS {
                return true;
            }
            let kept = below.max(CHANNELS / THINNING);
            let limit = quality(rising[kept - 1]).max(edge);
            for (place, &index) in rising.iter().enumerate().skip(kept) {
                self.copy(rising[place % kept], index);
            }
            (self.chance, self.levels) =
                (self.chance * kept as f64 / CHANNELS as f64, self.levels + 1);
            (0..MOVES).for_each(|_| self.wander(metrics, eesm, limit));
            if below == kept {
                return true;
            }
        }
        false
    }

    /// These channels' errors that a run of `trials` from `mixture` would probably miss, over the
    /// rest. They are the heaviest ones, of which it expects to draw only one.
    pub(super) fn missed_share(
        &self,
        metrics: &mut LayerMetrics,
        eesm: &Eesm,
        mixture: &Proposal,
        trials: f64,
    ) -> f64 {
        let mut log_ratios = Vec::with_capacity(CHANNELS);
        for batch in &self.batches {
            metrics.rating.quality(eesm, self.key, &[0; LANES], batch);
            let powers = metrics.directions.powers(batch);
            log_ratios.extend(mixture.log_ratios(&powers, metrics.rating.gains()).0);
        }
        log_ratios.sort_by(|a, b| b.total_cmp(a));
        // Each stands for `chance / CHANNELS` of the true density, and so for that over its
        // likelihood ratio of the mixture's.
        let mut expected_draws = 0.0;
        let missed = log_ratios.iter().take_while(|&&log_ratio| {
            expected_draws +=
                trials * self.chance / CHANNELS as f64 * libm::exp((-log_ratio).into());
            expected_draws < 1.0
        });
        let missed = missed.count();
        missed as f64 / (CHANNELS - missed).max(1) as f64
    }

    fn copy(&mut self, from: usize, to: usize) {
        let ((source, lane), (target, place)) =
            ((from / LANES, from % LANES), (to / LANES, to % LANES));
        for index in 0..self.batches[source].len() {
            let IqRow { re, im } = &self.batches[source][index];
            let (value, row) = ((re.0[lane], im.0[lane]), &mut self.batches[target][index]);
            (row.re.0[place], row.im.0[place]) = value;
        }
        self.qualities[target].0[place] = self.qualities[source].0[lane];
    }

    /// One Metropolis move of each channel. A move keeps Gaussians Gaussian, so it is taken whenever
    /// the quality stays within `limit`.
    fn wander(&mut self, metrics: &mut LayerMetrics, eesm: &Eesm, limit: f32) {
        let (step, rest) = (self.step, (1.0 - self.step * self.step).sqrt());
        let (mut moved, mut accepted) = (self.batches[0].clone(), 0);
        for (batch, qualities) in self.batches.iter_mut().zip(&mut self.qualities) {
            self.source.fill_gaussian(&mut moved);
            on_lanes!(self.path, lanes => for (new, old) in moved.iter_mut().zip(&*batch) {
                lanes.store_iq(lanes.load_iq(new).scale(step) + lanes.load_iq(old).scale(rest), new);
            });
            let Row(new) = metrics.rating.quality(eesm, self.key, &[0; LANES], &moved);
            for lane in (0..LANES).filter(|&lane| new[lane] <= limit) {
                for (old, new) in batch.iter_mut().zip(&moved) {
                    (old.re.0[lane], old.im.0[lane]) = (new.re.0[lane], new.im.0[lane]);
                }
                qualities.0[lane] = new[lane];
                accepted += 1;
            }
        }
        let share = accepted as f32 / CHANNELS as f32;
        self.step = (step * libm::expf(2.0 * (share - ACCEPTED_SHARE))).min(0.9);
    }
}
