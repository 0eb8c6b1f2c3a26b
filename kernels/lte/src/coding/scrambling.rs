//! The seeds of the Gold sequence that scrambles each channel: TS 36.211 6.3.1.

/// c_init of the PMCH.
pub(crate) const fn pmch_scrambling_seed(subframe: u32, mbsfn_area_id: u32) -> u32 {
    (subframe << 9) + mbsfn_area_id
}

/// c_init of the first codeword of the PDSCH.
pub(crate) const fn pdsch_scrambling_seed(rnti: u32, subframe: u32, cell_id: u32) -> u32 {
    (rnti << 14) + (subframe << 9) + cell_id
}
