use bmust_dashboard::{Table, TableFormat};
use serde_json::{Value as Json, json};

use crate::fixture::{Run, ladder, thresholds};

fn rows(table: &Table) -> Vec<Json> {
    serde_json::from_str(&table.file(TableFormat::Json)).unwrap()
}

fn assert_near(row: &Json, field: &str, expected: f64) {
    let value = row[field].as_f64().unwrap_or(f64::NAN);
    assert!((value - expected).abs() < 1e-9, "{field} is not {expected} in {row}");
}

/// A comparison with an offset, of claims given as inline tables.
fn comparison(claims: &[&str]) -> Table {
    let claims: Vec<String> =
        claims.iter().map(|keys| format!("{{ label = 'x', {keys} }}")).collect();
    let declaration =
        format!("[[comparison]]\nname = 't'\noffset = 'snr_db'\nclaim = [{}]", claims.join(","));
    Run::new(&thresholds(&declaration), ladder).table()
}

/// Ours are 9, 17 and 25 dB.
const OM_IDEAL: &str = "filter = { scheme = 'om', estimation = 'ideal' }, \
                        each.unicast_mcs = [4, 12, 20], published = [6.1, 14, 21.9]";

#[test]
fn a_difference_of_thresholds_has_its_interval_or_its_bound() {
    let loss = "[[table]]\nname = 'loss'\nfilter.unicast_mcs = [4, 20]\nminus.estimation = 'ideal'";
    let table = Run::new(&thresholds(loss), ladder).table();
    let expected = "\
loss
Scheme  Unicast MCS   Required SNR (dB)  With ideal estimation     Difference (dB)
OM                4   11.0 [10.6, 11.4]      9.00 [8.70, 9.30]      2.0 [1.5, 2.5]
OM               20   27.0 [26.6, 27.4]   25.00 [24.70, 25.30]      2.0 [1.5, 2.5]
BMUST             4   17.0 [16.6, 17.4]   15.00 [14.70, 15.30]      2.0 [1.5, 2.5]
BMUST            20  > 42 (not reached)   31.00 [30.70, 31.30]  > 10 (not reached)
Brackets hold 95% intervals.
";
    assert_eq!(table.to_string().split_once("Conditions: ").unwrap().0, expected);
    let rows = rows(&table);
    assert_near(&rows[0], "difference_high", 2.5);
    assert_near(&rows[3], "difference_low", 42.0 - 31.3);
    assert_eq!(
        (&rows[3]["difference"], &rows[3]["difference_status"]),
        (&json!(null), &json!("not-reached"))
    );
}

#[test]
fn the_offset_is_the_mean_difference_and_moves_only_what_depends_on_it() {
    let gain = "y = 'spectral_efficiency', filter = { scheme = 'bmust', estimation = 'ideal' }, \
                at.snr_db = 17, along = 'unicast_mcs', gain_over.scheme = 'om', published = 5";
    let loss = "filter = { scheme = 'om', estimation = 'linear', unicast_mcs = 4 }, \
                minus.estimation = 'ideal', published = 2.3";
    let again = "filter = { scheme = 'om', estimation = 'ideal', unicast_mcs = 4 }, published = 0";
    let rows = rows(&comparison(&[OM_IDEAL, gain, loss, again]));

    for (field, value) in
        [("difference", 2.9), ("offset", 3.0), ("adjusted", 6.0), ("remains", -0.1)]
    {
        assert_near(&rows[0], field, value);
    }
    // At 17 dB both carry 1.5 bits/RE; at 20 dB, BMUST carries 2.25 and OM 1.875.
    assert_near(&rows[3], "ours", 0.0);
    assert_near(&rows[3], "adjusted", 20.0);
    assert_near(&rows[4], "difference", -0.3);
    let depends: Vec<_> = rows.iter().map(|row| row["depends_on_offset"] == true).collect();
    assert_eq!(depends, [true, true, true, true, false, true]);
    assert!(rows[4]["remains"].is_null());
}

#[test]
fn a_claim_that_the_run_cannot_answer_says_why() {
    let beyond = "filter = { scheme = 'bmust', estimation = 'linear' }, \
                  at.spectral_efficiency = 3.5, along = 'unicast_mcs', published = 20";
    let vague = "filter.scheme = 'om', published = 20";
    let unpaired = "filter = { scheme = 'om', estimation = 'ideal', unicast_mcs = 4 }, \
                    minus.alpha = 0.75, published = 1";
    let rows = rows(&comparison(&[OM_IDEAL, beyond, vague, unpaired]));
    let reasons: Vec<_> =
        rows[3..].iter().map(|row| row["ours_status"].as_str().unwrap()).collect();
    assert_eq!(reasons, ["outside the curve", "several rows match", "no row matches"]);
    assert_near(&rows[0], "offset", 3.0);
}

#[test]
fn a_published_bound_is_judged_by_our_interval() {
    let verdict = |mcs: u8, published: &str| {
        let claim = format!(
            "filter = {{ scheme = 'bmust', estimation = 'linear', unicast_mcs = {mcs} }}, \
             minus.estimation = 'ideal', published = {published}"
        );
        let text = comparison(&[&claim, OM_IDEAL]).to_string();
        text.lines().nth(2).unwrap().rsplit("  ").next().unwrap().to_owned()
    };
    let cases = [
        (20, "'>10'", "agrees"),
        (20, "'>20'", "undecided"),
        (20, "3.7", "disagrees"),
        (4, "'>1'", "agrees"),
        (4, "'>2.2'", "undecided"),
        (4, "'>10'", "< -8.0"),
    ];
    for (mcs, published, expected) in cases {
        assert_eq!(verdict(mcs, published), expected, "{published} at MCS {mcs}");
    }
}

#[test]
fn rows_that_two_studies_share_count_once() {
    let second = "[[study]]\nname = 'more'\nkind = 'threshold'\nlayer = 'unicast'\nscheme = 'om'\n\
                  unicast_mcs = [4, 6]\nestimation = 'ideal'\n\
                  [[table]]\nname = 't'\nstudy = ['limits', 'more']\n\
                  filter = { scheme = 'om', estimation = 'ideal' }\ncolumns = ['unicast_mcs', 'snr_db']";
    let csv = Run::new(&thresholds(second), ladder).table().file(TableFormat::Csv);
    let expected = "unicast_mcs,snr_db,snr_low_db,snr_high_db\n\
                    4,9.0,8.7,9.3\n12,17.0,16.7,17.3\n20,25.0,24.7,25.3\n6,11.0,10.7,11.3\n";
    assert_eq!(csv, expected);
}

#[test]
fn unfinished_results_are_called_provisional() {
    let declaration = format!(
        "[[comparison]]\nname = 't'\noffset = 'snr_db'\nclaim = [{{ label = 'x', {OM_IDEAL} }}]"
    );
    let text = Run::new(&thresholds(&declaration), |_| Vec::new()).table().to_string();
    for words in ["no result yet", "not known yet", "provisional"] {
        assert!(text.contains(words), "{text}");
    }
}
