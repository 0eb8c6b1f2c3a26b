//! The campaign keys that every link has. A standard adds what is its own, such as a key's range.

use bmust_phy::link::{Cancellation, Demapper, Estimation, Layer, Options, Sampling, Scheme};
use bmust_phy::superposition::Superposition;

use super::taps::TAPS;
use crate::model::snr::SNR_DB;
use crate::parameter::{Choices, Condition, Domain, Fallback, Parameter, Settings, units};

const IS_SUPERPOSED: Condition = Condition::Is(&SCHEME, &["bmust"]);
pub(crate) const IS_UNICAST: Condition = Condition::Is(&LAYER, &["unicast"]);
const IS_LMMSE: Condition = Condition::Is(&ESTIMATION, &["lmmse"]);
pub(crate) const FADES: Condition =
    Condition::Explained(&Condition::IsNot(&CHANNEL, &["awgn"]), "which does not fade");

const LAYERS: Choices<Layer, 2> =
    Choices { names: ["broadcast", "unicast"], values: [Layer::Broadcast, Layer::Unicast] };
pub(crate) const LAYER: Parameter = Parameter {
    key: "layer",
    label: "Layer",
    description: "The layer whose block errors are counted: the broadcast to all, or one user's PDSCH.",
    synonyms: &["service", "signal"],
    value_synonyms: &[
        ("broadcast", &["multicast", "pmch", "mbms", "embms", "mbsfn", "core", "common"]),
        ("unicast", &["pdsch", "enhanced", "enhancement"]),
    ],
    ..LAYERS.parameter()
};

const SCHEMES: Choices<Scheme, 2> =
    Choices { names: ["bmust", "om"], values: [Scheme::Bmust, Scheme::Om] };
