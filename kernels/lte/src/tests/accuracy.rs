//! The decoder's error rates against a published curve and against floating point, and what
//! its shortcuts cost.

use std::array;

use super::floating_point;
use crate::chain::LteChain;
use crate::coding::turbo::{self, ByteDecoder, SoftBits, TurboDecoder, WordDecoder};
use crate::coding::{BYTE_STEPS_PER_NAT, Width, qpp};
use crate::config::{
    Allocation, Bandwidth, ChannelProfile, Estimation, Layer, LinkConfig, Scheme, Waveform,
};
use crate::front_end::FrontEnd;
use bmust_phy::lanes::IqRow;
use bmust_phy::math::from_db;
use bmust_phy::random::Streams;
use bmust_phy::simd::{LANES, LlrRow, VectorPath, lanes_of};
use bmust_phy::trials::{Batch, Chain, LostBlock};

/// Eb/N0 in dB and frame error rate, from the AFF3CT project's curve
/// `Turbo_N18432_K6144_BCJR_i6_p32_LTE`: BPSK, 6 iterations, scaling 0.75, 32-bit floats.
const PUBLISHED: [(f64, f64); 5] =
    [(0.4, 0.561), (0.5, 0.221), (0.6, 3.84e-2), (0.7, 3.89e-3), (0.8, 3.74e-4)];

fn awgn_frame_error_rate<Turbo: TurboDecoder>(
    steps_per_nat: f32,
    ebn0_db: f64,
    wanted_errors: u32,
) -> f64 {
    const K: usize = 6144;
    let (path, interleaver) = (VectorPath::detect(), qpp::interleaver(K));
    let mut decoder = Turbo::new(&interleaver, 0.75, path);
    let (mut state, mut block, mut codeword) = (Turbo::State::new(K), vec![0; K], Vec::new());
    let mut noise = vec![IqRow::default(); turbo::STREAMS * turbo::stream_bits(K) / 2];
    let esn0 = (from_db(ebn0_db) * K as f64 / (2 * noise.len()) as f64) as f32;
    let bits = Vec::from_iter(0..2 * noise.len());
    let (mut batches, mut errors) = (0, 0);
    while errors < wanted_errors {
        let mut streams = Streams::for_batch(path, batches);
        streams.payload.fill_bits(&mut block);
        streams.noise.fill_gaussian(&mut noise);
        turbo::encode(&block, &interleaver, &mut codeword);
        state.load(&bits, |&bit| {
            let (sent, noise) = (codeword.as_flattened()[bit], &noise[bit / 2]);
            let noise = if bit % 2 == 0 { &noise.re } else { &noise.im };
            Turbo::State::row(LlrRow(array::from_fn(|lane| {
                let symbol = 1.0 - 2.0 * f32::from(sent >> lane & 1);
                let steps = steps_per_nat * 4.0 * (esn0 * symbol + esn0.sqrt() * noise.0[lane]);
                (steps + 0.5f32.copysign(steps)) as i16
            })))
        });
        for half in 0..11 {
            decoder.half_iteration(&mut state, half % 2);
        }
        let decisions = decoder.half_iteration(&mut state, 1).iter().zip(&block);
        errors += decisions.fold(0, |wrong, (ours, sent)| wrong | ours ^ sent).count_ones();
        batches += 1;
    }
    f64::from(errors) / (batches as usize * LANES) as f64
}

fn assert_on_published_curve(points: usize, errors: u32) {
    for (index, &(ebn0_db, published)) in PUBLISHED.iter().enumerate().take(points) {
        let (before, after) = (PUBLISHED[index.max(1) - 1], PUBLISHED[index.max(1)]);
        let slope = (after.1 / before.1).ln() / (after.0 - before.0);
        for width in [Width::Bytes, Width::Words] {
            let ours = match width {
                Width::Bytes => {
                    awgn_frame_error_rate::<ByteDecoder>(BYTE_STEPS_PER_NAT, ebn0_db, errors)
                }
                Width::Words => awgn_frame_error_rate::<WordDecoder>(16.0, ebn0_db, errors),
            };
            let loss_db = (published / ours).ln() / slope;
            println!(
                "{width:?}, {ebn0_db} dB: {ours:.2e} for {published:.2e}, a loss of {loss_db:.3} dB"
            );
            assert!(loss_db.abs() < 0.05);
        }
    }
}

#[test]
fn the_awgn_waterfall_is_the_published_one() {
    assert_on_published_curve(3, 150);
}

#[test]
#[ignore = "takes a minute"]
fn the_awgn_waterfall_is_the_published_one_down_to_its_foot() {
    assert_on_published_curve(5, 300);
}

const KEY: [u8; 32] = [5; 32];

