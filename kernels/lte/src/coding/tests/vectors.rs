//! Known answers for every block of the transmitter. `tests/data/README.md` gives their origin.

use crate::coding::rate_matching::circular_buffer;
use crate::coding::segmentation::Segmentation;
use crate::coding::*;
use crate::test_data::{cases, number, rows};
use bmust_phy::gold::gold_sequence;
use bmust_phy::modulation::Modulation;
use bmust_phy::simd::VectorPath;
use serde_json::Value;

#[test]
fn segmentation() {
    for case in cases("segmentation") {
        let expected = Segmentation {
            blocks: number(&case["c"]),
            short_blocks: number(&case["c_minus"]),
            long_bits: number(&case["k_plus"]),
            short_bits: number(&case["k_minus"]),
            filler_bits: number(&case["f"]),
        };
        assert_eq!(Segmentation::new(number(&case["tbs"])), expected);
        assert_eq!(expected.blocks - expected.short_blocks, number(&case["c_plus"]));
    }
}

#[test]
fn turbo_encoder() {
    let mut codeword = Vec::new();
    for case in cases("turbo") {
        turbo::encode(&rows(&case["input"]), &qpp::interleaver(number(&case["k"])), &mut codeword);
        for (stream, name) in ["d0", "d1", "d2"].into_iter().enumerate() {
            let bits: Vec<_> = codeword.iter().map(|streams| streams[stream]).collect();
            assert_eq!(bits, rows(&case[name]), "{name} at K = {}", case["k"]);
        }
    }
}

#[test]
fn transport_blocks() {
    for case in cases("transport") {
        let name = &case["name"];
        let table = if case["mcs_table"] == "1" { McsTable::Table1 } else { McsTable::Table1A };
        let mcs = table.mcs(number(&case["mcs"]) as u8).unwrap();
        let payload_bits = mcs.transport_block_bits(number(&case["n_prb"])).unwrap();
        assert_eq!(payload_bits, number(&case["tbs"]), "{name}");
        assert_eq!(mcs.modulation().order(), number(&case["modulation_order"]), "{name}");

        let field = |key: &str| number(&case["scrambling"][key]) as u32;
        let c_init = if case["channel"] == "pmch" {
            pmch_scrambling_seed(field("subframe"), field("mbsfn_area_id"))
        } else {
            pdsch_scrambling_seed(field("rnti"), field("subframe"), field("cell_id"))
        };
        assert_eq!(c_init, field("c_init"), "{name}");

        let format =
            TransportFormat::new(payload_bits, number(&case["n_re"]), mcs.modulation(), c_init);
        let lengths: Vec<_> = format.blocks.iter().map(|block| block.coded.len()).collect();
        assert_eq!(Value::from(lengths), case["e"], "{name}");
        for path in VectorPath::available() {
            let mut coded = vec![0x1234; number(&case["g"])];
            TransportEncoder::new(&format, path).encode(&rows(&case["input"]), &mut coded);
            assert!(coded == rows(&case["scrambled"]), "{name} on {path}");
            let descrambled =
                coded.iter().zip(gold_sequence(c_init)).map(|(bit, c)| if c { !bit } else { *bit });
            assert!(descrambled.eq(rows(&case["coded"])), "{name} on {path}");
        }
    }
}

#[test]
fn every_interleaver_is_a_permutation() {
    assert_eq!(qpp::block_lengths().count(), 188);
    for k in qpp::block_lengths() {
        let mut sorted = qpp::interleaver(k);
        sorted.sort_unstable();
        assert!(k % 8 == 0 && sorted.into_iter().eq(0..k as u16), "K = {k}");
    }
}

#[test]
fn every_size_in_the_table_segments_evenly() {
    for &bits in tbs::SIZES.as_flattened() {
        let segmentation = Segmentation::new(bits as usize);
        assert_eq!((segmentation.filler_bits, segmentation.short_blocks), (0, 0), "{bits}");
    }
}

#[test]
fn tables_end_where_the_standard_does() {
    for (table, last, largest_bits) in
        [(McsTable::Table1, 28, 75_376), (McsTable::Table1A, 27, 97_896)]
    {
        assert!((0..=last).all(|index| table.mcs(index).is_some()));
        assert_eq!(table.mcs(last + 1), None);
        let top = table.mcs(last).unwrap();
        assert_eq!(
            [0, 110, 111].map(|prb| top.transport_block_bits(prb)),
            [None, Some(largest_bits), None]
        );
    }
}

/// TS 36.212 5.1.4.1.2, step by step.
#[test]
fn each_part_starts_one_share_further_round_the_circular_buffer() {
    // Two code blocks of 3136 bits, whose shares of 1001 symbols differ.
    let (parts, least_bits) = (8, 4 * 500);
    let format = TransportFormat::in_parts(6200, 1001, Modulation::Qam16, &vec![0; parts]);
    let buffer = circular_buffer(3136, 0);
    for (place, share) in format.blocks.iter().zip([2000, 2004]) {
        let part = |rv: usize| buffer.iter().cycle().skip(rv * least_bits).flatten().take(share);
        let sent = format.pieces(place).flat_map(|(_, bits)| bits);
        assert!(sent.eq((0..parts).flat_map(part)));
        let places = (0..parts).flat_map(|rv| place.coded.clone().map(move |at| rv * 4004 + at));
        assert!(format.pieces(place).flat_map(|(coded, _)| coded).eq(places));
    }
}
