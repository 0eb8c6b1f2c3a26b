//! The decoder alone, for the benchmark.

use super::crc::CRC_BITS;
use super::turbo::{STREAMS, stream_bits};
use super::{DecoderSettings, Modulation, TransportDecoder, TransportFormat};
use crate::simd::{LANES, LaneMask, SoftRow, VectorPath};

/// Each call of the result decodes a batch of rate-1/3 blocks, and returns the bits in them. The
/// blocks are noise, so every iteration runs, with its two CRC checks.
pub fn decode_noise(block_bits: usize, iterations: u32, path: VectorPath) -> impl FnMut() -> usize {
    let symbols = STREAMS * stream_bits(block_bits) / Modulation::Qpsk.order();
    let format = TransportFormat::new(block_bits - CRC_BITS, symbols, Modulation::Qpsk, 1);
    let settings = DecoderSettings { max_iterations: iterations, extrinsic_scaling: 1.0 };
    let mut decoder = TransportDecoder::new(&format, settings, path);
    // Descrambling turns constant soft bits into noise.
    let soft = vec![SoftRow([20; LANES]); format.coded_bits()];
    move || {
        decoder.push((), &soft, LaneMask::MAX);
        assert_eq!(decoder.pop().map(|decoded| decoded.crc_passed), Some(0));
        block_bits * LANES
    }
}
