//! The transmitter against other implementations of the standard.

use std::sync::Arc;

use bmust_phy::crc::{Crc, CrcDivider};
use bmust_phy::gold::gold_sequence;
use bmust_phy::lanes::IqRow;
use bmust_phy::modulation::{Constellation, Modulation};
use bmust_phy::simd::{BitRow, VectorPath};
use serde_json::Value;

use crate::coding::format::REDUNDANCY_VERSIONS;
use crate::coding::ldpc::{self, BaseGraph, LdpcCode};
use crate::coding::rate_matching::CircularBuffer;
use crate::coding::*;
use crate::test_data::{cases, number, rows};

fn table(case: &Value) -> McsTable {
    [McsTable::Table1, McsTable::Table2, McsTable::Table3][number(&case["mcs_table"]) - 1]
}

fn mcs(case: &Value) -> Mcs {
    let mcs = table(case).mcs(number(&case["mcs"]) as u8).unwrap();
    assert_eq!(mcs.modulation.order(), number(&case["modulation_order"]));
    assert_eq!(mcs.rate as f64, 2.0 * case["rate_x1024"].as_f64().unwrap());
    mcs
}

fn graph(case: &Value) -> BaseGraph {
    [BaseGraph::One, BaseGraph::Two][number(&case["base_graph"]) - 1]
}

fn seed(case: &Value) -> u32 {
    let [rnti, codeword, n_id, c_init] =
        ["rnti", "codeword", "n_id", "c_init"].map(|key| number(&case[key]) as u32);
    assert_eq!(scrambling_seed(rnti, codeword, n_id), c_init);
    c_init
}

#[test]
fn transport_block_sizes_match() {
    for case in cases("tbs") {
        let at = |key| number(&case[key]);
        let res = 12 * at("n_symbols") - at("dmrs_re_per_prb") - at("overhead_re_per_prb");
        let bits = transport_block_bits(mcs(&case), at("n_prb"), res, at("layers"));
        assert_eq!(bits, at("tbs"), "{case}");
    }
}

#[test]
fn crcs_match() {
    for case in cases("crc") {
        let crc = match case["type"].as_str().unwrap() {
            "CRC24A" => Crc::Crc24A,
            "CRC24B" => Crc::Crc24B,
            _ => Crc::Crc16,
        };
        let expected = [rows(&case["input"]), rows(&case["crc"])].concat();
        let mut block = [rows(&case["input"]), vec![7; crc.bits()]].concat();
        CrcDivider::new(VectorPath::detect()).attach(crc, &mut block);
        assert_eq!(block, expected, "{case}");
    }
}

#[test]
fn segmentations_match() {
    for case in cases("segmentation") {
        let rate = (2.0 * case["rate_x1024"].as_f64().unwrap()) as usize;
        let ours =
            Segmentation::new(number(&case["tbs"]), Mcs { modulation: Modulation::Qpsk, rate });
        let code = ours.code();
        assert_eq!(ours.graph, graph(&case), "{case}");
        assert_eq!(
            [ours.transport_crc.bits(), ours.code_blocks, ours.block_bits, ours.z],
            ["tb_crc_bits", "c", "k_prime", "z"].map(|key| number(&case[key])),
        );
        assert_eq!(
            [code.fillers().len(), code.fillers().end, code.length() - 2 * code.z],
            ["fillers", "k", "n"].map(|key| number(&case[key])),
        );
    }
}

#[test]
fn ldpc_codewords_match() {
    for case in cases("ldpc") {
        let (mut codeword, z) = (rows(&case["input"]), number(&case["z"]));
        let code = LdpcCode::new(graph(&case), z, codeword.len());
        codeword.resize(code.length(), 7);
        ldpc::encode(&code, &mut codeword);
        assert!(codeword[2 * z..] == rows(&case["output"]), "{:?}, {z}", code.graph);
    }
}

#[test]
fn transport_blocks_match_in_every_redundancy_version() {
    for case in cases("transport") {
        let (name, lbrm) = (&case["name"], &case["lbrm"]);
        let limit =
            |_| limited_buffer_bits(table(&case), number(&case["n_prb"]), number(&lbrm["layers"]));
        let grant = Grant {
            mcs: mcs(&case),
            payload_bits: number(&case["tbs"]),
            elements: number(&case["n_re"]),
            streams: number(&case["layers"]),
            limited_buffer_bits: lbrm.as_object().map(limit),
            transmissions: 4,
            scrambling_seed: seed(&case["scrambling"]),
        };
        assert_eq!(grant.limited_buffer_bits, lbrm["tbs_lbrm"].as_u64().map(|it| it as usize));
        let format = Arc::new(TransportFormat::new(&grant));
        let lengths: Vec<_> = format.blocks.iter().map(|block| block.len() as i64).collect();
        assert_eq!(Value::from(&lengths[..]), case["e"], "{name}");
        let buffer = CircularBuffer::new(&format.code, grant.buffer_limit(lengths.len()));
        assert_eq!(buffer.length, number(&case["n_cb"]), "{name}");

        let mut encoder = TransportEncoder::new(&format, VectorPath::detect());
        encoder.encode(|payload| payload.copy_from_slice(&rows(&case["input"])));
        let mut coded = vec![0; format.coded_bits()];
        for (transmission, version) in REDUNDANCY_VERSIONS.into_iter().enumerate() {
            assert_eq!(buffer.start(version), number(&case["k0"][version]), "{name}");
            encoder.rate_match(transmission, &mut coded);
            assert!(version != 0 || coded == rows(&case["scrambled_rv0"]), "{name}");
            let descrambled = coded
                .iter()
                .zip(&format.scrambling)
                .map(|(bit, &flip)| if flip { !bit } else { *bit });
            assert!(descrambled.eq(rows(&case["coded"][version])), "{name}, version {version}");
        }
    }
}

#[test]
fn scrambling_sequences_match() {
    for case in cases("scrambling") {
        let expected: Vec<bool> = rows(&case["sequence"]).iter().map(|&row| row != 0).collect();
        assert!(gold_sequence(seed(&case)).take(expected.len()).eq(expected), "{case}");
    }
}

#[test]
fn constellations_match() {
    let modulations = [Modulation::Qpsk, Modulation::Qam16, Modulation::Qam64, Modulation::Qam256];
    for (case, modulation) in cases("modulation").iter().zip(modulations) {
        for point in case["points"].as_array().unwrap() {
            let pattern = point["pattern"].as_str().unwrap().bytes();
            let bits: Vec<_> = pattern.map(|digit| BitRow::from(digit - b'0')).collect();
            let mut symbol = [IqRow::default()];
            Constellation::new(modulation, 1.0).add(VectorPath::detect(), &bits, &mut symbol);
            for (ours, key) in [(symbol[0].re.0[0], "i"), (symbol[0].im.0[0], "q")] {
                let level = f64::from(ours) * case["normaliser"].as_f64().unwrap();
                assert!((level - point[key].as_f64().unwrap()).abs() < 1e-5, "{point}");
            }
        }
    }
}
