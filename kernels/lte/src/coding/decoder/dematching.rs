//! Undoes scrambling and rate matching: a repeated bit's LLRs add up, a punctured bit has
//! none, and a filler bit is known to be 0.

use fearless_simd::i16x16;
use fearless_simd::prelude::*;

use crate::coding::format::{CodeBlock, TransportFormat};
use crate::coding::turbo::{CHANNEL_LIMIT, DecoderState, STREAMS, stream_bits};
use bmust_phy::simd::{LlrRow, VectorPath, dispatch};

/// Where a bit of the codeword is found on one lap of the circular buffer.
#[derive(Clone, Copy, Default)]
struct Source {
    /// From the start of the lap.
    position: u16,
    /// -1 if it is scrambled, and 0 if it is not sent. Branches on that would be mispredicted.
    sign: i16,
}

/// Takes one code block out of the subframe.
pub(super) struct Dematcher {
    path: VectorPath,
    filler_bits: usize,
    /// Each lap's start in the subframe, and its source of each bit of the codeword.
    laps: Vec<(usize, Vec<Source>)>,
}

impl Dematcher {
    pub(super) fn new(format: &TransportFormat, place: &CodeBlock, path: VectorPath) -> Self {
        let code = &format.codes[place.code];
        let lap = |start: usize| {
            let mut sources = vec![Source::default(); STREAMS * stream_bits(code.bits())];
            let sent = code.transmit_order.iter().zip(&format.scrambling[start..place.coded.end]);
            for (position, (&bit, &flip)) in (0..).zip(sent) {
                sources[usize::from(bit)] = Source { position, sign: if flip { -1 } else { 1 } };
            }
            (start, sources)
        };
        let laps = place.coded.clone().step_by(code.transmit_order.len()).map(lap).collect();
        Self { path, filler_bits: code.filler_bits, laps }
    }

    /// Starts `state` on this block of the subframe `llrs`.
    pub(super) fn load(&self, state: &mut DecoderState, llrs: &[LlrRow]) {
        match self.path.level() {
            None => state.load(|bit| self.plain(llrs, bit)),
            Some(level) => dispatch!(level, simd => self.vector(simd, state, llrs)),
        }
        state.set_filler(self.filler_bits);
    }

    fn plain(&self, llrs: &[LlrRow], bit: usize) -> LlrRow {
        let clip = |value: i16| value.clamp(-CHANNEL_LIMIT, CHANNEL_LIMIT);
        LlrRow(std::array::from_fn(|lane| {
            clip(self.laps.iter().fold(0_i16, |sum, (start, sources)| {
                let Source { position, sign } = sources[bit];
                sum.saturating_add(sign * clip(llrs[start + usize::from(position)].0[lane]))
            }))
        }))
    }

    #[inline(always)]
    fn vector<S: Simd>(&self, simd: S, state: &mut DecoderState, llrs: &[LlrRow]) {
        if let [(start, sources)] = &self.laps[..] {
            let (llrs, sources) = (&llrs[*start..], &sources[..]);
            return state.load(
                #[inline(always)]
                |bit| LlrRow(fetch(simd, llrs, sources[bit]).to_array()),
            );
        }
        state.load(
            #[inline(always)]
            |bit| {
                let mut sum = i16x16::splat(simd, 0);
                for (start, sources) in &self.laps {
                    sum = sum.saturating_add(fetch(simd, &llrs[*start..], sources[bit]));
                }
                LlrRow(clip(sum).to_array())
            },
        );
    }
}

#[inline(always)]
fn fetch<S: Simd>(simd: S, lap: &[LlrRow], source: Source) -> i16x16<S> {
    clip(i16x16::load_array_ref(simd, &lap[usize::from(source.position)].0)) * source.sign
}

#[inline(always)]
fn clip<S: Simd>(row: i16x16<S>) -> i16x16<S> {
    row.max(-CHANNEL_LIMIT).min(CHANNEL_LIMIT)
}
