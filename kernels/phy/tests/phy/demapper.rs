//! The demappers against their definitions.

use bmust_phy::combiner::Equalised;
use bmust_phy::demapper::SoftDemapper;
use bmust_phy::lanes::{IqRow, Row};
use bmust_phy::math::from_db;
use bmust_phy::modulation::Constellation;
use bmust_phy::modulation::Modulation::{self, Qam16, Qam64, Qam256, Qpsk};
use bmust_phy::random::Streams;
use bmust_phy::simd::{BitRow, LANES, LlrRow, VectorPath};
use num_complex::Complex64;

/// Every point of the plane, by its bits; the first bit is the lowest.
fn points(constellation: Constellation) -> Vec<Complex64> {
    let order = constellation.modulation.order();
    let point = |label: BitRow| {
        let (bits, mut symbol): (Vec<_>, _) =
            ((0..order).map(|bit| label >> bit & 1).collect(), [IqRow::default()]);
        constellation.add(VectorPath::PLAIN, &bits, &mut symbol);
        symbol[0].lane(0)
    };
    (0..1 << order).map(point).collect()
}

/// Compares a demapper on every path with `ratio(bit, symbol, variance)` in nats.
fn assert_demaps_as(
    demapper: impl Fn(VectorPath) -> SoftDemapper,
    lanes: usize,
    ratio: impl Fn(usize, Complex64, f64) -> f64,
) {
    const SCALE: f32 = 10.0;
    let (mut run, mut random) = (Equalised::default(), fastrand::Rng::with_seed(5));
    Streams::for_batch(VectorPath::PLAIN, 0).noise.fill_gaussian(&mut run.symbols);
    run.variances =
        run.variances.map(|row| Row(row.0.map(|_| from_db(-30.0 * random.f64()) as f32)));
    let order = demapper(VectorPath::PLAIN).constellation().modulation.order();
    let demap = |path| {
        let mut llrs = vec![LlrRow([-7; LANES]); run.symbols.len() * order];
        demapper(path).demap(&run.symbols, &run.variances, &Row([SCALE; LANES]), &mut llrs);
        llrs
    };
    let llrs = demap(VectorPath::PLAIN);
    assert!(VectorPath::available().into_iter().all(|path| demap(path) == llrs));
    for (place, row) in llrs.iter().enumerate() {
        let (symbol, variance) = (&run.symbols[place / order], &run.variances[place / order]);
        for lane in 0..lanes {
            let nats = ratio(place % order, symbol.lane(lane), variance.0[lane].into());
            let expected = (nats * f64::from(SCALE)).clamp(-511.0, 511.0);
            assert!(
                (f64::from(row.0[lane]) - expected).abs() < 0.51,
                "{row:?}[{lane}] for {expected}"
            );
        }
    }
}

#[test]
fn the_gaussian_demapper_equals_a_search_for_the_nearest_points() {
    for (modulation, (alpha, factor)) in Modulation::ALL
        .into_iter()
        .flat_map(|it| [(it, (1.0, 1.0)), (it, (0.9, 1.0)), (it, (0.9, 5.0))])
    {
        let constellation = Constellation::new(modulation, alpha);
        let points = points(constellation);
        let demapper = |path| {
            SoftDemapper::new(path, constellation)
                .with_gaussian_layer(1.0 - alpha)
                .with_noise_factor(factor)
        };
        assert_demaps_as(demapper, LANES, |bit, symbol, variance| {
            let nearest = |value| {
                let with_bit =
                    points.iter().enumerate().filter(|(label, _)| label >> bit & 1 == value);
                with_bit.map(|(_, point)| (symbol - point).norm_sqr()).fold(f64::MAX, f64::min)
            };
            (nearest(1) - nearest(0)) / (factor * variance + 1.0 - alpha)
        });
    }
}

