//! What each option must do to the block error rate.

use bmust_nr::*;

use crate::{bler, config, simulate, superposed, unicast};

/// Four standard errors of the difference of two rates near `bler`.
fn margin(bler: f64, trials: u64) -> f64 {
    4.0 * (2.0 * bler * (1.0 - bler) / trials as f64).sqrt()
}

#[test]
fn codeword_cancellation_leaves_the_unicast_layer_as_if_alone_at_its_power() {
    const TRIALS: u64 = 2000;
    let two =
        config!(superposed(), transmit_antennas = 2, streams = 2, broadcast_mcs = 0, snr_db = 18.0);
    let harq =
        config!(superposed(), transmissions = 2, first_prb = 9, broadcast_mcs = 0, snr_db = 7.0);
    for bmust in [config!(superposed(), snr_db = 13.0), two, harq] {
        let om =
            config!(bmust, scheme = Scheme::Om, snr_db = bmust.snr_db + 10.0 * 0.25f64.log10());
        let (ours, alone) = (bler(&bmust, TRIALS), bler(&om, TRIALS));
        assert!(
            (0.02..0.7).contains(&alone) && (ours - alone).abs() < margin(alone, TRIALS),
            "{ours} and {alone}"
        );
    }
}

#[test]
fn a_unicast_block_is_lost_with_the_broadcast_block_unless_symbols_are_cancelled() {
    let hopeless =
        config!(superposed(), broadcast_mcs = 28, unicast_mcs = 0, alpha = 0.9, snr_db = 30.0);
    let tally = simulate(&config!(hopeless, transmissions = 2), 32);
    assert_eq!(tally.lost[1].count, 32);
    assert!((tally.wrong_bits.sum / 32.0 - 0.5).abs() < 0.03);
    assert_eq!(simulate(&hopeless, 32).wrong_bits.sum, 16.0);
    assert_eq!(
        bler(&config!(hopeless, broadcast_mcs = 9, cancellation = Cancellation::Symbol), 32),
        0.0
    );
}

#[test]
fn each_receiver_is_better_than_the_one_before() {
    const TRIALS: u64 = 1500;
    let ranked = |links: &[LinkConfig]| {
        let rates: Vec<f64> = links.iter().map(|config| bler(config, TRIALS)).collect();
        assert!(
            rates.windows(2).all(|it| it[0] - it[1] > margin(it[1], TRIALS) / 2.0),
            "{rates:?}"
        );
    };
    let one = config!(unicast(), snr_db = 6.0);
    ranked(
        &[Estimation::Linear, Estimation::Lmmse, Estimation::Ideal]
            .map(|it| config!(one, estimation = it)),
    );
    let precoded =
        config!(one, transmit_antennas = 2, estimation = Estimation::Linear, snr_db = 8.0);
    ranked(&[precoded.clone(), config!(precoded, dmrs_cdm_groups = 2, dmrs_symbols = 4)]);
    let two =
        config!(one, transmit_antennas = 2, streams = 2, antenna_correlation = 0.9, snr_db = 18.0);
    ranked(&[Detector::Mmse, Detector::Ml].map(|it| config!(two, detector = it)));
    for streams in [1, 2] {
        let layers = config!(
            superposed(),
            transmit_antennas = 2,
            streams = streams,
            unicast_mcs = 9,
            snr_db = 4.0 + 7.0 * streams as f64
        );
        ranked(
            &[Cancellation::Off, Cancellation::Symbol, Cancellation::Codeword]
                .map(|it| config!(layers, cancellation = it)),
        );
    }
    let uncancelled =
        config!(superposed(), cancellation = Cancellation::Off, unicast_mcs = 9, snr_db = 12.0);
    ranked(&[Demapper::Gaussian, Demapper::Joint].map(|it| config!(uncancelled, demapper = it)));
}

