//! The drawn channels against the covariance that defines them.

use std::f64::consts::TAU;

use bmust_phy::channel::{
    AntennaCorrelation, Fading, Paths, Statistics, TDL_A, TDL_B, TDL_C, TDL_D,
};
use bmust_phy::grid::{Element, Grid, Prbs};
use bmust_phy::math::phasor;
use bmust_phy::propagation::Propagation;
use bmust_phy::simd::{LANES, VectorPath};
use num_complex::Complex64;

use crate::{fade, grid_15_khz, grid_30_khz_twice, grid_1250_hz, propagation, statistics};

/// A resource element at an antenna.
type Place = (Element, usize);

/// E[h(first) conj(h(second))] on one antenna, straight from the definition of the model.
fn covariance(statistics: &Statistics, grid: &Grid, first: Element, second: Element) -> Complex64 {
    let Statistics { paths, doppler_hz, .. } = statistics;
    let periods = grid.symbol_positions[first.0] as f64 - grid.symbol_positions[second.0] as f64;
    let lag_s = periods * (grid.prefix_s + 1.0 / grid.spacing_hz);
    let lag_hz = f64::from(grid.bin(first.1) - grid.bin(second.1)) * grid.spacing_hz;
    let over_frequency: Complex64 =
        paths.scattered.iter().map(|path| phasor(-lag_hz * path.delay_s) * path.power).sum();
    over_frequency * libm::j0(TAU * doppler_hz * lag_s)
        + phasor(0.7 * doppler_hz * lag_s) * paths.line_of_sight
}

/// The mean of h(first) conj(h(second)) over 16,000 drawn channels: to 0.008, one sigma.
fn measure(mut channel: Propagation, pairs: &[(Place, Place)]) -> Vec<Complex64> {
    const BATCHES: u64 = 1000;
    let mut sums = vec![Complex64::ZERO; pairs.len()];
    for batch in 0..BATCHES {
        fade(&mut channel, batch);
        for lane in 0..LANES {
            let gain =
                |(element, antenna): Place| channel.response.lane_gain(lane, element, antenna);
            for (sum, &(first, second)) in sums.iter_mut().zip(pairs) {
                *sum += gain(first) * gain(second).conj();
            }
        }
    }
    sums.into_iter().map(|sum| sum / (BATCHES as usize * LANES) as f64).collect()
}

fn assert_drawn_covariance(
    statistics: &Statistics,
    prbs: &Prbs,
    others: impl Iterator<Item = Element>,
) {
    let pairs: Vec<_> = others.map(|other| ((other, 0), ((0, 0), 0))).collect();
    let error = |(measured, ((other, _), _)): (Complex64, &(Place, Place))| {
        (measured - covariance(statistics, prbs.grid(), *other, (0, 0))).norm_sqr().sqrt()
    };
    let measured = measure(propagation(statistics, prbs, 1), &pairs);
    let worst = measured.into_iter().zip(&pairs).map(error).fold(0.0, f64::max);
    println!(
        "{} Hz apart, Doppler {} Hz: off by at most {worst:.4}",
        prbs.grid().spacing_hz,
        statistics.doppler_hz
    );
    assert!(worst < 0.025, "{statistics:?}");
}

#[test]
fn drawn_channels_correlate_over_time_as_j0() {
    for (grid, profile, doppler_hz) in [
        (grid_15_khz(6), TDL_B, 220.0),
        (grid_15_khz(6), TDL_B, 1500.0),
        (grid_15_khz(6), TDL_D, 900.0),
        (grid_30_khz_twice(2), TDL_A, 400.0),
    ] {
        let statistics = statistics(profile.paths(1000.0), doppler_hz, 10.0);
        assert_drawn_covariance(
            &statistics,
            &Prbs::all(&grid),
            (0..grid.symbols()).map(|symbol| (symbol, 0)),
        );
    }
}

#[test]
fn drawn_channels_correlate_over_frequency_as_their_profile() {
    for (grid, paths) in
        [(grid_15_khz(50), TDL_B.paths(1000.0)), (grid_1250_hz(4), TDL_A.paths(20_000.0))]
    {
        let others = (0..570).step_by(7).map(|subcarrier| (0, subcarrier));
        assert_drawn_covariance(&statistics(paths, 220.0, 10.0), &Prbs::all(&grid), others);
    }
}

#[test]
fn the_kept_modes_give_the_covariance_far_below_the_noise() {
    let mut random = fastrand::Rng::with_seed(3);
    let (lte, nr) = (grid_15_khz(50), grid_30_khz_twice(273));
    let own =
        [&[(0.0, 0.0)][..], &[(123.4, 0.0), (16e3, -5.0)]].map(|taps| Paths::from_taps(None, taps));
    for paths in [TDL_A.paths(30.0), TDL_B.paths(1000.0), TDL_C.paths(300.0)].into_iter().chain(own)
    {
        for (snr_db, prbs) in [
            (0.0, Prbs::adjacent(&lte, 0..5)),
            (20.0, Prbs::distributed(&lte, 5)),
            (30.0, Prbs::adjacent(&lte, 0..37)),
            (60.0, Prbs::all(&lte)),
            (30.0, Prbs::all(&nr)),
            (20.0, Prbs::adjacent(&grid_1250_hz(25), 3..5)),
        ] {
            let statistics = statistics(paths.clone(), 3000.0 * random.f64().powi(3), snr_db);
            let (fading, subcarriers) = (Fading::new(&statistics, &prbs), prbs.subcarriers());
            let mut element = || {
                (
                    random.usize(..prbs.grid().symbols()),
                    subcarriers[random.usize(..subcarriers.len())],
                )
            };
            let gains = |(symbol, subcarrier)| fading.gains(symbol, subcarrier - subcarriers[0]);
            for (first, second) in (0..200).map(|_| (element(), element())) {
                let kept: Complex64 =
                    gains(first).iter().zip(gains(second)).map(|(a, b)| a * b.conj()).sum();
                let error =
                    (kept - covariance(&statistics, prbs.grid(), first, second)).norm_sqr().sqrt();
                // The corners of the grid lose a few times the mean.
                assert!(
                    error < 1e-2 * statistics.noise_variance.min(0.1),
                    "{error}: {statistics:?}"
                );
            }
        }
    }
}

