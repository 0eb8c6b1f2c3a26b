//! Both decoders on LLRs at and near their limit, of which a few have the wrong sign.

use std::array;

use bmust_phy::demapper::{FINE_LLR_LIMIT, LLR_LIMIT};
use bmust_phy::modulation::Modulation;
use bmust_phy::simd::{BitRow, LANES, LaneMask, LlrRow, VectorPath};
use fastrand::Rng;

use crate::coding::segmentation::CRC_BITS;
use crate::coding::turbo::STREAMS;
use crate::coding::*;
use crate::tests::floating_point;

/// The places among the coded bits that belong to the first or last steps of either trellis. Fewest
/// parity bits protect those.
fn ends(format: &TransportFormat) -> Vec<usize> {
    let code = &format.codes[0];
    let (last, interleaved) = (code.bits() - 1, |step: usize| usize::from(code.interleaver[step]));
    let is_end = |step: usize| {
        step < 2 || step >= last - 1 || [last - 1, last].map(interleaved).contains(&step)
    };
    let sent = code.transmit_order.iter().take(format.coded_bits()).enumerate();
    sent.filter(|&(_, &bit)| is_end(usize::from(bit) / STREAMS)).map(|(place, _)| place).collect()
}

/// Lane `i` has `1 + i / 4` wrong signs. Even lanes lie at the limit, and odd ones near it.
fn saturated(format: &TransportFormat, payload: &[BitRow], random: &mut Rng) -> Vec<LlrRow> {
    let mut coded = vec![0; format.coded_bits()];
    TransportEncoder::new(format, VectorPath::detect()).encode(payload, &mut coded);
    let ends = ends(format);
    for lane in 0..LANES {
        for _ in 0..=lane / 4 {
            let anywhere = random.usize(..coded.len());
            coded[random.choice([ends[anywhere % ends.len()], anywhere]).unwrap()] ^= 1 << lane;
        }
    }
    let mut llr = |row: BitRow, lane: usize| {
        let magnitude =
            if lane.is_multiple_of(2) { LLR_LIMIT } else { random.i16(LLR_LIMIT / 2..=LLR_LIMIT) };
        if row >> lane & 1 == 0 { magnitude } else { -magnitude }
    };
    coded.iter().map(|&row| LlrRow(array::from_fn(|lane| llr(row, lane)))).collect()
}

#[test]
fn a_few_saturated_llrs_of_the_wrong_sign_are_overruled_at_every_size() {
    // The lanes with one wrong sign.
    const SINGLE: LaneMask = 0xf;
    // By width: the blocks that only it loses, and those that only floating point loses.
    let (mut random, mut only, mut blocks) = (Rng::with_seed(6), [[0; 2]; 2], 0);
    for block_bits in qpp::block_lengths().flat_map(|bits| [bits; 4]) {
        let symbols = (block_bits as f64 / (0.3 + 0.5 * random.f64()) / 2.0) as usize;
        let format = TransportFormat::new(block_bits - CRC_BITS, symbols, Modulation::Qpsk, 1);
        let payload: Vec<BitRow> = (0..format.payload_bits()).map(|_| random.u16(..)).collect();
        let llrs = saturated(&format, &payload, &mut random);
        let (floating, _) =
            floating_point::decode(&format, &floating_point::to_ratios(&llrs), &payload, (8, 1.0));
        for (width, only) in [Width::Bytes, Width::Words].into_iter().zip(&mut only) {
            let settings = DecoderSettings { max_iterations: 8, extrinsic_scaling: 1.0, width };
            let mut decoder = TransportDecoder::new(&format, settings, VectorPath::detect());
            let steps = if width == Width::Words { FINE_LLR_LIMIT / LLR_LIMIT } else { 1 };
            let llrs = Vec::from_iter(llrs.iter().map(|row| LlrRow(row.0.map(|llr| steps * llr))));
            decoder.push((), &llrs, &payload, LaneMask::MAX);
            decoder.flush();
            let lost = !decoder.pop().unwrap().crc_passed;
            assert_eq!(lost & !floating & SINGLE, 0, "{width:?}, K = {block_bits}");
            only[0] += (lost & !floating).count_ones();
            only[1] += (floating & !lost).count_ones();
        }
        blocks += LANES as u32;
    }
    println!("of {blocks} blocks, only the integers and only floating point lose {only:?}");
    // Several wrong signs of one size can tie, and then rounding decides.
    assert!(only.iter().all(|[integers, floating]| *integers <= floating + blocks / 200));
}
