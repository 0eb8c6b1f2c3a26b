//! The campaign keys of the LTE link.
//!
//! The NR link builds on the keys that are visible to the whole crate.

use bmust_lte::{
    Allocation, Cancellation, Demapper, Estimation, EstimationBand, Layer, McsTable, Sampling,
    Scheme, Superposition, Waveform, limits,
};

use super::channel;
use crate::model::taps::TAPS;
use crate::parameter::{
    Choices, Condition, Conflict, Domain, Fallback, Parameter, Settings, units,
};

const IS_SUPERPOSED: Condition = Condition::Is(&SCHEME, &["bmust"]);
pub(crate) const IS_UNICAST: Condition = Condition::Is(&LAYER, &["unicast"]);
const IS_LMMSE: Condition = Condition::Is(&ESTIMATION, &["lmmse"]);
pub(crate) const FADES: Condition =
    Condition::Explained(&Condition::IsNot(&CHANNEL, &["awgn"]), "which does not fade");

pub(crate) const LAYERS: Choices<Layer, 2> =
    Choices { names: ["broadcast", "unicast"], values: [Layer::Broadcast, Layer::Unicast] };
pub(crate) const LAYER: Parameter = Parameter {
    key: "layer",
    label: "Layer",
    description: "The layer whose block errors are counted: PMCH, or one user's PDSCH.",
    synonyms: &["service", "signal"],
    value_synonyms: &[
        ("broadcast", &["multicast", "pmch", "mbms", "embms", "mbsfn", "core", "common"]),
        ("unicast", &["pdsch", "enhanced", "enhancement"]),
    ],
    ..LAYERS.parameter()
};

pub(crate) const SCHEMES: Choices<Scheme, 2> =
    Choices { names: ["bmust", "om"], values: [Scheme::Bmust, Scheme::Om] };
pub(crate) const SCHEME: Parameter = Parameter {
    key: "scheme",
    label: "Scheme",
    description: "Whether the layers are superposed, or take turns by subframe.",
    synonyms: &["multiplexing", "multiple_access"],
    value_synonyms: &[
        (
            "bmust",
            &[
                "noma",
                "must",
                "ldm",
                "superposition",
                "superposed",
                "spc",
                "two-layer",
                "non-orthogonal",
            ],
        ),
        ("om", &["oma", "orthogonal", "tdm", "tdma", "fdm", "ofdma"]),
    ],
    ..SCHEMES.parameter()
};

pub(crate) const SHARE: Parameter = Parameter {
    key: "share",
    label: "Share of subframes",
    description: "The share of the subframes that carry the counted layer under OM.",
    domain: Domain::numbers(0.0..=1.0),
    default: Fallback::Number(0.5),
    applies: Condition::Is(&SCHEME, &["om"]),
    changes_trials: false,
    synonyms: &["time_share", "duty_cycle"],
    doubt: units::fraction,
    ..Parameter::AXIS
};

pub(crate) const ALPHA: Parameter = Parameter {
    key: "alpha",
    label: "α",
    description: "The broadcast layer's share of the power under BMUST.",
    domain: Domain::numbers(0.0..=1.0),
    default: Fallback::Number(0.75),
    applies: IS_SUPERPOSED,
    synonyms: &["power_split", "power_share", "power_allocation"],
    conversions: &[(
        &["injection_level", "injection_level_db", "power_ratio", "power_ratio_db", "alpha_db"],
        "it is 1 / (1 + 10^(-d / 10)) for a unicast layer d dB below the broadcast layer",
    )],
    doubt: units::fraction,
    ..Parameter::AXIS
};

pub(crate) const SUPERPOSITIONS: Choices<Superposition, 2> =
    Choices { names: ["sum", "gray"], values: [Superposition::Sum, Superposition::Gray] };
pub(crate) const SUPERPOSITION: Parameter = Parameter {
    key: "superposition",
    label: "Superposition",
    description: "The plain sum of the two layers, or MUST's mapping with Gray labels.",
    applies: IS_SUPERPOSED,
    synonyms: &["mapping", "must_category"],
    value_synonyms: &[("sum", &["linear", "ldm", "non-gray"]), ("gray", &["grey", "must"])],
    ..SUPERPOSITIONS.parameter()
};

pub(super) const MCS_TABLES: Choices<McsTable, 2> =
    Choices { names: ["1A", "1"], values: [McsTable::Table1A, McsTable::Table1] };
