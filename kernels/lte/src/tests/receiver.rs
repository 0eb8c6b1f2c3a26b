//! The receiver's uncoded error rates and estimation errors, against theory.

use bmust_phy::channel::Response;
use bmust_phy::demapper::hard_decisions;
use bmust_phy::math::from_db;
use bmust_phy::modulation::Constellation;
use bmust_phy::simd::{LANES, LlrRow};

use crate::config::{
    Allocation, Bandwidth, ChannelProfile, Estimation, Layer, LinkConfig, PilotPattern, Scheme,
    SubcarrierSpacing, Tap, Waveform,
};
use crate::front_end::FrontEnd;

/// The lowest MCS of each modulation in table 1A.
const MCS_BY_MODULATION: [u8; 4] = [0, 5, 11, 20];

fn om_unicast() -> LinkConfig {
    LinkConfig { layer: Layer::Unicast, scheme: Scheme::Om, ..LinkConfig::default() }
}

/// The share of the counted layer's coded bits whose sign is wrong, and its standard error.
fn uncoded_error_rate(config: &LinkConfig, batches: u64) -> (f64, f64) {
    let mut front_end = FrontEnd::for_test(config);
    let mut of_batch = |batch| {
        front_end.run_test_batch(batch);
        let (codeword, llrs) = (&front_end.transmitter.counted, &front_end.receiver.demapper.llrs);
        let mut half_errors = 0;
        for &run in &codeword.map.runs {
            for (&sent, llrs) in
                codeword.bits(run).unwrap().iter().zip(&llrs[codeword.bit_indices(run).unwrap()])
            {
                // An LLR of zero is wrong half the time.
                let negated = LlrRow(llrs.0.map(|value| -value));
                let decisions = [hard_decisions(llrs), !hard_decisions(&negated)];
                half_errors += decisions.map(|bits| (bits ^ sent).count_ones()).iter().sum::<u32>();
            }
        }
        f64::from(half_errors) / (2 * LANES * llrs.len()) as f64
    };
    let rates: Vec<f64> = (0..batches).map(&mut of_batch).collect();
    let mean = rates.iter().sum::<f64>() / batches as f64;
    let squares: f64 = rates.iter().map(|rate| (rate - mean).powi(2)).sum();
    (mean, squares.sqrt() / batches as f64)
}

/// The bit error rate of Gray-coded square QAM, from `tail(x)`: the chance that the noise on an axis
/// exceeds `x`.
fn closed_form(constellation: Constellation, tail: impl Fn(f64) -> f64) -> f64 {
    let mut levels: Vec<(usize, f32)> =
        constellation.amplitudes().into_iter().enumerate().collect();
    levels.sort_by(|a, b| a.1.total_cmp(&b.1));
    let beyond = |steps: usize| tail((2 * steps - 1) as f64 * f64::from(constellation.unit));
    let mut wrong_bits = 0.0;
    for (sent, taken) in
        (0..levels.len()).flat_map(|sent| (0..levels.len()).map(move |taken| (sent, taken)))
    {
        if sent != taken {
            let (steps, is_outermost) =
                (sent.abs_diff(taken), taken == 0 || taken == levels.len() - 1);
            let chance = beyond(steps) - if is_outermost { 0.0 } else { beyond(steps + 1) };
            wrong_bits += chance * f64::from((levels[sent].0 ^ levels[taken].0).count_ones());
        }
    }
    wrong_bits / (levels.len() * constellation.axis_bits()) as f64
}

#[test]
fn uncoded_bit_error_rates_match_the_closed_forms() {
    for (unicast_mcs, total_snr_db) in MCS_BY_MODULATION.into_iter().zip([7.0, 13.0, 19.0, 25.0]) {
        for antennas in [1, 2, 4] {
            let snr = from_db(total_snr_db) / antennas as f64;
            let awgn = |x: f64| libm::erfc(x * (snr * antennas as f64).sqrt()) / 2.0;
            let rayleigh = |x: f64| {
                let miss = (1.0 - (x * x * snr / (1.0 + x * x * snr)).sqrt()) / 2.0;
                let next = |term: &mut f64, k: usize| {
                    Some(std::mem::replace(
                        term,
                        *term * (antennas + k) as f64 / (k + 1) as f64 * (1.0 - miss),
                    ))
                };
                miss.powi(antennas as i32) * (0..antennas).scan(1.0, next).sum::<f64>()
            };
            let cases: [(_, &dyn Fn(f64) -> f64, _); 2] =
                [(ChannelProfile::Awgn, &awgn, 400), (ChannelProfile::Rayleigh, &rayleigh, 2000)];
            for (channel, tail, batches) in cases {
                let snr_db = 10.0 * snr.log10();
                let config = LinkConfig {
                    unicast_mcs,
                    unicast_prbs: 1,
                    antennas,
                    channel,
                    snr_db,
                    ..om_unicast()
                };
                let expected = closed_form(config.constellation(Layer::Unicast).unwrap(), tail);
                let (measured, error) = uncoded_error_rate(&config, batches);
                println!(
                    "MCS {unicast_mcs}, {antennas} x {:?}: {measured:.5} for {expected:.5}",
                    config.channel
                );
                assert!((measured - expected).abs() < 3.5 * error && error < 0.01 * expected);
            }
        }
    }
}

