//! The keys at the top of a campaign file.

use crate::parameter::{Domain, Fallback, Parameter, Usage};
use crate::study::SEED_KEY;

pub(super) const SEED: Parameter = Parameter {
    key: SEED_KEY,
    description: "Keys every random draw. Campaigns with the same seed share their points. A list \
        repeats each study for each seed, and adds the column `seed`.",
    domain: Domain::Integer { min: 0, max: i64::MAX },
    default: Fallback::Number(1.0),
    synonyms: &["seeds", "rng", "random_seed", "random_state", "rng_seed"],
    ..Parameter::AXIS
};

pub(super) const PRIORITY: Parameter = Parameter {
    key: "priority",
    description: "This campaign's share of the workers, relative to the others that are running.",
    domain: Domain::Integer { min: 1, max: 1000 },
    default: Fallback::Number(10.0),
    usage: Usage::Control,
    ..Parameter::AXIS
};
