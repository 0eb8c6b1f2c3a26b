//! The link up to its LLRs, against theory.

use std::f64::consts::{FRAC_PI_2, SQRT_2, TAU};

use bmust_phy::math::{from_db, phasor};
use bmust_phy::random::Streams;
use bmust_phy::simd::{LANES, LaneMask, VectorPath};
use num_complex::Complex64;

use crate::chain::Chain;
use crate::slot::Slot;
use crate::*;

/// QPSK on one resource block of flat Rayleigh fading.
fn flat(transmit_antennas: usize, antennas: usize, streams: usize, snr_db: f64) -> LinkConfig {
    LinkConfig {
        layer: Layer::Unicast,
        scheme: Scheme::Om,
        unicast_mcs: 9,
        unicast_prbs: 1,
        symbols: 3,
        dmrs_symbols: 1,
        channel: ChannelProfile::Rayleigh,
        doppler_hz: 0.0,
        transmit_antennas,
        antennas,
        streams,
        snr_db,
        ..LinkConfig::default()
    }
}

/// Each LLR in nats, positive where it favours the bit that was sent.
fn visit_llrs(config: &LinkConfig, batches: u64, mut visit: impl FnMut(f64)) {
    let (path, slot) = (VectorPath::detect(), Slot::new(config));
    let mut chain = Chain::new(config, path).unwrap();
    for batch in 0..batches {
        let mut streams = Streams::for_batch(path, batch);
        chain.channel.draw(&mut streams, None);
        assert_eq!(chain.send_slot(0, &mut streams, LaneMask::MAX, &mut |_| {}), LaneMask::MAX);
        let sent = &chain.transmitter.counted;
        for data in slot.data_runs(sent.prbs.clone()) {
            let llrs = &chain.receiver.llrs[sent.places(data).unwrap()];
            for (bits, llrs) in sent.bits(data).unwrap().iter().zip(llrs) {
                for lane in 0..LANES {
                    let llr = f64::from(llrs.0[lane]) / f64::from(coding::STEPS_PER_NAT);
                    visit(if bits >> lane & 1 == 0 { llr } else { -llr });
                }
            }
        }
    }
}

fn bit_error_rate(config: &LinkConfig, batches: u64) -> f64 {
    let (mut errors, mut bits) = (0.0, 0.0);
    visit_llrs(config, batches, |llr| {
        errors += f64::from(llr < 0.0) + f64::from(llr == 0.0) / 2.0;
        bits += 1.0;
    });
    errors / bits
}

/// The simulation's own standard error is below 1%.
fn assert_agrees(config: &LinkConfig, theory: f64) {
    let ours = bit_error_rate(config, 10_000);
    let LinkConfig {
        transmit_antennas,
        antennas,
        streams,
        transmit_correlation,
        antenna_correlation,
        ..
    } = config;
    println!(
        "{transmit_antennas}x{antennas}, {streams} streams, correlations {transmit_correlation} and \
         {antenna_correlation}: {ours:.5} for {theory:.5}"
    );
    assert!((ours / theory - 1.0).abs() < 0.04);
}

fn mean(steps: usize, at: impl Fn(f64) -> f64) -> f64 {
    (0..steps).map(|step| at((step as f64 + 0.5) / steps as f64)).sum::<f64>() / steps as f64
}

/// This takes the other stream as Gaussian, which flatters two antennas by about 2%.
#[test]
fn two_streams_have_the_error_rate_of_the_mmse_sinr_distribution() {
    for (transmit_antennas, antennas, snr_db) in
        [(2, 2, 5.0), (2, 2, 15.0), (4, 2, 10.0), (2, 4, 4.0), (4, 4, 0.0)]
    {
        // The SINR with one interferer of equal power exceeds x with this probability.
        let exceeds = |x: f64| {
            let relative = x / (from_db(snr_db) / 2.0);
            let term = |n: usize| relative.powi(n as i32) / (1..=n).product::<usize>() as f64;
            let full: f64 = (0..antennas - 1).map(term).sum();
            libm::exp(-relative) * (full + term(antennas - 1) / (1.0 + x))
        };
        // A bit is wrong when a unit Gaussian exceeds the square root of the SINR.
        let density = |u: f64| libm::exp(-u * u / 2.0) / TAU.sqrt();
        let theory = 8.0 * mean(2000, |at| density(8.0 * at) * (1.0 - exceeds(64.0 * at * at)));
        assert_agrees(&flat(transmit_antennas, antennas, 2, snr_db), theory);
    }
}

