//! Checks that a run's mixture draws the channels that really lose blocks.
//!
//! The tilt weakens a channel as a whole. But a block may mostly be lost where one part of it is
//! dead and the rest is strong. A run hardly ever draws such a channel, and then gives far too low
//! a rate with a narrow confidence interval. So the pilot run finds the channels of lost blocks a
//! second way, which assumes nothing of their shape: subset simulation (Au and Beck, 2001). It
//! keeps the worst of a population of channels, copies them, moves each by a Markov chain, and
//! repeats.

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

/// Draws from the true density, conditioned on a quality below some limit.
pub(super) struct Population<'a> {
    path: VectorPath,
    key: &'a [u8; 32],
    source: Generator,
    batches: Vec<Vec<IqRow>>,
    qualities: Vec<Row>,
    /// The probability of that condition.
    chance: f64,
    levels: usize,
    /// The `s` of a [move](Self::metropolis_move). It adapts, so that about [`ACCEPTED_SHARE`]
    /// succeed.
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

    /// Lowers the limit level by level, until all qualities are below `edge`. That condition must
    /// imply the one of the last call. Returns whether it got there within [`MAX_LEVELS`].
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
            (0..MOVES).for_each(|_| self.metropolis_move(metrics, eesm, limit));
            if below == kept {
                return true;
            }
        }
        false
    }

    /// The BLER that a run of `trials` from `mixture` would probably miss, over the BLER that it
    /// finds. It misses the channels with the largest `p / q`, as many as it expects less than one
    /// draw from.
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
        // Each channel stands for the probability `chance / CHANNELS` under `p`, and so for `q / p`
        // times that under the mixture.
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

    /// One preconditioned Crank-Nicolson move of each channel: `c' = sqrt(1 - s^2) c + s n`, with a
    /// new Gaussian `n`. That keeps the true density, so it is accepted whenever the quality is
    /// within `limit`.
    fn metropolis_move(&mut self, metrics: &mut LayerMetrics, eesm: &Eesm, limit: f32) {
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
