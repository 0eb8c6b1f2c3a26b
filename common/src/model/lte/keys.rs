//! The keys of the LTE link that are its own, or that have a range of its own.

use bmust_lte::{Allocation, EstimationBand, McsTable, Waveform, limits};

use super::channel;
use crate::model::link::keys::{self as shared, ESTIMATION, IS_UNICAST};
use crate::parameter::{Choices, Condition, Domain, Fallback, Parameter, units};

pub(super) const BANDWIDTH_MHZ: Parameter = Parameter {
    description: "The channel bandwidth: 6 resource blocks in 1.4 MHz, and otherwise 5 for each MHz.",
    domain: Domain::NumberChoice(&[1.4, 3.0, 5.0, 6.0, 7.0, 8.0, 10.0, 15.0, 20.0]),
    conversions: &[(&["ndlrb"], "give the bandwidth in MHz, such as 10 for 50 resource blocks")],
    ..shared::BANDWIDTH_MHZ
};

pub(super) const CHANNEL: Parameter = Parameter {
    description: "A standard power delay profile, or taps of your own.",
    domain: Domain::Custom(&channel::Channels),
    doubt: |values| channel::TABLE.doubt(values),
    ..shared::CHANNEL
};

pub(super) const ITERATIONS: Parameter = Parameter {
    description: "The most full iterations of the turbo decoder.",
    domain: Domain::Integer { min: 1, max: *limits::ITERATIONS.end() as i64 },
    default: Fallback::Number(8.0),
    synonyms: &[
        "iter",
        "max_iter",
        "max_iterations",
        "num_iterations",
        "turbo_iterations",
        "nturbodecits",
    ],
    ..shared::ITERATIONS
};

pub(super) const MCS_TABLES: Choices<McsTable, 2> =
    Choices { names: ["1A", "1"], values: [McsTable::Table1A, McsTable::Table1] };
pub(super) const MCS_TABLE: Parameter = Parameter {
    key: "mcs_table",
    label: "MCS table",
    description: "TS 36.213 table 7.1.7.1-1A (MCS 0 to 27, to 256QAM) or -1 (0 to 28, to 64QAM).",
    ..MCS_TABLES.parameter()
};

pub(super) const ALLOCATIONS: Choices<Allocation, 2> = Choices {
    names: ["adjacent", "distributed"],
    values: [Allocation::Adjacent, Allocation::Distributed],
};
pub(super) const ALLOCATION: Parameter = Parameter {
    key: "allocation",
    label: "Allocation",
    description: "Whether the user's resource blocks lie side by side, or spread over the band.",
    applies: IS_UNICAST,
    value_synonyms: &[
        ("adjacent", &["localized", "localised", "contiguous"]),
        ("distributed", &["interleaved", "scattered"]),
    ],
    ..ALLOCATIONS.parameter()
};

pub(super) const WAVEFORMS: Choices<Waveform, 2> = Choices {
    names: ["frequency-domain", "time-domain"],
    values: [Waveform::FrequencyDomain, Waveform::TimeDomain],
};
pub(super) const WAVEFORM: Parameter = Parameter {
    key: "waveform",
    label: "Waveform",
    description: "One channel gain per resource element, or OFDM sample by sample.",
    ..WAVEFORMS.parameter()
};

pub(super) const ESTIMATION_BANDS: Choices<EstimationBand, 2> = Choices {
    names: ["allocation", "full"],
    values: [EstimationBand::Allocation, EstimationBand::Full],
};
pub(super) const ESTIMATION_BAND: Parameter = Parameter {
    key: "estimation_band",
    label: "Estimation band",
    description: "Whether the unicast user estimates from its own resource blocks, or from all.",
    applies: Condition::All(&[IS_UNICAST, Condition::IsNot(&ESTIMATION, &["ideal"])]),
    ..ESTIMATION_BANDS.parameter()
};

pub(super) const EXTRINSIC_SCALING: Parameter = Parameter {
    key: "extrinsic_scaling",
    label: "Extrinsic scaling",
    description: "The factor on the turbo decoder's extrinsic information; 0.75 is usual.",
    domain: Domain::numbers(limits::EXTRINSIC_SCALING),
    default: Fallback::Number(1.0),
    doubt: units::fraction,
    ..Parameter::AXIS
};
