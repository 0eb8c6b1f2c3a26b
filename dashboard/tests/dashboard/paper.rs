//! The preset `paper`, as far as it can be checked without running it.

use bmust_common::presets;
use bmust_dashboard::{Table, TableFormat};
use serde_json::Value as Json;

use crate::fixture::Run;

#[test]
fn every_claim_selects_one_row_and_the_efficiencies_match_to_their_rounding() {
    let run = Run::new(presets::find("paper").unwrap().source, |_| Vec::new());
    let tables = &run.campaign.presentation.tables;
    let spec = tables.iter().find(|table| table.name == "paper-against-ours").unwrap();
    let json = Table::new(spec, &run.borrowed()).file(TableFormat::Json);
    let claims: Vec<Json> = serde_json::from_str(&json).unwrap();

    let mut efficiencies = 0;
    for claim in &claims {
        assert!(
            ["found", "no result yet"].contains(&claim["ours_status"].as_str().unwrap()),
            "{claim}"
        );
        // A spectral efficiency follows from the standard's tables, with no trial.
        let label = claim["claim"].as_str().unwrap();
        if label.contains("efficiency,") {
            let last_digit = if label.starts_with("Table I") { 0.1 } else { 0.01 };
            assert!(claim["difference"].as_f64().unwrap().abs() < 0.7 * last_digit, "{claim}");
            efficiencies += 1;
        }
    }
    assert_eq!(efficiencies, 4 + 16);
}
