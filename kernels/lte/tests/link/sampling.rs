//! Importance sampling against plain sampling.

use bmust_lte::Layer::{Broadcast, Unicast};
use bmust_lte::Scheme::{Bmust, Om};
use bmust_lte::{
    Allocation, Bandwidth, Cancellation, ChannelProfile, Demapper, Estimation, Link, LinkConfig,
    LinkTally, Sampling, Superposition, VectorPath, Waveform,
};

use crate::{KEY, link};

/// A rate and its standard error.
#[derive(Clone, Copy, Debug)]
struct Estimate {
    value: f64,
    error: f64,
}

impl Estimate {
    fn new(sum: f64, squares: f64, trials: u64) -> Self {
        let (value, trials) = (sum / trials as f64, trials as f64);
        Self { value, error: ((squares / trials - value * value) / trials).sqrt() }
    }

    fn sigmas_from(self, other: Self) -> f64 {
        (self.value - other.value) / self.error.hypot(other.error)
    }
}

fn prepare(config: &LinkConfig, sampling: Sampling, path: VectorPath) -> Link {
    let mut config = config.clone();
    config.sampling = sampling;
    Link::new(&config, path).unwrap()
}

/// The BLER and the BER, from steps that grow by a quarter until there are `errors` effective ones.
fn run(link: &mut Link, key: [u8; 32], errors: f64) -> [Estimate; 2] {
    let mut all = LinkTally::default();
    while all.weight_sum.powi(2) <= errors * all.weight_squares {
        let step = link.simulate(key, all.trials..all.trials + (all.trials / 4).max(1024));
        all.trials += step.trials;
        all.weight_sum += step.weight_sum;
        all.weight_squares += step.weight_squares;
        all.bit_sum += step.bit_sum;
        all.bit_squares += step.bit_squares;
    }
    [(all.weight_sum, all.weight_squares), (all.bit_sum, all.bit_squares)]
        .map(|(sum, squares)| Estimate::new(sum, squares, all.trials))
}

/// Most are near a BLER of 1e-2, where plain sampling is still quick.
fn varied_links() -> Vec<LinkConfig> {
    use Estimation::{Linear, Lmmse};
    const NARROW: Bandwidth = Bandwidth::Mhz1_4;
    vec![
        link(Unicast, Om, 16.5, |_| {}),
        link(Unicast, Om, 8.0, |c| c.unicast_mcs = 4),
        link(Unicast, Om, 25.0, |c| c.unicast_mcs = 20),
        link(Unicast, Om, 32.5, |c| c.unicast_mcs = 24),
        link(Unicast, Om, 14.5, |c| (c.unicast_mcs, c.estimation) = (8, Linear)),
        link(Unicast, Om, 50.0, |c| (c.unicast_mcs, c.estimation) = (24, Linear)),
        link(Unicast, Om, 17.0, |c| c.estimation = Lmmse),
        link(Unicast, Om, 16.0, |c| (c.unicast_mcs, c.antennas) = (4, 1)),
        link(Unicast, Om, 2.5, |c| (c.unicast_mcs, c.antennas) = (4, 4)),
        link(Unicast, Om, 10.0, |c| (c.unicast_mcs, c.antenna_correlation) = (4, 0.9)),
        link(Unicast, Om, 6.0, |c| (c.unicast_mcs, c.allocation) = (4, Allocation::Distributed)),
        link(Unicast, Om, 1.0, |c| (c.unicast_mcs, c.unicast_prbs) = (0, 1)),
        link(Unicast, Om, 12.0, |c| (c.unicast_mcs, c.channel) = (4, ChannelProfile::Epa)),
        link(Unicast, Om, 6.5, |c| (c.unicast_mcs, c.doppler_hz) = (4, 900.0)),
        link(Unicast, Om, 2.5, |c| (c.unicast_mcs, c.channel) = (4, ChannelProfile::TdlD)),
        link(Unicast, Bmust, 21.5, |_| {}),
        link(Unicast, Bmust, 30.0, |c| (c.unicast_mcs, c.estimation) = (16, Linear)),
        link(Unicast, Bmust, 8.0, |c| (c.bandwidth, c.unicast_mcs) = (NARROW, 0)),
        link(Unicast, Bmust, 13.0, |c| (c.broadcast_mcs, c.unicast_mcs, c.alpha) = (4, 0, 0.7)),
        link(Unicast, Bmust, 12.5, |c| (c.unicast_mcs, c.cancellation) = (2, Cancellation::Symbol)),
        link(Unicast, Bmust, 29.0, |c| {
            (c.bandwidth, c.superposition) = (NARROW, Superposition::Gray);
            (c.estimation, c.waveform) = (Linear, Waveform::TimeDomain);
            c.unicast_mcs = 14;
        }),
        link(Broadcast, Om, 1.5, |_| {}),
        link(Broadcast, Om, 4.2, |c| c.estimation = Linear),
        link(Broadcast, Bmust, 5.6, |_| {}),
        link(Broadcast, Bmust, 8.0, |c| (c.bandwidth, c.demapper) = (NARROW, Demapper::Joint)),
        link(Broadcast, Om, 4.0, |c| (c.bandwidth, c.waveform) = (NARROW, Waveform::TimeDomain)),
    ]
}