/// The time-domain waveform draws noise for each antenna.
#[test]
fn one_noise_sample_after_combining_equals_one_at_each_antenna() {
    for estimation in [Estimation::Ideal, Estimation::Linear] {
        let config = LinkConfig {
            estimation,
            doppler_hz: 0.0,
            bandwidth: Bandwidth::Mhz1_4,
            unicast_prbs: 6,
            ..om_unicast()
        };
        let [(direct, error), (by_antenna, _)] = [Waveform::FrequencyDomain, Waveform::TimeDomain]
            .map(|waveform| uncoded_error_rate(&LinkConfig { waveform, ..config.clone() }, 100));
        // The channels are the same, so the rates agree far better than their standard error.
        assert!((direct - by_antenna).abs() < 0.5 * error, "{direct} and {by_antenna}");
    }
}

/// The mean squared error of the estimate, and the mean that the estimator expects, in dB.
fn estimation_error_db(config: &LinkConfig, batches: u64) -> (f64, f64) {
    let mut front_end = FrontEnd::for_test(config);
    let (mut measured, mut expected, mut count) = (0.0, 0.0, 0.0);
    for batch in 0..batches {
        front_end.run_test_batch(batch);
        let (truth, estimator) =
            (&front_end.channel.response, front_end.receiver.estimator.as_ref().unwrap());
        for &run in &front_end.transmitter.counted.map.runs {
            for (subcarrier, lane) in
                run.subcarriers().flat_map(|at| (0..LANES).map(move |lane| (at, lane)))
            {
                let gain =
                    |response: &Response| response.lane_gain(lane, (run.symbol, subcarrier), 1);
                measured += (gain(truth) - gain(estimator.estimate())).norm_sqr();
                expected += f64::from(estimator.error_variance(run.symbol, subcarrier));
                count += 1.0;
            }
        }
    }
    (10.0 * (measured / count).log10(), 10.0 * (expected / count).log10())
}

#[test]
fn the_wiener_filter_makes_the_error_that_its_theory_gives() {
    let lmmse = LinkConfig { estimation: Estimation::Lmmse, ..om_unicast() };
    for (config, batches) in [
        (LinkConfig { snr_db: 0.0, ..lmmse.clone() }, 40),
        (LinkConfig { snr_db: 20.0, ..lmmse.clone() }, 40),
        (LinkConfig { snr_db: 40.0, ..lmmse.clone() }, 40),
        (
            LinkConfig { allocation: Allocation::Distributed, doppler_hz: 1500.0, ..lmmse.clone() },
            40,
        ),
        (LinkConfig { layer: Layer::Broadcast, ..lmmse.clone() }, 10),
        (
            LinkConfig {
                layer: Layer::Broadcast,
                bandwidth: Bandwidth::Mhz5,
                channel: ChannelProfile::Etu,
                ..lmmse
            },
            20,
        ),
    ] {
        let (measured_db, theory_db) = estimation_error_db(&config, batches);
        println!(
            "{:?} at {} dB: {measured_db:.2} dB, in theory {theory_db:.2} dB",
            config.layer, config.snr_db
        );
        assert!((measured_db - theory_db).abs() < 0.15);
    }
}

#[test]
fn the_rooftop_channel_keeps_its_power_only_while_it_stands_still() {
    for (doppler_hz, is_steady) in [(0.0, true), (0.1, false)] {
        let mut front_end = FrontEnd::for_test(&LinkConfig {
            subcarrier_spacing: SubcarrierSpacing::Khz0_37,
            channel: ChannelProfile::Mbsfn,
            doppler_hz,
            ..om_unicast()
        });
        front_end.run_test_batch(0);
        let gain = |lane, at| front_end.channel.response.lane_gain(lane, (0, at), 1);
        let power = |lane| (0..2430).map(|at| gain(lane, at).norm_sqr()).sum::<f64>() / 2430.0;
        assert_eq!((0..LANES).all(|lane| (power(lane) - 1.0).abs() < 0.02), is_steady);
        assert_ne!(gain(0, 0), gain(1, 0));
    }
}