pub(super) const MCS_TABLE: Parameter = Parameter {
    key: "mcs_table",
    label: "MCS table",
    description: "TS 36.213 table 7.1.7.1-1A (MCS 0 to 27, to 256QAM) or -1 (0 to 28, to 64QAM).",
    ..MCS_TABLES.parameter()
};

const MCS: Domain = Domain::Integer { min: 0, max: 28 };

pub(crate) const BROADCAST_MCS: Parameter = Parameter {
    key: "broadcast_mcs",
    label: "Broadcast MCS",
    description: "The modulation and coding scheme of PMCH.",
    domain: MCS,
    default: Fallback::Number(3.0),
    applies: Condition::Any(&[Condition::Is(&LAYER, &["broadcast"]), IS_SUPERPOSED]),
    synonyms: &["mcs", "mcs_index", "imcs", "i_mcs", "multicast_mcs", "pmch_mcs"],
    conversions: &[(
        &["modulation", "modulation_order", "code_rate", "coding_rate", "rate", "qam"],
        "the MCS index sets the modulation and the code rate together",
    )],
    ..Parameter::AXIS
};

pub(crate) const UNICAST_MCS: Parameter = Parameter {
    key: "unicast_mcs",
    label: "Unicast MCS",
    description: "The modulation and coding scheme of PDSCH.",
    domain: MCS,
    default: Fallback::Number(12.0),
    applies: Condition::Any(&[IS_UNICAST, IS_SUPERPOSED]),
    synonyms: &["mcs", "mcs_index", "imcs", "i_mcs", "pdsch_mcs"],
    conversions: &[(
        &["modulation", "modulation_order", "code_rate", "coding_rate", "rate", "qam"],
        "the MCS index sets the modulation and the code rate together",
    )],
    ..Parameter::AXIS
};

pub(crate) const BANDWIDTH_MHZ: Parameter = Parameter {
    key: "bandwidth_mhz",
    label: "Bandwidth",
    unit: "MHz",
    description: "The channel bandwidth: 6 resource blocks in 1.4 MHz, and otherwise 5 for each MHz.",
    domain: Domain::NumberChoice(&[1.4, 3.0, 5.0, 6.0, 7.0, 8.0, 10.0, 15.0, 20.0]),
    default: Fallback::Number(10.0),
    synonyms: &["bw", "bw_mhz"],
    conversions: &[(&["ndlrb"], "give the bandwidth in MHz, such as 10 for 50 resource blocks")],
    ..Parameter::AXIS
};

