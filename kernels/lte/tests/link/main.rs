//! The link through its public interface.

mod broadcast;
mod determinism;
mod high_snr;
mod raw_errors;
mod receivers;
mod reference;
mod refusals;
mod sampling;

use bmust_lte::{
    Layer, Link, LinkConfig, LinkTally, PilotPattern, Scheme, SubcarrierSpacing, Tap, VectorPath,
};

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

/// Two paths of equal power.
fn echo(delay_ns: f64) -> Option<Vec<Tap>> {
    Some([0.0, delay_ns].map(|delay_ns| Tap { delay_ns, power_db: 0.0 }).into())
}

/// Gives a link any of the keys of 5G Broadcast, and keeps it valid and quick.
fn vary_broadcast(random: &mut fastrand::Rng, c: &mut LinkConfig) {
    use SubcarrierSpacing::*;
    let prefix_ns;
    (c.subcarrier_spacing, prefix_ns) = pick(
        random,
        [(Khz15, 16e3), (Khz7_5, 33e3), (Khz2_5, 1e5), (Khz1_25, 2e5), (Khz0_37, 3e5)],
    );
    c.pilot_pattern = pick(random, [PilotPattern::Type1, PilotPattern::Type2]);
    (c.bandwidth, c.unicast_prbs) = (bmust_lte::Bandwidth::Mhz1_4, c.unicast_prbs.min(6));
    c.interleaving_parts =
        if c.subcarrier_spacing == Khz0_37 { 1 } else { pick(random, [1, 2, 4]) };
    c.interleaving_gap = pick(random, [4, 32]);
    c.frequency_interleaving = pick(random, [None, Some(false), Some(true)]);
    c.superposition = pick(random, [bmust_lte::Superposition::Sum, bmust_lte::Superposition::Gray]);
    match random.u8(..4) {
        0 => c.channel = bmust_lte::ChannelProfile::Mbsfn,
        1 => c.taps = echo(prefix_ns * pick(random, [2.0 / 3.0, 0.75, 1.5, 5.0])),
        _ => {}
    }
    if c.validate().is_err() {
        c.doppler_hz /= 10.0;
        c.assumed_doppler_hz = c.assumed_doppler_hz.map(|hz| hz / 10.0);
    }
}

fn simulate(config: &LinkConfig, trials: u64) -> LinkTally {
    Link::new(config, VectorPath::detect()).unwrap().simulate(KEY, 0..trials)
}

fn pick<T, const N: usize>(random: &mut fastrand::Rng, choices: [T; N]) -> T {
    random.choice(choices).unwrap()
}
