//! Runs the constituent decoders, on the plain path or a vector one.

use bmust_phy::simd::{BitRow, LlrRow, VectorPath, dispatch};

use super::state::{DecoderState, Pass};
use super::{plain, vector};
use crate::coding::turbo::code::STATES;
use crate::coding::turbo::interface::TurboDecoder;
use crate::coding::turbo::scaling::Scaling;

pub(crate) struct WordBcjr {
    path: VectorPath,
    scaling: Scaling,
    orders: [Vec<u16>; 2],
    decisions: Vec<BitRow>,
    plain_metrics: Vec<[i16; STATES]>,
    checkpoints: Vec<[LlrRow; STATES]>,
}

impl TurboDecoder for WordBcjr {
    type State = DecoderState;

    fn new(interleaver: &[u16], extrinsic_scaling: f64, path: VectorPath) -> Self {
        Self {
            path,
            scaling: Scaling::nearest(extrinsic_scaling),
            orders: [(0..).take(interleaver.len()).collect(), interleaver.to_vec()],
            decisions: vec![0; interleaver.len()],
            plain_metrics: Vec::new(),
            checkpoints: Vec::new(),
        }
    }

    fn half_iteration(&mut self, state: &mut DecoderState, constituent: usize) -> &[BitRow] {
        let pass = Pass {
            systematic: &mut state.systematic,
            order: &self.orders[constituent],
            parity: &state.parity[constituent],
            tail: &state.tails[constituent],
            scaling: self.scaling,
            decisions: &mut self.decisions,
        };
        match self.path.level() {
            None => plain::bcjr(pass, &mut self.plain_metrics),
            Some(level) => {
                dispatch!(level, simd => vector::bcjr(simd, pass, &mut self.checkpoints))
            }
        }
        &self.decisions
    }
}
