//! The study `utility`: the utility functions of one channel (Figures 2 and 3). It has no trials.

use bmust_capacity::{Utilities, UtilityUser};
use serde_json::json;

use crate::document::{Fault, Node};
use crate::measure::{Cells, Quantity};
use crate::model::ModelRef;
use crate::parameter::{Conflict, CustomDomain, Domain, Fallback, Parameter, Settings, Usage};
use crate::study::kind::{Kind, Plot};
use crate::work::Ledger;
use crate::{Status, Value};

const MAX_USERS: usize = 8;
const SMALLEST: f64 = 1e-6;
const LARGEST: f64 = 1e6;

/// A number for each user, held as text with spaces between the numbers.
struct PerUser;

impl CustomDomain for PerUser {
    fn describe(&self) -> String {
        format!("a list of 1 to {MAX_USERS} numbers from {SMALLEST:e} to {LARGEST:e}, one a user")
    }

    fn read(&self, node: &Node) -> Result<Vec<Value>, Fault> {
        let spell = |item: &Node| {
            let number = item.as_number().filter(|number| (SMALLEST..=LARGEST).contains(number));
            number.map(|number| number.to_string()).ok_or_else(|| item.refuse(self.describe()))
        };
        if node.items().len() > MAX_USERS {
            return Err(node.refuse(self.describe()));
        }
        let numbers: Vec<String> = node.items().iter().map(spell).collect::<Result<_, _>>()?;
        Ok(vec![Value::Text(numbers.join(" "))])
    }

    fn schema(&self) -> serde_json::Value {
        json!({ "type": "number", "minimum": SMALLEST, "maximum": LARGEST })
    }
}

const NOISE: Parameter = Parameter {
    key: "noise",
    label: "Noise",
    description: "Each user's noise power Z.",
    domain: Domain::Custom(&PerUser),
    default: Fallback::Required("[1, 2, 4]"),
    ..Parameter::AXIS
};

const UNICAST_REWARD: Parameter = Parameter {
    key: "unicast_reward",
    label: "Unicast reward",
    description: "The reward of each user's own message, or one for all, over the common reward.",
    default: Fallback::Required("0.6"),
    ..NOISE
};

const COMMON_WEIGHT: Parameter = Parameter {
    key: "common_weight",
    label: "Common weight",
    description: "The proportions in which the users share the common reward. By default, equal.",
    default: Fallback::Text("1"),
    ..NOISE
};

const PRICE: Parameter = Parameter {
    key: "price",
    label: "Price",
    description: "The price of power, which equation 11 subtracts from each utility.",
    domain: Domain::Number { min: SMALLEST, max: LARGEST },
    default: Fallback::Required("0.1"),
    ..Parameter::AXIS
};

const POWER_LEVEL: Parameter = Parameter {
    key: "power_level",
    label: "Power level",
    description: "The power already given out, at which to take the utilities.",
    domain: Domain::Number { min: 0.0, max: LARGEST },
    default: Fallback::Required("{ from = 0, to = 10, step = 0.1 }"),
    usage: Usage::List,
    ..Parameter::AXIS
};

fn per_user(settings: &Settings, parameter: &Parameter) -> Vec<f64> {
    settings.value(parameter).to_string().split(' ').filter_map(|n| n.parse().ok()).collect()
}

fn utilities(settings: &Settings) -> Utilities {
    let noises = per_user(settings, &NOISE);
    let [rewards, weights] = [&UNICAST_REWARD, &COMMON_WEIGHT]
        .map(|key| per_user(settings, key).into_iter().cycle().take(noises.len()));
    let total: f64 = weights.clone().sum();
    let users =
        noises.iter().zip(rewards).zip(weights).map(|((&noise, unicast_reward), weight)| {
            UtilityUser { noise, unicast_reward, common_weight: weight / total }
        });
    Utilities { users: users.collect(), price: settings.number(&PRICE) }
}

pub(crate) struct Utility;

impl Kind for Utility {
    fn parameters(&self) -> Vec<Parameter<'_>> {
        vec![NOISE, UNICAST_REWARD, COMMON_WEIGHT, PRICE, POWER_LEVEL]
    }

    fn quantities(&self) -> Vec<Quantity<'_>> {
        vec![
            Quantity::parameter("message", "Message"),
            Quantity::exact("utility", "Utility", ""),
            Quantity::exact("greedy_power", "Greedy power", ""),
            Quantity::STATUS,
        ]
    }

    fn plots(&self) -> Vec<Plot<'_>> {
        vec![Plot::new("utility", &[POWER_LEVEL.key], &[])]
    }

    fn model(&self) -> Option<ModelRef> {
        None
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        let users = per_user(settings, &NOISE).len();
        let misfits =
            |key: &&Parameter<'static>| ![1, users].contains(&per_user(settings, key).len());
        [&UNICAST_REWARD, &COMMON_WEIGHT].into_iter().find(misfits).map_or(Ok(()), |parameter| {
            Err(Conflict {
                keys: vec![parameter.key],
                reason: format!("`{}` does not fit the {users} users of `noise`", parameter.key),
                remedy: "give one number for each user, or one for all".into(),
            })
        })
    }

    fn advance(&self, settings: &Settings, _: &mut Ledger<'_>) -> Vec<Cells> {
        let (utilities, levels) = (utilities(settings), settings.numbers(&POWER_LEVEL));
        let mut rows = Vec::new();
        for (layer, power) in utilities.greedy_powers().into_iter().enumerate() {
            let message = if layer == 0 { "common".into() } else { format!("user-{layer}") };
            rows.extend(levels.iter().map(|&level| {
                Cells::default()
                    .with(POWER_LEVEL.key, level)
                    .with("message", message.as_str())
                    .with("utility", utilities.at(level)[layer])
                    .with("greedy_power", (power * 1e9).round() / 1e9)
                    .with("status", Status::Complete)
            }));
        }
        rows
    }
}