fn batches(trials: &[u64]) -> impl Iterator<Item = Batch> {
    Batch::cover(0..trials.len() as u64).map(|places| Batch {
        trials: places.trials.map(|place| trials.get(place as usize).copied().unwrap_or_default()),
        ..places
    })
}

fn lost_blocks(front_end: FrontEnd, trials: &[u64]) -> Vec<LostBlock> {
    let (mut chain, mut lost) = (LteChain::after(front_end, VectorPath::detect()), Vec::new());
    for batch in batches(trials) {
        chain.send(&KEY, batch, None, &mut |block| lost.push(block));
    }
    chain.finish(&mut |block| lost.push(block));
    lost
}

fn lost_in_fixed_point(config: &LinkConfig, trials: &[u64]) -> Vec<u64> {
    lost_blocks(FrontEnd::for_test(config), trials).iter().map(|block| block.trial).collect()
}

/// OM unicast, changed.
fn link(unicast_mcs: u8, snr_db: f64, change: fn(&mut LinkConfig)) -> LinkConfig {
    let mut config = LinkConfig {
        layer: Layer::Unicast,
        scheme: Scheme::Om,
        unicast_mcs,
        snr_db,
        ..LinkConfig::default()
    };
    change(&mut config);
    config
}

fn shifted(config: &LinkConfig, offset_db: f64) -> LinkConfig {
    LinkConfig { snr_db: config.snr_db + offset_db, ..config.clone() }
}

fn losses_in_floating_point(config: &LinkConfig, trials: &[u64]) -> usize {
    let (mut front_end, mut losses) = (FrontEnd::for_test(config), 0);
    for batch in batches(trials) {
        let streams = || Streams::new(VectorPath::detect(), &KEY, &batch.trials);
        front_end.run(&mut streams(), batch.lanes, None);
        let ratios = floating_point::demap(&front_end, &mut streams());
        let sent = &front_end.transmitter.counted;
        for lane in lanes_of(batch.lanes) {
            let payload: Vec<_> = sent.payload.iter().map(|row| row >> lane & 1 == 1).collect();
            losses += usize::from(!floating_point::decodes(&sent.format, &ratios[lane], &payload));
        }
    }
    losses
}

/// On the same channels and noise, floating point must lose more blocks than the link does with
/// `tolerance_db` more, and fewer than it does with as much less.
fn assert_near_floating_point(config: &LinkConfig, trials: u64, tolerance_db: f64) {
    // Floating point is slow, so it skips the blocks that get through with 1.5 dB less.
    let hard = lost_in_fixed_point(&shifted(config, -1.5), &Vec::from_iter(0..trials));
    let [less, same, more] = [-tolerance_db, 0.0, tolerance_db]
        .map(|db| lost_in_fixed_point(&shifted(config, db), &hard).len());
    let floating = losses_in_floating_point(config, &hard);
    let loss_db =
        2.0 * tolerance_db * (same as f64 - floating as f64) / (less as f64 - more as f64);
    let LinkConfig { unicast_mcs, snr_db, .. } = config;
    println!("MCS {unicast_mcs}, {snr_db} dB: {same} and {floating} of {trials}: {loss_db:.3} dB");
    assert!(more < floating && floating < less, "{more}, {floating}, {less}");
}

#[test]
fn the_link_is_within_a_tenth_of_a_decibel_of_floating_point() {
    for (mcs, snr_db, trials) in [(4, 2.0, 500), (4, 8.0, 20_000), (24, 31.0, 20_000)] {
        assert_near_floating_point(&link(mcs, snr_db, |_| {}), trials, 0.1);
    }
}

#[test]
#[ignore = "takes two minutes"]
fn the_link_is_within_half_as_much_along_the_curve() {
    for (config, trials) in [
        (link(24, 31.0, |_| {}), 100_000),
        (link(0, -4.0, |_| {}), 50_000),
        (link(4, 1.0, |_| {}), 5000),
        (link(4, 6.0, |_| {}), 50_000),
        (link(4, 9.0, |_| {}), 1_000_000),
        (link(12, 17.0, |_| {}), 300_000),
        (link(24, 25.0, |_| {}), 2000),
        (link(24, 30.5, |_| {}), 30_000),
        (link(24, 34.6, |_| {}), 600_000),
        (link(24, 40.0, |c| c.antennas = 1), 20_000),
    ] {
        assert_near_floating_point(&config, trials, 0.05);
    }
}

/// How fast the logarithm of the lost blocks falls with the SNR, per decibel.
fn slope(config: &LinkConfig, trials: &[u64], lost: usize, step_db: f64) -> f64 {
    (lost as f64 / lost_in_fixed_point(&shifted(config, step_db), trials).len() as f64).ln()
        / step_db
}