#[test]
fn antennas_have_unit_power_and_the_stated_correlation() {
    let kronecker = |transmit: f64, receive: f64| {
        move |a: usize, b: usize| {
            transmit.powi((a / 2 != b / 2).into()) * receive.powi((a % 2 != b % 2).into())
        }
    };
    let cases: [(_, &dyn Fn(usize, usize) -> f64); 4] = [
        (AntennaCorrelation::exponential(4, 0.0), &|a, b| f64::from(a == b)),
        (AntennaCorrelation::exponential(4, 0.7), &|a, b| 0.7f64.powi(a.abs_diff(b) as i32)),
        (AntennaCorrelation::from_matrix(4, kronecker(0.3, 0.9)), &kronecker(0.3, 0.9)),
        (AntennaCorrelation::from_matrix(4, kronecker(0.5, 1.0)), &kronecker(0.5, 1.0)),
    ];
    let (statistics, prbs) =
        (statistics(TDL_B.paths(1000.0), 220.0, 10.0), Prbs::all(&grid_15_khz(6)));
    let antennas = (0..4).flat_map(|first| (0..4).map(move |second| (first, second)));
    let pairs: Vec<_> = antennas.map(|(a, b)| (((5, 40), a), ((5, 40), b))).collect();
    for (correlation, expected) in cases {
        // The modes' powers are the matrix's eigenvalues, whose squares sum to those of its entries.
        let squares: f64 = correlation.eigenmodes().iter().map(|mode| mode.value.powi(2)).sum();
        let entries: f64 = pairs.iter().map(|&((_, a), (_, b))| expected(a, b).powi(2)).sum();
        assert!((squares - entries).abs() < 1e-9);

        let channel =
            Propagation::new(&statistics, prbs.clone(), correlation, VectorPath::detect());
        for (measured, &((_, a), (_, b))) in measure(channel, &pairs).into_iter().zip(&pairs) {
            assert!((measured - expected(a, b)).norm_sqr().sqrt() < 0.025, "{a}, {b}: {measured}");
        }
    }
}

#[test]
fn awgn_has_a_gain_of_one() {
    let mut channel =
        propagation(&statistics(Paths::AWGN, 0.0, 10.0), &Prbs::all(&grid_15_khz(50)), 2);
    channel.fade();
    assert!((channel.response.lane_gain(3, (7, 555), 1) - 1.0).norm_sqr() < 1e-13);
}

/// A draw of 1 in each lane shows what one coefficient adds, so the covariance is summed exactly.
#[test]
fn visits_correlate_as_one_long_process() {
    let (grid, path) = (grid_15_khz(1), VectorPath::detect());
    let starts_s = [0.0, -1e-3, 4e-3, 32e-3, 480e-3];
    for (line_of_sight_db, doppler_hz) in
        [(None, 0.0), (None, 0.3), (None, 50.0), (Some(0.0), 700.0)]
    {
        let paths = Paths::from_taps(line_of_sight_db, &[(0.0, 0.0), (3000.0, -3.0)]);
        let (statistics, antennas) =
            (statistics(paths, doppler_hz, 60.0), AntennaCorrelation::exponential(2, 0.0));
        let mut channel =
            Propagation::with_visits(&statistics, Prbs::all(&grid), antennas, &starts_s, path);
        let places: Vec<(usize, usize)> =
            (0..starts_s.len()).flat_map(|visit| [(visit, 0), (visit, 7)]).collect();
        let mut gains = |draw: Option<usize>| -> Vec<Complex64> {
            channel.drawn_mut().fill(Default::default());
            draw.into_iter().for_each(|draw| channel.drawn_mut()[draw].re.0[0] = 1.0);
            let gain = |&(visit, symbol): &(usize, usize)| {
                channel.visit(visit);
                channel.response.lane_gain(0, (symbol, 5), 1)
            };
            places.iter().map(gain).collect()
        };
        let means = gains(None);
        let draws = 2
            * starts_s.len()
            * Fading::with_every_frequency_mode(&statistics, &Prbs::all(&grid)).coefficients();
        let shares: Vec<_> = (0..draws).map(|draw| gains(Some(draw))).collect();
        let instant_s =
            |place: usize| starts_s[places[place].0] + grid.window_start_s(places[place].1);
        for (a, b) in (0..places.len()).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let scattered: Complex64 =
                shares.iter().map(|it| (it[a] - means[a]) * (it[b] - means[b]).conj()).sum();
            let (cycles, direct) =
                (doppler_hz * (instant_s(a) - instant_s(b)), statistics.paths.line_of_sight);
            let expected = phasor(0.7 * cycles) * direct + (1.0 - direct) * libm::j0(TAU * cycles);
            let error = scattered + means[a] * means[b].conj() - expected;
            assert!(error.norm_sqr() < 1e-8, "{doppler_hz} Hz, places {a} and {b}: {error}");
        }
    }
}
