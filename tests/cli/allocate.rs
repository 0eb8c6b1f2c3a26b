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

#[test]
fn every_form_of_one_matrix_gives_one_rate() {
    let lab = Lab::new();
    lab.write("two.npz", include_bytes!("../../common/src/matrix/tests/data/two.npz"));
    lab.write("clean.csv", "20.5,12.1,5.3\n3.2,15.8,9.4");
    lab.write("tall.csv", "20.5,3.2\n12.1,15.8\n5.3,9.4");
    lab.write("linear.csv", "112.202,16.218,3.3884\n2.0893,38.019,8.7096");
    lab.write("long.csv", "ue,rb,snr\nB,2,9.4\nA,0,20.5\nA,1,12.1\nA,2,5.3\nB,0,3.2\nB,1,15.8");
    let files = "clean.csv,tall.csv --transpose,linear.csv --linear,two.npz --array snr,long.csv";
    for arguments in files.split(',') {
        let allocation: Value = lab.json(&format!("allocate {arguments}"));
        let rate = allocation["weighted_sum_rate"].as_f64().unwrap();
        assert!((rate - 7.6979).abs() < 1e-4, "{arguments}: {rate}");
    }
    let allocation: Value = lab.json("allocate long.csv");
    assert_eq!([&allocation["users"][0], &allocation["channels"][0]], ["A", "0"]);
    lab.run("allocate two.npz").ended(2, &["two.npz", "\"distance\"", "--array"]);
}

#[test]
fn only_text_in_a_code_page_gets_the_note_on_its_encoding() {
    let lab = Lab::new();
    lab.write("greek.csv", b"user,ch1\n\xe1\xeb\xf6\xe1,7.5\n");
    lab.write("unicode.csv", "user,ch1\nαλφα,7.5\n");
    lab.write("array.npy", include_bytes!("../../common/src/matrix/tests/data/c-order.npy"));
    for (file, is_noted) in [("greek.csv", true), ("unicode.csv", false), ("array.npy", false)] {
        let notes = lab.run(&format!("allocate {file}")).succeeded().stderr;
        assert_eq!(notes.contains("is read as Windows-1252"), is_noted, "{file}: {notes}");
    }
}
