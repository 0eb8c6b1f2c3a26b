//! The values of the key `channel`: a profile's name, or a table of taps.
//!
//! A table is held as text such as `0ns:0dB 300ns:-3dB`, which is also its cell in a CSV file.

use bmust_lte::{ChannelProfile, Tap, limits};
use serde_json::json;

use crate::Value;
use crate::document::{Data, Fault, Node};
use crate::parameter::units::{self, Doubt};
use crate::parameter::{CustomDomain, Domain};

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
const SYNONYMS: &[(&str, &[&str])] = &[
    ("awgn", &["none", "static", "gaussian", "ideal"]),
    ("rayleigh", &["flat", "flat-fading", "iid"]),
    ("epa", &["pedestrian"]),
    ("eva", &["vehicular"]),
    ("etu", &["urban"]),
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
            Data::Text(ref text) if has_doppler_suffix(text) => Err(item
                .refuse_with("name the profile alone, and give its number as `doppler_hz`".into())),
            Data::Text(_) => item.choice_or_synonym(&names(), SYNONYMS).map(Value::from),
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

/// The standard's tests write `EVA70` for EVA at 70 Hz.
fn has_doppler_suffix(text: &str) -> bool {
    let name = text.trim_end_matches(char::is_numeric);
    name != text
        && ["epa", "eva", "etu"]
            .contains(&name.trim_end_matches([' ', '-', '_']).to_lowercase().as_str())
}

/// Doubts taps whose delays are not in nanoseconds, or whose powers are not in dB.
pub(super) fn doubt(values: &[Value]) -> Option<Doubt> {
    values.iter().find_map(|value| {
        let ChannelProfile::Taps(taps) = profile(value.as_str()?) else { return None };
        let delays: Vec<Value> = taps.iter().map(|tap| tap.delay_ns.into()).collect();
        if let Some(doubt) = units::nanoseconds(&delays) {
            let reason = format!("has `{DELAYS_KEY}`, which {}", doubt.reason);
            return Some(Doubt { reason, factor: None, ..doubt });
        }
        let is_linear = taps.iter().all(|tap| tap.power_db > 0.0 && tap.power_db <= 1.0)
            && taps.iter().any(|tap| tap.power_db != taps[0].power_db);
        is_linear.then(|| Doubt {
            reason: format!("has `{POWERS_KEY}` from 0 to 1, which look like linear powers"),
            remedy: "give 10 log10 of each power, or 20 log10 of each amplitude".into(),
            factor: None,
        })
    })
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
    let delays_ns = column(DELAYS_KEY, "[0, 300]", Domain::numbers(limits::DELAY_NS))?;
    let powers_db = column(POWERS_KEY, "[0, -3]", Domain::numbers(limits::TAP_POWER_DB))?;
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
