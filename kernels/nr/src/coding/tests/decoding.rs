//! The decoder against the encoder, and its paths against each other.

use std::sync::Arc;

use bmust_phy::simd::{BitRow, LANES, LaneMask, LlrRow, VectorPath};

use crate::coding::ldpc::{
    self, BaseGraph, LdpcCode, LdpcDecoder, Resolution, Stop, WIDTH, lifting_sizes,
};
use crate::coding::*;

/// Every size of both graphs, with some filler bits, and a random codeword of each.
pub(super) fn codewords(random: &mut fastrand::Rng) -> Vec<(LdpcCode, Vec<BitRow>)> {
    assert_eq!(lifting_sizes().count(), 51);
    let sizes = lifting_sizes().flat_map(|z| [(BaseGraph::One, z), (BaseGraph::Two, z)]);
    let codeword = |(graph, z): (BaseGraph, usize)| {
        let code = LdpcCode::new(graph, z, graph.message_columns() * z - random.usize(..4 * z));
        let mut bits: Vec<BitRow> = (0..code.message_bits).map(|_| random.u16(..)).collect();
        bits.resize(code.length(), 0);
        ldpc::encode(&code, &mut bits);
        (code, bits)
    };
    sizes.map(codeword).collect()
}

#[test]
fn a_codeword_satisfies_every_check_at_every_size() {
    for (code, bits) in codewords(&mut fastrand::Rng::with_seed(1)) {
        for (row, edges) in code.rows.iter().enumerate() {
            for check in 0..code.z {
                let core = edges.iter().map(|it| it.column * code.z + (check + it.shift) % code.z);
                let all = core.chain(code.extension(row).map(|first| first + check));
                assert_eq!(all.fold(0, |sum, bit| sum ^ bits[bit]), 0, "{}, row {row}", code.z);
            }
        }
    }
}

#[test]
fn every_path_decides_the_same_at_every_size() {
    let mut random = fastrand::Rng::with_seed(2);
    let (mut decoded, mut failed) = (0, 0);
    for (code, bits) in codewords(&mut random) {
        let resolution = random.choice([Resolution::FINE, Resolution::WIDE]).unwrap();
        let mut decoders: Vec<_> = VectorPath::available()
            .into_iter()
            .map(|path| LdpcDecoder::new(&code, resolution, path))
            .collect();
        // Clean, marginal, hopeless, and saturated with some signs wrong.
        for (lane, (level, noise)) in
            [(20, 25), (6, 14), (1, 30), (200, 260)].into_iter().enumerate()
        {
            let llr = |bit: &BitRow| {
                let sent: i32 = if bit >> lane & 1 == 0 { level } else { -level };
                (sent + random.i32(-noise..=noise)).clamp(-128, 127) as i8
            };
            let mut llrs: Vec<i8> = bits.iter().chain(&[0; WIDTH]).map(llr).collect();
            llrs[..2 * code.z].fill(0);
            let (rows, stop) = (random.u64(..) | 0xff, Stop { max_iterations: 5, early: true });
            let mut results = decoders.iter_mut().map(|decoder| {
                let mut message = bits[..code.message_bits].to_vec();
                message.iter_mut().for_each(|row| *row ^= 1 << lane);
                (decoder.decode(&llrs, rows, stop, lane, &mut message), message)
            });
            let plain = results.next().unwrap();
            assert!(results.all(|it| it == plain), "{:?}, {}, lane {lane}", code.graph, code.z);
            let is_right = plain.1 == bits[..code.message_bits];
            assert!(lane != 0 || is_right || code.z < 16, "{:?}, {}", code.graph, code.z);
            decoded += usize::from(is_right && plain.0 < stop.max_iterations);
            failed += usize::from(!is_right);
        }
    }
    assert!(decoded > 100 && failed > 100, "{decoded} stopped early, and {failed} failed");
}

struct Pair {
    format: Arc<TransportFormat>,
    encoder: TransportEncoder,
    decoder: TransportDecoder,
}

impl Pair {
    fn new(table: McsTable, index: u8, prbs: usize, streams: usize, path: VectorPath) -> Self {
        let mcs = table.mcs(index).unwrap();
        let format = Arc::new(TransportFormat::new(&Grant {
            mcs,
            payload_bits: transport_block_bits(mcs, prbs, 132, streams),
            elements: prbs * 132,
            streams,
            limited_buffer_bits: Some(limited_buffer_bits(table, prbs, streams)),
            transmissions: 4,
            scrambling_seed: 77,
        }));
        let mut encoder = TransportEncoder::new(&format, path);
        let mut random = fastrand::Rng::with_seed(prbs as u64);
        encoder.encode(|payload| payload.fill_with(|| random.u16(..)));
        Self { encoder, decoder: TransportDecoder::new(&format, 20, false, path), format }
    }

    /// Sends with no noise, but only the bits that `arrives` names.
    fn send(&mut self, transmission: usize, arrives: impl Fn(usize) -> bool) -> LaneMask {
        let mut coded = vec![0; self.format.coded_bits()];
        self.encoder.rate_match(transmission, &mut coded);
        let llrs = |(place, bits): (usize, &BitRow)| {
            let llr = |lane: usize| if bits >> lane & 1 == 0 { 400 } else { -400 };
            LlrRow(if arrives(place) { std::array::from_fn(llr) } else { [0; LANES] })
        };
        let llrs: Vec<_> = coded.iter().enumerate().map(llrs).collect();
        self.decoder.decode(transmission, &llrs, LaneMask::MAX)
    }
}

#[test]
fn a_clean_block_is_decoded_at_every_mcs() {
    let mut random = fastrand::Rng::with_seed(3);
    for table in [McsTable::Table1, McsTable::Table2, McsTable::Table3] {
        for index in 0..=table.highest_index() {
            for prbs in [1, random.usize(2..12), random.usize(12..=273)] {
                let mut pair =
                    Pair::new(table, index, prbs, random.usize(1..=2), VectorPath::detect());
                assert_eq!(pair.send(0, |_| true), LaneMask::MAX, "{table:?} {index}, {prbs} PRBs");
                assert!(pair.decoder.payload() == pair.encoder.payload());
            }
        }
    }
}

#[test]
fn transmissions_that_fail_alone_are_decoded_together() {
    for path in VectorPath::available() {
        // Rate 0.5, in three code blocks.
        let mut pair = Pair::new(McsTable::Table1, 19, 45, 1, path);
        assert_eq!(pair.format.blocks.len(), 3);
        let first_block = pair.format.blocks[0].end;
        for _ in 0..2 {
            assert_eq!(pair.send(0, |place| place < first_block || place % 5 < 2), 0);
            assert_eq!(pair.send(1, |_| false), 0);
            assert_eq!(pair.send(2, |place| place >= first_block && place % 5 >= 3), LaneMask::MAX);
            assert!(pair.decoder.payload() == pair.encoder.payload());
        }
    }
}

#[test]
fn a_block_of_which_nothing_arrives_fails_its_crc() {
    for (index, prbs) in [(0, 1), (4, 6), (13, 52)] {
        let mut pair = Pair::new(McsTable::Table1, index, prbs, 1, VectorPath::detect());
        assert_eq!(pair.send(0, |_| false), 0);
    }
}
