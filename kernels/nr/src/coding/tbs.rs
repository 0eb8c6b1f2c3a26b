//! The transport block size: TS 38.214 5.1.3.2.

use super::mcs::{Mcs, McsTable, RATE_DENOMINATOR};
use super::tables::SMALL_SIZES;

/// No more resource elements of a resource block count towards the size.
const MAX_RES_PER_PRB: usize = 156;

/// The size for `prbs` resource blocks of `res_per_prb` data resource elements on each stream.
pub(crate) fn transport_block_bits(
    mcs: Mcs,
    prbs: usize,
    res_per_prb: usize,
    streams: usize,
) -> usize {
    let coded_bits = prbs * res_per_prb.min(MAX_RES_PER_PRB) * streams * mcs.modulation.order();
    // N_info has a fraction, which decides ties and the choice below.
    let (n_info, one) = (coded_bits as u64 * mcs.rate as u64, RATE_DENOMINATOR as u64);
    if n_info <= 3824 * one {
        let whole = (n_info / one) as usize;
        let step = 1 << (whole.max(1).ilog2().max(9) - 6);
        let quantised = whole / step * step;
        return SMALL_SIZES[SMALL_SIZES.partition_point(|&it| usize::from(it) < quantised)].into();
    }
    let without_crc = n_info - 24 * one;
    let step = 1 << (without_crc.ilog2() - 5);
    let quantised = (((without_crc + step / 2) / step * step / one) as usize).max(3840);
    let code_blocks = if 4 * mcs.rate <= RATE_DENOMINATOR {
        (quantised + 24).div_ceil(3816)
    } else if quantised > 8424 {
        (quantised + 24).div_ceil(8424)
    } else {
        1
    };
    (quantised + 24).next_multiple_of(8 * code_blocks) - 24
}

/// TBS_LBRM of TS 38.212 5.4.2.1: the largest block for which a receiver must have room.
pub(crate) fn limited_buffer_bits(table: McsTable, band_prbs: usize, streams: usize) -> usize {
    let prbs = [32, 66, 107, 135, 162, 217].into_iter().find(|&it| it >= band_prbs).unwrap_or(273);
    let mcs = Mcs { modulation: table.highest_modulation(), rate: 948 * RATE_DENOMINATOR / 1024 };
    transport_block_bits(mcs, prbs, MAX_RES_PER_PRB, streams)
}
