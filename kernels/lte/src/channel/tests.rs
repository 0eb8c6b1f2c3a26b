use std::f64::consts::TAU;

use num_complex::Complex64;

use super::*;
use crate::air::Air;
use crate::config::{Allocation, Bandwidth, Layer, LinkConfig, Scheme};
use crate::grid::{PREFIX_S, SUBCARRIER_SPACING_HZ, SYMBOLS, WINDOW_S};
use crate::random::Streams;
use crate::simd::{LANES, VectorPath};

/// A resource element as (symbol, subcarrier), and an antenna.
type Place = ((usize, usize), usize);

/// E[h(first) conj(h(second))] on one antenna, straight from the definition of the model.
fn covariance(config: &LinkConfig, first: (usize, usize), second: (usize, usize)) -> Complex64 {
    let (Statistics { paths, doppler_hz, .. }, prbs) =
        (Statistics::of(config), config.simulated_prbs());
    let lag_s = (first.0 as f64 - second.0 as f64) * (PREFIX_S + WINDOW_S);
    let lag_hz = f64::from(prbs.bin(first.1) - prbs.bin(second.1)) * SUBCARRIER_SPACING_HZ;
    let over_frequency: Complex64 =
        paths.scattered.iter().map(|path| phasor(-lag_hz * path.delay_s) * path.power).sum();
    over_frequency * libm::j0(TAU * doppler_hz * lag_s)
        + phasor(0.7 * doppler_hz * lag_s) * paths.line_of_sight
}

/// The mean of h(first) conj(h(second)) over 16,000 drawn subframes: to 0.008, one sigma.
fn measure(config: &LinkConfig, pairs: &[(Place, Place)]) -> Vec<Complex64> {
    const BATCHES: u64 = 1000;
    let path = VectorPath::detect();
    let (mut air, mut sums) = (Air::new(config, path), vec![Complex64::ZERO; pairs.len()]);
    for batch in 0..BATCHES {
        air.draw(&mut Streams::for_test(path, batch).fading);
        air.fade();
        for lane in 0..LANES {
            let gain = |(element, antenna): Place| air.response.lane_gain(lane, element, antenna);
            for (sum, &(first, second)) in sums.iter_mut().zip(pairs) {
                *sum += gain(first) * gain(second).conj();
            }
        }
    }
    sums.into_iter().map(|sum| sum / (BATCHES as usize * LANES) as f64).collect()
}

fn assert_drawn_covariance(config: &LinkConfig, others: impl Iterator<Item = (usize, usize)>) {
    let pairs: Vec<_> = others.map(|other| ((other, 0), ((0, 0), 0))).collect();
    let error = |(measured, ((other, _), _)): (Complex64, &(Place, Place))| {
        (measured - covariance(config, *other, (0, 0))).norm_sqr().sqrt()
    };
    let worst = measure(config, &pairs).into_iter().zip(&pairs).map(error).fold(0.0, f64::max);
    println!("{:?} at {} Hz: off by at most {worst:.4}", config.channel, config.doppler_hz);
    assert!(worst < 0.025, "{config:?}");
}

#[test]
fn drawn_channels_correlate_over_time_as_j0() {
    for (channel, doppler_hz) in [
        (ChannelProfile::TdlB, 220.0),
        (ChannelProfile::TdlB, 1500.0),
        (ChannelProfile::TdlD, 900.0),
    ] {
        let config = LinkConfig {
            channel,
            doppler_hz,
            bandwidth: Bandwidth::Mhz1_4,
            ..LinkConfig::default()
        };
        assert_drawn_covariance(&config, (0..SYMBOLS).map(|symbol| (symbol, 0)));
    }
}

#[test]
fn drawn_channels_correlate_over_frequency_as_their_profile() {
    for channel in [ChannelProfile::TdlB, ChannelProfile::Etu] {
        let config = LinkConfig { channel, ..LinkConfig::default() };
        assert_drawn_covariance(&config, (0..600).step_by(7).map(|subcarrier| (0, subcarrier)));
    }
}

