//! Importance sampling against plain sampling.

use bmust_nr::*;

use crate::{config, superposed, unicast};

/// Links with a BLER of about 1e-2 after their last transmission.
fn links() -> Vec<(&'static str, LinkConfig)> {
    let one = config!(unicast(), unicast_prbs = 3);
    let two = config!(one, transmit_antennas = 2, streams = 2);
    let test_1_2 = config!(
        one,
        channel = ChannelProfile::Tdlc300,
        doppler_hz = 100.0,
        transmit_antennas = 2,
        unicast_mcs = 4,
        estimation = Estimation::Lmmse,
    );
    vec![
        ("OM", config!(one, snr_db = 8.0)),
        ("2 transmissions", config!(one, transmissions = 2, snr_db = 2.0)),
        (
            "2x2 precoded, LMMSE, 4 transmissions",
            config!(test_1_2, transmissions = 4, snr_db = -5.0),
        ),
        ("2 streams", config!(two, snr_db = 13.0)),
        (
            "linear, 1 antenna",
            config!(
                one,
                estimation = Estimation::Linear,
                antennas = 1,
                unicast_mcs = 4,
                snr_db = 11.0
            ),
        ),
        (
            "2 streams, ML, correlated",
            config!(
                two,
                detector = Detector::Ml,
                antenna_correlation = 0.9,
                transmit_correlation = 0.3,
                snr_db = 17.5
            ),
        ),
        (
            "4x4, 2 streams, LMMSE",
            config!(
                two,
                transmit_antennas = 4,
                antennas = 4,
                estimation = Estimation::Lmmse,
                snr_db = 8.0
            ),
        ),
        (
            "256QAM at 30 kHz",
            config!(
                one,
                mcs_table = McsTable::Table2,
                unicast_mcs = 22,
                subcarrier_spacing_khz = 30,
                channel = ChannelProfile::Tdlb100,
                snr_db = 27.5
            ),
        ),
        ("BMUST broadcast", config!(superposed(), layer = Layer::Broadcast, snr_db = 0.0)),
        ("BMUST codeword", config!(superposed(), broadcast_mcs = 7, unicast_mcs = 1, snr_db = 6.0)),
        (
            "BMUST codeword, 2 transmissions",
            config!(
                superposed(),
                broadcast_mcs = 7,
                unicast_mcs = 4,
                transmissions = 2,
                snr_db = 6.0
            ),
        ),
        (
            "BMUST symbol, joint",
            config!(
                superposed(),
                cancellation = Cancellation::Symbol,
                demapper = Demapper::Joint,
                unicast_mcs = 9,
                snr_db = 17.0
            ),
        ),
    ]
}

/// Runs until the errors say as much as so many of equal weight. Returns the rate after the first
/// transmission and after the last, each with its variance, and the CPU time for that precision.
fn estimate(config: &LinkConfig, errors: f64) -> ([(f64, f64); 2], f64) {
    let start = cpu_time::ThreadTime::now();
    let mut link = Link::new(config, VectorPath::detect()).unwrap();
    let key = [10 + config.sampling as u8; 32];
    let (mut sums, mut trials) = ([(0.0, 0.0); 2], 0);
    while sums[1].0 * sums[1].0 <= errors * sums[1].1 {
        let tally = link.simulate(key, trials..trials + 512);
        for (sum, part) in sums.iter_mut().zip([tally.errors_after(1), tally.errors()]) {
            *sum = (sum.0 + part.sum, sum.1 + part.squares);
        }
        trials += 512;
        assert!(trials < 5000 * errors as u64, "errors are too rare: {config:?}");
    }
    let trials = trials as f64;
    let rate = |(sum, squares): (f64, f64)| {
        (sum / trials, (squares - sum * sum / trials) / (trials * trials))
    };
    (sums.map(rate), start.elapsed().as_secs_f64() * errors * sums[1].1 / (sums[1].0 * sums[1].0))
}

/// The differences in standard errors, after the first transmission and after the last.
fn differences(name: &str, config: &LinkConfig, errors: f64) -> [f64; 2] {
    let (plain, plain_s) = estimate(config, errors);
    let (weighted, weighted_s) =
        estimate(&config!(config, sampling = Sampling::Importance), errors);
    let sigmas =
        [0, 1].map(|at| (weighted[at].0 - plain[at].0) / (weighted[at].1 + plain[at].1).sqrt());
    println!(
        "{name:38}{:9.2e}{:9.2e}{:6.1} sigma ({:4.1} after the first), {:.1} times as fast",
        plain[1].0,
        weighted[1].0,
        sigmas[1],
        sigmas[0],
        plain_s / weighted_s,
    );
    assert!(plain[1].0 < 0.06, "{name} is too easy for importance sampling to start");
    sigmas
}

#[test]
fn both_samplings_agree_with_retransmissions_and_with_two_streams() {
    for (name, config) in &links()[..4] {
        assert!(differences(name, config, 150.0).iter().all(|sigmas| sigmas.abs() < 3.5), "{name}");
    }
}

#[test]
#[ignore = "takes a minute; prints the table in docs/nr-model.md"]
fn both_samplings_agree_on_twelve_links() {
    let sigmas: Vec<_> =
        links().iter().map(|(name, config)| differences(name, config, 800.0)).collect();
    let chi_squared: f64 = sigmas.iter().map(|it| it[1] * it[1]).sum();
    println!("chi squared {chi_squared:.1} on 12 degrees of freedom");
    // One run in a hundred exceeds 26.2.
    assert!(chi_squared < 26.2 && sigmas.iter().flatten().all(|it| it.abs() < 3.5));
}