#[test]
fn the_joint_demapper_equals_a_sum_over_all_superposed_points() {
    for (wanted, other, alpha, factor) in [
        (Qpsk, Qam64, 0.75, 1.0),
        (Qam16, Qam64, 0.9, 5.0),
        (Qam64, Qpsk, 0.6, 1.0),
        (Qpsk, Qam256, 0.3, 1.0),
        (Qam256, Qam16, 0.99, 1.0),
    ] {
        let (wanted, other) =
            (Constellation::new(wanted, alpha), Constellation::new(other, 1.0 - alpha));
        let (own, others) = (points(wanted), points(other));
        let demapper = |path| {
            SoftDemapper::new(path, wanted)
                .with_joint_layer(other, 1.0 - alpha)
                .with_noise_factor(factor)
        };
        assert_demaps_as(demapper, 6, |bit, symbol, variance| {
            summed_ratio(&own, &others, bit, symbol, factor * variance)
        });
    }
}

#[test]
fn the_exact_demapper_equals_a_sum_over_all_points() {
    for modulation in Modulation::ALL {
        for (alpha, factor) in [(1.0, 1.0), (0.9, 5.0)] {
            let constellation = Constellation::new(modulation, alpha);
            let points = points(constellation);
            let demapper = |path| {
                let alone = SoftDemapper::new(path, constellation).exact();
                alone.with_gaussian_layer(1.0 - alpha).with_noise_factor(factor)
            };
            assert_demaps_as(demapper, 6, |bit, symbol, variance| {
                summed_ratio(
                    &points,
                    &[Complex64::ZERO],
                    bit,
                    symbol,
                    factor * variance + 1.0 - alpha,
                )
            });
        }
    }
}

/// The LLR of a bit of `own`, on which any of `others` is superposed.
fn summed_ratio(
    own: &[Complex64],
    others: &[Complex64],
    bit: usize,
    symbol: Complex64,
    variance: f64,
) -> f64 {
    let log_likelihood = |value| {
        let with_bit = own.iter().enumerate().filter(|(label, _)| label >> bit & 1 == value);
        let sums = with_bit.flat_map(|(_, point)| others.iter().map(move |other| point + other));
        let exponents: Vec<f64> = sums.map(|sum| -(symbol - sum).norm_sqr() / variance).collect();
        let largest = exponents.iter().copied().fold(f64::MIN, f64::max);
        largest + exponents.iter().map(|exponent| (exponent - largest).exp()).sum::<f64>().ln()
    };
    log_likelihood(0) - log_likelihood(1)
}

#[test]
fn the_integer_demapper_is_max_log_with_a_whole_weight() {
    const SCALE: Row = Row([32.0; LANES]);
    let (mut run, mut random) = (Equalised::default(), fastrand::Rng::with_seed(6));
    Streams::for_batch(VectorPath::PLAIN, 1).noise.fill_gaussian(&mut run.symbols);
    for modulation in Modulation::ALL {
        let constellation = Constellation::new(modulation, 1.0);
        // The LLR between neighbouring points goes from a tenth of a step, as in a fade, to the limit.
        let neighbour = 4.0 * constellation.unit.powi(2) * SCALE.0[0];
        let mut variance = |_| neighbour / libm::exp2f(13.2 * random.f32() - 3.3);
        run.variances = run.variances.map(|row| Row(row.0.map(&mut variance)));
        let demap = |demapper: SoftDemapper| {
            let mut llrs = vec![LlrRow::default(); run.symbols.len() * modulation.order()];
            demapper.demap(&run.symbols, &run.variances, &SCALE, &mut llrs);
            llrs
        };
        let on = |path| demap(SoftDemapper::new(path, constellation).with_fixed_scale(SCALE.0[0]));
        let ours = on(VectorPath::PLAIN);
        assert!(VectorPath::available().into_iter().all(|path| on(path) == ours));
        // The level and each border are rounded, and an LLR has a term for each positive level.
        let tolerance = 1 + (1 << constellation.axis_bits()) / 2;
        for (ours, exact) in
            ours.iter().zip(demap(SoftDemapper::new(VectorPath::PLAIN, constellation)))
        {
            let is_near = |lane: usize| (ours.0[lane] - exact.0[lane]).abs() <= tolerance;
            assert!((0..LANES).all(is_near), "{modulation:?}: {ours:?} for {exact:?}");
        }
    }
}
