//! The keys of 5G Broadcast, and MUST's mapping.

use bmust_lte::Layer::{Broadcast, Unicast};
use bmust_lte::Scheme::{Bmust, Om};
use bmust_lte::SubcarrierSpacing::{Khz0_37, Khz1_25, Khz2_5, Khz7_5, Khz15};
use bmust_lte::{
    Bandwidth, BroadcastBandwidth, Cancellation, ChannelProfile, Demapper, Estimation, LinkConfig,
    McsTable, PilotPattern, Sampling, Superposition, Waveform,
};

use crate::{echo, link, simulate};

#[test]
fn payloads_and_channel_bits_are_those_of_the_reference_channels() {
    let rows: Vec<&str> =
        include_str!("../data/pmch_reference_channels.csv").lines().skip(1).collect();
    assert_eq!(rows.len(), 28);
    for row in rows {
        let cells: Vec<&str> = row.split(',').collect();
        let number = |column: usize| cells[column].parse::<usize>().unwrap();
        let config = link(Broadcast, Om, 0.0, |c| {
            (c.subcarrier_spacing, c.pilot_pattern) = match cells[1] {
                "15" => (Khz15, PilotPattern::Type1),
                "7.5" => (Khz7_5, PilotPattern::Type1),
                "2.5" => (Khz2_5, PilotPattern::Type1),
                "1.25" => (Khz1_25, PilotPattern::Type1),
                "0.37-type1" => (Khz0_37, PilotPattern::Type1),
                _ => (Khz0_37, PilotPattern::Type2),
            };
            match cells[2] {
                "1.4" => c.bandwidth = Bandwidth::Mhz1_4,
                "3" => c.bandwidth = Bandwidth::Mhz3,
                "5" => c.bandwidth = Bandwidth::Mhz5,
                "6" => c.broadcast_bandwidth = Some(BroadcastBandwidth::Mhz6),
                "7" => c.broadcast_bandwidth = Some(BroadcastBandwidth::Mhz7),
                "8" => c.broadcast_bandwidth = Some(BroadcastBandwidth::Mhz8),
                other => assert_eq!(other, "10"),
            }
            (c.mcs_table, c.broadcast_mcs) = (McsTable::Table1, number(3) as u8);
            c.interleaving_parts = number(4);
        });
        assert_eq!(
            (config.payload_bits(), config.channel_bits()),
            (Ok(number(5)), Ok(number(6) as f64)),
            "{row}"
        );
    }
}

/// Each MCS has about the same code rate everywhere, so each needs about the same SNR.
#[test]
fn every_spacing_and_depth_has_its_waterfall_just_above_shannons_limit() {
    for (spacing, parts) in
        [(Khz15, 16), (Khz7_5, 1), (Khz2_5, 2), (Khz1_25, 1), (Khz1_25, 8), (Khz0_37, 1)]
    {
        for mcs in [0, 9] {
            let mut config = link(Broadcast, Om, 0.0, |c| {
                (c.subcarrier_spacing, c.interleaving_parts, c.broadcast_mcs) =
                    (spacing, parts, mcs);
                (c.bandwidth, c.channel, c.antennas) = (Bandwidth::Mhz3, ChannelProfile::Awgn, 1);
            });
            let limit_db = 10.0 * (config.bits_per_re().unwrap().exp2() - 1.0).log10();
            for (gap_db, errors) in [(0.0, 16), (3.2, 0)] {
                config.snr_db = limit_db + gap_db;
                assert_eq!(simulate(&config, 16).errors, errors, "{config:?}");
            }
        }
    }
}

