//! The time-domain waveform against the continuous signal, and its interference against theory.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use bmust_phy::channel::{Path, Paths, Statistics, TDL_B, Waveform};
use bmust_phy::grid::{Grid, Prbs, Run};
use bmust_phy::lanes::IqRow;
use bmust_phy::math::phasor;
use bmust_phy::modulation::{Constellation, Modulation};
use bmust_phy::ofdm::EffectiveChannel;
use bmust_phy::propagation::Propagation;
use bmust_phy::simd::{LANES, VectorPath};
use num_complex::Complex64;

use crate::{fade, grid_15_khz, grid_1250_hz, propagation, statistics, to_db};

fn time_domain(paths: Paths, doppler_hz: f64, fft_size: usize) -> Statistics {
    Statistics {
        waveform: Waveform::TimeDomain { fft_size },
        ..statistics(paths, doppler_hz, 40.0)
    }
}

/// Sends random QPSK through a batch's channel. Returns it, from the symbol before the grid to the
/// one after it.
fn send(channel: &mut Propagation, batch: u64) -> Vec<Vec<IqRow>> {
    let mut streams = fade(channel, batch);
    let mut sent = vec![
        vec![IqRow::default(); channel.prbs.subcarrier_end()];
        2 + channel.prbs.grid().symbols()
    ];
    for symbol in &mut sent {
        Constellation::new(Modulation::Qpsk, 1.0).add_random(
            VectorPath::detect(),
            &mut streams.filler,
            symbol,
        );
    }
    channel.send(|ofdm| {
        ofdm.preceding_symbol_mut().copy_from_slice(&sent[0]);
        let (last, following) = (sent.len() - 1, ofdm.following_symbol_mut());
        following.copy_from_slice(&sent[last][..following.len()]);
        for (symbol, subcarriers) in sent[1..last].iter().enumerate() {
            for (index, run) in subcarriers.chunks(12).enumerate() {
                ofdm.map(Run::new(symbol, 12 * index, 0xfff), run);
            }
        }
    });
    sent
}

/// For each resource element, the squared distance of what OFDM gives from `y = Hx`.
fn departures(channel: &Propagation, model: &Propagation, sent: &[Vec<IqRow>]) -> Vec<f64> {
    let mut squares = Vec::new();
    for (symbol, subcarriers) in sent[1..sent.len() - 1].iter().enumerate() {
        for (subcarrier, sent) in subcarriers.iter().enumerate() {
            for (antenna, lane) in
                (0..2).flat_map(|antenna| (0..LANES).map(move |lane| (antenna, lane)))
            {
                let diagonal =
                    model.response.lane_gain(lane, (symbol, subcarrier), antenna) * sent.lane(lane);
                let received = channel.ofdm().unwrap().received(symbol, subcarrier, antenna);
                squares.push((received.lane(lane) - diagonal).norm_sqr());
            }
        }
    }
    squares
}

fn mean_departure_db(statistics: &Statistics, grid: &Arc<Grid>, batches: u64) -> f64 {
    let mut channel = propagation(statistics, &Prbs::all(grid), 2);
    let mean = |batch| {
        let sent = send(&mut channel, batch);
        let squares = departures(&channel, &channel, &sent);
        squares.iter().sum::<f64>() / squares.len() as f64
    };
    to_db((0..batches).map(mean).sum::<f64>() / batches as f64)
}

#[test]
fn at_zero_doppler_the_waveforms_agree_to_rounding() {
    for (band_prbs, fft_size) in
        [(6, 128), (15, 256), (25, 512), (50, 1024), (75, 1536), (100, 2048)]
    {
        let (band, paths) = (Prbs::all(&grid_15_khz(band_prbs)), TDL_B.paths(1000.0));
        let mut model = propagation(&statistics(paths.clone(), 0.0, 40.0), &band, 2);
        let mut channel = propagation(&time_domain(paths, 0.0, fft_size), &band, 2);
        let sent = send(&mut channel, 0);
        model.coefficients = channel.coefficients.clone();
        model.fade();
        let worst = departures(&channel, &model, &sent).into_iter().fold(0.0, f64::max).sqrt();
        println!("{band_prbs} PRBs: off by at most {worst:.1e}");
        assert!(worst < 3e-6, "{band_prbs} PRBs");
    }
}

