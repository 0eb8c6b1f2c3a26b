//! Carries out a plan: shares the trials between the causes, and adds up their errors.

use std::ops::Range;

use super::cause::{Cause, SampledLink};
use super::plan::{PORTIONS, Plan};
use super::sampler::Sampler;
use crate::lanes::IqRow;
use crate::simd::VectorPath;
use crate::trials::{Batch, Chain, LostBlock, Tally};

/// The most trials whose results are held in memory at once.
const SEGMENT_TRIALS: u64 = 1 << 16;

/// Runs the trials of one operating point.
pub struct Importance<C> {
    causes: Vec<CauseTrials<C>>,
}

/// The trials that look for one cause.
struct CauseTrials<C> {
    cause: Cause,
    portions: Range<u64>,
    sampler: Sampler,
    chain: C,
}

impl<C: Chain> Importance<C> {
    /// `None` if the configuration is not valid, or `plan` is for another kind of link.
    pub fn new(link: &impl SampledLink<Chain = C>, plan: &Plan, path: VectorPath) -> Option<Self> {
        if plan.causes.len() != 1 + usize::from(link.has_cancelled_layer()) {
            return None;
        }
        let (mut causes, mut start) = (Vec::new(), 0);
        for &part in &plan.causes {
            let (chain, metrics) = link.prepare(part.cause, path)?;
            let sampler = Sampler::new(part, metrics, chain.coefficients(), path);
            let portions = start..start + part.portions;
            start = portions.end;
            causes.push(CauseTrials { cause: part.cause, portions, sampler, chain });
        }
        Some(Self { causes })
    }

    /// Runs `trials`, and weights the blocks that are lost.
    pub fn simulate(&mut self, key: &[u8; 32], trials: Range<u64>) -> Tally {
        let mut tally = Tally::default();
        for segment in segments(trials) {
            tally.trials += segment.end - segment.start;
            let mut errors = Vec::new();
            for CauseTrials { cause, portions, sampler, chain } in &mut self.causes {
                let (own, mut lost) = (allotted(key, &segment, portions), Vec::<LostBlock>::new());
                let chosen = sampler.choose(key, &own, &mut |batch, coefficients| {
                    chain.send(key, batch, Some(coefficients), &mut |block| lost.push(block));
                });
                chain.finish(&mut |block| lost.push(block));
                tally.decoded += chosen.len() as u64;
                errors.extend(lost.into_iter().map(|block| {
                    let weight = chosen[chosen.partition_point(|it| it.0 < block.trial)].1;
                    // With no layer to cancel, the user can only guess its bits.
                    let share = match cause {
                        Cause::Cancelled => 0.5,
                        _ => f64::from(block.wrong_bits) / chain.payload_bits() as f64,
                    };
                    (block.trial, weight, weight * share)
                }));
            }
            // Blocks leave the decoder in any order, and rounding must not depend on it.
            errors.sort_unstable_by_key(|error| error.0);
            for (_, weight, bits) in errors {
                tally.errors += 1;
                tally.weight_sum += weight;
                tally.weight_squares += weight * weight;
                tally.bit_sum += bits;
                tally.bit_squares += bits * bits;
            }
        }
        tally.assumed_floor = self.take_assumed_floor();
        tally
    }

    /// The size of the counted transport block. A plan has that block's own cause first.
    #[doc(hidden)]
    pub fn payload_bits(&self) -> usize {
        self.causes[0].chain.payload_bits()
    }

    /// The [`Tally::assumed_floor`] of the trials since the last call.
    #[doc(hidden)]
    pub fn take_assumed_floor(&mut self) -> [f64; 2] {
        let sums = self.causes.iter_mut().map(|it| std::mem::take(&mut it.sampler.assumed_floor));
        sums.fold([0.0; 2], |all, one| [all[0] + one[0], all[1] + one[1]])
    }

    /// For a link that tallies more than lost blocks. Hands the trials of one of the [`segments`]
    /// that are to be decoded to `send`, and returns them in that order, with their weights.
    pub fn choose(
        &mut self,
        key: &[u8; 32],
        segment: Range<u64>,
        mut send: impl FnMut(Cause, &mut C, Batch, &[IqRow]),
    ) -> Vec<(u64, f64)> {
        let choose = |CauseTrials { cause, portions, sampler, chain }: &mut CauseTrials<C>| {
            let own = allotted(key, &segment, portions);
            sampler.choose(key, &own, &mut |batch, drawn| send(*cause, chain, batch, drawn))
        };
        self.causes.iter_mut().flat_map(choose).collect()
    }
}

/// Those of `trials` that belong to `portions`. A hash (SplitMix64) of the key and a trial's index
/// puts it into one of the [`PORTIONS`], independently of its channel.
fn allotted(key: &[u8; 32], trials: &Range<u64>, portions: &Range<u64>) -> Vec<u64> {
    let seed = u64::from_le_bytes(key.as_chunks().0[0]);
    let portion = |trial: u64| {
        let mut word = seed.wrapping_add(trial.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (word ^ word >> 31) % PORTIONS
    };
    trials.clone().filter(|&trial| portions.contains(&portion(trial))).collect()
}

/// Cuts `trials` into parts whose outcomes take little memory.
pub fn segments(trials: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let firsts = trials.clone().step_by(SEGMENT_TRIALS as usize);
    firsts.map(move |first| first..trials.end.min(first.saturating_add(SEGMENT_TRIALS)))
}
