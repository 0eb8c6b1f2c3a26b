use bmust_phy::combiner::Combiner;
use bmust_phy::grid::Run;
use bmust_phy::lanes::IqRow;
use bmust_phy::modulation::{Constellation, Modulation};
use bmust_phy::random::Streams;
use bmust_phy::simd::{LANES, LlrRow, VectorPath};
use num_complex::Complex64;

use super::estimation::DmrsEstimator;
use super::ml::MlDetector;
use super::two_streams::Matched;
use crate::channel::Channel;
use crate::slot::Slot;
use crate::transmitter::Transmitter;
use crate::{Estimation, Layer, LinkConfig, Scheme};

fn two_streams() -> LinkConfig {
    LinkConfig {
        layer: Layer::Unicast,
        scheme: Scheme::Om,
        transmit_antennas: 2,
        streams: 2,
        first_prb: 1,
        ..LinkConfig::default()
    }
}

#[test]
fn the_ml_detector_gives_the_llrs_of_a_search_over_all_pairs() {
    const NOISE: f32 = 0.2;
    let (config, path) = (two_streams(), VectorPath::detect());
    let mut streams = Streams::for_batch(path, 0);
    let mut channel = Channel::new(&config, &Slot::new(&config), path);
    channel.draw(&mut streams, None);
    channel.move_to(0);
    // With no noise, and anything as the symbols, the test knows what each antenna received.
    let (mut sent, mut matched) = ([IqRow::default(); 2], Matched::default());
    streams.noise.fill_gaussian(&mut sent);
    let link = Combiner { path, truth: &channel.response, noise_variance: NOISE, estimator: None };
    matched.receive(link, Run::new(3, 20, 1), &sent, &[IqRow::default(); 2]);

    for modulation in Modulation::ALL {
        let (constellation, order) = (Constellation::new(modulation, 1.0), modulation.order());
        let point = |label: usize| {
            let bits: Vec<u16> = (0..order).map(|bit| (label >> bit & 1) as u16).collect();
            let mut symbol = [IqRow::default()];
            constellation.add(path, &bits, &mut symbol);
            symbol[0].lane(0)
        };
        let points: Vec<Complex64> = (0..1 << order).map(point).collect();
        let mut llrs = vec![LlrRow::default(); 2 * order];
        MlDetector::new(constellation, path).demap(&matched, 24.0, &mut llrs);
        for lane in 0..LANES {
            let gains =
                [0, 1, 2, 3].map(|output| channel.response.lane_gain(lane, (3, 20), output));
            let mut least = vec![[f64::MAX; 2]; 2 * order];
            for pair in 0..1 << (2 * order) {
                let errors = [
                    sent[0].lane(lane) - points[pair % points.len()],
                    sent[1].lane(lane) - points[pair >> order],
                ];
                let distance: f64 = gains
                    .chunks(2)
                    .map(|it| (it[0] * errors[0] + it[1] * errors[1]).norm_sqr())
                    .sum();
                for (bit, least) in least.iter_mut().enumerate() {
                    least[pair >> bit & 1] = distance.min(least[pair >> bit & 1]);
                }
            }
            for (llr, [zero, one]) in llrs.iter().zip(least) {
                let expected = ((one - zero) * 24.0 / f64::from(NOISE)).clamp(-511.0, 511.0);
                assert!(
                    (f64::from(llr.0[lane]) - expected).abs() < 0.51,
                    "{modulation:?}, lane {lane}"
                );
            }
        }
    }
}

/// A filter that smoothed across bundles, or confused the streams, would be far off at 30 dB.
#[test]
fn an_estimator_makes_the_error_that_it_expects() {
    const BATCHES: u64 = 150;
    let path = VectorPath::detect();
    let settings = [
        (Estimation::Lmmse, 2, 1),
        (Estimation::Lmmse, 2, 2),
        (Estimation::Lmmse, 1, 1),
        (Estimation::Linear, 1, 2),
    ];
    for (estimation, streams, dmrs_cdm_groups) in settings {
        for snr_db in [0.0, 30.0] {
            let config =
                LinkConfig { estimation, streams, dmrs_cdm_groups, snr_db, ..two_streams() };
            let slot = Slot::new(&config);
            let sent = Transmitter::new(&config, &slot, path).unwrap().dmrs;
            let mut channel = Channel::new(&config, &slot, path);
            let mut dmrs = DmrsEstimator::new(&config, &slot, path).unwrap();
            let (mut made, mut expected) = (0.0, 0.0);
            for batch in 0..BATCHES {
                let mut random = Streams::for_batch(path, batch);
                channel.draw(&mut random, None);
                channel.move_to(0);
                dmrs.update(&slot, &sent, &channel.response, &mut random.noise);
                for element in (0..12).flat_map(|symbol| (12..72).map(move |at| (symbol, at))) {
                    for lane in 0..LANES {
                        expected += f64::from(dmrs.estimator.error_variance(element.0, element.1))
                            + dmrs.mean_error;
                        for output in streams..2 * streams {
                            let [truth, estimate] = [&channel.response, dmrs.estimator.estimate()]
                                .map(|it| it.lane_gain(lane, element, output));
                            made += (estimate - truth).norm_sqr();
                        }
                    }
                }
            }
            let off_db = 10.0 * libm::log10(made / expected);
            println!("{estimation:?}, {streams} streams, {snr_db} dB: {off_db:.2} dB off");
            assert!(off_db.abs() < 0.25);
        }
    }
}