/// Each echo lies where one symbol's pilots cannot tell it from the first path.
#[test]
fn the_wiener_filter_parts_aliased_echoes_at_every_spacing() {
    use SubcarrierSpacing::*;
    for (subcarrier_spacing, pilot_pattern, delay_ns) in [
        (Khz7_5, PilotPattern::Type1, 1e9 / 30e3),
        (Khz2_5, PilotPattern::Type1, 100e3),
        (Khz1_25, PilotPattern::Type1, 1e9 / 7500.0),
        (Khz0_37, PilotPattern::Type1, 225e3),
        (Khz0_37, PilotPattern::Type2, 450e3),
    ] {
        let matched = LinkConfig {
            subcarrier_spacing,
            pilot_pattern,
            taps: Some([0.0, delay_ns].map(|delay_ns| Tap { delay_ns, power_db: 0.0 }).into()),
            bandwidth: Bandwidth::Mhz1_4,
            doppler_hz: 10.0,
            estimation: Estimation::Lmmse,
            snr_db: 15.0,
            ..om_unicast()
        };
        let (measured_db, theory_db) = estimation_error_db(&matched, 30);
        println!("{subcarrier_spacing:?}: {measured_db:.2} dB, in theory {theory_db:.2} dB");
        assert!((measured_db - theory_db).abs() < 0.4 && measured_db < -22.0);

        // A filter that knows only the prefix makes about as much error as there is noise.
        let prefix_ns = matched.numerology().prefix_s * 1e9;
        let blind = LinkConfig {
            taps: Some(
                [0.0, 0.75 * prefix_ns]
                    .map(|delay_ns| Tap { delay_ns, power_db: -delay_ns / prefix_ns * 10.0 })
                    .into(),
            ),
            assumed_delay_spread_ns: Some(0.29 * prefix_ns),
            unicast_prbs: 1,
            ..matched
        };
        let blind_db = estimation_error_db(&blind, 4).0;
        println!("without the taps: {blind_db:.2} dB");
        assert!(blind_db < -13.0);
    }
}

#[test]
fn wrong_assumptions_make_the_wiener_filter_worse() {
    let matched = LinkConfig { estimation: Estimation::Lmmse, snr_db: 25.0, ..om_unicast() };
    let error_db = |assumed_delay_spread_ns, assumed_doppler_hz| {
        estimation_error_db(
            &LinkConfig { assumed_delay_spread_ns, assumed_doppler_hz, ..matched.clone() },
            20,
        )
        .0
    };
    let least_db = error_db(None, None);
    let (shape_db, wide_db) = (error_db(Some(1000.0), None), error_db(Some(4000.0), Some(1000.0)));
    assert!(least_db < shape_db && shape_db < least_db + 2.0 && shape_db < wide_db);
    assert!(error_db(Some(100.0), None) > least_db + 10.0);
    assert!(error_db(None, Some(0.0)) > least_db + 10.0);
}

#[test]
fn linear_interpolation_has_the_noise_of_its_weights_and_no_floor_on_a_flat_channel() {
    // Between two pilots the noise halves, and beyond the last it grows to 1.5^2 + 0.5^2. Each pilot
    // symbol has 30 pilots, 29 subcarriers between them and one beyond.
    let (between, beyond) = (29.0 * 0.5, 2.5);
    let whole_symbol = 30.0 + between + beyond;
    let time_gain = |along: f64| along.powi(2) + (1.0 - along).powi(2);
    let other_symbols =
        2.0 * [0.25, 0.5, 0.75].map(time_gain).iter().sum::<f64>() + time_gain(1.25);
    let gain: f64 = (3.0 * (between + beyond) + other_symbols * whole_symbol) / 510.0;
    let config = LinkConfig {
        estimation: Estimation::Linear,
        channel: ChannelProfile::Rayleigh,
        doppler_hz: 0.0,
        snr_db: 70.0,
        ..om_unicast()
    };
    let error_db = estimation_error_db(&config, 50).0;
    assert!((error_db + 70.0 - 10.0 * gain.log10()).abs() < 0.05, "{error_db}");
}
