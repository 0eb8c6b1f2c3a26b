//! Importance sampling against plain sampling.

use bmust_nr::*;

use crate::{config, superposed, unicast};

/// Links with a BLER of about 1e-2.
fn links() -> Vec<(&'static str, LinkConfig)> {
    let one = config!(unicast(), unicast_prbs = 3);
    let linear = config!(one, estimation = Estimation::Linear, antennas = 1, unicast_mcs = 4);
    let dense =
        config!(one, mcs_table = McsTable::Table2, unicast_mcs = 22, subcarrier_spacing_khz = 30);
    vec![
        ("OM", config!(one, snr_db = 8.0)),
        ("linear, 1 antenna", config!(linear, snr_db = 11.0)),
        (
            "LMMSE, 4 antennas",
            config!(one, estimation = Estimation::Lmmse, antennas = 4, snr_db = 4.0),
        ),
        ("256QAM at 30 kHz", config!(dense, channel = ChannelProfile::Tdlb100, snr_db = 27.5)),
        ("BMUST broadcast", config!(superposed(), layer = Layer::Broadcast, snr_db = 0.0)),
        ("BMUST codeword", config!(superposed(), broadcast_mcs = 6, unicast_mcs = 1, snr_db = 5.0)),
    ]
}

/// Runs until the errors say as much as so many of equal weight. Returns the BLER, its variance,
/// and the share of the trials that was decoded.
fn estimate(config: &LinkConfig, errors: f64) -> [f64; 3] {
    let mut link = Link::new(config, VectorPath::detect()).unwrap();
    let key = [10 + config.sampling as u8; 32];
    let (mut sum, mut squares, mut decoded, mut trials) = (0.0, 0.0, 0, 0);
    while sum * sum <= errors * squares {
        let tally = link.simulate(key, trials..trials + 512);
        (sum, squares) = (sum + tally.errors().sum, squares + tally.errors().squares);
        decoded += tally.delivered[0].count + tally.errors().count;
        trials += 512;
        assert!(trials < 5000 * errors as u64, "errors are too rare: {config:?}");
    }
    let trials = trials as f64;
    [sum / trials, (squares - sum * sum / trials) / (trials * trials), decoded as f64 / trials]
}

#[test]
fn both_samplings_agree() {
    for (name, config) in links() {
        let [plain, plain_variance, _] = estimate(&config, 150.0);
        let [weighted, variance, decoded] =
            estimate(&config!(config, sampling = Sampling::Importance), 150.0);
        let sigmas = (weighted - plain) / (variance + plain_variance).sqrt();
        println!("{name:20}{plain:9.2e}{weighted:9.2e}{sigmas:6.1} sigma");
        assert!(decoded < 1.0 && sigmas.abs() < 3.5, "{name}");
    }
}
