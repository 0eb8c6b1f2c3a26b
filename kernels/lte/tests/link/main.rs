//! The link through its public interface.

mod determinism;
mod high_snr;
mod receivers;
mod reference;
mod refusals;
mod sampling;

use bmust_lte::{Layer, Link, LinkConfig, LinkTally, Scheme, VectorPath};

const KEY: [u8; 32] = [42; 32];

/// The default link, changed by `change`.
fn link(
    layer: Layer,
    scheme: Scheme,
    snr_db: f64,
    change: impl FnOnce(&mut LinkConfig),
) -> LinkConfig {
    let mut config = LinkConfig::default();
    (config.layer, config.scheme, config.snr_db) = (layer, scheme, snr_db);
    change(&mut config);
    config
}

fn simulate(config: &LinkConfig, trials: u64) -> LinkTally {
    Link::new(config, VectorPath::detect()).unwrap().simulate(KEY, 0..trials)
}

fn pick<T, const N: usize>(random: &mut fastrand::Rng, choices: [T; N]) -> T {
    random.choice(choices).unwrap()
}
