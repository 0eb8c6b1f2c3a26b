//! The estimators' errors against what they predict, on pilot patterns of several standards.

use bmust_phy::channel::{Paths, Statistics, TDL_A, TDL_C};
use bmust_phy::estimation::{Estimator, PilotGains, WienerAssumptions, interpolation_bias};
use bmust_phy::grid::{Comb, Pilots, Prbs, Run};
use bmust_phy::lanes::{Iq, Row};
use bmust_phy::ofdm::EffectiveChannel;
use bmust_phy::simd::{LANES, VectorPath};
use num_complex::Complex32;

use crate::{fade, grid_30_khz_twice, grid_1250_hz, propagation, statistics, to_db};

/// A channel's paths and Doppler shift, where it is estimated, and from which pilots.
fn cases() -> Vec<(Paths, f64, Prbs, Pilots)> {
    let (nr, narrow) = (grid_30_khz_twice(51), grid_1250_hz(6));
    let comb = |symbol, offset, step| Comb { symbol, offset, step };
    let pilots = |symbols: &[usize]| {
        Pilots::new(&nr, &Vec::from_iter(symbols.iter().map(|&at| comb(at, 0, 2))))
    };
    let staggered = Pilots::new(&narrow, &[comb(0, 0, 6), comb(1, 3, 6)]);
    vec![
        (TDL_C.paths(250.0), 100.0, Prbs::adjacent(&nr, 20..27), pilots(&[0, 9, 12, 21])),
        (TDL_A.paths(100.0), 30.0, Prbs::adjacent(&nr, 0..4), pilots(&[0])),
        (TDL_A.paths(5000.0), 40.0, Prbs::adjacent(&narrow, 2..4), staggered),
    ]
}

/// The mean squared error of the estimate, and the mean that the estimator expects, in dB.
fn errors_db(
    statistics: &Statistics,
    prbs: &Prbs,
    pilots: &Pilots,
    mut estimator: Estimator,
) -> (f64, f64) {
    let (path, mut channel) = (VectorPath::detect(), propagation(statistics, prbs, 1));
    let mut gains = PilotGains::new(pilots, prbs.span().end, 1);
    let ones = [Iq { re: Row([1.0; LANES]), im: Row::default() }; 12];
    let (mut measured, mut expected, mut count) = (0.0, 0.0, 0.0);
    for batch in 0..200 {
        let (mut streams, mut samples) = (fade(&mut channel, batch), [ones]);
        for number in pilots.numbers(&prbs.span()) {
            let (symbol, subcarrier) = pilots.elements()[number];
            channel.receive(
                Run::new(symbol, subcarrier, 1),
                &ones,
                &mut streams.noise,
                &mut samples,
            );
            gains.record(path, number, &[Complex32::ONE], &samples);
        }
        estimator.update(path, &gains);
        for subcarrier in prbs.subcarriers() {
            for symbol in 0..prbs.grid().symbols() {
                for lane in 0..LANES {
                    let [truth, estimate] = [&channel.response, estimator.estimate()]
                        .map(|it| it.lane_gain(lane, (symbol, subcarrier), 0));
                    measured += (truth - estimate).norm_sqr();
                    expected += f64::from(estimator.error_variance(symbol, subcarrier));
                    count += 1.0;
                }
            }
        }
    }
    (to_db(measured / count), to_db(expected / count))
}

#[test]
fn the_wiener_filter_makes_the_error_that_it_predicts() {
    for (paths, doppler_hz, prbs, pilots) in cases() {
        let statistics = statistics(paths, doppler_hz, 15.0);
        let assumed = WienerAssumptions::matched(&EffectiveChannel::new(&statistics, prbs.grid()));
        let estimator = Estimator::wiener(&assumed, &pilots, &prbs, &prbs.windows(2), 1);
        let (measured_db, expected_db) = errors_db(&statistics, &prbs, &pilots, estimator);
        assert!((measured_db - expected_db).abs() < 0.25, "{measured_db} for {expected_db}");
    }
}

#[test]
fn with_no_noise_linear_interpolation_errs_by_its_bias() {
    for (paths, doppler_hz, prbs, pilots) in cases() {
        let statistics = statistics(paths, doppler_hz, 90.0);
        let measured_db =
            errors_db(&statistics, &prbs, &pilots, Estimator::linear(&pilots, &prbs, 1)).0;
        let bias_db = to_db(interpolation_bias(&statistics, &pilots, &prbs, VectorPath::detect()));
        assert!((measured_db - bias_db).abs() < 0.25, "{measured_db} for {bias_db}");
    }
}

#[test]
fn a_filter_that_assumes_too_little_spread_knows_its_error_at_high_snr() {
    let (paths, doppler_hz, prbs, pilots) = cases().swap_remove(0);
    let statistics = statistics(paths, doppler_hz, 90.0);
    let (channel, narrow) =
        (EffectiveChannel::new(&statistics, prbs.grid()), Paths::exponential(20e-9, 2e-6));
    let assumed = WienerAssumptions::mismatched(
        &channel,
        narrow,
        doppler_hz,
        &pilots,
        &prbs,
        VectorPath::detect(),
    );
    let estimator = Estimator::wiener(&assumed, &pilots, &prbs, &[prbs.span()], 1);
    let (measured_db, expected_db) = errors_db(&statistics, &prbs, &pilots, estimator);
    assert!(
        measured_db > -60.0 && (measured_db - expected_db).abs() < 0.25,
        "{measured_db} for {expected_db}"
    );
}
