//! The CPU time per simulated second at each subcarrier spacing, and the memory of one link.
//!
//! `cargo bench -p bmust-lte --bench broadcast` runs each link in a process of its own, since Linux
//! gives the peak memory only by process.

use std::hint::black_box;
use std::process::Command;

use bmust_lte::SubcarrierSpacing::{Khz0_37, Khz1_25, Khz2_5, Khz7_5, Khz15};
use bmust_lte::{
    Bandwidth, BroadcastBandwidth, ChannelProfile, Estimation, Link, LinkConfig, Scheme,
    VectorPath, Waveform,
};
use cpu_time::ThreadTime;

const CHOICE: &str = "BMUST_BENCH_LINK";

fn links() -> Vec<(String, LinkConfig)> {
    let mut base = LinkConfig::default();
    (base.scheme, base.broadcast_mcs, base.snr_db) = (Scheme::Om, 8, 13.0);
    (base.channel, base.doppler_hz, base.estimation) =
        (ChannelProfile::Mbsfn, 20.0, Estimation::Lmmse);
    let mut links = Vec::new();
    let mut add = |name: String, change: &dyn Fn(&mut LinkConfig)| {
        let mut config = base.clone();
        change(&mut config);
        links.push((name, config));
    };
    for waveform in [Waveform::FrequencyDomain, Waveform::TimeDomain] {
        for spacing in [Khz15, Khz7_5, Khz2_5, Khz1_25, Khz0_37] {
            add(format!("{waveform:?}, {spacing:?}, 8 MHz"), &|c| {
                (c.waveform, c.subcarrier_spacing) = (waveform, spacing);
                c.broadcast_bandwidth = Some(BroadcastBandwidth::Mhz8);
            });
        }
        for bandwidth in [Bandwidth::Mhz10, Bandwidth::Mhz20] {
            add(format!("{waveform:?}, Khz0_37, {bandwidth:?}"), &|c| {
                (c.waveform, c.subcarrier_spacing, c.bandwidth) = (waveform, Khz0_37, bandwidth);
            });
        }
    }
    let deepest = |c: &mut LinkConfig| {
        (c.subcarrier_spacing, c.interleaving_parts, c.interleaving_gap) = (Khz1_25, 16, 32)
    };
    add("16 parts, Khz1_25, 8 MHz".into(), &|c| {
        deepest(c);
        c.broadcast_bandwidth = Some(BroadcastBandwidth::Mhz8);
    });
    add("16 parts, Khz1_25, Mhz20, 256QAM".into(), &|c| {
        deepest(c);
        (c.bandwidth, c.broadcast_mcs) = (Bandwidth::Mhz20, 27);
    });
    links
}

fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? * 1024.0 / 1e6)
}

fn measure(name: &str, config: &LinkConfig) {
    let start = ThreadTime::now();
    let mut link = Link::new(config, VectorPath::detect()).unwrap();
    let set_up_ms = start.elapsed().as_secs_f64() * 1e3;
    let trials = ((0.15 / config.seconds_per_trial()) as u64).next_multiple_of(32);
    let start = ThreadTime::now();
    black_box(link.simulate([1; 32], 0..trials));
    let per_second = start.elapsed().as_secs_f64() / (trials as f64 * config.block_us() * 1e-6);
    let megabytes = peak_megabytes().unwrap_or(f64::NAN);
    println!("{name:40}{per_second:16.3}{set_up_ms:12.0}{megabytes:8.0}");
}

fn main() {
    if let Ok(index) = std::env::var(CHOICE) {
        let (name, config) = &links()[index.parse::<usize>().unwrap()];
        return measure(name, config);
    }
    println!("{:40}{:>16}{:>12}{:>8}", "link", "CPU-s per second", "set-up ms", "MB");
    for index in 0..links().len() {
        let mut child = Command::new(std::env::current_exe().unwrap());
        assert!(child.env(CHOICE, index.to_string()).status().unwrap().success());
    }
}
