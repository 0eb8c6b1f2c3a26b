//! Block errors in white noise, against a floating-point sum-product decoder with an exact demapper.

use bmust_nr::{ChannelProfile, LinkConfig, McsTable};

use crate::{config, simulate, unicast};

/// One point of `ldpc_awgn.csv`.
struct Point {
    config: LinkConfig,
    bler: f64,
    errors: f64,
}

/// Each has three points, by rising SNR.
fn curves() -> Vec<Vec<Point>> {
    let mut lines = include_str!("../data/ldpc_awgn.csv")
        .lines()
        .map(|line| line.split(',').collect::<Vec<_>>());
    let header = lines.next().unwrap();
    let point = |cells: Vec<&str>| {
        let at = |name: &str| -> f64 {
            cells[header.iter().position(|it| *it == name).unwrap()].parse().unwrap()
        };
        let config = config!(
            unicast(),
            mcs_table = [McsTable::Table1, McsTable::Table2, McsTable::Table3]
                [at("mcs_table") as usize - 1],
            unicast_mcs = at("mcs") as u8,
            unicast_prbs = at("n_prb") as usize,
            snr_db = at("esn0_db"),
            channel = ChannelProfile::Awgn,
            antennas = 1,
            iterations = 25,
        );
        assert_eq!(config.payload_bits(), Ok(at("tbs") as usize));
        Point { config, bler: at("errors") / at("blocks"), errors: at("errors") }
    };
    let mut points = lines.map(point).peekable();
    std::iter::from_fn(|| points.peek().is_some().then(|| points.by_ref().take(3).collect()))
        .collect()
}

/// Our errors with `extra_db` more SNR, in as many blocks as give the reference `expected` errors.
fn errors(point: &Point, extra_db: f64, expected: f64) -> f64 {
    let config = config!(point.config, snr_db = point.config.snr_db + extra_db);
    simulate(&config, (expected / point.bler).round() as u64).errors().count as f64
}

#[test]
fn every_curve_lies_at_most_a_fifth_of_a_decibel_above_the_reference_and_not_below_it() {
    const EXPECTED: f64 = 60.0;
    for curve in curves() {
        let (point, mcs) = (&curve[0], curve[0].config.unicast_mcs);
        let three_sigma = 3.0 * EXPECTED * (1.0 / EXPECTED + 1.0 / point.errors).sqrt();
        assert!(errors(point, 0.2, EXPECTED) < EXPECTED, "MCS {mcs}");
        assert!(errors(point, 0.0, EXPECTED) > EXPECTED - three_sigma, "MCS {mcs}");
    }
}

#[test]
#[ignore = "takes a minute; prints the table in docs/nr-decoder.md"]
fn the_loss_is_below_a_fifth_of_a_decibel_at_every_point() {
    const EXPECTED: f64 = 150.0;
    let default_iterations = LinkConfig::default().iterations;
    for curve in curves() {
        let (mcs, prbs) = (curve[0].config.unicast_mcs, curve[0].config.unicast_prbs);
        print!("MCS {mcs:2} on {prbs:2} PRBs:");
        for (index, point) in curve.iter().enumerate() {
            // Between these two SNRs the logarithm of the BLER is close to a line.
            let loss_db = |point: &Point| {
                let [here, above] =
                    [0.0, 0.1].map(|extra_db| errors(point, extra_db, EXPECTED).max(0.5));
                0.1 * (here / EXPECTED).ln() / (here / above).ln()
            };
            let loss = loss_db(point);
            print!("  {loss:.2} dB at {:.4}", point.bler);
            if index == 1 {
                let config = config!(point.config, iterations = default_iterations);
                print!(
                    " ({:.2} at {default_iterations} iterations)",
                    loss_db(&Point { config, ..*point })
                );
            }
            assert!((-0.05..0.2).contains(&loss));
        }
        println!();
    }
}