#[test]
fn no_receiver_gets_worse_at_the_highest_snr() {
    let two =
        config!(superposed(), transmit_antennas = 2, streams = 2, unicast_mcs = 5, alpha = 0.85);
    let links = [
        config!(unicast(), estimation = Estimation::Linear),
        config!(
            unicast(),
            estimation = Estimation::Lmmse,
            assumed_delay_spread_ns = Some(300.0),
            assumed_doppler_hz = Some(50.0)
        ),
        config!(
            superposed(),
            estimation = Estimation::Linear,
            demapper = Demapper::Joint,
            unicast_mcs = 5
        ),
        config!(two, estimation = Estimation::Lmmse),
        config!(two, cancellation = Cancellation::Symbol, demapper = Demapper::Joint),
        config!(two, scheme = Scheme::Om, detector = Detector::Ml),
        config!(two, scheme = Scheme::Om, antenna_correlation = 1.0, unicast_mcs = 0),
    ];
    for (index, link) in links.iter().enumerate() {
        let [high, highest] =
            [40.0, 100.0].map(|snr_db| bler(&config!(link, snr_db = snr_db), 320));
        assert!(high < 0.3 && highest <= high + 0.02, "link {index}: {high}, then {highest}");
    }
}

#[test]
fn a_retransmission_adds_to_the_first_and_gains_more_when_the_channel_has_moved() {
    const TRIALS: u64 = 2000;
    // At this low code rate the second transmission only repeats bits, which is worth 3 dB.
    let once = config!(
        unicast(),
        mcs_table = McsTable::Table3,
        unicast_mcs = 2,
        doppler_hz = 0.0,
        snr_db = -12.0
    );
    let twice = simulate(&config!(once, transmissions = 2), TRIALS);
    for (transmissions, extra_db) in [(1, 0.0), (2, 3.0103)] {
        let expected = bler(&config!(once, snr_db = once.snr_db + extra_db), TRIALS);
        let ours = twice.errors_after(transmissions).sum / TRIALS as f64;
        assert!((ours - expected).abs() < margin(expected, TRIALS), "{ours} and {expected}");
    }
    let moving = bler(&config!(once, transmissions = 2, doppler_hz = 95.0), TRIALS);
    let still = twice.errors().sum / TRIALS as f64;
    assert!(still - moving > margin(still, TRIALS), "{moving} and {still}");
}

#[test]
fn gray_costs_nothing_with_cancellation_and_helps_without() {
    use bmust_nr::Superposition::{Gray, Sum};
    let one = config!(
        superposed(),
        alpha = 0.7,
        broadcast_mcs = 0,
        unicast_mcs = 6,
        demapper = Demapper::Joint,
        snr_db = 9.0
    );
    let two = config!(one, streams = 2, transmit_antennas = 2, antennas = 4, snr_db = 8.0);
    for base in [one, two] {
        let both = |cancellation| {
            [Sum, Gray].map(|it| {
                bler(&config!(base, superposition = it, cancellation = cancellation), 640)
            })
        };
        let [codeword, symbol, off] =
            [Cancellation::Codeword, Cancellation::Symbol, Cancellation::Off].map(both);
        println!("sum and gray: {codeword:?} by codeword, {symbol:?} by symbol, {off:?} without");
        assert!(
            (codeword[0] - codeword[1]).abs() < 0.02
                && symbol[1] < symbol[0]
                && off[1] < 0.8 * off[0]
        );
    }
}

#[test]
fn own_taps_are_the_profile_that_they_spell() {
    use bmust_nr::ChannelProfile::{Rayleigh, Taps};
    let errors = |channel| bler(&config!(unicast(), channel = channel, snr_db = 8.0), 640);
    let flat = errors(Rayleigh);
    assert_eq!(errors(Taps(vec![(0.0, -7.0)])), flat);
    assert!(errors(Taps(vec![(0.0, 0.0), (2000.0, 0.0), (4000.0, 0.0)])) < 0.7 * flat);
    for taps in [vec![], vec![(0.0, f64::NAN)], vec![(0.0, 0.0), (9000.0, 0.0)]] {
        assert_eq!(
            config!(unicast(), channel = Taps(taps)).validate().unwrap_err().keys[0],
            "taps"
        );
    }
}