/// Giving up must cost under 0.01 dB. It may move the bit error rate by a tenth.
fn assert_giving_up_is_cheap(config: &LinkConfig, trials: u64) {
    let trials = Vec::from_iter(1 << 32..(1 << 32) + trials);
    let early = lost_blocks(FrontEnd::for_test(config), &trials);
    let mut patient = FrontEnd::for_test(config);
    patient.receiver.decoder_settings.gives_up_early = false;
    let late = lost_blocks(patient, &Vec::from_iter(early.iter().map(|block| block.trial)));
    let wrong_bits =
        |lost: &[LostBlock]| lost.iter().map(|it| f64::from(it.wrong_bits)).sum::<f64>();
    let (extra, bit_ratio) =
        ((early.len() as f64 / late.len() as f64).ln(), wrong_bits(&early) / wrong_bits(&late));
    let step_db = if config.channel == ChannelProfile::Awgn { 0.05 } else { 0.3 };
    let cost_db = extra / slope(config, &trials, early.len(), step_db);
    let (LinkConfig { unicast_mcs, snr_db, .. }, counts) = (config, (early.len(), late.len()));
    println!(
        "MCS {unicast_mcs}, {snr_db} dB: {counts:?} lost, {cost_db:.4} dB, BER times {bit_ratio:.3}"
    );
    assert!(late.len() >= 100 && (0.0..0.01).contains(&cost_db) && (bit_ratio - 1.0).abs() < 0.1);
}

#[test]
fn giving_up_early_costs_under_a_hundredth_of_a_decibel() {
    assert_giving_up_is_cheap(&link(12, 12.0, |_| {}), 5000);
}

#[test]
#[ignore = "takes a minute"]
fn giving_up_early_is_as_cheap_on_other_links() {
    for (config, trials) in [
        (link(0, -5.5, |c| c.unicast_prbs = 40), 30_000),
        (link(7, 9.0, |_| {}), 60_000),
        (link(12, 17.0, |_| {}), 300_000),
        (link(12, 14.0, |c| c.iterations = 32), 40_000),
        (link(12, 14.0, |c| c.extrinsic_scaling = 0.75), 40_000),
        (link(16, 23.0, |c| c.estimation = Estimation::Linear), 100_000),
        (link(24, 31.0, |_| {}), 60_000),
        (link(8, 16.0, |c| (c.antennas, c.allocation) = (1, Allocation::Distributed)), 100_000),
        (link(12, 10.45, |c| c.channel = ChannelProfile::Awgn), 100_000),
        (link(4, 1.0, |c| (c.channel, c.unicast_prbs) = (ChannelProfile::Awgn, 8)), 30_000),
        (link(3, 0.5, |c| c.layer = Layer::Broadcast), 15_000),
        (link(14, 14.5, |c| (c.layer, c.broadcast_mcs) = (Layer::Broadcast, 14)), 8000),
    ] {
        assert_giving_up_is_cheap(&config, trials);
    }
}

/// 8 bits are at their worst just below the SNR at which 16 take over.
#[test]
#[ignore = "takes a minute"]
fn a_curve_has_no_step_where_the_width_changes() {
    let linear = |c: &mut LinkConfig| c.estimation = Estimation::Linear;
    for (config, trials) in [
        (link(16, 0.0, linear), 1_500_000),
        (link(20, 0.0, linear), 40_000),
        (link(14, 0.0, |c| (c.estimation, c.antennas) = (Estimation::Linear, 1)), 100_000),
        (
            link(12, 0.0, |c| {
                (c.estimation, c.scheme, c.bandwidth) =
                    (Estimation::Linear, Scheme::Bmust, Bandwidth::Mhz1_4)
            }),
            100_000,
        ),
        (
            link(21, 0.0, |c| {
                (c.waveform, c.bandwidth) = (Waveform::TimeDomain, Bandwidth::Mhz1_4)
            }),
            20_000,
        ),
    ] {
        let (mut bytes_db, mut words_db) = (0.0, 60.0);
        while words_db - bytes_db > 1e-4 {
            let middle_db = f64::midpoint(bytes_db, words_db);
            match FrontEnd::for_test(&shifted(&config, middle_db)).receiver.decoder_settings.width {
                Width::Bytes => bytes_db = middle_db,
                Width::Words => words_db = middle_db,
            }
        }
        let trials = Vec::from_iter(0..trials);
        let [bytes, words] = [bytes_db, words_db]
            .map(|db| lost_in_fixed_point(&shifted(&config, db), &trials).len());
        let step_db = (bytes as f64 / words as f64).ln()
            / slope(&shifted(&config, words_db), &trials, words, 0.3);
        println!(
            "MCS {}, {bytes_db:.2} dB: {bytes} and {words}, a step of {step_db:.3} dB",
            config.unicast_mcs
        );
        assert!(step_db.abs() < 0.02);
    }
}
