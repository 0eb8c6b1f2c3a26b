//! What the decoders of both widths offer to the code around them.

use bmust_phy::simd::{BitRow, LANES, LlrRow, VectorPath};
use fearless_simd::i16x16;
use fearless_simd::prelude::*;

/// For each lane, the lane of another batch that it takes over, if any.
pub(crate) type LaneSources = [Option<usize>; LANES];

/// All that a turbo decoder remembers about a batch of code blocks between half iterations.
pub(crate) trait SoftBits {
    /// One soft bit of each code block.
    type Row: Copy;

    fn new(block_bits: usize) -> Self;

    /// Brings the demapper's LLRs, or a sum of them, into the decoder's range.
    fn row(llrs: LlrRow) -> Self::Row;

    /// The same on a vector path.
    fn vector_row<S: Simd>(llrs: i16x16<S>) -> Self::Row;

    /// The same for two rows, where that is faster than one by one.
    #[inline(always)]
    fn store_rows<S: Simd>([first, second]: [i16x16<S>; 2], rows: &mut [Self::Row; 2]) {
        rows[0] = Self::vector_row(first);
        rows[1] = Self::vector_row(second);
    }

    /// Starts on new blocks. `codeword` has an entry for each of their bits, which `soft` is given.
    fn load<T>(&mut self, codeword: &[T], soft: impl Fn(&T) -> Self::Row);

    /// Marks the first bits as known zeros. The first encoder's parity of them is zero too.
    fn set_filler(&mut self, filler_bits: usize);

    /// Copies lanes of `other` into this batch, and leaves its other lanes as they are.
    fn adopt(&mut self, other: &Self, sources: &LaneSources, path: VectorPath);
}

/// Runs half iterations over the whole trellis, with no windows, for one block length.
pub(crate) trait TurboDecoder {
    type State: SoftBits;

    fn new(interleaver: &[u16], extrinsic_scaling: f64, path: VectorPath) -> Self;

    /// Runs constituent decoder 0 or 1, and returns its decision on every bit.
    fn half_iteration(&mut self, state: &mut Self::State, constituent: usize) -> &[BitRow];
}