fn assert_samplings_agree(errors: f64) {
    let (mut squares, mut apart) = ([0.0; 2], 0);
    for (index, config) in varied_links().iter().enumerate() {
        let [plain, weighted] =
            [(Sampling::Plain, 1), (Sampling::Importance, 2)].map(|(way, key)| {
                run(
                    &mut prepare(config, way, VectorPath::detect()),
                    [key + 2 * index as u8; 32],
                    errors,
                )
            });
        let sigmas = [0, 1].map(|rate| weighted[rate].sigmas_from(plain[rate]));
        println!("{index:2}: {:.3e} and {:.3e}, {sigmas:5.2?}", plain[0].value, weighted[0].value);
        assert!(sigmas.iter().all(|sigma| sigma.abs() < 4.0), "{config:?}");
        let gap = (plain[0].value - weighted[0].value).abs();
        apart += u32::from(gap > 1.96 * (plain[0].error + weighted[0].error));
        squares = [0, 1].map(|rate| squares[rate] + sigmas[rate].powi(2));
    }
    // Among 26 links, one pair of 95% intervals fails to meet in one run of eight.
    println!("{apart} pairs of intervals are apart; chi-square {squares:.1?}");
    assert!(apart <= 1);
    // The 99.9% point of chi-square with 26 degrees of freedom.
    assert!(squares.iter().all(|&sum| sum < 54.1), "{squares:?}");
}

#[test]
fn the_samplings_agree_on_varied_links() {
    assert_samplings_agree(50.0);
}

#[test]
#[ignore = "takes two minutes"]
fn the_samplings_agree_closely_on_varied_links() {
    assert_samplings_agree(1000.0);
}

#[test]
fn a_weighted_trial_is_the_same_on_any_path_and_in_any_range() {
    let config =
        link(Unicast, Bmust, 9.5, |c| (c.bandwidth, c.unicast_mcs) = (Bandwidth::Mhz1_4, 2));
    let mut fast = prepare(&config, Sampling::Importance, VectorPath::detect());
    let whole = fast.simulate(KEY, 5..1000);
    assert!(whole.errors > 5 && whole.decoded < whole.trials / 2, "{whole:?}");
    for path in VectorPath::available() {
        let tally = prepare(&config, Sampling::Importance, path).simulate(KEY, 5..1000);
        assert_eq!(tally, whole, "{path}");
    }
    let singles = (5..1000).map(|trial| fast.simulate(KEY, trial..trial + 1).weight_sum);
    assert_eq!(singles.sum::<f64>(), whole.weight_sum);
}

#[test]
fn extreme_links_give_possible_tallies() {
    for snr_db in [*bmust_lte::limits::SNR_DB.start(), 30.0, 70.0, *bmust_lte::limits::SNR_DB.end()]
    {
        for (layer, alpha) in
            [(Unicast, 0.001), (Unicast, 0.999), (Broadcast, 0.5), (Broadcast, 1.0)]
        {
            for (delay_spread_ns, antenna_correlation) in [(0.0, 1.0), (1000.0, 0.0)] {
                let config = link(layer, Bmust, snr_db, |c| {
                    (c.bandwidth, c.unicast_mcs, c.alpha) = (Bandwidth::Mhz1_4, 0, alpha);
                    (c.delay_spread_ns, c.antenna_correlation) =
                        (delay_spread_ns, antenna_correlation);
                });
                let tally = prepare(&config, Sampling::Importance, VectorPath::detect())
                    .simulate(KEY, 0..200);
                let most = tally.errors as f64 * Sampling::Importance.max_weight();
                assert!((0.0..=most).contains(&tally.weight_sum), "{config:?}: {tally:?}");
                assert!(
                    tally.errors <= tally.decoded && tally.decoded > 0,
                    "{config:?}: {tally:?}"
                );
            }
        }
    }
}
