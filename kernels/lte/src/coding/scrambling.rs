//! The pseudo-random sequence of TS 36.211 7.2, and the seeds that scrambling uses (6.3.1).

/// c(0), c(1), … of the length-31 Gold sequence.
pub(crate) fn gold_sequence(c_init: u32) -> impl Iterator<Item = bool> {
    const N_C: usize = 1600;
    // Bit j of a register is x(n + j).
    let step = |x: u32, taps: u32| x >> 1 | ((x & taps).count_ones() & 1) << 30;
    std::iter::successors(Some((1, c_init)), move |&(x1, x2)| {
        Some((step(x1, 0b1001), step(x2, 0b1111)))
    })
    .skip(N_C)
    .map(|(x1, x2)| (x1 ^ x2) & 1 == 1)
}

/// c_init of the PMCH.
pub(crate) const fn pmch_scrambling_seed(subframe: u32, mbsfn_area_id: u32) -> u32 {
    (subframe << 9) + mbsfn_area_id
}

/// c_init of the first codeword of the PDSCH.
pub(crate) const fn pdsch_scrambling_seed(rnti: u32, subframe: u32, cell_id: u32) -> u32 {
    (rnti << 14) + (subframe << 9) + cell_id
}
