//! Less noise must never lose more blocks: a BLER falls with the SNR, or settles on a floor.

use bmust_lte::Layer::{Broadcast, Unicast};
use bmust_lte::Scheme::{Bmust, Om};
use bmust_lte::{
    Allocation, Bandwidth, Cancellation, ChannelProfile, Demapper, Estimation, EstimationBand,
    LinkConfig, LinkTally, McsTable, Sampling, Tap, Waveform,
};
use fastrand::Rng;

use crate::{link, pick, simulate, vary_broadcast};

fn at_snr(config: &LinkConfig, snr_db: f64, trials: u64) -> LinkTally {
    let mut config = config.clone();
    config.snr_db = snr_db;
    simulate(&config, trials)
}

/// By how many standard errors the first BLER exceeds the second, if both have the same variance.
fn rise(first: LinkTally, second: LinkTally) -> f64 {
    let (sum, squares) =
        (first.weight_sum + second.weight_sum, first.weight_squares + second.weight_squares);
    let variance = squares - sum * sum / (first.trials + second.trials) as f64;
    (first.weight_sum - second.weight_sum) / variance.max(1.0).sqrt()
}

/// Describes an SNR at which the link loses clearly fewer blocks than at 90 dB, if there is one.
fn better_snr(config: &LinkConfig, trials: u64) -> Option<String> {
    const MAX_STANDARD_ERRORS: f64 = 4.0;
    let quiet = at_snr(config, 90.0, trials);
    if quiet.errors == 0 {
        return None;
    }
    [60.0, 45.0, 35.0, 25.0, 18.0, 10.0].into_iter().find_map(|snr_db| {
        let noisy = at_snr(config, snr_db, trials);
        let (at_90, lost) = (quiet.weight_sum, noisy.weight_sum);
        (rise(quiet, noisy) > MAX_STANDARD_ERRORS).then(|| {
            format!("{lost} of {trials} lost at {snr_db} dB, and {at_90} at 90 dB: {config:?}")
        })
    })
}

/// Every key is drawn. Low schemes and narrow bands come more often, since they work and are quick.
fn any_link(random: &mut Rng) -> LinkConfig {
    use Bandwidth::{Mhz1_4, Mhz3, Mhz5};
    use ChannelProfile::*;
    let mut c = LinkConfig::default();
    let mostly_low = |random: &mut Rng, most: f64| most * random.f64().powi(2);
    c.layer = pick(random, [Broadcast, Unicast]);
    c.scheme = pick(random, [Bmust, Bmust, Om]);
    let near_zero = 0.1f64.powf(1.0 + 6.0 * random.f64());
    let (any, usual) = (random.f64(), 0.6 + 0.39 * random.f64());
    c.alpha = pick(random, [any, usual, usual, usual, near_zero, 1.0 - near_zero]);
    c.mcs_table = pick(random, [McsTable::Table1, McsTable::Table1A]);
    (c.broadcast_mcs, c.unicast_mcs) =
        (mostly_low(random, 22.0) as u8, mostly_low(random, 26.0) as u8);
    c.bandwidth = pick(random, [Mhz1_4, Mhz1_4, Mhz1_4, Mhz1_4, Mhz1_4, Mhz1_4, Mhz3, Mhz5]);
    c.unicast_prbs = random.usize(1..=c.bandwidth.prbs());
    c.allocation = pick(random, [Allocation::Adjacent, Allocation::Distributed]);
    c.waveform = pick(random, [Waveform::FrequencyDomain, Waveform::TimeDomain]);
    let latest_ns = if c.waveform == Waveform::TimeDomain { 83_000.0 } else { 16_600.0 };
    let tap = |random: &mut Rng| Tap {
        delay_ns: mostly_low(random, latest_ns),
        power_db: -30.0 * random.f64(),
    };
    let taps = Taps((0..random.usize(1..6)).map(|_| tap(random)).collect());
    c.channel = pick(
        random,
        [Awgn, Rayleigh, TdlA, TdlB, TdlC, TdlD, TdlE, Epa, Eva, Etu, taps.clone(), taps],
    );
    c.delay_spread_ns = mostly_low(random, latest_ns / 4.8);
    while c.validate().is_err() {
        c.delay_spread_ns /= 2.0;
    }
    let any = mostly_low(random, 3000.0);
    c.doppler_hz = pick(random, [0.0, 5.0, 220.0, any, any]);
    (c.antennas, c.antenna_correlation) =
        (pick(random, [1, 2, 4]), pick(random, [0.0, 0.0, 0.6, 1.0]));
    c.estimation =
        pick(random, [Estimation::Ideal, Estimation::Linear, Estimation::Lmmse, Estimation::Lmmse]);
    c.estimation_band = pick(random, [EstimationBand::Allocation, EstimationBand::Full]);
    c.assumed_delay_spread_ns = (random.u8(..3) == 0).then(|| mostly_low(random, 5000.0));
    c.assumed_doppler_hz = (random.u8(..3) == 0).then(|| mostly_low(random, 3000.0));
    c.demapper = pick(random, [Demapper::Gaussian, Demapper::Joint]);
    c.cancellation =
        pick(random, [Cancellation::Codeword, Cancellation::Symbol, Cancellation::Off]);
    (c.iterations, c.extrinsic_scaling) =
        (pick(random, [1, 4, 8]), pick(random, [0.5, 0.75, 1.0, 1.0]));
    c.sampling = if random.u8(..10) == 0 { Sampling::Importance } else { Sampling::Plain };
    c
}

