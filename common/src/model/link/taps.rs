//! A table of the user's own taps, and the key `taps` that every link has.
//!
//! A table is held as text such as `0ns:0dB 300ns:-3dB`, which is also its cell in a CSV file.

use std::ops::RangeInclusive;

use serde_json::json;

use crate::Value;
use crate::document::{Data, Fault, Node};
use crate::parameter::units::{self, Doubt};
use crate::parameter::{CustomDomain, Domain, Parameter, Settings};

pub(crate) const MAX_TAPS: usize = 128;
/// Up to the longest OFDM symbol of any link. Each link refuses what its own cannot hold.
pub(crate) const DELAY_NS: RangeInclusive<f64> = 0.0..=3_000_000.0;
pub(crate) const TAP_POWER_DB: RangeInclusive<f64> = -200.0..=200.0;

pub(crate) const TAPS: Parameter = Parameter {
    key: "taps",
    label: "Taps",
    description: "Rayleigh paths of your own, in place of `channel`.",
    domain: Domain::Custom(&TABLE),
    synonyms: &["paths", "path_delays", "average_path_gains", "delay_ns", "power_db"],
    doubt: |values| TABLE.doubt(values),
    ..Parameter::AXIS
};

const TABLE: TapTable = TapTable { delays_key: "delay_ns", powers_key: "power_db" };

/// The names of a table's two lists.
pub(crate) struct TapTable {
    pub(crate) delays_key: &'static str,
    pub(crate) powers_key: &'static str,
}

impl CustomDomain for TapTable {
    fn describe(&self) -> String {
        format!("taps such as {{ {} = [0, 300], {} = [0, -3] }}", self.delays_key, self.powers_key)
    }

    fn read(&self, node: &Node) -> Result<Vec<Value>, Fault> {
        let read_one = |item: &Node| match item.data {
            Data::Table(_) => self.read_table(item),
            _ => Err(item.refuse(self.describe())),
        };
        node.items().iter().map(read_one).collect()
    }

    fn schema(&self) -> serde_json::Value {
        let numbers = json!({
            "type": "array", "items": { "type": "number" }, "minItems": 1, "maxItems": MAX_TAPS,
        });
        json!({
            "type": "object",
            "properties": { self.delays_key: numbers, self.powers_key: numbers },
            "required": [self.delays_key, self.powers_key],
            "additionalProperties": false,
        })
    }
}

impl TapTable {
    pub(crate) fn read_table(&self, table: &Node) -> Result<Value, Fault> {
        table.check_keys(&[self.delays_key, self.powers_key])?;
        let column = |key: &str, example: &str, domain: Domain| -> Result<Vec<f64>, Fault> {
            let node = table.require(key, example)?;
            if !(1..=MAX_TAPS).contains(&node.items().len()) {
                return Err(node.refuse(format!("a list of 1 to {} numbers", MAX_TAPS)));
            }
            let read = |item| domain.read(item).map(|value| value.as_f64().unwrap_or_default());
            node.items().iter().map(read).collect()
        };
        let delays_ns = column(self.delays_key, "[0, 300]", Domain::numbers(DELAY_NS))?;
        let powers_db = column(self.powers_key, "[0, -3]", Domain::numbers(TAP_POWER_DB))?;
        if delays_ns.len() != powers_db.len() {
            let message = format!("{} delays but {} powers", delays_ns.len(), powers_db.len());
            return Err(Fault::new(&table.span, message, "give each tap a delay and a power"));
        }
        // Sorted, so that the same taps in any order are the same point.
        let mut taps: Vec<(f64, f64)> = delays_ns.into_iter().zip(powers_db).collect();
        taps.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let spelt: Vec<String> = taps.iter().map(|(ns, db)| format!("{ns}ns:{db}dB")).collect();
        Ok(Value::Text(spelt.join(" ")))
    }

    /// Doubts taps whose delays are not in nanoseconds, or whose powers are not in dB.
    pub(crate) fn doubt(&self, values: &[Value]) -> Option<Doubt> {
        values.iter().find_map(|value| {
            let taps = parse(value.as_str()?);
            let delays: Vec<Value> = taps.iter().map(|&(delay_ns, _)| delay_ns.into()).collect();
            if let Some(doubt) = units::nanoseconds(&delays) {
                let reason = format!("has `{}`, which {}", self.delays_key, doubt.reason);
                return Some(Doubt { reason, factor: None, ..doubt });
            }
            let is_linear = taps.iter().all(|&(_, power)| power > 0.0 && power <= 1.0)
                && taps.iter().any(|&(_, power)| power != taps[0].1);
            is_linear.then(|| Doubt {
                reason: format!(
                    "has `{}` from 0 to 1, which look like linear powers",
                    self.powers_key
                ),
                remedy: "give 10 log10 of each power, or 20 log10 of each amplitude".into(),
                factor: None,
            })
        })
    }
}

/// The taps that a value spells, as (delay in ns, power in dB). Other text gives none, which the
/// kernels refuse.
pub(crate) fn parse(text: &str) -> Vec<(f64, f64)> {
    let tap = |spelt: &str| {
        let (delay, power) = spelt.strip_suffix("dB")?.split_once("ns:")?;
        Some((delay.parse().ok()?, power.parse().ok()?))
    };
    text.split(' ').map(tap).collect::<Option<_>>().unwrap_or_default()
}

/// Those of the key `taps`, if it is set.
pub(crate) fn given(settings: &Settings) -> Option<Vec<(f64, f64)>> {
    settings.value(&TAPS).as_str().map(parse)
}
