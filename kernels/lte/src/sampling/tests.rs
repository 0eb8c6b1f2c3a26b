use super::*;
use crate::config::Scheme;

/// A sampler for the unicast layer, with `change` applied to the default link.
fn sampler(change: impl FnOnce(&mut LinkConfig)) -> Option<Sampler> {
    let mut config = LinkConfig { layer: Layer::Unicast, ..LinkConfig::default() };
    change(&mut config);
    let path = VectorPath::detect();
    Sampler::new(&config, &mut Chain::new(&config, path).unwrap(), path).unwrap()
}

/// Asserts that `score` has the mean `expected`, within 4 standard errors that are under 3% of it.
fn assert_mean(sampler: &mut Sampler, expected: f64, score: impl Fn(&Sampler, &Draw) -> f64) {
    const TRIALS: u64 = 160_000;
    let (mut sum, mut squares) = (0.0, 0.0);
    for batch in Batch::cover(0..TRIALS) {
        for draw in sampler.proposal.draw(&[3; 32], &batch.trials) {
            let score = score(sampler, &draw);
            (sum, squares) = (sum + score, squares + score * score);
        }
    }
    let mean = sum / TRIALS as f64;
    let error = ((squares / TRIALS as f64 - mean * mean) / TRIALS as f64).sqrt();
    assert!((mean - expected).abs() < 4.0 * error, "{mean} for {expected}, error {error}");
    assert!(error < 0.03 * expected, "error {error} for {expected}");
}

fn weight(sampler: &Sampler, draw: &Draw) -> f64 {
    sampler.weight(draw).inspect(|&weight| assert!(weight <= MAX_WEIGHT)).unwrap_or_default()
}

#[test]
fn weights_restore_the_true_law_when_both_layers_are_tilted() {
    let mut sampler = sampler(|config| {
        (config.snr_db, config.broadcast_mcs, config.unicast_mcs) = (13.0, 4, 2);
        config.antenna_correlation = 0.5;
    })
    .unwrap();
    assert_eq!(sampler.waterfalls.len(), 2);
    assert_mean(&mut sampler, 1.0, weight);
    assert_mean(&mut sampler, 2.0, |sampler, draw| weight(sampler, draw) * draw.energies[0]);
}

#[test]
fn a_deep_flat_fade_gets_its_known_probability() {
    let mut sampler = sampler(|config| {
        (config.scheme, config.snr_db) = (Scheme::Om, 40.0);
        (config.delay_spread_ns, config.doppler_hz) = (0.0, 0.0);
    })
    .unwrap();
    // The gain of two Rayleigh antennas follows the gamma law of shape 2.
    let limit = 1e-3;
    let expected = 1.0 - libm::exp(-limit) * (1.0 + limit);
    assert_mean(&mut sampler, expected, |sampler, draw| {
        weight(sampler, draw) * f64::from(draw.energies[0] < limit)
    });
}

#[test]
fn common_errors_and_a_line_of_sight_are_left_to_plain_sampling() {
    assert!(sampler(|config| config.snr_db = 0.0).is_none());
    assert!(sampler(|config| config.snr_db = 17.0).is_none());
    assert!(sampler(|config| config.snr_db = 24.0).is_some());
    assert!(
        sampler(|config| (config.snr_db, config.channel) = (24.0, crate::ChannelProfile::TdlD))
            .is_none()
    );
}
