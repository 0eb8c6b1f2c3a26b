//! Chooses the trials to decode, and weights their errors.

use std::ops::Range;

use super::pilot_run::{PilotRun, Waterfall};
use super::proposal::{Draw, Proposal, SHARES, Tilt};
use crate::lanes::IqRow;
use crate::simd::{LANES, VectorPath, lanes_of};
use crate::trials::{Batch, Chain, LostBlock, Tally};

/// The largest weight of a trial. However good a channel looks, one in so many is decoded.
pub const MAX_WEIGHT: f64 = 32.0;
/// The shares of the mixture that are ordinary draws.
const ORDINARY_SHARES: usize = SHARES / 4;
/// Where errors are more common than this, plain sampling finds them as cheaply.
const COMMON_BLER: f64 = 0.1;
/// A layer that causes less of the BLER than this gets no tilted draws of its own.
const NEGLIGIBLE_SHARE: f64 = 1e-4;
/// Weights are set so that about one trial in so many is an error. A trial that is not
/// decoded costs about a hundredth of one that is.
const TRIALS_PER_ERROR: f64 = 30.0;
/// Beyond the waterfall's edge, the chance of being decoded falls by e over so many widths. The
/// chance of an error falls much faster, which keeps the weights of errors light-tailed.
const FALL_WIDTHS: f64 = 2.0;
/// The trials of a segment.
const SEGMENT_TRIALS: u64 = 1 << 16;

/// Runs the trials of one operating point.
pub struct Sampler {
    proposal: Proposal,
    /// By layer.
    waterfalls: Vec<Waterfall>,
    /// What a trial on a bad channel should weigh.
    level: f64,
    /// The channels of the trials that wait for a full batch.
    packed: Vec<IqRow>,
    /// The trials of a segment that were decoded, in order, with their weights.
    chosen: Vec<(u64, f64)>,
}

impl Sampler {
    /// `own` is the pilot run of the counted layer, and a trial's channel has so many
    /// `coefficients`. `None` where errors are so common that plain sampling is as good.
    ///
    /// If another layer must be decoded first, `cancelled` gives its pilot run.
    pub fn new(
        own: PilotRun,
        cancelled: impl FnOnce() -> Option<PilotRun>,
        coefficients: usize,
        path: VectorPath,
    ) -> Option<Self> {
        if own.bler >= COMMON_BLER {
            return None;
        }
        let other = cancelled().filter(|other| other.bler > NEGLIGIBLE_SHARE * own.bler);
        Some(Self::for_layers([own].into_iter().chain(other).collect(), coefficients, path))
    }

    fn for_layers(runs: Vec<PilotRun>, coefficients: usize, path: VectorPath) -> Self {
        let mut shares = [Tilt { layer: 0, theta: 0.0 }; SHARES];
        let per_layer = (SHARES - ORDINARY_SHARES) / runs.len();
        let tilted = shares[ORDINARY_SHARES..].chunks_mut(per_layer);
        for (layer, (run, shares)) in runs.iter().zip(tilted).enumerate() {
            // Milder tilts cover the errors that need less of a fade than most.
            let theta = run.metrics.energy.theta_for(run.energy_when_lost);
            for (shares, part) in shares.chunks_mut(per_layer / 3).zip([0.25, 0.5, 1.0]) {
                shares.fill(Tilt { layer, theta: theta * part });
            }
        }
        let bler: f64 = runs.iter().map(|run| run.bler).sum();
        let (metrics, waterfalls) = runs.into_iter().map(|it| (it.metrics, it.waterfall)).unzip();
        Self {
            proposal: Proposal::new(metrics, shares, coefficients, path),
            waterfalls,
            level: (TRIALS_PER_ERROR * bler).min(1.0),
            packed: vec![IqRow::default(); coefficients],
            chosen: Vec::new(),
        }
    }

    /// Russian roulette: the weight of a trial that is to be decoded, or `None`.
    fn weight(&self, draw: &Draw) -> Option<f64> {
        const WORDS: f64 = (1u64 << 32) as f64;
        let margins = self.waterfalls.iter().zip(draw.qualities);
        let widths = margins.map(|(fall, quality)| (quality - fall.edge) / fall.width);
        let beyond = widths.fold(f64::MAX, f64::min).max(0.0);
        let wanted = (self.level * libm::exp(beyond / FALL_WIDTHS)).min(MAX_WEIGHT);
        let winning_words = (draw.ratio / wanted * WORDS).ceil().clamp(1.0, WORDS);
        (f64::from(draw.roulette) < winning_words).then(|| draw.ratio * WORDS / winning_words)
    }

    /// Runs `trials`, and weights the blocks that are lost.
    pub fn simulate(&mut self, chain: &mut dyn Chain, key: &[u8; 32], trials: Range<u64>) -> Tally {
        let (mut tally, mut lost) = (Tally::default(), Vec::<LostBlock>::new());
        for segment in segments(trials) {
            tally.trials += segment.end - segment.start;
            let chosen = self.choose(key, segment, &mut |batch, coefficients| {
                chain.send(key, batch, Some(coefficients), &mut |block| lost.push(block));
            });
            chain.finish(&mut |block| lost.push(block));
            tally.decoded += chosen.len() as u64;
            tally.errors += lost.len() as u64;
            // Blocks leave the decoder in any order, and rounding must not depend on it.
            lost.sort_unstable_by_key(|block| block.trial);
            for block in lost.drain(..) {
                let weight = chosen[chosen.partition_point(|&(trial, _)| trial < block.trial)].1;
                let bits = weight * f64::from(block.wrong_bits) / chain.payload_bits() as f64;
                tally.weight_sum += weight;
                tally.weight_squares += weight * weight;
                tally.bit_sum += bits;
                tally.bit_squares += bits * bits;
            }
        }
        tally
    }

    /// Draws the channels of `trials`, and hands those to be decoded to `send`, packed into batches.
    /// Returns the chosen trials in order, with their weights.
    ///
    /// A link that tallies more than lost blocks calls this for each of the [`segments`].
    pub fn choose(
        &mut self,
        key: &[u8; 32],
        trials: Range<u64>,
        send: &mut dyn FnMut(Batch, &[IqRow]),
    ) -> &[(u64, f64)] {
        self.chosen.clear();
        let mut waiting = Batch { trials: [0; LANES], lanes: 0 };
        for batch in Batch::cover(trials) {
            let draws = self.proposal.draw(key, &batch.trials);
            for from in lanes_of(batch.lanes) {
                let Some(weight) = self.weight(&draws[from]) else { continue };
                let lane = self.chosen.len() % LANES;
                self.chosen.push((batch.trials[from], weight));
                waiting.trials[lane] = batch.trials[from];
                waiting.lanes |= 1 << lane;
                for (packed, drawn) in self.packed.iter_mut().zip(&self.proposal.coefficients) {
                    (packed.re.0[lane], packed.im.0[lane]) = (drawn.re.0[from], drawn.im.0[from]);
                }
                if lane == LANES - 1 {
                    send(waiting, &self.packed);
                    waiting.lanes = 0;
                }
            }
        }
        if waiting.lanes != 0 {
            send(waiting, &self.packed);
        }
        &self.chosen
    }
}

/// Cuts `trials` into parts whose outcomes take little memory.
pub fn segments(trials: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let firsts = trials.clone().step_by(SEGMENT_TRIALS as usize);
    firsts.map(move |first| first..trials.end.min(first.saturating_add(SEGMENT_TRIALS)))
}