/// `BMUST_TEST_LINKS`, `BMUST_TEST_TRIALS` and `BMUST_TEST_SEED` widen the search.
#[test]
fn no_link_loses_more_blocks_at_90_db_than_at_a_working_snr() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let mut random = Rng::with_seed(setting("BMUST_TEST_SEED", 11));
    let count = setting("BMUST_TEST_LINKS", 120);
    let links = (0..count + count / 5).map(|index| {
        let mut config = any_link(&mut random);
        if index >= count {
            vary_broadcast(&mut random, &mut config);
        }
        config
    });
    let faults = links.filter_map(|config| better_snr(&config, setting("BMUST_TEST_TRIALS", 96)));
    assert_eq!(faults.inspect(|fault| println!("{fault}")).count(), 0);
}

#[test]
fn the_wiener_filter_does_not_fit_the_interference_of_late_paths() {
    let config = link(Broadcast, Om, 0.0, |c| {
        (c.bandwidth, c.waveform, c.estimation) =
            (Bandwidth::Mhz1_4, Waveform::TimeDomain, Estimation::Lmmse);
        (c.delay_spread_ns, c.doppler_hz, c.broadcast_mcs) = (17_000.0, 5.0, 8);
    });
    assert_eq!(better_snr(&config, 400), None);
}

#[test]
fn a_channel_that_arrives_a_whole_symbol_late_loses_every_block() {
    let config = link(Broadcast, Om, 30.0, |c| {
        (c.bandwidth, c.waveform, c.estimation) =
            (Bandwidth::Mhz1_4, Waveform::TimeDomain, Estimation::Lmmse);
        c.channel = ChannelProfile::Taps(vec![Tap { delay_ns: 83_333.0, power_db: 0.0 }]);
    });
    assert_eq!(simulate(&config, 16).errors, 16);
}

#[test]
fn a_broadcast_layer_too_faint_to_demap_does_not_pass_as_a_block_of_zeros() {
    let config = link(Unicast, Bmust, 25.0, |c| (c.bandwidth, c.alpha) = (Bandwidth::Mhz1_4, 1e-9));
    assert_eq!(simulate(&config, 64).errors, 64);
}

#[test]
fn the_joint_demapper_keeps_its_llrs_when_the_other_layer_is_faint() {
    for (layer, alpha) in [(Broadcast, 0.99999), (Broadcast, 1.0 - 1e-12), (Unicast, 1e-5)] {
        for snr_db in [40.0, 50.0, 60.0, 100.0] {
            let config = link(layer, Bmust, snr_db, |c| {
                (c.bandwidth, c.alpha) = (Bandwidth::Mhz1_4, alpha);
                (c.demapper, c.cancellation) = (Demapper::Joint, Cancellation::Off);
            });
            assert_eq!(simulate(&config, 64).errors, 0, "{config:?}");
        }
    }
}
