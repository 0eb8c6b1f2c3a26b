//! A configuration is either refused with its reason and remedy, or runs.

use bmust_lte::Layer::{Broadcast, Unicast};
use bmust_lte::Scheme::{Bmust, Om};
use bmust_lte::{
    Allocation, Bandwidth, Cancellation, ChannelProfile, ConfigError, Demapper, Estimation,
    EstimationBand, Link, LinkConfig, McsTable, Tap, VectorPath, Waveform,
};

use crate::{KEY, link, pick, vary_broadcast};

fn refusal(change: impl FnOnce(&mut LinkConfig)) -> ConfigError {
    Link::new(&link(Unicast, Bmust, 10.0, change), VectorPath::PLAIN).err().unwrap()
}

#[test]
fn delays_beyond_the_prefix_need_the_time_domain() {
    let error = refusal(|c| c.channel = ChannelProfile::TdlE);
    assert_eq!(error.keys, ["delay_spread_ns", "channel"]);
    assert_eq!(
        error.to_string(),
        "the channel's last path, at 20.65 µs, lies beyond the 16.67 µs of the cyclic prefix, which \
         the frequency-domain waveform cannot model; lower `delay_spread_ns` to 807, or set \
         `waveform = \"time-domain\"`"
    );
    let remedies: [fn(&mut LinkConfig); 2] =
        [|c| c.delay_spread_ns = 807.0, |c| c.waveform = Waveform::TimeDomain];
    for remedy in remedies {
        let mut config = link(Unicast, Bmust, 10.0, remedy);
        config.channel = ChannelProfile::TdlE;
        assert_eq!(config.validate(), Ok(()));
    }
    let late_tap = ChannelProfile::Taps(vec![Tap { delay_ns: 16_666.9, power_db: 0.0 }]);
    assert!(
        refusal(|c| c.channel = late_tap).remedy.starts_with("keep the delays within 16666 ns")
    );
    let error = refusal(|c| (c.waveform, c.delay_spread_ns) = (Waveform::TimeDomain, 20_000.0));
    assert!(error.reason.contains("a whole OFDM symbol") && !error.remedy.contains("waveform"));
}

#[test]
fn an_allocation_must_fit_the_band() {
    let error = refusal(|c| (c.unicast_prbs, c.bandwidth) = (7, Bandwidth::Mhz1_4));
    assert_eq!(
        error.to_string(),
        "an allocation of 7 PRBs does not fit a band of 6; set `unicast_prbs` to 1 to 6, or raise \
         `bandwidth_mhz`"
    );
}

#[test]
fn a_value_out_of_range_names_its_key() {
    let key = |change: fn(&mut LinkConfig)| refusal(change).keys[0];
    assert_eq!(key(|c| (c.layer, c.interleaving_parts) = (Broadcast, 0)), "interleaving_parts");
    assert_eq!(key(|c| c.taps = Some(Vec::new())), "taps");
    assert_eq!(key(|c| c.alpha = 1.2), "alpha");
    assert_eq!(key(|c| c.snr_db = f64::NAN), "snr_db");
    assert_eq!(key(|c| c.broadcast_mcs = 28), "broadcast_mcs");
    assert_eq!(key(|c| c.unicast_mcs = 40), "unicast_mcs");
    assert_eq!(key(|c| c.unicast_prbs = 0), "unicast_prbs");
    assert_eq!(key(|c| c.antennas = 3), "antennas");
    assert_eq!(key(|c| c.iterations = 0), "iterations");
    assert_eq!(key(|c| c.channel = ChannelProfile::Taps(Vec::new())), "channel");
}

/// A valid link whose numbers are often at their limits.
fn any_link(random: &mut fastrand::Rng) -> LinkConfig {
    use ChannelProfile::*;
    let tap =
        Tap { delay_ns: pick(random, [0.0, 16_666.0]), power_db: pick(random, [-200.0, 200.0]) };
    let mut c = LinkConfig::default();
    c.layer = pick(random, [Broadcast, Unicast]);
    c.scheme = pick(random, [Bmust, Bmust, Om]);
    c.alpha = pick(random, [0.0, 1e-300, 0.5, 0.8, 0.999, 1.0]);
    c.mcs_table = pick(random, [McsTable::Table1, McsTable::Table1A]);
    (c.broadcast_mcs, c.unicast_mcs) = (random.u8(..28), random.u8(..28));
    c.snr_db = pick(random, [-40.0, 10.0, 30.0, 100.0]);
    c.bandwidth = pick(random, [Bandwidth::Mhz1_4, Bandwidth::Mhz1_4, Bandwidth::Mhz3]);
    c.unicast_prbs = random.usize(1..=c.bandwidth.prbs());
    c.allocation = pick(random, [Allocation::Adjacent, Allocation::Distributed]);
    c.waveform = pick(random, [Waveform::FrequencyDomain, Waveform::TimeDomain]);
    c.channel = pick(random, [Awgn, Rayleigh, TdlB, TdlE, Epa, Taps(vec![tap; 3])]);
    let widest_ns = if c.waveform == Waveform::TimeDomain { 4000.0 } else { 800.0 };
    c.delay_spread_ns = pick(random, [0.0, 1e-300, 100.0, widest_ns]);
    c.doppler_hz = pick(random, [0.0, 1e-300, 220.0, 3000.0]);
    (c.antennas, c.antenna_correlation) = (pick(random, [1, 2, 4]), pick(random, [0.0, 0.3, 1.0]));
    c.estimation = pick(random, [Estimation::Ideal, Estimation::Linear, Estimation::Lmmse]);
    c.estimation_band = pick(random, [EstimationBand::Allocation, EstimationBand::Full]);
    c.assumed_delay_spread_ns = pick(random, [None, None, Some(0.0), Some(5000.0)]);
    c.assumed_doppler_hz = pick(random, [None, Some(0.0), Some(500.0)]);
    c.demapper = pick(random, [Demapper::Gaussian, Demapper::Joint]);
    c.cancellation =
        pick(random, [Cancellation::Codeword, Cancellation::Symbol, Cancellation::Off]);
    (c.iterations, c.extrinsic_scaling) = (pick(random, [1, 4]), pick(random, [0.1, 1.0]));
    c
}

/// A NaN or an overflow would show as a difference between the paths.
#[test]
fn any_valid_link_runs_and_agrees_between_paths() {
    let cases = std::env::var("BMUST_TEST_LINKS").map_or(100, |cases| cases.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(7);
    for case in 0..cases + cases / 2 {
        let mut config = any_link(&mut random);
        if case >= cases {
            vary_broadcast(&mut random, &mut config);
        }
        let tally = |path| Link::new(&config, path).unwrap().simulate(KEY, 0..3);
        let fast = tally(VectorPath::detect());
        assert_eq!(fast, tally(VectorPath::PLAIN), "{config:?}");
        assert!(config.snr_db > -40.0 || fast.errors == 3, "{config:?}");
        assert!(config.seconds_per_trial() > 0.0);
    }
}