pub(crate) const UNICAST_PRBS: Parameter = Parameter {
    key: "unicast_prbs",
    label: "Unicast PRBs",
    description: "The resource blocks of the unicast user.",
    domain: Domain::Integer { min: 1, max: 100 },
    default: Fallback::Number(5.0),
    applies: IS_UNICAST,
    synonyms: &["prbs", "prb", "nprb", "n_prb", "num_prbs", "rbs", "nrb", "resource_blocks"],
    ..Parameter::AXIS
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

pub(crate) const CHANNEL: Parameter = Parameter {
    key: "channel",
    label: "Channel",
    description: "A standard power delay profile, or taps of your own.",
    domain: Domain::Custom(&channel::Channels),
    default: Fallback::Text("tdl-b"),
    applies: Condition::Unset(&TAPS),
    synonyms: &["channel_model", "delay_profile", "profile", "pdp", "fading"],
    doubt: |values| channel::TABLE.doubt(values),
    ..Parameter::AXIS
};

pub(crate) const DELAY_SPREAD_NS: Parameter = Parameter {
    key: "delay_spread_ns",
    label: "Delay spread",
    unit: "ns",
    description: "The RMS delay spread to which a TDL profile is scaled.",
    domain: Domain::numbers(limits::DELAY_SPREAD_NS),
    default: Fallback::Number(1000.0),
    applies: Condition::All(&[
        Condition::Unset(&TAPS),
        Condition::Explained(
            &Condition::Is(&CHANNEL, &["tdl-a", "tdl-b", "tdl-c", "tdl-d", "tdl-e"]),
            "which has fixed delays",
        ),
    ]),
    synonyms: &["ds", "rms_delay_spread", "tau_rms"],
    doubt: units::nanoseconds,
    ..Parameter::AXIS
};

pub(crate) const DOPPLER_HZ: Parameter = Parameter {
    key: "doppler_hz",
    label: "Doppler",
    unit: "Hz",
    description: "The highest Doppler shift of the Jakes spectrum.",
    domain: Domain::numbers(limits::DOPPLER_HZ),
    default: Fallback::Number(220.0),
    applies: FADES,
    synonyms: &[
        "fd",
        "f_d",
        "max_doppler",
        "maximum_doppler_shift",
        "doppler_shift",
        "doppler_freq",
        "doppler_frequency",
    ],
    conversions: &[(
        &[
            "speed",
            "speed_kmh",
            "velocity",
            "velocity_kmh",
            "ue_speed",
            "carrier",
            "carrier_hz",
            "carrier_mhz",
            "carrier_ghz",
            "carrier_frequency",
            "frequency",
            "fc",
        ],
        "it is the speed in km/h x the carrier in GHz / 1.08",
    )],
    doubt: units::doppler_shift,
    ..Parameter::AXIS
};

pub(crate) const ANTENNAS: Parameter = Parameter {
    key: "antennas",
    label: "Antennas",
    description: "Receive antennas, joined by maximum ratio combining.",
    domain: Domain::IntegerChoice(&[1, 2, 4]),
    default: Fallback::Number(2.0),
    synonyms: &[
        "nrx",
        "n_rx",
        "num_rx",
        "rx_antennas",
        "receive_antennas",
        "num_antennas",
        "nrxants",
    ],
    ..Parameter::AXIS
};

pub(crate) const ANTENNA_CORRELATION: Parameter = Parameter {
    key: "antenna_correlation",
    label: "Antenna correlation",
    description: "The correlation of the fading at neighbouring antennas. Antennas i and j have its power |i - j|, which for four is not the matrix of TS 38.101-4.",
    domain: Domain::numbers(0.0..=1.0),
    default: Fallback::Number(0.0),
    applies: Condition::All(&[FADES, Condition::Above(&ANTENNAS, 1.0)]),
    synonyms: &["rho", "mimo_correlation"],
    doubt: units::fraction,
    ..Parameter::AXIS
};

pub(crate) const ESTIMATIONS: Choices<Estimation, 3> = Choices {
    names: ["ideal", "linear", "lmmse"],
    values: [Estimation::Ideal, Estimation::Linear, Estimation::Lmmse],
};
pub(crate) const ESTIMATION: Parameter = Parameter {
    key: "estimation",
    label: "Estimation",
    description: "The true channel, linear interpolation, or a Wiener filter.",
    synonyms: &["estimator", "channel_estimation", "channel_estimator", "csi", "chest"],
    value_synonyms: &[
        ("ideal", &["perfect", "genie", "known", "none"]),
        ("linear", &["ls", "least-squares", "interpolation"]),
        ("lmmse", &["mmse", "wiener"]),
    ],
    ..ESTIMATIONS.parameter()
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

pub(crate) const ASSUMED_DELAY_SPREAD_NS: Parameter = Parameter {
    key: "assumed_delay_spread_ns",
    label: "Assumed delay spread",
    unit: "ns",
    description: "LMMSE assumes an exponential profile of this RMS delay spread, not the true taps.",
    domain: Domain::numbers(limits::ASSUMED_DELAY_SPREAD_NS),
    applies: IS_LMMSE,
    doubt: units::nanoseconds,
    ..Parameter::AXIS
};

pub(crate) const ASSUMED_DOPPLER_HZ: Parameter = Parameter {
    key: "assumed_doppler_hz",
    label: "Assumed Doppler",
    unit: "Hz",
    description: "LMMSE assumes this Doppler shift, not the true one.",
    domain: Domain::numbers(limits::DOPPLER_HZ),
    applies: IS_LMMSE,
    doubt: units::doppler_shift,
    ..Parameter::AXIS
};

pub(crate) const CANCELLATIONS: Choices<Cancellation, 3> = Choices {
    names: ["codeword", "symbol", "off"],
    values: [Cancellation::Codeword, Cancellation::Symbol, Cancellation::Off],
};
pub(crate) const CANCELLATION: Parameter = Parameter {
    key: "cancellation",
    label: "Cancellation",
    description: "The unicast user subtracts the decoded broadcast, its likeliest symbols, or nothing.",
    applies: Condition::All(&[IS_SUPERPOSED, IS_UNICAST]),
    synonyms: &["sic", "interference_cancellation"],
    value_synonyms: &[
        ("codeword", &["sic", "cwic", "on"]),
        ("symbol", &["slic"]),
        ("off", &["none", "no"]),
    ],
    ..CANCELLATIONS.parameter()
};

pub(crate) const DEMAPPERS: Choices<Demapper, 2> =
    Choices { names: ["gaussian", "joint"], values: [Demapper::Gaussian, Demapper::Joint] };
pub(crate) const DEMAPPER: Parameter = Parameter {
    key: "demapper",
    label: "Demapper",
    description: "Takes the other layer as Gaussian noise, or uses the superposed constellation.",
    applies: IS_SUPERPOSED,
    synonyms: &["demodulator", "detector"],
    value_synonyms: &[("joint", &["ml", "map", "optimal"])],
    ..DEMAPPERS.parameter()
};

pub(crate) const ITERATIONS: Parameter = Parameter {
    key: "iterations",
    label: "Iterations",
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
    ..Parameter::AXIS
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

pub(crate) const SAMPLINGS: Choices<Sampling, 2> =
    Choices { names: ["plain", "importance"], values: [Sampling::Plain, Sampling::Importance] };
pub(crate) const SAMPLING: Parameter = Parameter {
    key: "sampling",
    label: "Sampling",
    description: "Ordinary subframes, or more deep fades with weights: far faster at a low BLER.",
    synonyms: &["importance_sampling"],
    value_synonyms: &[
        ("plain", &["monte-carlo", "mc"]),
        ("importance", &["is", "importance-sampling"]),
    ],
    ..SAMPLINGS.parameter()
};

/// The share of the subframes that carry the counted layer.
pub(crate) fn share(settings: &Settings) -> f64 {
    if settings.meet(&IS_SUPERPOSED) { 1.0 } else { settings.number(&SHARE) }
}

/// The counted layer's share of the power, in a resource element that carries it.
pub(crate) fn power_share(settings: &Settings) -> f64 {
    match (settings.meet(&IS_SUPERPOSED), settings.meet(&IS_UNICAST)) {
        (false, _) => 1.0,
        (true, false) => settings.number(&ALPHA),
        (true, true) => 1.0 - settings.number(&ALPHA),
    }
}

/// The warning for a unicast user who can read no sign bit.
pub(crate) fn mirrored_signs(settings: &Settings) -> Option<Conflict> {
    let is_blind = settings.meet(&Condition::All(&[
        CANCELLATION.applies,
        Condition::Above(&ALPHA, 0.0),
        Condition::Is(&SUPERPOSITION, &["gray"]),
        Condition::Is(&CANCELLATION, &["off"]),
        Condition::Is(&DEMAPPER, &["gaussian"]),
    ]));
    is_blind.then(|| Conflict {
        keys: vec![CANCELLATION.key],
        reason: "`gray` mirrors the unicast symbols, so a receiver that takes the broadcast layer \
                 as noise cannot read their signs"
            .into(),
        remedy: "set `demapper = \"joint\"`, or cancel the broadcast layer".into(),
    })
}

/// The warning for a level of the standards on four antennas, where their matrix is not ours.
pub(crate) fn nonstandard_correlation(
    settings: &Settings,
    antennas: &Parameter,
    correlation: &Parameter<'static>,
) -> Option<Conflict> {
    /// The alphas and betas of TS 36.101 B.2.3.2 and TS 38.101-4 B.2.3.1.2.
    const STANDARD_LEVELS: [f64; 3] = [0.3, 0.3874, 0.9];
    let (key, value) = (correlation.key, settings.number(correlation));
    let is_standard = STANDARD_LEVELS.iter().any(|level| (level - value).abs() < 5e-4);
    let applies = settings.meet(&correlation.applies) && settings.count(antennas) == 4;
    (is_standard && applies).then(|| Conflict {
        keys: vec![key],
        reason: format!(
            "with four antennas, `{key} = {value}` is not that level of TS 38.101-4 and TS 36.101: \
             there the outer two antennas correlate by {value}, and here neighbours do, so the \
             results can be several dB too good"
        ),
        remedy: format!(
            "no value gives the standard's matrix; {:.3} matches its outer antennas, and {:.3} its \
             neighbours",
            libm::cbrt(value),
            libm::pow(value, 1.0 / 9.0),
        ),
    })
}

pub(crate) fn sampled_plainly(settings: &Settings) -> Settings {
    let mut plain = settings.clone();
    plain.unset(&SAMPLING);
    plain
}
