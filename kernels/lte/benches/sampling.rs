//! The CPU time that plain and importance sampling need for the same interval.
//!
//! `cargo bench -p bmust-lte --bench sampling [-- WORD]` runs the links whose name holds WORD.

use std::hint::black_box;

use bmust_lte::Layer::{Broadcast, Unicast};
use bmust_lte::Scheme::{Bmust, Om};
use bmust_lte::{ChannelProfile, Estimation, Link, LinkConfig, Sampling, VectorPath};
use cpu_time::ThreadTime;

/// Both samplings are costed for the relative variance of so many plain errors.
const ERRORS: f64 = 200.0;
/// A study's interval takes the variance of weighted errors times this.
const VARIANCE_MARGIN: f64 = 1.3;
const KEY: [u8; 32] = [1; 32];

fn links() -> Vec<(&'static str, LinkConfig)> {
    let link = |layer, scheme, snr_db, change: fn(&mut LinkConfig)| {
        let mut config = LinkConfig::default();
        (config.layer, config.scheme, config.snr_db) = (layer, scheme, snr_db);
        change(&mut config);
        config
    };
    let linear = |config: &mut LinkConfig| config.estimation = Estimation::Linear;
    let floor = |config: &mut LinkConfig| {
        (config.estimation, config.unicast_mcs) = (Estimation::Linear, 24);
    };
    vec![
        ("OM unicast 12", link(Unicast, Om, 12.0, |_| {})),
        ("OM unicast 12", link(Unicast, Om, 16.0, |_| {})),
        ("OM unicast 12", link(Unicast, Om, 17.7, |_| {})),
        ("OM unicast 12", link(Unicast, Om, 20.1, |_| {})),
        ("OM unicast 12, linear", link(Unicast, Om, 19.8, linear)),
        ("OM unicast 12, linear", link(Unicast, Om, 22.2, linear)),
        ("OM unicast 4", link(Unicast, Om, 8.9, |c| c.unicast_mcs = 4)),
        ("OM unicast 24", link(Unicast, Om, 34.6, |c| c.unicast_mcs = 24)),
        ("BMUST unicast 12", link(Unicast, Bmust, 23.7, |_| {})),
        ("BMUST unicast 12, linear", link(Unicast, Bmust, 26.1, linear)),
        ("OM broadcast 3", link(Broadcast, Om, 2.5, |_| {})),
        ("OM broadcast 3", link(Broadcast, Om, 3.7, |_| {})),
        ("OM broadcast 3, linear", link(Broadcast, Om, 5.3, linear)),
        ("OM broadcast 14", link(Broadcast, Om, 17.0, |c| c.broadcast_mcs = 14)),
        ("BMUST broadcast 3", link(Broadcast, Bmust, 6.8, |_| {})),
        ("OM unicast 24, linear: floor", link(Unicast, Om, 50.0, floor)),
        ("OM unicast 12, AWGN", link(Unicast, Om, 10.4, |c| c.channel = ChannelProfile::Awgn)),
    ]
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = ThreadTime::now();
    (work(), start.elapsed().as_secs_f64())
}

fn main() {
    let word = std::env::args().skip(1).find(|word| !word.starts_with("--")).unwrap_or_default();
    println!("CPU seconds for the interval of {ERRORS} plain errors, one set-up included");
    println!(
        "{:30}{:>6}{:>10}{:>9}{:>10}{:>9}{:>9}{:>11}{:>8}",
        "link", "dB", "BLER", "decoded", "effective", "set-up", "plain", "importance", "gain"
    );
    for (name, mut config) in links().into_iter().filter(|(name, _)| name.contains(&word)) {
        let trials = (0.4 / config.seconds_per_trial()) as u64;
        let (mut plain, plain_set_up) = timed(|| Link::new(&config, VectorPath::detect()).unwrap());
        let (_, plain_run) = timed(|| black_box(plain.simulate(KEY, 0..trials / 2)));
        config.sampling = Sampling::Importance;
        let (mut link, set_up) = timed(|| Link::new(&config, VectorPath::detect()).unwrap());
        let (tally, run) = timed(|| link.simulate(KEY, 0..2 * trials));

        // A run's variance falls as 1 / trials, so its cost scales to any interval.
        let bler = tally.weight_sum / tally.trials as f64;
        let variance = tally.weight_squares / tally.trials as f64 - bler * bler;
        let plain_trials = ERRORS / bler;
        let plain_seconds = plain_set_up + plain_trials * plain_run / (trials / 2) as f64;
        let margin = if tally.weight_sum == tally.weight_squares { 1.0 } else { VARIANCE_MARGIN };
        let needed = plain_trials * margin * variance / (bler * (1.0 - bler));
        let seconds = set_up + needed * run / tally.trials as f64;
        println!(
            "{name:30}{:6.1}{bler:10.2e}{:9.3}{:10.2}{set_up:9.4}{plain_seconds:9.3}{seconds:11.3}{:8.1}",
            config.snr_db,
            tally.decoded as f64 / tally.trials as f64,
            tally.weight_sum.powi(2) / tally.weight_squares / tally.errors as f64,
            plain_seconds / seconds,
        );
    }
}
