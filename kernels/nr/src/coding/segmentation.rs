//! The CRCs, the base graph and the code blocks: TS 38.212 7.2.1, 7.2.2 and 5.2.2.

use bmust_phy::crc::Crc;

use super::ldpc::{BaseGraph, LdpcCode, lifting_sizes};
use super::mcs::{Mcs, RATE_DENOMINATOR};

/// How a transport block is cut into equal code blocks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Segmentation {
    pub(crate) payload_bits: usize,
    pub(super) transport_crc: Crc,
    pub(super) graph: BaseGraph,
    pub(crate) code_blocks: usize,
    /// K': the bits of a code block, with its CRC and without fillers.
    pub(crate) block_bits: usize,
    /// The lifting size.
    pub(super) z: usize,
}

impl Segmentation {
    /// The graph follows from the MCS's target rate, not from the rate at which the block is sent.
    pub(crate) fn new(payload_bits: usize, mcs: Mcs) -> Self {
        let is_rate_within = |percent: usize| 100 * mcs.rate <= percent * RATE_DENOMINATOR;
        let is_small = payload_bits <= 3824;
        let (graph, largest_block) =
            if payload_bits <= 292 || is_small && is_rate_within(67) || is_rate_within(25) {
                (BaseGraph::Two, 3840)
            } else {
                (BaseGraph::One, 8448)
            };
        let transport_crc = if is_small { Crc::Crc16 } else { Crc::Crc24A };
        let bits = payload_bits + transport_crc.bits();
        let (code_blocks, block_bits) = if bits <= largest_block {
            (1, bits)
        } else {
            let count = bits.div_ceil(largest_block - Crc::Crc24B.bits());
            (count, bits.div_ceil(count) + Crc::Crc24B.bits())
        };
        let columns = match (graph, bits) {
            (BaseGraph::One, _) => 22,
            (_, 641..) => 10,
            (_, 561..) => 9,
            (_, 193..) => 8,
            _ => 6,
        };
        let z = lifting_sizes().find(|z| columns * z >= block_bits).unwrap_or_default();
        Self { payload_bits, transport_crc, graph, code_blocks, block_bits, z }
    }

    /// The CRC of each code block, if there are several.
    pub(super) fn block_crc(self) -> Option<Crc> {
        (self.code_blocks > 1).then_some(Crc::Crc24B)
    }

    /// The bits of the transport block and its CRC that one code block carries.
    pub(super) fn piece_bits(self) -> usize {
        self.block_bits - self.block_crc().map_or(0, Crc::bits)
    }

    pub(super) fn code(self) -> LdpcCode {
        LdpcCode::new(self.graph, self.z, self.block_bits)
    }
}
