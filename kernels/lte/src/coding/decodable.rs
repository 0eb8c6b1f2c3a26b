//! Whether rate matching leaves enough of a codeword to decode it.

use std::array;

use bmust_phy::demapper::LLR_LIMIT;
use bmust_phy::random::Streams;
use bmust_phy::simd::{BitRow, LaneMask, LlrRow, VectorPath};

use super::decoder::{DecoderSettings, TransportDecoder, Width};
use super::encoder::TransportEncoder;
use super::format::TransportFormat;

/// Whether blocks that arrive with no noise are decoded. Rate matching skips the first systematic
/// bits, so that can fail a little below a code rate of 1.
pub(crate) fn is_decodable(format: &TransportFormat) -> bool {
    let path = VectorPath::detect();
    let (mut payload, mut coded) = (vec![0; format.payload_bits()], vec![0; format.coded_bits()]);
    Streams::for_batch(path, 0).payload.fill_bits(&mut payload);
    TransportEncoder::new(format, path).encode(&payload, &mut coded);
    let certain = |row: &BitRow| {
        LlrRow(array::from_fn(|lane| if row >> lane & 1 == 0 { LLR_LIMIT } else { -LLR_LIMIT }))
    };
    let settings =
        DecoderSettings { max_iterations: 8, extrinsic_scaling: 1.0, width: Width::Bytes };
    let mut decoder = TransportDecoder::new(format, settings, path);
    decoder.push((), &Vec::from_iter(coded.iter().map(certain)), &payload, LaneMask::MAX);
    decoder.flush();
    decoder.pop().is_some_and(|decoded| decoded.crc_passed != 0)
}
