//! The decoder on integers beside the same rule in floating point, at every lifting size.

use std::array;

use bmust_phy::crc::CrcDivider;
use bmust_phy::lanes::Row;
use bmust_phy::modulation::Modulation;
use bmust_phy::simd::{BitRow, LANES, LaneMask, VectorPath};
use bmust_phy::trials;
use fastrand::Rng;

use super::decoding::codewords;
use super::differential::{Effort, FAST, Format, PlainChain, Table, pick, report_lost};
use super::floating_point;
use crate::chain::Chain;
use crate::coding::ldpc::{self, LdpcDecoder, Resolution, Stop, WIDTH, lifting_sizes};
use crate::coding::{McsTable, STEPS_PER_NAT, Segmentation};
use crate::config::{ChannelProfile, Detector, Estimation, Layer, LinkConfig, Scheme};

const ESTIMATIONS: [Estimation; 3] = [Estimation::Ideal, Estimation::Linear, Estimation::Lmmse];

/// The limit on LLRs is a part of the receiver: where they are too sure, it may well do better. On
/// an estimator's error floor, and in its deepest fades, rounding costs more than the tolerance.
const SHORT: Effort = Effort {
    waterfall_bits: 30_000,
    floor_bits: 100_000,
    both_ways: false,
    failing_db: 0.2,
    failing_share: 0.15,
};
const LONG: Effort = Effort { floor_bits: 200_000, ..SHORT };

/// A link with one code block and one transmission, and the floating-point decoder at its end.
fn floating_point_chain(link: Chain, iterations: u32) -> PlainChain<Chain> {
    PlainChain {
        link,
        send: Box::new(move |chain, streams, batch, fading, lost| {
            chain.channel.draw(streams, fading);
            chain.send_slot(0, streams, batch.lanes, &mut |_| {});

            let (format, sent) =
                (&chain.transmitter.counted.format, chain.transmitter.counted.encoder.payload());
            let (selection, mut llrs) =
                (format.selection(0, 0), vec![Row::default(); format.code.length()]);
            for ((&bit, steps), &flip) in
                selection.bits.iter().zip(&chain.receiver.llrs).zip(&format.scrambling)
            {
                let (sum, sign) = (&mut llrs[usize::from(bit)], if flip { -1.0 } else { 1.0 });
                *sum = Row(array::from_fn(|it| {
                    sum.0[it] + sign * f32::from(steps.0[it]) / STEPS_PER_NAT
                }));
            }
            let mut divider = CrcDivider::new(VectorPath::detect());
            let is_right = |bits: &[BitRow]| {
                divider.check(format.segmentation.transport_crc, bits) & !differing(bits, sent)
            };
            let code = (&format.code, selection.rows);
            let (lanes, bits) =
                floating_point::decode(code, llrs, iterations, batch.lanes, is_right);
            report_lost(batch, lanes, &bits, sent, lost);
        }),
    }
}

fn differing(ours: &[BitRow], sent: &[BitRow]) -> LaneMask {
    ours.iter().zip(sent).fold(0, |any, (ours, sent)| any | ours ^ sent)
}

/// A link with one code block of the lifting size `z`, on either graph, whose other keys are drawn.
fn any_link(
    random: &mut Rng,
    z: usize,
    modulation: Modulation,
    estimation: Estimation,
) -> Option<LinkConfig> {
    use ChannelProfile::{Rayleigh, TdlB, Tdla30, Tdlb100, Tdlc300};
    let mcs_table = pick(random, [McsTable::Table1, McsTable::Table2, McsTable::Table3]);
    let unicast_mcs = random.u8(..=mcs_table.highest_index());
    let mcs = mcs_table.mcs(unicast_mcs).filter(|mcs| mcs.modulation == modulation)?;
    let segmentation = Segmentation::new(random.usize(1..=22 * z), mcs);
    let streams = if estimation == Estimation::Linear { 1 } else { pick(random, [1, 1, 2]) };
    let mut config = LinkConfig {
        layer: Layer::Unicast,
        scheme: Scheme::Om,
        mcs_table,
        unicast_mcs,
        forced_payload_bits: Some(segmentation.payload_bits),
        bandwidth_mhz: 50,
        symbols: if z < 32 { pick(random, [3, 7]) } else { 12 },
        dmrs_symbols: if z < 32 { 1 } else { 2 },
        transmit_antennas: streams,
        streams,
        detector: pick(random, [Detector::Mmse, Detector::Ml]),
        channel: pick(random, [Rayleigh, TdlB, Tdla30, Tdlb100, Tdlc300]),
        doppler_hz: pick(random, [5.0, 100.0, 220.0]),
        antennas: pick(random, [streams, 2, 2, 4]),
        estimation,
        iterations: pick(random, [8, 20, 20, 25]),
        unicast_prbs: 1,
        ..LinkConfig::default()
    };
    let coded_bits = 2048 * segmentation.block_bits / mcs.rate;
    config.unicast_prbs =
        coded_bits.div_ceil(config.elements(Layer::Unicast) * streams * modulation.order());
    let fits = (segmentation.z, segmentation.code_blocks) == (z, 1) && config.validate().is_ok();
    fits.then_some(config)
}

