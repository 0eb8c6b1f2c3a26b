//! The keys that describe the cell and its drops of users.

use bmust_capacity::{Cell, Environment};

use crate::parameter::{Conflict, Domain, Fallback, Parameter, Settings};

/// The values of a list whose results share their drops, and so one tally.
const MAX_LIST_VALUES: usize = 201;

const fn quantity(
    [key, label, unit, description]: [&'static str; 4],
    [min, default, max]: [f64; 3],
) -> Parameter<'static> {
    let (domain, default) = (Domain::Number { min, max }, Fallback::Number(default));
    Parameter { key, label, unit, description, domain, default, ..Parameter::AXIS }
}

pub(super) const USERS: Parameter = Parameter {
    key: "users",
    label: "Users",
    description: "The number of users in the cell that take unicast.",
    domain: Domain::Integer { min: 1, max: 1000 },
    default: Fallback::Number(10.0),
    synonyms: &["k", "n_users", "num_users", "ues", "num_ues"],
    ..Parameter::AXIS
};

pub(super) const CHANNELS: Parameter = Parameter {
    key: "channels",
    label: "Channels",
    description: "The number of parallel channels, all of one size.",
    synonyms: &["subcarriers", "subchannels", "n_channels", "num_channels"],
    ..USERS
};

const INNER_RADIUS_KM: Parameter = quantity(
    ["inner_radius_km", "Inner radius", "km", "No user is nearer. Hata's model holds from 1 km."],
    [0.01, 1.0, 100.0],
);
const RADIUS_KM: Parameter =
    quantity(["radius_km", "Radius", "km", "The radius of the cell."], [0.01, 7.5, 100.0]);
const CARRIER_MHZ: Parameter =
    quantity(["carrier_mhz", "Carrier", "MHz", "The carrier frequency."], [150.0, 700.0, 1500.0]);
const MAST_HEIGHT_M: Parameter = quantity(
    ["mast_height_m", "Mast height", "m", "The transmitter's height."],
    [10.0, 35.0, 500.0],
);
const RECEIVER_HEIGHT_M: Parameter =
    quantity(["receiver_height_m", "Receiver height", "m", "The users' height."], [1.0, 1.5, 10.0]);
const ENVIRONMENT: Parameter = Parameter {
    key: "environment",
    label: "Environment",
    description: "The surroundings in the Okumura-Hata model.",
    domain: Domain::Choice(&["suburban", "urban", "open"]),
    default: Fallback::Text("suburban"),
    ..Parameter::AXIS
};

/// The keys whose defaults depend on the kind of receiver.
pub(super) struct Receivers {
    shadowing_db: Parameter<'static>,
    link_budget_db: Parameter<'static>,
}

impl Receivers {
    pub(super) const fn new(shadowing_db: f64, link_budget_db: f64) -> Self {
        let shadowing = "The standard deviation of the log-normal shadowing.";
        let budget = "Mean SNR = link budget - path loss + shadowing.";
        Self {
            shadowing_db: quantity(
                ["shadowing_db", "Shadowing", "dB", shadowing],
                [0.0, shadowing_db, 20.0],
            ),
            link_budget_db: quantity(
                ["link_budget_db", "Link budget", "dB", budget],
                [80.0, link_budget_db, 220.0],
            ),
        }
    }

    pub(super) fn parameters(&self) -> [Parameter<'static>; 8] {
        [
            self.link_budget_db,
            self.shadowing_db,
            INNER_RADIUS_KM,
            RADIUS_KM,
            CARRIER_MHZ,
            MAST_HEIGHT_M,
            RECEIVER_HEIGHT_M,
            ENVIRONMENT,
        ]
    }

    pub(super) fn cell(&self, settings: &Settings) -> Cell {
        Cell {
            inner_radius_km: settings.number(&INNER_RADIUS_KM),
            radius_km: settings.number(&RADIUS_KM),
            carrier_mhz: settings.number(&CARRIER_MHZ),
            mast_height_m: settings.number(&MAST_HEIGHT_M),
            receiver_height_m: settings.number(&RECEIVER_HEIGHT_M),
            environment: match settings.value(&ENVIRONMENT).as_str() {
                Some("urban") => Environment::Urban,
                Some("open") => Environment::Open,
                _ => Environment::Suburban,
            },
            shadowing_db: settings.number(&self.shadowing_db),
            link_budget_db: settings.number(&self.link_budget_db),
        }
    }
}

/// Checks the cell, and the length of the list whose values share their drops.
pub(super) fn check(settings: &Settings, list: &Parameter<'static>) -> Result<(), Conflict> {
    let (inner, outer) = (settings.number(&INNER_RADIUS_KM), settings.number(&RADIUS_KM));
    if inner > outer {
        return Err(Conflict {
            keys: vec![INNER_RADIUS_KM.key, RADIUS_KM.key],
            reason: format!("the inner radius of {inner} km exceeds the radius of {outer} km"),
            remedy: "lower `inner_radius_km`, or raise `radius_km`".into(),
        });
    }
    if settings.list(list).len() > MAX_LIST_VALUES {
        return Err(Conflict {
            keys: vec![list.key],
            reason: format!("`{}` has too many values", list.key),
            remedy: format!("the limit is {MAX_LIST_VALUES}; use a larger step"),
        });
    }
    Ok(())
}
