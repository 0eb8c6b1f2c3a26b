//! The size of a transport block that lasts several milliseconds: TS 36.213 11.1.

use super::mcs::McsTable;

/// The size in a slot of 3 ms, from the size in one subframe.
pub(crate) fn long_slot_bits(subframe_bits: usize, table: McsTable) -> usize {
    match table {
        McsTable::Table1 => nearest(3 * subframe_bits, &[UP_TO_64QAM]),
        McsTable::Table1A => nearest(3 * subframe_bits, &[UP_TO_64QAM, WITH_256QAM]),
    }
}

/// The size of a block that is interleaved over so many subframes.
pub(crate) fn interleaved_bits(subframe_bits: usize, parts: usize) -> usize {
    nearest(parts * subframe_bits, &[UP_TO_64QAM, WITH_256QAM, WITH_INTERLEAVING])
}

/// A tie goes to the larger size.
fn nearest(bits: usize, valid: &[&[u32]]) -> usize {
    let sizes = valid.iter().copied().flatten().map(|&size| size as usize);
    sizes.min_by_key(|&size| (size.abs_diff(bits), size < bits)).unwrap_or(bits)
}

/// The sizes that are always valid.
#[rustfmt::skip]
const UP_TO_64QAM: &[u32] = &[
    16, 24, 32, 40, 56, 72, 88, 104, 120, 136, 144, 152, 176, 208, 224, 256, 280, 288, 296, 328,
    336, 344, 376, 392, 408, 424, 440, 456, 472, 488, 504, 520, 536, 552, 568, 584, 600, 616, 632,
    648, 680, 696, 712, 744, 776, 808, 840, 872, 904, 936, 968, 1000, 1032, 1064, 1096, 1128, 1160,
    1192, 1224, 1256, 1288, 1320, 1352, 1384, 1416, 1480, 1544, 1608, 1672, 1736, 1800, 1864, 1928,
    1992, 2024, 2088, 2152, 2216, 2280, 2344, 2408, 2472, 2536, 2600, 2664, 2728, 2792, 2856, 2984,
    3112, 3240, 3368, 3496, 3624, 3752, 3880, 4008, 4136, 4264, 4392, 4584, 4776, 4968, 5160, 5352,
    5544, 5736, 5992, 6200, 6456, 6712, 6968, 7224, 7480, 7736, 7992, 8248, 8504, 8760, 9144, 9528,
    9912, 10296, 10680, 11064, 11448, 11832, 12216, 12576, 12960, 13536, 14112, 14688, 15264, 15840,
    16416, 16992, 17568, 18336, 19080, 19848, 20616, 21384, 22152, 22920, 23688, 24496, 25456,
    26416, 27376, 28336, 29296, 30576, 31704, 32856, 34008, 35160, 36696, 37888, 39232, 40576,
    42368, 43816, 45352, 46888, 48936, 51024, 52752, 55056, 57336, 59256, 61664, 63776, 66592,
    68808, 71112, 73712, 75376, 76208, 78704, 81176, 84760, 87936, 90816, 93800, 97896, 101840,
    105528, 110136, 115040, 119816, 128496, 133208, 137792, 142248, 146856, 152976, 157432, 165216,
    171888, 177816, 185728, 191720, 199824, 205880, 214176, 221680, 226416,
];

/// Those that the table with 256QAM adds.
#[rustfmt::skip]
const WITH_256QAM: &[u32] = &[
    100752, 230104, 236160, 245648, 254328, 266440, 275376, 284608, 293736,
];

/// Those that time interleaving adds to both.
#[rustfmt::skip]
const WITH_INTERLEAVING: &[u32] = &[
    12384, 107832, 112608, 117256, 124464, 125808, 130392, 149776, 151376, 161760, 169544, 175600,
    181656, 187712, 195816, 201936, 203704, 211936, 220296, 239656, 248272, 251640, 299856, 305976,
    314888, 324336, 336576, 339112, 351224, 363336, 373296, 375448, 391656, 422232, 440616, 452832,
    460232, 471192, 478400, 501792, 502624,
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_round_to_the_nearest_valid_one_and_a_tie_goes_up() {
        // 3 x 328 lies midway between 968 and 1000.
        assert_eq!(long_slot_bits(328, McsTable::Table1), 1000);
        assert_eq!(long_slot_bits(4392, McsTable::Table1), 12_960);
        assert_eq!(long_slot_bits(97_896, McsTable::Table1A), 293_736);
        assert_eq!(interleaved_bits(6200, 2), 12_384);
        assert_eq!(interleaved_bits(97_896, 16), 502_624);
    }
}
