//! The decoder against the encoder, and its vector paths against the plain one.

use fastrand::Rng;

use crate::coding::turbo::{ByteBcjr, SoftBits, TurboDecoder, WordBcjr};
use crate::coding::*;
use bmust_phy::demapper::FINE_LLR_LIMIT;
use bmust_phy::modulation::Modulation;
use bmust_phy::simd::{BitRow, LANES, LaneMask, LlrRow, VectorPath, lanes_of};

fn both_widths() -> [DecoderSettings; 2] {
    [Width::Bytes, Width::Words].map(|width| DecoderSettings {
        max_iterations: 8,
        extrinsic_scaling: 1.0,
        width,
    })
}

struct Sent {
    payload: Vec<BitRow>,
    llrs: Vec<LlrRow>,
    lanes: LaneMask,
}

/// A batch of random blocks at ±64, with uniform noise of a peak drawn for each lane.
fn send(format: &TransportFormat, max_noise: i16, lanes: LaneMask, rng: &mut Rng) -> Sent {
    let payload: Vec<_> = (0..format.payload_bits()).map(|_| rng.u16(..)).collect();
    let mut coded = vec![0; format.coded_bits()];
    TransportEncoder::new(format, VectorPath::detect()).encode(&payload, &mut coded);
    let peaks: [i16; LANES] = std::array::from_fn(|_| rng.i16(max_noise / 3..=max_noise));
    let mut llr = |row: BitRow, lane: usize| {
        (if row >> lane & 1 == 0 { 64 } else { -64 }) + rng.i16(-peaks[lane]..=peaks[lane])
    };
    let llrs = coded.iter().map(|&row| LlrRow(std::array::from_fn(|lane| llr(row, lane))));
    Sent { llrs: llrs.collect(), payload, lanes }
}

/// Each batch's CRC verdicts and decisions, in the order sent.
fn decode(decoder: &mut TransportDecoder<usize>, batches: &[Sent]) -> Vec<(LaneMask, Vec<BitRow>)> {
    let mut outcomes = vec![None; batches.len()];
    for index in 0..=batches.len() {
        match batches.get(index) {
            Some(batch) => decoder.push(index, &batch.llrs, &batch.payload, batch.lanes),
            None => decoder.flush(),
        }
        while let Some(Decoded { tag, lanes, crc_passed, payload, sent }) = decoder.pop() {
            assert!(lanes == batches[tag].lanes && sent == batches[tag].payload);
            assert!(outcomes[tag].replace((crc_passed, payload.to_vec())).is_none());
        }
    }
    outcomes.into_iter().map(Option::unwrap).collect()
}

#[test]
fn clean_blocks_of_every_shape_come_back() {
    let mut rng = Rng::with_seed(1);
    // Repetition; filler; heavy puncturing; two blocks; filler and two lengths; three codes.
    for (payload_bits, symbols) in
        [(16, 204), (33, 102), (3880, 2040), (9912, 7001), (6121, 5100), (18_430, 15_001)]
    {
        let format = TransportFormat::new(payload_bits, symbols, Modulation::Qpsk, 77);
        let sent = [send(&format, 0, LaneMask::MAX, &mut rng)];
        for path in VectorPath::available() {
            for settings in both_widths() {
                let outcomes = decode(&mut TransportDecoder::new(&format, settings, path), &sent);
                assert!(
                    outcomes == [(LaneMask::MAX, sent[0].payload.clone())],
                    "{payload_bits} on {path} with {settings:?}"
                );
            }
        }
    }
}

#[test]
fn a_lane_decodes_as_it_would_alone_on_the_plain_path() {
    both_widths().into_iter().for_each(assert_lanes_are_independent);
}

