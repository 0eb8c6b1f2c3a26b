use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::quad::TWIDDLE_STEP;
use super::*;
use crate::air::Air;
use crate::channel::{ChannelProfile, Statistics, Tap};
use crate::config::{Bandwidth, Waveform};
use crate::random::Streams;

fn time_domain() -> LinkConfig {
    LinkConfig { waveform: Waveform::TimeDomain, snr_db: 40.0, ..LinkConfig::default() }
}

/// One batch's channel, and what OFDM makes of it.
fn propagate(config: &LinkConfig, batch: u64) -> (Air, Ofdm) {
    let path = VectorPath::detect();
    let (mut air, mut streams) = (Air::new(config, path), Streams::for_test(path, batch));
    let mut transmitter = Transmitter::new(config, path).unwrap();
    let mut ofdm = Ofdm::new(config, &Statistics::of(config).paths, &air.fading);
    transmitter.encode(&mut streams.payload);
    air.draw(&mut streams.fading);
    air.fade();
    ofdm.map(path, &transmitter, &mut streams.filler);
    ofdm.propagate(&air.response, &air.coefficients);
    (air, ofdm)
}

/// For each resource element, the squared distance of what OFDM gives from `y = Hx`.
fn departures(air: &Air, ofdm: &Ofdm) -> Vec<f64> {
    let mut squares = Vec::new();
    for symbol in 0..SYMBOLS {
        for (subcarrier, sent) in ofdm.sent[1 + symbol].iter().enumerate() {
            for (antenna, lane) in
                (0..2).flat_map(|antenna| (0..LANES).map(move |lane| (antenna, lane)))
            {
                let diagonal =
                    air.response.lane_gain(lane, (symbol, subcarrier), antenna) * sent.lane(lane);
                squares.push(
                    (ofdm.received(symbol, subcarrier, antenna).lane(lane) - diagonal).norm_sqr(),
                );
            }
        }
    }
    squares
}

#[test]
fn at_zero_doppler_the_waveforms_agree_to_rounding() {
    for bandwidth in Bandwidth::ALL {
        let config = LinkConfig { bandwidth, doppler_hz: 0.0, ..time_domain() };
        let (mut air, ofdm) = propagate(&config, 0);
        let coefficients = air.coefficients;
        air = Air::new(
            &LinkConfig { waveform: Waveform::FrequencyDomain, ..config },
            VectorPath::detect(),
        );
        air.coefficients = coefficients;
        air.fade();
        let worst = departures(&air, &ofdm).into_iter().fold(0.0, f64::max).sqrt();
        println!("{bandwidth:?}: off by at most {worst:.1e}");
        assert!(worst < 3e-6, "{bandwidth:?}");
    }
}

#[test]
fn doppler_causes_the_interference_that_theory_gives() {
    const BATCHES: u64 = 12;
    for doppler_hz in [220.0, 1000.0] {
        let mean = |batch| {
            let (air, ofdm) = propagate(&LinkConfig { doppler_hz, ..time_domain() }, batch);
            let squares = departures(&air, &ofdm);
            squares.iter().sum::<f64>() / squares.len() as f64
        };
        let measured_db = 10.0 * ((0..BATCHES).map(mean).sum::<f64>() / BATCHES as f64).log10();
        let theory_db = 10.0 * ((PI * doppler_hz * WINDOW_S).powi(2) / 6.0).log10();
        println!("{doppler_hz} Hz: {measured_db:.2} dB, in theory {theory_db:.2} dB");
        assert!((measured_db - theory_db).abs() < 0.25);
    }
}

#[test]
fn paths_beyond_the_prefix_give_the_samples_of_the_continuous_signal() {
    const LANE: usize = 6;
    // The third is one window behind the first, so no subcarrier can tell the two apart.
    let taps = [(310.7, 0.0), (21_432.1, -2.0), (310.7 + 1e9 * WINDOW_S, -4.0), (83_333.0, -6.0)];
    let config = LinkConfig {
        channel: ChannelProfile::Taps(
            taps.map(|(delay_ns, power_db)| Tap { delay_ns, power_db }).into(),
        ),
        bandwidth: Bandwidth::Mhz1_4,
        doppler_hz: 800.0,
        ..time_domain()
    };
    let (air, ofdm) = propagate(&config, 0);
    let frequency_hz = |subcarrier| f64::from(ofdm.band.bin(subcarrier)) * SUBCARRIER_SPACING_HZ;
    let sent = |instant_s: f64| -> Complex64 {
        let symbol = (instant_s / (PREFIX_S + WINDOW_S)).floor();
        let since_s = instant_s - symbol * (PREFIX_S + WINDOW_S) - PREFIX_S;
        let subcarriers = ofdm.sent[(symbol + 1.0) as usize].iter().enumerate();
        subcarriers.map(|(at, row)| row.lane(LANE) * phasor(frequency_hz(at) * since_s)).sum()
    };
    let gain = |path: usize, instant_s: f64| -> Complex64 {
        let (weights, modes) = (air.fading.path_weights(path), air.fading.time.at(instant_s));
        let second_antenna = &air.coefficients[air.fading.coefficients()..];
        let of_mode = |(span, value): (&Range<usize>, f64)| {
            let terms = second_antenna[span.clone()].iter().zip(&weights);
            terms.map(|(row, weight)| row.lane(LANE) * weight * value).sum::<Complex64>()
        };
        air.fading.spans().iter().zip(modes).map(of_mode).sum()
    };
    let paths = Statistics::of(&config).paths.scattered;
    let received = |instant_s: f64| -> Complex64 {
        let echo = |(index, path): (usize, &Path)| {
            gain(index, instant_s) * path.power.sqrt() * sent(instant_s - path.delay_s)
        };
        paths.iter().enumerate().map(echo).sum()
    };
    for symbol in [0, 4, 9] {
        let offsets_s = (0..128).map(|sample| WINDOW_S * f64::from(sample) / 128.0);
        let window: Vec<_> =
            offsets_s.map(|at| (at, received(window_start_s(symbol) + at))).collect();
        for subcarrier in ofdm.band.subcarriers() {
            let terms =
                window.iter().map(|(at, sample)| sample * phasor(-frequency_hz(subcarrier) * at));
            let error =
                terms.sum::<Complex64>() / 128.0 - ofdm.received(symbol, subcarrier, 1).lane(LANE);
            assert!(error.norm_sqr() < 1e-11, "symbol {symbol}, subcarrier {subcarrier}: {error}");
        }
    }
}

#[test]
fn no_twiddle_depends_on_the_last_bits_of_the_platforms_sine() {
    for size in Bandwidth::ALL.map(window_samples) {
        for index in 0..size {
            let (sine, cosine) = libm::sincos(TAU * index as f64 / size as f64);
            for value in [sine, cosine] {
                let from_tie = ((value / TWIDDLE_STEP).abs().fract() - 0.5).abs() * TWIDDLE_STEP;
                assert!(from_tie > 1000.0 * f64::EPSILON, "{index} of {size}");
            }
        }
    }
}
