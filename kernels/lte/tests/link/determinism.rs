//! A trial depends on the configuration, the key, its index and the kernel version alone.

use bmust_lte::Layer::{Broadcast, Unicast};
use bmust_lte::Scheme::{Bmust, Om};
use bmust_lte::{
    Allocation, Bandwidth, Cancellation, ChannelProfile, Demapper, Estimation, EstimationBand,
    KERNEL_VERSION, Link, LinkConfig, LinkTally, McsTable, SubcarrierSpacing, Superposition,
    VectorPath, Waveform,
};

use crate::{KEY, echo, link, simulate};

/// Between them they reach every stage, each within its waterfall.
pub(crate) fn varied_links() -> Vec<LinkConfig> {
    vec![
        link(Unicast, Om, 12.0, |_| {}),
        link(Unicast, Om, 25.0, |c| (c.unicast_mcs, c.estimation) = (22, Estimation::Linear)),
        link(Broadcast, Om, 14.0, |c| c.broadcast_mcs = 14),
        link(Broadcast, Bmust, 4.0, |_| {}),
        link(Unicast, Bmust, 19.0, |c| c.estimation = Estimation::Linear),
        link(Unicast, Bmust, 10.0, |c| {
            (c.unicast_mcs, c.alpha, c.bandwidth) = (2, 0.6, Bandwidth::Mhz3);
            (c.channel, c.allocation) = (ChannelProfile::Eva, Allocation::Distributed);
        }),
        link(Broadcast, Bmust, 9.0, |c| {
            (c.broadcast_mcs, c.alpha, c.bandwidth) = (7, 0.9, Bandwidth::Mhz1_4);
            (c.demapper, c.estimation) = (Demapper::Joint, Estimation::Lmmse);
            (c.antennas, c.antenna_correlation) = (4, 0.5);
        }),
        link(Unicast, Bmust, 17.0, |c| {
            (c.cancellation, c.alpha, c.mcs_table) = (Cancellation::Symbol, 0.9, McsTable::Table1);
            (c.channel, c.delay_spread_ns, c.antennas) = (ChannelProfile::TdlD, 300.0, 1);
        }),
        link(Unicast, Bmust, 9.0, |c| {
            (c.cancellation, c.demapper, c.unicast_mcs) = (Cancellation::Off, Demapper::Joint, 4);
            (c.estimation, c.estimation_band) = (Estimation::Lmmse, EstimationBand::Full);
            (c.assumed_delay_spread_ns, c.assumed_doppler_hz) = (Some(1500.0), Some(300.0));
            (c.bandwidth, c.iterations, c.extrinsic_scaling) = (Bandwidth::Mhz1_4, 4, 0.75);
        }),
        link(Broadcast, Om, 7.0, |c| {
            (c.waveform, c.bandwidth, c.broadcast_mcs) =
                (Waveform::TimeDomain, Bandwidth::Mhz1_4, 6);
            (c.delay_spread_ns, c.doppler_hz, c.estimation) = (4500.0, 900.0, Estimation::Linear);
        }),
        link(Unicast, Om, 12.0, |c| {
            (c.waveform, c.bandwidth) = (Waveform::TimeDomain, Bandwidth::Mhz15)
        }),
        link(Unicast, Bmust, 9.0, |c| {
            (c.subcarrier_spacing, c.bandwidth) = (SubcarrierSpacing::Khz7_5, Bandwidth::Mhz1_4);
            (c.superposition, c.unicast_mcs, c.channel) =
                (Superposition::Gray, 4, ChannelProfile::Mbsfn);
        }),
        link(Unicast, Bmust, 9.0, |c| {
            (c.subcarrier_spacing, c.bandwidth) = (SubcarrierSpacing::Khz2_5, Bandwidth::Mhz1_4);
            (c.superposition, c.unicast_mcs) = (Superposition::Gray, 4);
            (c.cancellation, c.demapper) = (Cancellation::Off, Demapper::Joint);
        }),
        link(Broadcast, Om, 15.0, |c| {
            (c.subcarrier_spacing, c.bandwidth) = (SubcarrierSpacing::Khz1_25, Bandwidth::Mhz1_4);
            (c.interleaving_parts, c.broadcast_mcs, c.doppler_hz) = (4, 17, 20.0);
            (c.estimation, c.taps) = (Estimation::Lmmse, echo(133e3));
        }),
        link(Broadcast, Om, 5.0, |c| {
            (c.subcarrier_spacing, c.bandwidth) = (SubcarrierSpacing::Khz0_37, Bandwidth::Mhz1_4);
            (c.waveform, c.channel, c.doppler_hz) =
                (Waveform::TimeDomain, ChannelProfile::Mbsfn, 10.0);
            (c.estimation, c.antennas, c.broadcast_mcs) = (Estimation::Lmmse, 1, 5);
        }),
    ]
}

/// Lost blocks, and their wrong bits.
fn counts(config: &LinkConfig, tally: LinkTally) -> (u64, u64) {
    (tally.errors, (tally.bit_sum * config.payload_bits().unwrap() as f64).round() as u64)
}

/// Stored results are named by the kernel version. If this fails, raise `KERNEL_VERSION` and pin the
/// new counts with it.
#[test]
fn results_change_only_with_the_kernel_version() {
    let pinned = (
        4,
        vec![
            (19, 4735),
            (17, 3924),
            (18, 22563),
            (18, 9652),
            (30, 7967),
            (33, 5412),
            (11, 1858),
            (33, 6789),
            (46, 4977),
            (58, 13393),
            (21, 5547),
            (8, 706),
            (15, 1375),
            (22, 31013),
            (28, 16431),
        ],
    );
    let count = |config: &LinkConfig| counts(config, simulate(config, 64));
    assert_eq!((KERNEL_VERSION, varied_links().iter().map(count).collect::<Vec<_>>()), pinned);
}

#[test]
fn every_vector_path_gives_the_same_tally() {
    for config in varied_links() {
        let tally = |path| Link::new(&config, path).unwrap().simulate(KEY, 5..37);
        let plain = tally(VectorPath::PLAIN);
        assert!(plain.errors > 0 && plain.errors < plain.trials, "{plain:?} for {config:?}");
        for path in VectorPath::available().into_iter().skip(1) {
            assert_eq!(tally(path), plain, "{path} for {config:?}");
        }
    }
}

#[test]
fn chunks_add_up_however_they_are_cut_and_in_any_order() {
    for config in varied_links() {
        let mut link = Link::new(&config, VectorPath::detect()).unwrap();
        let mut count = |trials| counts(&config, link.simulate(KEY, trials));
        let parts = [count(23..70), count(0..1), count(1..1), count(1..23)];
        let sum = parts.into_iter().fold((0, 0), |sum, part| (sum.0 + part.0, sum.1 + part.1));
        assert_eq!(sum, count(0..70), "{config:?}");
    }
}

#[test]
fn keys_and_far_trials_give_other_draws() {
    let mut link = Link::new(&varied_links()[0], VectorPath::detect()).unwrap();
    let first = link.simulate(KEY, 0..100);
    assert_ne!(first, link.simulate([43; 32], 0..100));
    assert_ne!(first, link.simulate(KEY, 1 << 32..(1 << 32) + 100));
    assert_eq!(link.simulate(KEY, u64::MAX - 3..u64::MAX).trials, 3);
}