#[test]
fn correlated_antennas_have_the_error_rate_of_their_eigenvalues() {
    for (transmit_correlation, antenna_correlation) in
        [(0.0, 0.0), (0.3, 0.9), (0.9, 0.9), (1.0, 0.0), (0.0, 1.0)]
    {
        let snr = from_db(4.0);
        // Craig's integral over the two eigenmodes, for each of the four precoders.
        let with_gain = |gain: f64| {
            let branch = |at: f64, power: f64| {
                1.0 + snr * gain * power / (2.0 * libm::sin(at * FRAC_PI_2).powi(2))
            };
            mean(500, |at| {
                0.5 / (branch(at, 1.0 + antenna_correlation)
                    * branch(at, 1.0 - antenna_correlation))
            })
        };
        let gains = [1.0 + transmit_correlation, 1.0, 1.0 - transmit_correlation, 1.0];
        let config = LinkConfig { transmit_correlation, antenna_correlation, ..flat(2, 2, 1, 4.0) };
        assert_agrees(&config, gains.map(with_gain).iter().sum::<f64>() / 4.0);
    }
}

#[test]
fn two_correlated_streams_have_the_error_rate_of_the_textbook_filter() {
    const CHANNELS: usize = 200_000;
    let (mut random, noise) = (fastrand::Rng::with_seed(1), from_db(-15.0));
    for (transmit_correlation, antenna_correlation) in
        [(0.0, 0.0), (0.3, 0.3874), (0.3, 0.9), (0.9, 0.9)]
    {
        let mix = |[a, b]: [Complex64; 2], by: f64| [a, a * by + b * (1.0 - by * by).sqrt()];
        let mut sum = 0.0;
        for index in 0..CHANNELS {
            let mut draw = || phasor(random.f64()) * (-libm::log(1.0 - random.f64())).sqrt();
            let [a, b] = [(); 2].map(|()| mix([draw(), draw()], antenna_correlation));
            let rows = [0, 1].map(|antenna| mix([a[antenna], b[antenna]], transmit_correlation));
            let turn = phasor((index % 4) as f64 / 4.0);
            let [own, other] =
                [turn, -turn].map(|turn| rows.map(|row| (row[0] + turn * row[1]) / 2.0));
            // The filter is (other other^H + N0)^-1 own, up to a factor.
            let product =
                |a: [Complex64; 2], b: [Complex64; 2]| a[0].conj() * b[0] + a[1].conj() * b[1];
            let overlap = product(other, own) / (product(other, other) + noise);
            let filter = [0, 1].map(|antenna| own[antenna] - other[antenna] * overlap);
            let deviation = (noise * product(filter, filter).re).sqrt();
            for quadrant in 0..4 {
                let leak = product(filter, other) * phasor((f64::from(quadrant) + 0.5) / 4.0);
                sum += libm::erfc((product(filter, own).re / SQRT_2 + leak.re) / deviation) / 8.0;
            }
        }
        let config =
            LinkConfig { transmit_correlation, antenna_correlation, ..flat(2, 2, 2, 15.0) };
        assert_agrees(&config, sum / CHANNELS as f64);
    }
}

/// The sum-product decoder needs LLRs that mean what they say. A true LLR `L` is wrong with the
/// probability `1 / (1 + e^|L|)`.
#[test]
fn llrs_are_wrong_as_often_as_they_claim() {
    let one = LinkConfig {
        layer: Layer::Unicast,
        scheme: Scheme::Om,
        unicast_mcs: 5,
        snr_db: 4.0,
        ..LinkConfig::default()
    };
    let two = LinkConfig { transmit_antennas: 2, streams: 2, snr_db: 9.0, ..one.clone() };
    let lmmse =
        |config: &LinkConfig| LinkConfig { estimation: Estimation::Lmmse, ..config.clone() };
    let superposed = LinkConfig {
        scheme: Scheme::Bmust,
        broadcast_mcs: 0,
        bandwidth_mhz: 5,
        snr_db: 15.0,
        ..two.clone()
    };
    let links = [
        lmmse(&one),
        LinkConfig { dmrs_cdm_groups: 2, transmit_antennas: 4, first_prb: 1, ..lmmse(&one) },
        LinkConfig { estimation: Estimation::Linear, snr_db: 8.0, ..one.clone() },
        lmmse(&two),
        LinkConfig { snr_db: 25.0, unicast_mcs: 20, ..lmmse(&two) },
        LinkConfig { assumed_delay_spread_ns: Some(1000.0), ..lmmse(&two) },
        LinkConfig { detector: Detector::Ml, ..two.clone() },
        LinkConfig { layer: Layer::Broadcast, broadcast_mcs: 10, alpha: 0.9, ..superposed.clone() },
        superposed,
        two,
    ];
    for (index, config) in links.iter().enumerate() {
        let (mut claimed, mut wrong) = (0.0, 0.0);
        visit_llrs(config, 100, |llr| {
            if (0.5..6.0).contains(&llr.abs()) {
                claimed += 1.0 / (1.0 + libm::exp(llr.abs()));
                wrong += f64::from(llr < 0.0);
            }
        });
        println!("link {index}: {wrong} wrong for {claimed:.0}");
        // Interpolation knows only its mean error, and a superposed layer is not Gaussian.
        let is_rough = config.estimation == Estimation::Linear || config.layer == Layer::Broadcast;
        assert!((wrong / claimed - 1.0).abs() < if is_rough { 0.25 } else { 0.1 }, "link {index}");
    }
}
