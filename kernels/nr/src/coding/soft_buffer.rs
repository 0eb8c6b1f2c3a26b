//! The soft buffer of a code block, in which repeated bits and retransmissions add up.

use bmust_phy::simd::{LANES, LlrRow, VectorPath, dispatch};
use fearless_simd::prelude::*;
use fearless_simd::{i8x16, i16x16};

use super::ldpc::{self, LdpcCode, PUNCTURED_COLUMNS, Resolution, RowSet, WIDTH};
use super::rate_matching::{Selection, extent};

/// The buffer is this many bits finer than the decoder, so that weak LLRs are rounded only once
/// they have been added up.
const EXTRA_BITS: u32 = 2;
/// The scale of the LLRs that the buffer takes. Box-plus needs the true scale, unlike min-sum.
pub(crate) const STEPS_PER_NAT: f32 = (Resolution::FINE.steps_per_nat << EXTRA_BITS) as f32;
const HALF_STEP: i16 = 1 << (EXTRA_BITS - 1);
/// No bit is more certain than a message can be, so its checks can always overrule it.
const MAX_LLR: i16 = ldpc::MAX_MESSAGE as i16;

#[derive(Clone)]
pub(super) struct SoftBuffer {
    /// By bit of the codeword, from the first that is not punctured.
    sums: Vec<LlrRow>,
    /// The base graph rows whose parity has arrived.
    pub(super) rows: RowSet,
    /// How many of the sums belong to this code block. The rest are stale.
    filled: usize,
}

impl SoftBuffer {
    /// For a codeword of which no more than `extent` bits are ever decoded.
    pub(super) fn new(code: &LdpcCode, extent: usize) -> Self {
        Self { sums: vec![LlrRow::default(); sums_within(code, extent)], rows: 0, filled: 0 }
    }

    pub(super) fn clear(&mut self) {
        (self.rows, self.filled) = (0, 0);
    }

    /// Descrambles a transmission's LLRs, and adds each to its bit.
    pub(super) fn add(
        &mut self,
        code: &LdpcCode,
        selection: &Selection,
        llrs: &[LlrRow],
        scrambling: &[bool],
    ) {
        self.rows |= selection.rows;
        let filled = sums_within(code, extent(code, self.rows));
        self.sums[std::mem::replace(&mut self.filled, filled)..filled].fill(LlrRow::default());
        for ((&bit, llrs), &flip) in selection.bits.iter().zip(llrs).zip(scrambling) {
            let (sums, sign) = (
                &mut self.sums[usize::from(bit) - PUNCTURED_COLUMNS * code.z].0,
                -i16::from(flip) | 1,
            );
            *sums = std::array::from_fn(|lane| sums[lane].saturating_add(llrs.0[lane] * sign));
        }
    }
}

/// Rounded up to whole squares, which are transposed at once.
fn sums_within(code: &LdpcCode, extent: usize) -> usize {
    (extent - PUNCTURED_COLUMNS * code.z).next_multiple_of(LANES)
}

/// The LLRs of one code block as the decoder takes them: trial by trial, in bytes.
pub(super) struct DecoderInput {
    path: VectorPath,
    lanes: [Vec<i8>; LANES],
}

impl DecoderInput {
    pub(super) fn new(bits: usize, path: VectorPath) -> Self {
        Self { path, lanes: std::array::from_fn(|_| vec![0; bits + WIDTH]) }
    }

    pub(super) fn lane(&self, lane: usize) -> &[i8] {
        &self.lanes[lane]
    }

    pub(super) fn load(&mut self, code: &LdpcCode, buffer: &SoftBuffer) {
        let sums = &buffer.sums[..buffer.filled];
        let mut lanes = self.lanes.each_mut().map(|llrs| &mut llrs[PUNCTURED_COLUMNS * code.z..]);
        match self.path.level() {
            None => {
                for (lane, llrs) in lanes.iter_mut().enumerate() {
                    llrs.iter_mut().zip(sums).for_each(|(llr, row)| *llr = rounded(row.0[lane]));
                }
            }
            Some(level) => dispatch!(level, simd => transpose(simd, sums, &mut lanes)),
        }
    }

    /// Loads a lane again for [`Resolution::WIDE`], if most of its LLRs were clipped. Returns whether
    /// it did.
    pub(super) fn widen(&mut self, code: &LdpcCode, buffer: &SoftBuffer, lane: usize) -> bool {
        const COARSER: i16 =
            (Resolution::FINE.steps_per_nat / Resolution::WIDE.steps_per_nat) as i16;
        let llrs = &mut self.lanes[lane][PUNCTURED_COLUMNS * code.z..][..buffer.filled];
        let count = |is_counted: fn(&&i8) -> bool| llrs.iter().filter(is_counted).count();
        let is_clipped = 2 * count(|llr| i16::from(llr.abs()) == MAX_LLR) > count(|llr| **llr != 0);
        if is_clipped {
            llrs.iter_mut()
                .zip(&buffer.sums)
                .for_each(|(llr, row)| *llr = rounded(row.0[lane] / COARSER));
        }
        is_clipped
    }
}

/// To the nearest of the decoder's steps, and ties away from zero.
fn rounded(sum: i16) -> i8 {
    let steps = sum.saturating_add(HALF_STEP - i16::from(sum < 0)) >> EXTRA_BITS;
    steps.clamp(-MAX_LLR, MAX_LLR) as i8
}

#[inline(always)]
fn transpose<S: Simd>(simd: S, sums: &[LlrRow], lanes: &mut [&mut [i8]; LANES]) {
    for (index, rows) in sums.as_chunks::<LANES>().0.iter().enumerate() {
        let mut square = [i8x16::splat(simd, 0); LANES];
        for (bytes, row) in square.iter_mut().zip(rows) {
            let sums = i16x16::load_array_ref(simd, &row.0);
            let steps = sums.saturating_add((sums >> 15) + HALF_STEP) >> EXTRA_BITS;
            let (low, high) = steps.max(-MAX_LLR).min(MAX_LLR).split();
            *bytes = low.saturating_narrow(high);
        }
        // Four perfect shuffles transpose a square of 16.
        for _ in 0..4 {
            let before = square;
            for pair in 0..LANES / 2 {
                (square[2 * pair], square[2 * pair + 1]) =
                    before[pair].interleave(before[pair + LANES / 2]);
            }
        }
        for (bytes, llrs) in square.iter().zip(&mut *lanes) {
            bytes.store_slice(&mut llrs[index * LANES..][..LANES]);
        }
    }
}
