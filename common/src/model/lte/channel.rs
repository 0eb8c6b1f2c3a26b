//! The values of the key `channel`: a profile's name, or a table of taps.

use bmust_lte::{ChannelProfile, Tap};
use serde_json::json;

use crate::Value;
use crate::document::{Data, Fault, Node};
use crate::model::link::taps::{self, TapTable};
use crate::parameter::CustomDomain;

/// Two paths, which keys of their own describe.
pub(super) const ECHO: &str = "echo";
pub(super) const TABLE: TapTable = TapTable { delays_key: "delays_ns", powers_key: "powers_db" };

const PROFILES: [(&str, ChannelProfile); 11] = [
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
    ("mbsfn", ChannelProfile::Mbsfn),
];
const SYNONYMS: &[(&str, &[&str])] = &[
    ("awgn", &["none", "static", "gaussian", "ideal"]),
    ("rayleigh", &["flat", "flat-fading", "iid"]),
    ("epa", &["pedestrian"]),
    ("eva", &["vehicular"]),
    ("etu", &["urban"]),
    ("mbsfn", &["sfn"]),
    (ECHO, &["two-path", "two-ray", "two-tap"]),
];

pub(super) struct Channels;

impl CustomDomain for Channels {
    fn describe(&self) -> String {
        format!("{}, or {}", names().join(", "), TABLE.describe())
    }

    fn read(&self, node: &Node) -> Result<Vec<Value>, Fault> {
        let read_one = |item: &Node| match item.data {
            Data::Table(_) => TABLE.read_table(item),
            Data::Text(ref text) if has_doppler_suffix(text) => Err(item
                .refuse_with("name the profile alone, and give its number as `doppler_hz`".into())),
            Data::Text(_) => item.choice_or_synonym(&names(), SYNONYMS).map(Value::from),
            _ => Err(item.refuse(self.describe())),
        };
        node.items().iter().map(read_one).collect()
    }

    fn schema(&self) -> serde_json::Value {
        json!({ "anyOf": [{ "enum": names() }, TABLE.schema()] })
    }
}

pub(super) fn names() -> Vec<&'static str> {
    PROFILES.iter().map(|&(name, _)| name).chain([ECHO]).collect()
}

/// The standard's tests write `EVA70` for EVA at 70 Hz.
fn has_doppler_suffix(text: &str) -> bool {
    let name = text.trim_end_matches(char::is_numeric);
    name != text
        && ["epa", "eva", "etu"]
            .contains(&name.trim_end_matches([' ', '-', '_']).to_lowercase().as_str())
}

/// The profile that a name or a table of taps stands for.
pub(super) fn profile(text: &str) -> ChannelProfile {
    match PROFILES.into_iter().find(|(name, _)| *name == text) {
        Some((_, profile)) => profile,
        None => ChannelProfile::Taps(taps(taps::parse(text))),
    }
}

/// From (delay in ns, power in dB).
pub(super) fn taps(pairs: Vec<(f64, f64)>) -> Vec<Tap> {
    pairs.into_iter().map(|(delay_ns, power_db)| Tap { delay_ns, power_db }).collect()
}