#[test]
fn the_kept_modes_give_the_covariance_far_below_the_noise() {
    use ChannelProfile::*;
    let mut random = fastrand::Rng::with_seed(3);
    let own =
        Taps(vec![Tap { delay_ns: 123.4, power_db: 0.0 }, Tap { delay_ns: 16e3, power_db: -5.0 }]);
    for channel in [Rayleigh, TdlA, TdlB, TdlC, Epa, Eva, Etu, own] {
        for (snr_db, unicast_prbs, allocation) in [
            (0.0, 5, Allocation::Adjacent),
            (20.0, 5, Allocation::Distributed),
            (30.0, 37, Allocation::Adjacent),
            (60.0, 50, Allocation::Adjacent),
        ] {
            let config = LinkConfig {
                layer: Layer::Unicast,
                scheme: Scheme::Om,
                channel: channel.clone(),
                doppler_hz: 3000.0 * random.f64().powi(3),
                snr_db,
                unicast_prbs,
                allocation,
                ..LinkConfig::default()
            };
            let fading = Air::new(&config, VectorPath::PLAIN).fading;
            let subcarriers: Vec<usize> = config.simulated_prbs().subcarriers().collect();
            let mut element =
                || (random.usize(..SYMBOLS), subcarriers[random.usize(..subcarriers.len())]);
            let gains = |(symbol, subcarrier)| fading.gains(symbol, subcarrier - subcarriers[0]);
            for (first, second) in (0..200).map(|_| (element(), element())) {
                let kept: Complex64 =
                    gains(first).iter().zip(gains(second)).map(|(a, b)| a * b.conj()).sum();
                let error = (kept - covariance(&config, first, second)).norm_sqr().sqrt();
                // The corners of the grid lose a few times the mean.
                assert!(error < 1e-2 * from_db(-snr_db).min(0.1), "{error}: {config:?}");
            }
        }
    }
}

#[test]
fn antennas_have_unit_power_and_the_stated_correlation() {
    for antenna_correlation in [0.0, 0.7] {
        let config = LinkConfig {
            antennas: 4,
            antenna_correlation,
            bandwidth: Bandwidth::Mhz1_4,
            ..LinkConfig::default()
        };
        let antennas = (0..4).flat_map(|first| (0..4).map(move |second| (first, second)));
        let pairs: Vec<_> = antennas.map(|(a, b)| (((5, 40), a), ((5, 40), b))).collect();
        for (measured, ((_, a), (_, b))) in measure(&config, &pairs).into_iter().zip(pairs) {
            let expected = antenna_correlation.powi(a.abs_diff(b) as i32);
            assert!((measured - expected).norm_sqr().sqrt() < 0.025, "{a}, {b}: {measured}");
        }
    }
}

#[test]
fn awgn_has_a_gain_of_one() {
    let config = LinkConfig { channel: ChannelProfile::Awgn, ..LinkConfig::default() };
    let mut air = Air::new(&config, VectorPath::detect());
    air.fade();
    assert!((air.response.lane_gain(3, (7, 555), 1) - 1.0).norm_sqr() < 1e-13);
}

#[test]
fn profiles_have_their_published_delay_spreads() {
    use ChannelProfile::*;
    let tdl = [TdlA, TdlB, TdlC, TdlD, TdlE].map(|profile| (profile, 300.0));
    for (profile, expected_ns) in tdl.into_iter().chain([(Epa, 43.0), (Eva, 357.0), (Etu, 991.0)]) {
        let paths = profile.paths(300.0).scattered;
        let moment = |n| paths.iter().map(|path| path.power * path.delay_s.powi(n)).sum::<f64>();
        let spread_ns = (moment(2) - moment(1).powi(2)).sqrt() * 1e9;
        assert!((spread_ns / expected_ns - 1.0).abs() < 0.007, "{profile:?}: {spread_ns}");
    }
}
