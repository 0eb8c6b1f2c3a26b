//! Block error rates against those of a separate floating-point simulator of the same model.

use bmust_lte::{Estimation, Layer, LinkConfig, Scheme};

use crate::{link, simulate};

/// Each row's link, blocks and errors.
fn rows() -> Vec<(LinkConfig, u64, u64)> {
    let row = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        let [layer, scheme, mcs, alpha, estimation, snr_db, blocks, errors] = cells[..] else {
            panic!("{line}");
        };
        let layer = if layer == "unicast" { Layer::Unicast } else { Layer::Broadcast };
        let scheme = if scheme == "om" { Scheme::Om } else { Scheme::Bmust };
        let config = link(layer, scheme, snr_db.parse().unwrap(), |config| {
            match layer {
                Layer::Unicast => config.unicast_mcs = mcs.parse().unwrap(),
                Layer::Broadcast => config.broadcast_mcs = mcs.parse().unwrap(),
            }
            if scheme == Scheme::Bmust {
                config.alpha = alpha.parse().unwrap();
            }
            if estimation == "linear" {
                config.estimation = Estimation::Linear;
            }
        });
        (config, blocks.parse().unwrap(), errors.parse().unwrap())
    };
    include_str!("../data/bler.csv").lines().skip(1).map(row).collect()
}

/// Runs each row for as many blocks as should give `errors`.
fn assert_rows_within(tolerance: f64, errors: u64) {
    assert_eq!(rows().len(), 9);
    for (index, (config, their_blocks, their_errors)) in rows().into_iter().enumerate() {
        let tally = simulate(&config, errors * their_blocks / their_errors);
        let (ours, theirs) =
            (tally.errors as f64 / tally.trials as f64, their_errors as f64 / their_blocks as f64);
        println!("row {}: {ours:.4} for {theirs:.4}, a ratio of {:.3}", index + 1, ours / theirs);
        assert!((ours / theirs - 1.0).abs() < tolerance, "{config:?}");
    }
}

#[test]
fn every_reference_rate_is_met_within_a_quarter() {
    assert_rows_within(0.25, 400);
}

#[test]
#[ignore = "takes half a minute"]
fn every_reference_rate_is_met_within_a_tenth() {
    assert_rows_within(0.1, 5000);
}
