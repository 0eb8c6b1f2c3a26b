//! The decoder's error rates against a published curve and against floating point.

use std::array;

use super::floating_point;
use crate::chain::LteChain;
use crate::coding::turbo::{self, ByteBcjr, SoftBits, TurboDecoder, WordBcjr};
use crate::coding::{BYTE_STEPS_PER_NAT, Width, qpp};
use crate::config::{Layer, LinkConfig, Scheme};
use crate::front_end::FrontEnd;
use bmust_phy::lanes::IqRow;
use bmust_phy::math::from_db;
use bmust_phy::random::Streams;
use bmust_phy::simd::{LANES, LlrRow, VectorPath, lanes_of};
use bmust_phy::trials::{Batch, Chain};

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
                    awgn_frame_error_rate::<ByteBcjr>(BYTE_STEPS_PER_NAT, ebn0_db, errors)
                }
                Width::Words => awgn_frame_error_rate::<WordBcjr>(128.0, ebn0_db, errors),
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

fn lost_in_fixed_point(config: &LinkConfig, trials: &[u64]) -> Vec<u64> {
    let (mut chain, mut lost) = (LteChain::new(config, VectorPath::detect()).unwrap(), Vec::new());
    for batch in batches(trials) {
        chain.send(&KEY, batch, None, &mut |block| lost.push(block.trial));
    }
    chain.finish(&mut |block| lost.push(block.trial));
    lost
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
        let (lost, _) = floating_point::decode(&sent.format, &ratios, &sent.payload, (8, 1.0));
        losses += lanes_of(lost & batch.lanes).count();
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
