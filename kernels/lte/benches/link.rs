//! Subframes per CPU-second of the whole link and of each stage, vector path against plain.
//!
//! `cargo bench -p bmust-lte --bench link [-- WORD]` runs the links whose name holds WORD.

use std::hint::black_box;

use bmust_lte::Layer::{Broadcast, Unicast};
use bmust_lte::Scheme::{Bmust, Om};
use bmust_lte::{Demapper, Estimation, Link, LinkConfig, VectorPath, Waveform, visit_stages};
use cpu_time::ThreadTime;

fn links() -> Vec<(&'static str, LinkConfig)> {
    let link = |layer, scheme, snr_db, change: fn(&mut LinkConfig)| {
        let mut config = LinkConfig::default();
        (config.layer, config.scheme, config.snr_db) = (layer, scheme, snr_db);
        change(&mut config);
        config
    };
    vec![
        ("default: OM unicast, MCS 12, 17 dB", link(Unicast, Om, 17.0, |_| {})),
        ("default: OM broadcast, MCS 3, 2 dB", link(Broadcast, Om, 2.0, |_| {})),
        (
            "default: OM broadcast, MCS 14, 16.5 dB",
            link(Broadcast, Om, 16.5, |c| c.broadcast_mcs = 14),
        ),
        ("BMUST broadcast, MCS 3, 6.5 dB", link(Broadcast, Bmust, 6.5, |_| {})),
        ("BMUST unicast, MCS 12, 23 dB", link(Unicast, Bmust, 23.0, |_| {})),
        (
            "linear: OM unicast, 19 dB",
            link(Unicast, Om, 19.0, |c| c.estimation = Estimation::Linear),
        ),
        (
            "linear: BMUST unicast, 25.5 dB",
            link(Unicast, Bmust, 25.5, |c| c.estimation = Estimation::Linear),
        ),
        (
            "lmmse: OM broadcast, 2.5 dB",
            link(Broadcast, Om, 2.5, |c| c.estimation = Estimation::Lmmse),
        ),
        (
            "joint: BMUST broadcast, 6.5 dB",
            link(Broadcast, Bmust, 6.5, |c| c.demapper = Demapper::Joint),
        ),
        (
            "time-domain: OM broadcast, 2 dB",
            link(Broadcast, Om, 2.0, |c| c.waveform = Waveform::TimeDomain),
        ),
    ]
}

/// The CPU seconds of one call: the least of several rounds, since other load only adds to them.
fn seconds(work: &mut dyn FnMut()) -> f64 {
    const ROUNDS: usize = 5;
    const ROUND_SECONDS: f64 = 0.004;
    let mut time = |calls: u32| {
        let start = ThreadTime::now();
        (0..calls).for_each(|_| work());
        start.elapsed().as_secs_f64() / f64::from(calls)
    };
    let calls = (ROUND_SECONDS / time(1).max(1e-7)).ceil() as u32;
    (0..ROUNDS).map(|_| time(calls)).fold(f64::MAX, f64::min)
}

/// The CPU seconds that each stage spends on a subframe.
fn profile(config: &LinkConfig, path: VectorPath, budget_seconds: f64) -> Vec<(&'static str, f64)> {
    let mut stages = Vec::new();
    let lanes =
        visit_stages(config, path, &mut |name, work| stages.push((name, seconds(work)))).unwrap();
    stages.iter_mut().for_each(|(_, seconds)| *seconds /= lanes as f64);
    let front_end = stages.last().unwrap().1;

    let mut link = Link::new(config, path).unwrap();
    let trials = ((budget_seconds / front_end) as u64).next_multiple_of(lanes as u64);
    let whole = seconds(&mut || {
        black_box(link.simulate([1; 32], 0..trials));
    }) / trials as f64;
    stages.extend([("decoder", whole - front_end), ("whole link", whole)]);
    stages
}

fn main() {
    let word =
        std::env::args().skip(1).find(|argument| !argument.starts_with("--")).unwrap_or_default();
    let vector = VectorPath::detect();
    for (name, config) in links().into_iter().filter(|(name, _)| name.contains(&word)) {
        let set_up = seconds(&mut || drop(black_box(Link::new(&config, vector))));
        println!("\n{name}; set-up {:.1} ms", set_up * 1e3);
        println!(
            "{:16}{vector:>14} µs{:>14}{:>14} µs{:>14}{:>8}",
            "stage", "subframes/s", "plain", "subframes/s", "ratio"
        );
        let stages = profile(&config, vector, 0.04).into_iter().zip(profile(
            &config,
            VectorPath::PLAIN,
            0.01,
        ));
        for ((stage, fast), (_, plain)) in stages {
            if stage != "estimator" || config.estimation != Estimation::Ideal {
                let columns = [fast, plain]
                    .map(|seconds| format!("{:17.2}{:14.0}", seconds * 1e6, 1.0 / seconds));
                println!("{stage:16}{}{:8.1}", columns.concat(), plain / fast);
            }
        }
    }
}
