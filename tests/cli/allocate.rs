//! `bmust allocate`

use serde_json::Value;

use crate::support::Lab;

#[test]
fn one_user_on_equal_channels_gets_shannons_rate() {
    let lab = Lab::new();
    lab.write("snr.csv", "10;10\r\n");
    let allocation: Value = lab.json("allocate snr.csv --common-reward 3");
    let number = |key: &str| allocation[key].as_f64().unwrap();
    assert!((number("common_rate") - 11f64.log2()).abs() < 1e-6, "{allocation}");
    assert!((number("weighted_sum_rate") - 3.0 * 11f64.log2()).abs() < 1e-5);
    assert!(number("duality_gap") < 1e-6);
    assert_eq!(allocation["unicast_rates"].as_array().unwrap().len(), 1);
    assert!(lab.run("allocate snr.csv --common-reward 3").succeeded().stdout.contains("3.4594"));
}

#[test]
fn bad_input_is_refused_with_its_place_or_its_limit() {
    let lab = Lab::new();
    for (matrix, flags, expected) in [
        ("7,8,9\n4,5", "", "row 2, column 3"),
        ("7,8\n4,x", "", "row 2, column 2"),
        ("10,10", "--common-floor 4", "the highest that can is 3.459"),
        ("10,10", "--common-reward -1", "common reward"),
    ] {
        lab.write("snr.csv", matrix);
        let ending = lab.run(&format!("allocate snr.csv {flags}"));
        assert!(ending.code == Some(2) && ending.stderr.contains(expected), "{}", ending.stderr);
    }
}