#[test]
fn time_interleaving_gains_only_where_the_channel_moves() {
    let errors = |parts, gap, doppler_hz| {
        let config = link(Broadcast, Om, 15.0, |c| {
            (c.subcarrier_spacing, c.bandwidth, c.antennas) = (Khz1_25, Bandwidth::Mhz1_4, 1);
            (c.channel, c.doppler_hz) = (ChannelProfile::Rayleigh, doppler_hz);
            (c.interleaving_parts, c.interleaving_gap) = (parts, gap);
        });
        simulate(&config, 5000).errors
    };
    let [none, standing, near, far] =
        [errors(1, 4, 10.0), errors(4, 32, 0.0), errors(4, 4, 10.0), errors(4, 32, 10.0)];
    println!("{none}, {standing}, {near} and {far} errors");
    assert!(none.abs_diff(standing) < none / 4 && 10 * near < 8 * none && 5 * far < near);
}

#[test]
fn frequency_interleaving_gives_each_code_block_the_whole_band() {
    let errors = |frequency_interleaving| {
        let config = link(Broadcast, Om, 17.0, |c| {
            (c.subcarrier_spacing, c.broadcast_mcs, c.antennas) = (Khz1_25, 14, 1);
            (c.channel, c.frequency_interleaving) = (ChannelProfile::Eva, frequency_interleaving);
        });
        simulate(&config, 300).errors
    };
    let (without, with) = (errors(None), errors(Some(true)));
    assert!(3 * with < 2 * without, "{without} and {with}");
}

#[test]
fn gray_helps_a_receiver_that_does_not_decode_the_broadcast_layer() {
    let errors = |superposition, cancellation| {
        let config = link(Unicast, Bmust, 13.0, |c| {
            (c.superposition, c.cancellation, c.demapper) =
                (superposition, cancellation, Demapper::Joint);
            (c.bandwidth, c.alpha, c.unicast_mcs, c.broadcast_mcs) = (Bandwidth::Mhz1_4, 0.7, 4, 0);
        });
        simulate(&config, 3000).errors
    };
    let both =
        |cancellation| [Superposition::Sum, Superposition::Gray].map(|it| errors(it, cancellation));
    let [codeword, symbol, off] =
        [Cancellation::Codeword, Cancellation::Symbol, Cancellation::Off].map(both);
    println!("sum and gray: {codeword:?} by codeword, {symbol:?} by symbol, {off:?} without");
    assert!(codeword[0].abs_diff(codeword[1]) < 20);
    assert!(3 * symbol[1] < 2 * symbol[0] && 3 * off[1] < 2 * off[0] && codeword[1] < off[1]);
}

/// The estimator reads earlier subframes, which the rating of a channel does not see.
#[test]
fn staggered_pilots_are_sampled_plainly() {
    let tally = |sampling, trials| {
        let config = link(Broadcast, Om, 13.0, |c| {
            (c.subcarrier_spacing, c.bandwidth, c.antennas) = (Khz1_25, Bandwidth::Mhz1_4, 1);
            (c.taps, c.doppler_hz) = (echo(133e3), 30.0);
            (c.estimation, c.sampling) = (Estimation::Lmmse, sampling);
        });
        simulate(&config, trials)
    };
    let plain = tally(Sampling::Plain, 5000);
    assert!(plain.errors > 20, "{plain:?}");
    assert_eq!(tally(Sampling::Importance, 5000), plain);
}

#[test]
fn the_caution_starts_where_two_tenths_of_a_decibel_are_hidden() {
    // 162 Hz at 2.5 kHz interfere at -21.6 dB, and so does an equal echo that is 2.76 µs late. With
    // the loss of the signal itself, that costs 0.2 dB at an SNR of 7.6 dB.
    let changes: [fn(&mut LinkConfig); 2] =
        [|c| c.doppler_hz = 162.0, |c| (c.doppler_hz, c.taps) = (0.0, echo(102_760.0))];
    for (change, key) in changes.into_iter().zip(["doppler_hz", "taps"]) {
        let mut config = link(Broadcast, Om, 0.0, change);
        config.subcarrier_spacing = Khz2_5;
        assert_eq!(config.cautions(Some(7.4)), []);
        let caution = &config.cautions(Some(7.8))[0];
        assert!(caution.keys[0] == key && caution.remedy.contains("time-domain"), "{caution}");
        config.waveform = Waveform::TimeDomain;
        assert_eq!(config.cautions(Some(40.0)), []);
    }
}
