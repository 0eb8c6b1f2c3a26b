//! Rate matching of turbo-coded blocks: TS 36.212 5.1.4.1, for one layer and a full soft
//! buffer.
//!
//! A codeword is laid out as d(0)_0, d(1)_0, d(2)_0, d(0)_1, …

use super::turbo::{STREAMS, stream_bits};

const COLUMNS: usize = 32;

/// The codeword's bits in the order in which they are sent, from the start of redundancy version 0,
/// with `None` for <NULL>. The transmitter goes round until the block has its share of the subframe.
pub(super) fn circular_buffer(block_bits: usize, filler_bits: usize) -> Vec<Option<u16>> {
    let stream_bits = stream_bits(block_bits);
    let rows = stream_bits.div_ceil(COLUMNS);
    let padded_bits = rows * COLUMNS;
    let dummy_bits = padded_bits - stream_bits;

    // v(stream)_k of 5.1.4.1.1, or None where it is <NULL>.
    let interleaved = |stream: usize, k: usize| {
        // Table 5.1.4-1 reverses the five bits of the column's number.
        let column = usize::from(((k / rows) as u8).reverse_bits() >> 3);
        let shift = usize::from(stream == 2);
        let index =
            ((column + COLUMNS * (k % rows) + shift) % padded_bits).checked_sub(dummy_bits)?;
        (stream == 2 || index >= filler_bits).then_some((STREAMS * index + stream) as u16)
    };
    let systematic = (0..padded_bits).map(|k| interleaved(0, k));
    let parity = (0..padded_bits).flat_map(|k| [interleaved(1, k), interleaved(2, k)]);
    let mut circular_buffer: Vec<_> = systematic.chain(parity).collect();
    circular_buffer.rotate_left(2 * rows);
    circular_buffer
}

/// The bits that `buffer` holds before the start of each of so many parts. Part n starts at
/// k0 = 2 R + n E_min, which counts <NULL> too.
pub(super) fn part_starts(buffer: &[Option<u16>], parts: usize, least_bits: usize) -> Vec<usize> {
    let start = |part: usize| buffer[..part * least_bits % buffer.len()].iter().flatten().count();
    (0..parts).map(start).collect()
}

/// E of 5.1.4.1.2 in modulation symbols: the later blocks take what does not divide evenly.
pub(super) fn block_symbols(symbols: usize, blocks: usize, index: usize) -> usize {
    symbols / blocks + usize::from(index >= blocks - symbols % blocks)
}
