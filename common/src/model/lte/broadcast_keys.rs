//! The keys that LTE-based 5G Broadcast adds to the link.

use bmust_lte::{PilotPattern, SubcarrierSpacing, limits};

use super::channel;
use crate::model::link::keys::{CHANNEL, LAYER};
use crate::parameter::{Choices, Condition, Domain, Fallback, Parameter};

const IS_BROADCAST: Condition = Condition::Explained(
    &Condition::Is(&LAYER, &["broadcast"]),
    "whose user meets a PMCH that is not interleaved",
);
const IS_ECHO: Condition = Condition::Is(&CHANNEL, &[channel::ECHO]);

pub(super) const SPACINGS_KHZ: [f64; 5] = [15.0, 7.5, 2.5, 1.25, 0.37];
pub(super) const SPACINGS: [SubcarrierSpacing; 5] = {
    use SubcarrierSpacing::*;
    [Khz15, Khz7_5, Khz2_5, Khz1_25, Khz0_37]
};
pub(super) const SUBCARRIER_SPACING_KHZ: Parameter = Parameter {
    key: "subcarrier_spacing_khz",
    label: "Subcarrier spacing",
    unit: "kHz",
    description: "The MBSFN numerology. The prefixes are 16.7, 33.3, 100, 200 and 300 µs.",
    domain: Domain::NumberChoice(&SPACINGS_KHZ),
    default: Fallback::Number(15.0),
    synonyms: &["scs", "scs_khz", "numerology"],
    conversions: &[(
        &["cyclic_prefix", "cp", "prefix", "prefix_us", "guard_interval"],
        "15, 7.5, 2.5, 1.25 and 0.37 kHz have prefixes of 16.7, 33.3, 100, 200 and 300 µs",
    )],
    ..Parameter::AXIS
};

pub(super) const PILOT_PATTERNS: [PilotPattern; 2] = [PilotPattern::Type1, PilotPattern::Type2];
pub(super) const PILOT_PATTERN: Parameter = Parameter {
    key: "pilot_pattern",
    label: "Pilot pattern",
    description: "The reference signals at 0.37 kHz: on every 12th subcarrier, or on every 6th.",
    domain: Domain::IntegerChoice(&[1, 2]),
    default: Fallback::Number(1.0),
    applies: Condition::Equals(&SUBCARRIER_SPACING_KHZ, 0.37),
    synonyms: &["rs_pattern", "rs_type", "time_separation"],
    ..Parameter::AXIS
};

pub(super) const INTERLEAVING_PARTS: Parameter = Parameter {
    key: "interleaving_parts",
    label: "Interleaving parts",
    description: "N of time interleaving: the subframes that share one block, N times as large.",
    domain: Domain::IntegerChoice(&[1, 2, 4, 8, 16]),
    default: Fallback::Number(1.0),
    applies: IS_BROADCAST,
    synonyms: &["time_interleaving", "interleaving", "interleaving_depth", "interleaving_n"],
    ..Parameter::AXIS
};

pub(super) const INTERLEAVING_GAP: Parameter = Parameter {
    key: "interleaving_gap",
    label: "Interleaving gap",
    unit: "ms",
    description: "M of time interleaving: the subframes from one part of a block to the next.",
    domain: Domain::IntegerChoice(&[4, 8, 16, 32]),
    default: Fallback::Number(4.0),
    applies: Condition::Above(&INTERLEAVING_PARTS, 1.0),
    synonyms: &["interleaving_m"],
    ..Parameter::AXIS
};

pub(super) const FREQUENCY_INTERLEAVINGS: Choices<Option<bool>, 3> =
    Choices { names: ["auto", "on", "off"], values: [None, Some(true), Some(false)] };
pub(super) const FREQUENCY_INTERLEAVING: Parameter = Parameter {
    key: "frequency_interleaving",
    label: "Frequency interleaving",
    description: "Spreads each code block over the band. `auto` does so with time interleaving.",
    applies: IS_BROADCAST,
    value_synonyms: &[("on", &["true", "yes"]), ("off", &["false", "no", "none"])],
    ..FREQUENCY_INTERLEAVINGS.parameter()
};

pub(super) const ECHO_DELAY_US: Parameter = Parameter {
    key: "echo_delay_us",
    label: "Echo delay",
    unit: "µs",
    description: "How long after the first path the second arrives: 3.3 µs for each kilometre.",
    domain: Domain::Number { min: 0.0, max: *limits::DELAY_NS.end() / 1000.0 },
    default: Fallback::Number(10.0),
    applies: IS_ECHO,
    ..Parameter::AXIS
};

pub(super) const ECHO_POWER_DB: Parameter = Parameter {
    key: "echo_power_db",
    label: "Echo power",
    unit: "dB",
    description: "The mean power of the second path, relative to the first.",
    domain: Domain::numbers(limits::TAP_POWER_DB),
    default: Fallback::Number(0.0),
    applies: IS_ECHO,
    ..Parameter::AXIS
};
