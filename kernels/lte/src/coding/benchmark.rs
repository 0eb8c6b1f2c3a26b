//! The decoder alone, for the benchmark.

use super::decoder::{DecoderSettings, TransportDecoder, Width};
use super::format::TransportFormat;
use super::segmentation::CRC_BITS;
use super::turbo::{STREAMS, stream_bits};
use bmust_phy::modulation::Modulation;
use bmust_phy::simd::{LANES, LaneMask, LlrRow, VectorPath};

/// See [`decode_noise`](crate::decode_noise).
pub(crate) fn noise_decoder(
    block_bits: usize,
    iterations: u32,
    path: VectorPath,
) -> impl FnMut() -> usize {
    let symbols = STREAMS * stream_bits(block_bits) / Modulation::Qpsk.order();
    let format = TransportFormat::new(block_bits - CRC_BITS, symbols, Modulation::Qpsk, 1);
    let settings =
        DecoderSettings { max_iterations: iterations, extrinsic_scaling: 1.0, width: Width::Bytes };
    let mut decoder = TransportDecoder::new(&format, settings, path);
    // Descrambling turns constant LLRs into noise.
    let llrs = vec![LlrRow([20; LANES]); format.coded_bits()];
    let sent = vec![0; format.payload_bits()];
    move || {
        decoder.push((), &llrs, &sent, LaneMask::MAX);
        assert_eq!(decoder.pop().map(|decoded| decoded.crc_passed), Some(0));
        block_bits * LANES
    }
}
