//! How waveforms and receivers compare. Links that share a key share payloads and, mostly, channels.

use bmust_lte::Layer::{Broadcast, Unicast};
use bmust_lte::Scheme::{Bmust, Om};
use bmust_lte::{
    Allocation, Bandwidth, Cancellation, ChannelProfile, Demapper, Estimation, LinkConfig, Waveform,
};

use crate::{link, simulate};

fn errors(config: &LinkConfig, trials: u64) -> f64 {
    simulate(config, trials).errors as f64
}

/// By how many standard deviations the first count exceeds the second, at the least.
fn excess(first: f64, second: f64) -> f64 {
    (first - second) / (first + second).sqrt()
}

#[test]
fn spectral_efficiencies_are_the_papers() {
    for (layer, mcs, share, published) in [
        (Broadcast, 3, 1.0, 1.016),
        (Broadcast, 7, 1.0, 2.26),
        (Broadcast, 6, 0.5, 0.98),
        (Broadcast, 14, 0.5, 2.11),
        (Unicast, 4, 1.0, 1.38),
        (Unicast, 24, 1.0, 7.65),
    ] {
        let config = link(layer, Om, 0.0, |c| (c.broadcast_mcs, c.unicast_mcs) = (mcs, mcs));
        assert!((config.bits_per_re().unwrap() * share - published).abs() < 0.005, "{config:?}");
    }
}

#[test]
fn at_zero_doppler_both_waveforms_lose_as_many_blocks() {
    for estimation in [Estimation::Ideal, Estimation::Linear] {
        let [frequency, time] = [Waveform::FrequencyDomain, Waveform::TimeDomain].map(|waveform| {
            let config = link(Unicast, Om, 13.0, |c| {
                (c.waveform, c.estimation) = (waveform, estimation);
                (c.doppler_hz, c.bandwidth) = (0.0, Bandwidth::Mhz1_4);
            });
            errors(&config, 6000)
        });
        println!("{estimation:?}: {frequency} and {time} errors");
        assert!(frequency > 500.0 && excess(frequency, time).abs() < 3.0);
    }
}

#[test]
fn lmmse_lies_between_ideal_and_linear_estimation() {
    let links = [
        (link(Unicast, Om, 13.0, |_| {}), 8000),
        (
            link(Unicast, Bmust, 25.0, |c| (c.unicast_mcs, c.bandwidth) = (16, Bandwidth::Mhz1_4)),
            4000,
        ),
        (link(Broadcast, Om, 0.5, |c| c.bandwidth = Bandwidth::Mhz3), 2000),
    ];
    for (mut config, trials) in links {
        let [ideal, lmmse, linear] = [Estimation::Ideal, Estimation::Lmmse, Estimation::Linear]
            .map(|estimation| {
                config.estimation = estimation;
                errors(&config, trials)
            });
        println!("{ideal} < {lmmse} < {linear}");
        assert!(excess(lmmse, ideal) > 3.0 && excess(linear, lmmse) > 3.0, "{config:?}");
    }
}

#[test]
fn the_joint_demapper_is_never_worse_and_gains_where_interference_limits() {
    let excess_of_gaussian = |(broadcast_mcs, unicast_mcs, alpha, snr_db, estimation)| {
        let [gaussian, joint] = [Demapper::Gaussian, Demapper::Joint].map(|demapper| {
            let config = link(Broadcast, Bmust, snr_db, |c| {
                (c.broadcast_mcs, c.unicast_mcs, c.alpha) = (broadcast_mcs, unicast_mcs, alpha);
                (c.demapper, c.estimation, c.bandwidth) = (demapper, estimation, Bandwidth::Mhz1_4);
            });
            errors(&config, 1500)
        });
        println!(
            "MCS {broadcast_mcs} over {unicast_mcs}, alpha {alpha}: {gaussian} and {joint} errors"
        );
        assert!(gaussian > 100.0);
        excess(gaussian, joint)
    };
    for case in [
        (0, 12, 0.75, -4.0, Estimation::Ideal),
        (3, 12, 0.75, 5.0, Estimation::Ideal),
        (3, 12, 0.75, 7.0, Estimation::Linear),
        (7, 12, 0.9, 12.0, Estimation::Lmmse),
        (7, 12, 0.9, 14.0, Estimation::Linear),
        (11, 5, 0.99, 13.0, Estimation::Ideal),
    ] {
        assert!(excess_of_gaussian(case) > -2.0, "{case:?}");
    }
    assert!(excess_of_gaussian((4, 4, 0.65, 15.0, Estimation::Ideal)) > 5.0);
}

#[test]
fn cancelling_the_codeword_beats_symbols_which_beat_nothing() {
    let [codeword, symbol, off] = [Cancellation::Codeword, Cancellation::Symbol, Cancellation::Off]
        .map(|cancellation| {
            let config = link(Unicast, Bmust, 12.0, |c| {
                (c.cancellation, c.unicast_mcs, c.bandwidth) = (cancellation, 4, Bandwidth::Mhz1_4);
            });
            errors(&config, 2000)
        });
    assert!(
        excess(symbol, codeword) > 3.0 && excess(off, symbol) > 3.0,
        "{codeword} {symbol} {off}"
    );
}

#[test]
fn with_a_known_channel_cancellation_leaves_om_at_the_lower_power() {
    let om = errors(&link(Unicast, Om, 13.0, |_| {}), 4000);
    let quarter_power_db = 10.0 * 4f64.log10();
    let bmust = errors(&link(Unicast, Bmust, 13.0 + quarter_power_db, |_| {}), 4000);
    assert!(om > 500.0 && excess(om, bmust).abs() < 3.0, "{om} and {bmust}");
}

#[test]
fn the_unicast_block_is_lost_with_the_broadcast_block() {
    let lost = |broadcast_mcs| {
        simulate(&link(Unicast, Bmust, 40.0, |c| c.broadcast_mcs = broadcast_mcs), 16)
    };
    assert_eq!((lost(3).errors, lost(14).errors, lost(14).bit_sum), (0, 16, 8.0));
}

#[test]
fn a_layer_with_all_the_power_is_om_and_one_with_none_is_lost() {
    for (layer, snr_db, alpha) in [(Broadcast, 0.0, 1.0), (Unicast, 12.0, 0.0)] {
        let tally = |scheme, alpha| simulate(&link(layer, scheme, snr_db, |c| c.alpha = alpha), 48);
        assert_eq!(tally(Bmust, alpha), tally(Om, 0.5));
        assert_eq!(tally(Bmust, 1.0 - alpha).errors, 48);
    }
}

#[test]
fn distributed_blocks_gain_diversity_that_correlated_antennas_lose() {
    let count = |allocation, antenna_correlation| {
        let config = link(Unicast, Om, 15.0, |c| {
            (c.allocation, c.antenna_correlation) = (allocation, antenna_correlation);
            c.channel = ChannelProfile::Eva;
        });
        errors(&config, 3000)
    };
    let adjacent = count(Allocation::Adjacent, 0.0);
    assert!(excess(adjacent, count(Allocation::Distributed, 0.0)) > 3.0);
    assert!(excess(count(Allocation::Adjacent, 0.9), adjacent) > 3.0);
}
