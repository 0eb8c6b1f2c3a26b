//! The bit errors before decoding: the demapper's hard decisions against the coded bits.

use crate::demapper::hard_decisions;
use crate::simd::{BitRow, LANES, LaneMask, LlrRow, lanes_of};

/// Over a range of plain trials.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RawErrors {
    /// The blocks with any wrong channel bit.
    pub blocks: u64,
    /// Of each block's share of wrong channel bits. Divided by the trials, it estimates the raw BER.
    pub sum: f64,
    pub squares: f64,
}

/// The counted layer's channel bits in one batch.
pub struct ChannelBits<'a> {
    pub sent: &'a [BitRow],
    /// In the same order.
    pub llrs: &'a [LlrRow],
    /// The lanes that have LLRs. Under codeword SIC, a user who loses the broadcast block has none.
    pub demapped: LaneMask,
}

/// Whole numbers, so that the order of the blocks cannot matter.
#[derive(Default)]
pub(super) struct RawErrorCounter {
    blocks: u64,
    bits: u128,
    squares: u128,
    block_bits: usize,
}

impl RawErrorCounter {
    pub(super) fn add(&mut self, batch: &ChannelBits<'_>, lanes: LaneMask) {
        self.block_bits = batch.sent.len();
        let mut wrong = [0; LANES];
        for (sent, llrs) in batch.sent.iter().zip(batch.llrs) {
            lanes_of(sent ^ hard_decisions(llrs)).for_each(|lane| wrong[lane] += 1);
        }
        // With no LLRs, the user can only guess its bits.
        lanes_of(!batch.demapped).for_each(|lane| wrong[lane] = self.block_bits as u128 / 2);
        for count in lanes_of(lanes).map(|lane| wrong[lane]) {
            self.blocks += u64::from(count > 0);
            self.bits += count;
            self.squares += count * count;
        }
    }

    pub(super) fn total(&self) -> RawErrors {
        let block_bits = self.block_bits.max(1) as f64;
        RawErrors {
            blocks: self.blocks,
            sum: self.bits as f64 / block_bits,
            squares: self.squares as f64 / (block_bits * block_bits),
        }
    }
}
