//! Runs the constituent decoders, on the plain path or a vector one.

use bmust_phy::simd::{BitRow, LANES, VectorPath, dispatch};

use super::folded::Folded;
use super::state::{DecoderState, Pass};
use super::{plain, vector};
use crate::coding::turbo::code::STATES;
use crate::coding::turbo::interface::TurboDecoder;
use crate::coding::turbo::scaling::Scaling;

pub(crate) struct ByteBcjr {
    path: VectorPath,
    scaling: Scaling,
    /// For each constituent decoder, the [place](Folded::place) that the bit of each of its steps
    /// has in the other's order. The steps are folded.
    sources: [Vec<[u16; 2]>; 2],
    /// The bit of the block that each step of the second decoder takes in, folded.
    interleaver: Vec<[u16; 2]>,
    informed: Folded,
    folded_decisions: Vec<u32>,
    decisions: Vec<BitRow>,
    plain_metrics: Vec<[u8; STATES]>,
    kept: Vec<vector::Kept>,
}

impl TurboDecoder for ByteBcjr {
    type State = DecoderState;

    fn new(interleaver: &[u16], extrinsic_scaling: f64, path: VectorPath) -> Self {
        let steps = interleaver.len();
        let informed = Folded::new(steps);
        let mut inverse = vec![0; steps];
        for (step, &bit) in interleaver.iter().enumerate() {
            inverse[usize::from(bit)] = step;
        }
        let fold = |of_step: &dyn Fn(usize) -> usize| {
            (0..steps / 2).map(|k| [k, steps - 1 - k].map(|k| of_step(k) as u16)).collect()
        };
        Self {
            path,
            scaling: Scaling::nearest(extrinsic_scaling),
            interleaver: fold(&|k| interleaver[k].into()),
            folded_decisions: vec![0; steps / 2],
            sources: [
                fold(&|k| informed.place(inverse[k])),
                fold(&|k| informed.place(interleaver[k].into())),
            ],
            informed,
            decisions: vec![0; steps],
            plain_metrics: Vec::new(),
            kept: Vec::new(),
        }
    }

    fn half_iteration(&mut self, state: &mut DecoderState, constituent: usize) -> &[BitRow] {
        // A loop that only gathers has many cache misses in flight at once, where the trellis would
        // wait for each. The channel's values are added on the side that has the block's order.
        let is_fresh = std::mem::take(&mut state.is_fresh);
        let informed = if constituent == 1 {
            state.extrinsic.add(&state.systematic, self.path);
            self.informed.gather(&state.extrinsic, &self.sources[1]);
            &self.informed
        } else if is_fresh {
            &state.systematic
        } else {
            self.informed.gather(&state.extrinsic, &self.sources[0]);
            self.informed.add(&state.systematic, self.path);
            &self.informed
        };
        let pass = Pass {
            informed,
            parity: &state.parity[constituent],
            tail: &state.tails[constituent],
            scaling: self.scaling,
            extrinsic: &mut state.extrinsic,
            decisions: &mut self.folded_decisions,
        };
        match self.path.level() {
            None => plain::bcjr(pass, &mut self.plain_metrics),
            Some(level) => dispatch!(level, simd => vector::bcjr(simd, pass, &mut self.kept)),
        }
        self.unfold_decisions(constituent);
        &self.decisions
    }
}

impl ByteBcjr {
    fn unfold_decisions(&mut self, constituent: usize) {
        let (folded, decisions) = (&self.folded_decisions[..], &mut self.decisions[..]);
        if constituent == 0 {
            let (early, late) = decisions.split_at_mut(folded.len());
            for (row, &both) in early.iter_mut().zip(folded) {
                *row = both as BitRow;
            }
            for (row, &both) in late.iter_mut().zip(folded.iter().rev()) {
                *row = (both >> LANES) as BitRow;
            }
        } else {
            for (&[early, late], &both) in self.interleaver.iter().zip(folded) {
                decisions[usize::from(early)] = both as BitRow;
                decisions[usize::from(late)] = (both >> LANES) as BitRow;
            }
        }
    }
}