pub(crate) const SCHEME: Parameter = Parameter {
    key: "scheme",
    label: "Scheme",
    description: "Whether the layers are superposed, or take turns in time.",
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

const SUPERPOSITIONS: Choices<Superposition, 2> =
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

const MCS: Domain = Domain::Integer { min: 0, max: 28 };

pub(crate) const BROADCAST_MCS: Parameter = Parameter {
    key: "broadcast_mcs",
    label: "Broadcast MCS",
    description: "The modulation and coding scheme of the broadcast: PMCH, or NR's group-common PDSCH.",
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
    description: "The modulation and coding scheme of each user's PDSCH.",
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
    default: Fallback::Number(10.0),
    synonyms: &["bw", "bw_mhz"],
    ..Parameter::AXIS
};

pub(crate) const UNICAST_PRBS: Parameter = Parameter {
    key: "unicast_prbs",
    label: "Unicast PRBs",
    description: "The resource blocks of the unicast user.",
    default: Fallback::Number(5.0),
    applies: IS_UNICAST,
    synonyms: &["prbs", "prb", "nprb", "n_prb", "num_prbs", "rbs", "nrb", "resource_blocks"],
    ..Parameter::AXIS
};

pub(crate) const CHANNEL: Parameter = Parameter {
    key: "channel",
    label: "Channel",
    default: Fallback::Text("tdl-b"),
    applies: Condition::Unset(&TAPS),
    synonyms: &["channel_model", "delay_profile", "profile", "pdp", "fading"],
    ..Parameter::AXIS
};

pub(crate) const DELAY_SPREAD_NS: Parameter = Parameter {
    key: "delay_spread_ns",
    label: "Delay spread",
    unit: "ns",
    description: "The RMS delay spread to which a TDL profile is scaled.",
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
    description: "Receive antennas. For one MIMO layer, they are joined by maximum ratio combining.",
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

const ESTIMATIONS: Choices<Estimation, 3> = Choices {
    names: ["ideal", "linear", "lmmse"],
    values: [Estimation::Ideal, Estimation::Linear, Estimation::Lmmse],
};
pub(crate) const ESTIMATION: Parameter = Parameter {
    key: "estimation",
    label: "Estimation",
    description: "The CSI at the receiver: the true channel, linear interpolation, or a Wiener filter.",
    synonyms: &["estimator", "channel_estimation", "channel_estimator", "csi", "chest"],
    value_synonyms: &[
        ("ideal", &["perfect", "genie", "known", "none"]),
        ("linear", &["ls", "least-squares", "interpolation"]),
        ("lmmse", &["mmse", "wiener"]),
    ],
    ..ESTIMATIONS.parameter()
};

pub(crate) const ASSUMED_DELAY_SPREAD_NS: Parameter = Parameter {
    key: "assumed_delay_spread_ns",
    label: "Assumed delay spread",
    unit: "ns",
    description: "LMMSE assumes an exponential profile of this RMS delay spread, not the true taps.",
    applies: IS_LMMSE,
    doubt: units::nanoseconds,
    ..Parameter::AXIS
};

pub(crate) const ASSUMED_DOPPLER_HZ: Parameter = Parameter {
    key: "assumed_doppler_hz",
    label: "Assumed Doppler",
    unit: "Hz",
    description: "LMMSE assumes this Doppler shift, not the true one.",
    applies: IS_LMMSE,
    doubt: units::doppler_shift,
    ..Parameter::AXIS
};

const CANCELLATIONS: Choices<Cancellation, 3> = Choices {
    names: ["codeword", "symbol", "off"],
    values: [Cancellation::Codeword, Cancellation::Symbol, Cancellation::Off],
};
pub(crate) const CANCELLATION: Parameter = Parameter {
    key: "cancellation",
    label: "Cancellation",
    description: "Successive interference cancellation (SIC): the unicast user subtracts the decoded broadcast, its likeliest symbols, or nothing.",
    applies: Condition::All(&[IS_SUPERPOSED, IS_UNICAST]),
    synonyms: &["sic", "interference_cancellation"],
    value_synonyms: &[
        ("codeword", &["sic", "cwic", "on"]),
        ("symbol", &["slic"]),
        ("off", &["none", "no"]),
    ],
    ..CANCELLATIONS.parameter()
};

const DEMAPPERS: Choices<Demapper, 2> =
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

pub(crate) const ITERATIONS: Parameter =
    Parameter { key: "iterations", label: "Iterations", ..Parameter::AXIS };

const SAMPLINGS: Choices<Sampling, 2> =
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

/// The share of the time that carries the counted layer.
pub(crate) fn share(settings: &Settings) -> f64 {
    if settings.meet(&IS_SUPERPOSED) { 1.0 } else { settings.number(&SHARE) }
}

/// What these keys stand for. The SNR is the first of `settings`, if they have any. The default of
/// `iterations` is the standard's.
pub(crate) fn options(settings: &Settings, iterations: &Parameter) -> Options {
    Options {
        layer: LAYERS.chosen(settings, &LAYER),
        scheme: SCHEMES.chosen(settings, &SCHEME),
        alpha: settings.number(&ALPHA),
        superposition: SUPERPOSITIONS.chosen(settings, &SUPERPOSITION),
        broadcast_mcs: settings.count(&BROADCAST_MCS) as u8,
        unicast_mcs: settings.count(&UNICAST_MCS) as u8,
        unicast_prbs: settings.count(&UNICAST_PRBS) as usize,
        snr_db: settings.value(&SNR_DB).as_f64().unwrap_or(Options::default().snr_db),
        delay_spread_ns: settings.number(&DELAY_SPREAD_NS),
        doppler_hz: settings.number(&DOPPLER_HZ),
        antennas: settings.count(&ANTENNAS) as usize,
        antenna_correlation: settings.number(&ANTENNA_CORRELATION),
        estimation: ESTIMATIONS.chosen(settings, &ESTIMATION),
        assumed_delay_spread_ns: settings.value(&ASSUMED_DELAY_SPREAD_NS).as_f64(),
        assumed_doppler_hz: settings.value(&ASSUMED_DOPPLER_HZ).as_f64(),
        cancellation: CANCELLATIONS.chosen(settings, &CANCELLATION),
        demapper: DEMAPPERS.chosen(settings, &DEMAPPER),
        iterations: settings.count(iterations) as u8,
        sampling: SAMPLINGS.chosen(settings, &SAMPLING),
    }
}