#[test]
fn doppler_causes_the_interference_that_theory_gives() {
    for (grid, spread_ns, doppler_hz) in [
        (grid_15_khz(50), 1000.0, 220.0),
        (grid_15_khz(50), 1000.0, 1000.0),
        (grid_1250_hz(4), 20_000.0, 50.0),
    ] {
        let statistics = time_domain(TDL_B.paths(spread_ns), doppler_hz, 1024);
        let measured_db = mean_departure_db(&statistics, &grid, 12);
        let theory_db = to_db((PI * doppler_hz / grid.spacing_hz).powi(2) / 6.0);
        println!("{doppler_hz} Hz: {measured_db:.2} dB, in theory {theory_db:.2} dB");
        assert!((measured_db - theory_db).abs() < 0.25);
        assert!(
            (to_db(EffectiveChannel::new(&statistics, &grid).interference) - theory_db).abs()
                < 0.05
        );
    }
}

#[test]
fn an_echo_beyond_the_prefix_disturbs_as_much_as_the_receiver_expects() {
    for (delay_ns, doppler_hz) in
        [(16_700.0, 0.0), (25_000.0, 0.0), (60_000.0, 0.0), (18_000.0, 2500.0)]
    {
        let paths = Paths::from_taps(None, &[(0.0, 0.0), (delay_ns, 0.0)]);
        let (statistics, grid) = (time_domain(paths, doppler_hz, 512), grid_15_khz(25));
        let expected = EffectiveChannel::new(&statistics, &grid);
        let excess_db = mean_departure_db(&statistics, &grid, 60)
            - to_db(expected.interference + expected.late_gain_error);
        println!("{delay_ns} ns at {doppler_hz} Hz: {excess_db:.2} dB above theory");
        assert!(excess_db.abs() < 0.35);
    }
}

#[test]
fn paths_outside_the_prefix_give_the_samples_of_the_continuous_signal() {
    const LANE: usize = 6;
    let grid = grid_15_khz(6);
    let (window_s, period_s) = (grid.window_s(), grid.prefix_s + grid.window_s());
    // The third is one window behind the first, so no subcarrier can tell the two apart. The last
    // comes early.
    let taps = [
        (310.7, 0.0),
        (21_432.1, -2.0),
        (310.7 + 1e9 * window_s, -4.0),
        (83_333.0, -6.0),
        (-23_456.7, -3.0),
    ];
    let statistics = time_domain(Paths::from_taps(None, &taps), 800.0, 128);
    let mut channel = propagation(&statistics, &Prbs::all(&grid), 2);
    let symbols = send(&mut channel, 0);
    let frequency_hz = |subcarrier| f64::from(grid.bin(subcarrier)) * grid.spacing_hz;
    let sent = |instant_s: f64| -> Complex64 {
        let symbol = (instant_s / period_s).floor();
        let since_s = instant_s - symbol * period_s - grid.prefix_s;
        let subcarriers = symbols[(symbol + 1.0) as usize].iter().enumerate();
        subcarriers.map(|(at, row)| row.lane(LANE) * phasor(frequency_hz(at) * since_s)).sum()
    };
    let gain = |path: usize, instant_s: f64| -> Complex64 {
        let (weights, modes) =
            (channel.fading.path_weights(path), channel.fading.time.at(instant_s));
        let second_antenna = &channel.coefficients[channel.fading.coefficients()..];
        let of_mode = |(span, value): (&Range<usize>, f64)| {
            let terms = second_antenna[span.clone()].iter().zip(&weights);
            terms.map(|(row, weight)| row.lane(LANE) * weight * value).sum::<Complex64>()
        };
        channel.fading.spans().iter().zip(modes).map(of_mode).sum()
    };
    let received = |instant_s: f64| -> Complex64 {
        let echo = |(index, path): (usize, &Path)| {
            gain(index, instant_s) * path.power.sqrt() * sent(instant_s - path.delay_s)
        };
        statistics.paths.scattered.iter().enumerate().map(echo).sum()
    };
    for symbol in [0, 4, 9] {
        let offsets_s = (0..128).map(|sample| window_s * f64::from(sample) / 128.0);
        let window: Vec<_> =
            offsets_s.map(|at| (at, received(grid.window_start_s(symbol) + at))).collect();
        for subcarrier in channel.prbs.subcarriers() {
            let terms =
                window.iter().map(|(at, sample)| sample * phasor(-frequency_hz(subcarrier) * at));
            let simulated = channel.ofdm().unwrap().received(symbol, subcarrier, 1).lane(LANE);
            let error = terms.sum::<Complex64>() / 128.0 - simulated;
            assert!(error.norm_sqr() < 1e-11, "symbol {symbol}, subcarrier {subcarrier}: {error}");
        }
    }
}
