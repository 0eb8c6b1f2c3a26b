//! Undoes scrambling and rate matching for a block that was sent in several parts.

use bmust_phy::simd::LlrRow;

use crate::coding::format::{CodeBlock, TransportFormat};
use crate::coding::turbo::{STREAMS, SoftBits, stream_bits};

/// Adds up a code block's LLRs from all parts. Each part holds only a little of the codeword, so
/// this goes through the LLRs, where a [`Dematcher`](super::dematching::Dematcher) goes through the
/// codeword.
#[derive(Default)]
pub(super) struct SoftBuffer(Vec<LlrRow>);

impl SoftBuffer {
    /// Starts `state` on one code block of `llrs`.
    pub(super) fn load<B: SoftBits>(
        &mut self,
        format: &TransportFormat,
        place: &CodeBlock,
        llrs: &[LlrRow],
        state: &mut B,
    ) {
        let (code, sums) = (&format.codes[place.code], &mut self.0);
        sums.clear();
        sums.resize(STREAMS * stream_bits(code.bits()), LlrRow::default());
        for (coded, bits) in format.pieces(place) {
            let received = llrs[coded.clone()].iter().zip(&format.scrambling[coded]);
            for ((row, &flip), &bit) in received.zip(bits) {
                let sign = if flip { -1 } else { 1 };
                for (sum, llr) in sums[usize::from(bit)].0.iter_mut().zip(row.0) {
                    *sum = sum.saturating_add(sign * llr);
                }
            }
        }
        state.load(sums, |&sum| B::row(sum));
        state.set_filler(code.filler_bits);
    }
}
