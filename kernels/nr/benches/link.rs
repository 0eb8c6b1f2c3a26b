//! Blocks per second of whole links on one thread, and where their time goes.
//!
//! `cargo bench -p bmust-nr --bench link`. With `-- memory`, it prints the peak memory of a process
//! that runs the largest link, on Linux.

use std::collections::BTreeMap;

use bmust_nr::*;
use cpu_time::ThreadTime;

const STAGES: [&str; 5] = ["encoder", "channel", "estimator", "mapper to demapper", "decoder"];

fn with(base: &LinkConfig, change: impl FnOnce(&mut LinkConfig)) -> LinkConfig {
    let mut config = base.clone();
    change(&mut config);
    config
}

fn links() -> Vec<(&'static str, LinkConfig)> {
    let paper =
        with(&LinkConfig::default(), |it| (it.layer, it.broadcast_mcs) = (Layer::Unicast, 7));
    let om = with(&paper, |it| it.scheme = Scheme::Om);
    let test = with(&om, |it| (it.channel, it.doppler_hz) = (ChannelProfile::Tdlc300, 100.0));
    let small = with(&test, |it| (it.unicast_mcs, it.unicast_prbs, it.snr_db) = (4, 6, -1.0));
    let large = with(&test, |it| (it.unicast_mcs, it.unicast_prbs, it.snr_db) = (13, 52, 6.0));
    let practical = |it: &mut LinkConfig| {
        (it.transmit_antennas, it.transmissions, it.estimation) = (2, 4, Estimation::Lmmse);
    };
    vec![
        ("TBS 480, -1 dB", small.clone()),
        ("TBS 13064, 6 dB", large.clone()),
        ("TBS 480, 2x2, LMMSE, HARQ", with(&small, practical)),
        (
            "TBS 26120, 2 streams, LMMSE",
            with(&large, |it| {
                practical(it);
                (it.streams, it.transmissions, it.snr_db) = (2, 1, 18.0);
            }),
        ),
        ("OM unicast 12, 13 dB", with(&om, |it| it.snr_db = 13.0)),
        ("BMUST unicast 12, 19 dB", with(&paper, |it| it.snr_db = 19.0)),
    ]
}

/// Every option that takes memory, on 273 resource blocks.
fn largest() -> LinkConfig {
    with(&LinkConfig::default(), |it| {
        (it.subcarrier_spacing_khz, it.bandwidth_mhz, it.channel) =
            (30, 100, ChannelProfile::Tdlb100);
        (it.layer, it.unicast_prbs, it.symbols) = (Layer::Unicast, 273, 14);
        (it.mcs_table, it.unicast_mcs, it.broadcast_mcs) = (McsTable::Table2, 27, 27);
        (it.transmit_antennas, it.antennas, it.streams) = (4, 4, 2);
        (it.transmissions, it.estimation, it.iterations) = (4, Estimation::Lmmse, 1);
    })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = VectorPath::detect();
    if std::env::args().any(|argument| argument == "memory") {
        Link::new(&largest(), path)?.simulate([0; 32], 0..16);
        let status = std::fs::read_to_string("/proc/self/status")?;
        println!("{}", status.lines().find(|line| line.starts_with("VmHWM")).unwrap_or_default());
        return Ok(());
    }
    println!(
        "{:30}{:>7}{:>10}{:>9}  % in {}",
        path.name(),
        "BLER",
        "blocks/s",
        "guessed",
        STAGES.join(", ")
    );
    for (name, config) in links() {
        let mut link = Link::new(&config, path)?;
        let trials = ((0.1 / config.seconds_per_trial()) as u64).next_multiple_of(16);
        // The best of several rounds, since other load only slows them.
        let round = |_| {
            let start = ThreadTime::now();
            link.simulate([0; 32], 0..trials);
            trials as f64 / start.elapsed().as_secs_f64()
        };
        let speed = (0..5).map(round).fold(0.0, f64::max);

        let (mut seconds, mut last) = (BTreeMap::new(), ThreadTime::now());
        let tally = link.simulate_in_stages([0; 32], 0..trials, &mut |stage| {
            let start = std::mem::replace(&mut last, ThreadTime::now());
            *seconds.entry(stage).or_insert(0.0) += last.duration_since(start).as_secs_f64();
        });
        let bler = tally.errors_after(1).sum / trials as f64;
        print!("{name:30}{bler:7.3}{speed:10.0}{:9.0} ", 1.0 / config.seconds_per_trial());
        for stage in STAGES {
            print!("{:6.0}", 100.0 * seconds[stage] / seconds.values().sum::<f64>());
        }
        println!();
    }
    Ok(())
}
