//! What a release promises: keys, defaults, columns, and results for a kernel version.

use std::collections::BTreeMap;
use std::fmt::Write;

use bmust_common::{Campaign, Role, Study};

use crate::chunks::{Chunks, run};

/// Every kind of study, small, with each way of sampling.
const PINNED: &str = include_str!("pinned.toml");

#[test]
fn keys_and_defaults_are_as_released() {
    let schema = Campaign::schema();
    let mut listing = String::new();
    for rule in schema["properties"]["study"]["items"]["allOf"].as_array().unwrap() {
        writeln!(listing, "{}", rule["if"]["properties"]["kind"]["anyOf"][0]["enum"][0]).unwrap();
        for (key, property) in rule["then"]["properties"].as_object().unwrap() {
            writeln!(listing, "  {key} = {}", property["default"]).unwrap();
            for (inner, property) in property["properties"].as_object().into_iter().flatten() {
                writeln!(listing, "  {key}.{inner} = {}", property["default"]).unwrap();
            }
        }
    }
    insta::assert_snapshot!("keys", listing.replace(" = null", ""));
}

#[test]
fn columns_are_as_released() {
    let mut listing = String::new();
    let is_listed = |study: &&Study| study.name == study.kind() || study.name.starts_with("nr-");
    for study in Campaign::parse(PINNED).unwrap().studies.iter().filter(is_listed) {
        let names: Vec<String> = study.columns().into_iter().map(|column| column.name).collect();
        writeln!(listing, "{}\n  {}", study.name, names.join("\n  ")).unwrap();
    }
    insta::assert_snapshot!("columns", listing);
}

/// Columns that came after the results were pinned. They follow from the keys and the other columns.
const LATER_COLUMNS: &[&str] =
    &["net_efficiency", "payload_bits", "channel_bits", "ebn0_db", "ebn0_low_db", "ebn0_high_db"];

/// Each model's snapshot is named after its version. So where results change, raise the version: the
/// old snapshot is deleted, and never updated.
#[test]
fn results_change_only_with_the_models_version() {
    let mut listings = BTreeMap::<String, String>::new();
    for study in Campaign::parse(PINNED).unwrap().studies {
        let name = study.model_version().unwrap_or_else(|| study.kind().to_string());
        let listing = listings.entry(name).or_default();
        writeln!(listing, "{}", study.name).unwrap();
        let columns = study.columns();
        for row in run(&study, &mut Chunks::default()) {
            let results = row.iter().zip(&columns).filter(|(_, column)| {
                column.role != Role::Parameter && !LATER_COLUMNS.contains(&column.name.as_str())
            });
            let cells: Vec<String> = results.map(|(cell, _)| cell.to_string()).collect();
            writeln!(listing, "  {}", cells.join(",")).unwrap();
        }
    }
    for (name, listing) in listings {
        insta::assert_snapshot!(name, listing);
    }
}
