//! The values of the key `channel`: a profile's name, or a table of taps.
//!
//! A table is held as text such as `0ns:0dB 300ns:-3dB`, which is also its cell in a CSV file.

use bmust_lte::{ChannelProfile, Tap, limits};
use serde_json::json;

use crate::Value;
use crate::campaign::document::{Data, Node};
use crate::campaign::error::Fault;
use crate::campaign::parameter::{CustomDomain, Domain};

const PROFILES: [(&str, ChannelProfile); 10] = [
    ("awgn", ChannelProfile::Awgn),
    ("rayleigh", ChannelProfile::Rayleigh),
    ("tdl-a", ChannelProfile::TdlA),
    ("tdl-b", ChannelProfile::TdlB),
    ("tdl-c", ChannelProfile::TdlC),
    ("tdl-d", ChannelProfile::TdlD),
    ("tdl-e", ChannelProfile::TdlE),
    ("epa", ChannelProfile::Epa),
    ("eva", ChannelProfile::Eva),
    ("etu", ChannelProfile::Etu),
];
const DELAYS_KEY: &str = "delays_ns";
const POWERS_KEY: &str = "powers_db";

pub(super) struct Channels;

impl CustomDomain for Channels {
    fn describe(&self) -> String {
        let taps = format!("{{ {DELAYS_KEY} = [0, 300], {POWERS_KEY} = [0, -3] }}");
        format!("{}, or taps such as {taps}", names().join(", "))
    }

    fn read(&self, node: &Node) -> Result<Vec<Value>, Fault> {
        let read_one = |item: &Node| match item.data {
            Data::Table(_) => read_taps(item).map(Value::Text),
            Data::Text(_) => item.choice(&names()).map(Value::from),
            _ => Err(item.refuse(self.describe())),
        };
        node.items().iter().map(read_one).collect()
    }

    fn schema(&self) -> serde_json::Value {
        let numbers = json!({
            "type": "array", "items": { "type": "number" }, "minItems": 1, "maxItems": limits::TAPS,
        });
        json!({ "anyOf": [
            { "enum": names() },
            {
                "type": "object",
                "properties": { DELAYS_KEY: numbers, POWERS_KEY: numbers },
                "required": [DELAYS_KEY, POWERS_KEY],
                "additionalProperties": false,
            },
        ] })
    }
}

pub(super) fn names() -> [&'static str; 10] {
    PROFILES.map(|(name, _)| name)
}

fn read_taps(table: &Node) -> Result<String, Fault> {
    table.check_keys(&[DELAYS_KEY, POWERS_KEY])?;
    let column = |key: &str, example: &str, domain: Domain| -> Result<Vec<f64>, Fault> {
        let node = table.require(key, example)?;
        if !(1..=limits::TAPS).contains(&node.items().len()) {
            return Err(node.refuse(format!("a list of 1 to {} numbers", limits::TAPS)));
        }
        let read = |item| domain.read(item).map(|value| value.as_f64().unwrap_or_default());
        node.items().iter().map(read).collect()
    };
    let delays_ns = column(DELAYS_KEY, "[0, 300]", super::number(limits::DELAY_NS))?;
    let powers_db = column(POWERS_KEY, "[0, -3]", super::number(limits::TAP_POWER_DB))?;
    if delays_ns.len() != powers_db.len() {
        let message = format!("{} delays but {} powers", delays_ns.len(), powers_db.len());
        return Err(Fault::new(&table.span, message, "give each tap a delay and a power"));
    }
    // Sorted, so that the same taps in any order are the same point.
    let mut taps: Vec<(f64, f64)> = delays_ns.into_iter().zip(powers_db).collect();
    taps.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let spelt: Vec<String> = taps.iter().map(|(ns, db)| format!("{ns}ns:{db}dB")).collect();
    Ok(spelt.join(" "))
}

/// The profile that a value stands for. Other text gives no taps, which the kernel refuses.
pub(super) fn profile(text: &str) -> ChannelProfile {
    if let Some((_, profile)) = PROFILES.into_iter().find(|(name, _)| *name == text) {
        return profile;
    }
    let tap = |spelt: &str| {
        let (delay, power) = spelt.strip_suffix("dB")?.split_once("ns:")?;
        Some(Tap { delay_ns: delay.parse().ok()?, power_db: power.parse().ok()? })
    };
    ChannelProfile::Taps(text.split(' ').map(tap).collect::<Option<_>>().unwrap_or_default())
}