/// A link that cannot work, as at a high code rate on an estimation floor, is drawn again.
fn compare_any(
    table: &mut Table,
    random: &mut Rng,
    (z, modulation, estimation): (usize, Modulation, Estimation),
    effort: Effort,
) -> Option<()> {
    (0..10).find_map(|_| {
        let config = (0..100_000).find_map(|_| any_link(random, z, modulation, estimation))?;
        let chain = |which: usize, snr_db: f64| -> Box<dyn trials::Chain> {
            let config = LinkConfig { snr_db, ..config.clone() };
            let chain = Chain::new(&config, VectorPath::detect()).unwrap();
            match which {
                FAST => Box::new(chain),
                _ => Box::new(floating_point_chain(chain, config.iterations.into())),
            }
        };
        let (group, description) =
            (format!("{modulation:?}, {estimation:?}"), format!("{config:?}"));
        table.add(&Format { group, description, chain: &chain }, random.u64(..), effort)
    })
}

/// The smallest size holds no block with its CRC, so only the last test has it.
fn sizes_of_a_link() -> impl Iterator<Item = usize> {
    lifting_sizes().skip(1)
}

#[test]
fn the_integers_cost_little_at_every_size() {
    let (mut random, mut table) = (Rng::with_seed(1), Table::default());
    for z in sizes_of_a_link() {
        let format = (z, pick(&mut random, Modulation::ALL), pick(&mut random, ESTIMATIONS));
        assert!(compare_any(&mut table, &mut random, format, SHORT).is_some(), "{format:?}");
    }
    table.assert_no_fault();
}

/// `BMUST_TEST_SEED` draws other links.
#[test]
#[ignore = "takes five minutes; prints the table in docs/nr-decoder.md"]
fn the_integers_cost_little_at_every_size_with_every_modulation_and_estimator() {
    let seed = std::env::var("BMUST_TEST_SEED").map_or(2, |text| text.parse().unwrap());
    let (mut random, mut table) = (Rng::with_seed(seed), Table::default());
    for z in sizes_of_a_link() {
        for format in Modulation::ALL.into_iter().flat_map(|it| ESTIMATIONS.map(|by| (z, it, by))) {
            compare_any(&mut table, &mut random, format, LONG);
        }
    }
    table.assert_no_fault();
}

/// There the LLRs that are wrong can be larger than the fine resolution's limit.
#[test]
fn the_integers_hardly_raise_the_floor_of_linear_estimation() {
    let config = LinkConfig {
        layer: Layer::Unicast,
        scheme: Scheme::Om,
        mcs_table: McsTable::Table2,
        unicast_mcs: 27,
        unicast_prbs: 1,
        channel: ChannelProfile::Tdlb100,
        antennas: 4,
        estimation: Estimation::Linear,
        snr_db: 36.0,
        ..LinkConfig::default()
    };
    let chain = || Chain::new(&config, VectorPath::detect()).unwrap();
    let errors =
        |chain: &mut dyn trials::Chain| trials::simulate(chain, &[1; 32], 0..20_000).errors;
    let [fixed, floating] = [errors(&mut chain()), errors(&mut floating_point_chain(chain(), 20))];
    assert!(floating > 100 && 100 * fixed < 110 * floating, "{fixed} and {floating}");
}

/// Lane `i` has `1 + i / 4` wrong signs. Even lanes lie at the limit, and odd ones near it.
#[test]
fn a_few_saturated_llrs_of_the_wrong_sign_are_overruled_at_every_size() {
    const ITERATIONS: u32 = 20;
    // The lanes with one wrong sign.
    const SINGLE: LaneMask = 0xf;
    let (mut random, mut only, mut blocks) = (Rng::with_seed(7), [0; 2], 0);
    for (code, bits) in (0..30).flat_map(|seed| codewords(&mut Rng::with_seed(seed))) {
        let resolution = pick(&mut random, [Resolution::FINE, Resolution::WIDE]);
        let row_count = random.usize(ldpc::CORE_ROWS..=16);
        let rows = (1 << row_count) - 1;
        let sent =
            ldpc::PUNCTURED_COLUMNS * code.z..(code.graph.message_columns() + row_count) * code.z;
        let (mut decoder, mut message) =
            (LdpcDecoder::new(&code, resolution, VectorPath::detect()), vec![0; code.message_bits]);
        let mut nats = vec![Row::default(); code.length()];
        for lane in 0..LANES {
            let (limit, mut llrs) = (ldpc::MAX_MESSAGE as i8, vec![0; code.length() + WIDTH]);
            for bit in sent.clone() {
                let magnitude = if lane.is_multiple_of(2) { limit } else { random.i8(50..=limit) };
                llrs[bit] = if bits[bit] >> lane & 1 == 0 { magnitude } else { -magnitude };
            }
            (0..=lane / 4).for_each(|_| llrs[random.usize(sent.clone())] *= -1);
            for (row, &llr) in nats.iter_mut().zip(&llrs) {
                row.0[lane] = f32::from(llr) / f32::from(resolution.steps_per_nat);
            }
            decoder.decode(
                &llrs,
                rows,
                Stop { max_iterations: ITERATIONS, early: true },
                lane,
                &mut message,
            );
        }
        let is_right = |ours: &[BitRow]| !differing(ours, &bits);
        let (floating, _) =
            floating_point::decode((&code, rows), nats, ITERATIONS, LaneMask::MAX, is_right);
        let fixed = differing(&message, &bits);
        // Below that size floating point too is misled by one wrong sign, and as often.
        if code.z >= 8 {
            assert_eq!(fixed & !floating & SINGLE, 0, "{:?}, Z = {}", code.graph, code.z);
        }
        only = [
            only[0] + (fixed & !floating).count_ones(),
            only[1] + (floating & !fixed).count_ones(),
        ];
        blocks += LANES as u32;
    }
    println!("of {blocks} blocks, only the integers and only floating point lose {only:?}");
    // In the smallest codes several wrong signs can tie, and then rounding decides.
    assert!(only[0] <= only[1] + blocks / 200);
}