fn assert_lanes_are_independent(settings: DecoderSettings) {
    let mut rng = Rng::with_seed(2);
    for (payload_bits, symbols, batches, extrinsic_scaling) in
        [(16, 102, 30, 1.0), (328, 408, 12, 0.75), (6121, 7000, 3, 1.0)]
    {
        let format = TransportFormat::new(payload_bits, symbols, Modulation::Qpsk, 5);
        let settings = DecoderSettings { extrinsic_scaling, ..settings };
        let masks = [LaneMask::MAX, LaneMask::MAX, 0x0ff1, 0, 0x8000].into_iter().cycle();
        let noise = if payload_bits == 16 { 250 } else { 130 };
        let sent: Vec<_> =
            masks.take(batches).map(|lanes| send(&format, noise, lanes, &mut rng)).collect();

        // The same decoder twice, so that the second run starts from dirty buffers.
        let mut plain = TransportDecoder::new(&format, settings, VectorPath::PLAIN);
        let expected = decode(&mut plain, &sent);
        for path in VectorPath::available().into_iter().skip(1) {
            let mut decoder = TransportDecoder::new(&format, settings, path);
            for _ in 0..2 {
                assert!(decode(&mut decoder, &sent) == expected, "{payload_bits} on {path}");
            }
        }

        let mut alone = TransportDecoder::new(&format, settings, VectorPath::detect());
        let mut verdicts = [0; 2];
        for (batch, (crc_passed, decisions)) in sent.iter().zip(&expected) {
            for lane in lanes_of(batch.lanes) {
                let only: LaneMask = 1 << lane;
                let in_lane =
                    |rows: &[BitRow]| rows.iter().map(|row| row & only).collect::<Vec<_>>();
                alone.push(0, &batch.llrs, &batch.payload, only);
                alone.flush();
                let decoded = alone.pop().unwrap();
                assert_eq!(decoded.crc_passed, crc_passed & only);
                assert!(decoded.payload == in_lane(decisions));
                assert!(decoded.crc_passed == 0 || decoded.payload == in_lane(&batch.payload));
                verdicts[usize::from(decoded.crc_passed != 0)] += 1;
            }
        }
        assert!(verdicts[0] > 0 && verdicts[1] > 0, "{payload_bits}: {verdicts:?}");
    }
}

#[test]
fn the_extremes_of_sixteen_bits_decode_alike_on_every_path() {
    let mut rng = Rng::with_seed(3);
    let format = TransportFormat::new(56, 408, Modulation::Qpsk, 9);
    let mut sent = [send(&format, 0, LaneMask::MAX, &mut rng)];
    for value in sent[0].llrs.iter_mut().flat_map(|row| &mut row.0) {
        *value = if (*value < 0) ^ (rng.u8(..8) == 0) { i16::MIN } else { i16::MAX };
    }
    for settings in both_widths() {
        let on = |path| decode(&mut TransportDecoder::new(&format, settings, path), &sent);
        for path in VectorPath::available() {
            assert!(on(path) == on(VectorPath::PLAIN), "{path} with {settings:?}");
        }
    }
}

#[test]
fn saturated_inputs_give_the_same_decisions_on_every_path() {
    assert_saturation_is_alike::<ByteBcjr>();
    assert_saturation_is_alike::<WordBcjr>();
}

fn assert_saturation_is_alike<Turbo: TurboDecoder>() {
    let mut rng = Rng::with_seed(4);
    for k in [40, 512, 1824] {
        let interleaver = qpp::interleaver(k);
        // Lane 0 is all zeros, which makes the metrics grow fastest. Higher lanes have more flips.
        let block: Vec<BitRow> = (0..k).map(|_| rng.u16(..) & 0xaaaa).collect();
        let mut codeword = Vec::new();
        turbo::encode(&block, &interleaver, &mut codeword);
        let mut llr = |row: BitRow, lane: usize| {
            let one = (row >> lane & 1 == 1) ^ (rng.usize(..LANES * LANES) < lane * lane);
            if one { -FINE_LLR_LIMIT - 1 } else { FINE_LLR_LIMIT }
        };
        let rows = codeword.as_flattened().iter();
        let llrs: Vec<_> =
            rows.map(|&row| LlrRow(std::array::from_fn(|lane| llr(row, lane)))).collect();
        let on = |path| {
            let mut state = Turbo::State::new(k);
            state.load(&llrs, |&row| Turbo::State::row(row));
            let mut decoder = Turbo::new(&interleaver, 1.0, path);
            (0..12)
                .map(|half| decoder.half_iteration(&mut state, half % 2).to_vec())
                .collect::<Vec<_>>()
        };
        let expected = on(VectorPath::PLAIN);
        for path in VectorPath::available() {
            assert!(on(path) == expected, "K = {k} on {path}");
        }
    }
}
