//! Reads the vectors in the `tests/data` of the crate that includes this file.

use bmust_phy::simd::BitRow;
use serde_json::Value;

pub(crate) fn cases(name: &str) -> Vec<Value> {
    let path = format!("{}/tests/data/{name}.json", env!("CARGO_MANIFEST_DIR"));
    let file: Value = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    let cases = file["cases"].as_array().unwrap().clone();
    assert!(!cases.is_empty());
    cases
}

pub(crate) fn number(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

/// A bit string, in all lanes.
pub(crate) fn rows(value: &Value) -> Vec<BitRow> {
    let bytes = hex::decode(value["hex"].as_str().unwrap()).unwrap();
    let row = |bit: usize| BitRow::from(bytes[bit / 8] >> (7 - bit % 8) & 1) * BitRow::MAX;
    (0..number(&value["bits"])).map(row).collect()
}
