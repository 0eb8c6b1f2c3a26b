//! Importance sampling: deep fades are drawn more often, and good channels are seldom decoded.
//!
//! A trial draws its channel from a mixture `q` in place of the true law `p`, and goes through the
//! link with a probability `r` that depends on that channel. If its block is lost, it scores
//! `p / (q r)`. The mean score is the BLER whatever `q` and `r` are; they decide only its variance.

mod energy;
mod pilot;
mod proposal;
mod quality;
#[cfg(test)]
mod tests;

use std::ops::Range;

use self::pilot::{Finding, Waterfall};
use self::proposal::{Draw, LayerView, Proposal, SHARES, Tilt};
use crate::chain::{Batch, Chain};
use crate::config::{ConfigError, Layer, LinkConfig};
use crate::lanes::IqRow;
use crate::simd::{LANES, VectorPath, lanes_of};
use crate::tally::{LinkTally, LostBlock};

/// No trial weighs more: however good a channel looks, one in so many is decoded.
pub(crate) const MAX_WEIGHT: f64 = 32.0;
/// The shares of the mixture that are ordinary draws.
const ORDINARY_SHARES: usize = SHARES / 4;
/// Where errors are more common than this, plain sampling finds them as cheaply.
const COMMON_BLER: f64 = 0.1;
/// A layer that causes less of the BLER than this is left to the other's draws.
const NEGLIGIBLE_SHARE: f64 = 1e-4;
/// Weights are levelled so that about one trial in so many is an error. A trial that is not
/// decoded costs about a hundredth of one that is.
const TRIALS_PER_ERROR: f64 = 30.0;
/// Beyond the waterfall's edge, the chance of being decoded falls by e over so many widths. The
/// chance of an error falls much faster, which keeps the weights of errors light-tailed.
const FALL_WIDTHS: f64 = 2.0;
/// Outcomes are summed after so many trials, which bounds the memory that they take.
const SEGMENT_TRIALS: u64 = 1 << 16;

/// Runs the trials of one operating point.
pub(crate) struct Sampler {
    proposal: Proposal,
    /// By layer.
    waterfalls: Vec<Waterfall>,
    /// What a trial on a bad channel should weigh.
    level: f64,
    /// The channels of the trials that wait for a full batch.
    packed: Vec<IqRow>,
    /// The trials of a segment that were decoded, in order, with their weights.
    chosen: Vec<(u64, f64)>,
    lost: Vec<LostBlock>,
}

impl Sampler {
    /// Runs the pilot on `chain`, the link of `config`. `None` where plain sampling is as good.
    pub(crate) fn new(
        config: &LinkConfig,
        chain: &mut Chain,
        path: VectorPath,
    ) -> Result<Option<Self>, ConfigError> {
        // Shrinking the scattered paths cannot fade a line of sight.
        if config.channel.paths(config.delay_spread_ns).line_of_sight > 0.0 {
            return Ok(None);
        }
        let study = |config: &LinkConfig, chain: &mut Chain| {
            let view = LayerView::new(config, chain.fading(), path)?;
            Ok(pilot::run(chain, view, path))
        };
        let Some(own) = study(config, chain)?.filter(|own| own.bler < COMMON_BLER) else {
            return Ok(None);
        };
        let mut findings = vec![own];
        if config.cancels_codeword() {
            let broadcast = LinkConfig { layer: Layer::Broadcast, ..config.clone() };
            let other = study(&broadcast, &mut Chain::new(&broadcast, path)?)?;
            findings.extend(other.filter(|it| it.bler > NEGLIGIBLE_SHARE * findings[0].bler));
        }
        Ok(Some(Self::from_findings(findings, chain.coefficients(), path)))
    }

    fn from_findings(findings: Vec<Finding>, coefficients: usize, path: VectorPath) -> Self {
        let mut shares = [Tilt { layer: 0, theta: 0.0 }; SHARES];
        let per_layer = (SHARES - ORDINARY_SHARES) / findings.len();
        let tilted = shares[ORDINARY_SHARES..].chunks_mut(per_layer);
        for (layer, (finding, shares)) in findings.iter().zip(tilted).enumerate() {
            // Milder tilts cover the errors that need less of a fade than most.
            let theta = finding.view.energy.theta_for(finding.energy_when_lost);
            for (shares, part) in shares.chunks_mut(per_layer / 3).zip([0.25, 0.5, 1.0]) {
                shares.fill(Tilt { layer, theta: theta * part });
            }
        }
        let bler: f64 = findings.iter().map(|finding| finding.bler).sum();
        let (views, waterfalls) = findings.into_iter().map(|it| (it.view, it.waterfall)).unzip();
        Self {
            proposal: Proposal::new(views, shares, coefficients, path),
            waterfalls,
            level: (TRIALS_PER_ERROR * bler).min(1.0),
            packed: vec![IqRow::default(); coefficients],
            chosen: Vec::new(),
            lost: Vec::new(),
        }
    }

    /// Russian roulette: the weight of a trial that is to be decoded, or `None`.
    fn weight(&self, draw: &Draw) -> Option<f64> {
        const WORDS: f64 = (1u64 << 32) as f64;
        let margins = self.waterfalls.iter().zip(draw.qualities);
        let widths = margins.map(|(fall, quality)| (quality - fall.edge) / fall.width);
        let beyond = widths.fold(f64::MAX, f64::min).max(0.0);
        let wanted = (self.level * libm::exp(beyond / FALL_WIDTHS)).min(MAX_WEIGHT);
        let lucky_words = (draw.ratio / wanted * WORDS).ceil().clamp(1.0, WORDS);
        (f64::from(draw.luck) < lucky_words).then(|| draw.ratio * WORDS / lucky_words)
    }

    pub(crate) fn simulate(
        &mut self,
        chain: &mut Chain,
        key: &[u8; 32],
        trials: Range<u64>,
    ) -> LinkTally {
        let mut tally = LinkTally::default();
        for first in trials.clone().step_by(SEGMENT_TRIALS as usize) {
            let end = trials.end.min(first.saturating_add(SEGMENT_TRIALS));
            self.run_segment(chain, key, first..end);
            tally.trials += end - first;
            tally.decoded += self.chosen.len() as u64;
            tally.errors += self.lost.len() as u64;
            // Blocks leave the decoder in any order, and rounding must not depend on it.
            self.lost.sort_unstable_by_key(|block| block.trial);
            for block in &self.lost {
                let place = self.chosen.partition_point(|&(trial, _)| trial < block.trial);
                let weight = self.chosen[place].1;
                let bits = weight * f64::from(block.wrong_bits) / chain.payload_bits() as f64;
                tally.weight_sum += weight;
                tally.weight_squares += weight * weight;
                tally.bit_sum += bits;
                tally.bit_squares += bits * bits;
            }
        }
        tally
    }

    /// Fills `chosen` and `lost`.
    fn run_segment(&mut self, chain: &mut Chain, key: &[u8; 32], trials: Range<u64>) {
        self.chosen.clear();
        self.lost.clear();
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
                    self.send(chain, key, &mut waiting);
                }
            }
        }
        if waiting.lanes != 0 {
            self.send(chain, key, &mut waiting);
        }
        chain.finish(&mut |block| self.lost.push(block));
    }

    fn send(&mut self, chain: &mut Chain, key: &[u8; 32], waiting: &mut Batch) {
        let reshape = |drawn: &mut [IqRow]| drawn.copy_from_slice(&self.packed);
        chain.send(key, *waiting, reshape, &mut |block| self.lost.push(block));
        waiting.lanes = 0;
    }
}
