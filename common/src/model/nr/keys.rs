//! The campaign keys of the NR link, and the kernel's configuration that they stand for.

use bmust_nr::{Bundle, ChannelProfile, Detector, LinkConfig, McsTable, limits};
use bmust_phy::link::Standard;

use crate::model::link::keys::{self as shared, *};
use crate::model::link::taps::{self, TAPS};
use crate::model::snr::SNR_DB;
use crate::parameter::{Choices, Condition, Domain, Fallback, Parameter, Settings};

/// Every key, in the order of the columns.
pub(super) const ALL: &[Parameter] = &[
    LAYER,
    SCHEME,
    SHARE,
    ALPHA,
    SUPERPOSITION,
    MCS_TABLE,
    BROADCAST_MCS,
    UNICAST_MCS,
    SUBCARRIER_SPACING_KHZ,
    BANDWIDTH_MHZ,
    UNICAST_PRBS,
    FIRST_PRB,
    SYMBOLS,
    DMRS_SYMBOLS,
    DMRS_CDM_GROUPS,
    TAPS,
    CHANNEL,
    DELAY_SPREAD_NS.within(limits::DELAY_SPREAD_NS),
    DOPPLER_HZ.within(limits::DOPPLER_HZ),
    TRANSMIT_ANTENNAS,
    ANTENNAS,
    TRANSMIT_CORRELATION,
    ANTENNA_CORRELATION,
    STREAMS,
    BUNDLE_PRBS,
    TRANSMISSIONS,
    HARQ_INTERVAL_SLOTS,
    ESTIMATION,
    ASSUMED_DELAY_SPREAD_NS.within(limits::DELAY_SPREAD_NS),
    ASSUMED_DOPPLER_HZ.within(limits::DOPPLER_HZ),
    DETECTOR,
    CANCELLATION,
    DEMAPPER,
    ITERATIONS,
    SAMPLING,
    SNR_DB.within(limits::SNR_DB),
];

const IS_PRECODED: Condition = Condition::Above(&TRANSMIT_ANTENNAS, 1.0);

const fn whole(range: std::ops::RangeInclusive<usize>) -> Domain {
    Domain::Integer { min: *range.start() as i64, max: *range.end() as i64 }
}

const SHARE: Parameter = Parameter {
    label: "Share of slots",
    description: "The share of the slots that carry the counted layer under OM.",
    ..shared::SHARE
};

const MCS_TABLES: Choices<McsTable, 3> = Choices {
    names: ["1", "2", "3"],
    values: [McsTable::Table1, McsTable::Table2, McsTable::Table3],
};
const MCS_TABLE: Parameter = Parameter {
    key: "mcs_table",
    label: "MCS table",
    description: "TS 38.214 table 5.1.3.1-1 (to 64QAM), -2 (to 256QAM) or -3 (low rates).",
    value_synonyms: &[
        ("1", &["qam64", "64qam"]),
        ("2", &["1a", "qam256", "256qam"]),
        ("3", &["qam64lowse"]),
    ],
    ..MCS_TABLES.parameter()
};

const SUBCARRIER_SPACING_KHZ: Parameter = Parameter {
    key: "subcarrier_spacing_khz",
    label: "Subcarrier spacing",
    unit: "kHz",
    description: "The subcarrier spacing. A slot lasts 1 ms at 15 kHz, and half as long at twice that.",
    domain: Domain::NumberChoice(&[15.0, 30.0, 60.0, 120.0]),
    default: Fallback::Number(15.0),
    synonyms: &["scs", "scs_khz"],
    conversions: &[(&["numerology", "mu"], "it is 15 x 2^mu")],
    ..Parameter::AXIS
};

const BANDWIDTH_MHZ: Parameter = Parameter {
    description: "The NR channel bandwidth. With the spacing, it sets the resource blocks.",
    domain: Domain::NumberChoice(&[
        5.0, 10.0, 15.0, 20.0, 25.0, 30.0, 35.0, 40.0, 45.0, 50.0, 60.0, 70.0, 80.0, 90.0, 100.0,
        200.0, 400.0,
    ]),
    conversions: &[(
        &["nsizegrid"],
        "give the bandwidth in MHz, such as 10 for 52 resource blocks",
    )],
    ..shared::BANDWIDTH_MHZ
};

const UNICAST_PRBS: Parameter =
    Parameter { domain: whole(1..=limits::PRBS), ..shared::UNICAST_PRBS };

const FIRST_PRB: Parameter = Parameter {
    key: "first_prb",
    label: "First PRB",
    description: "The lowest of the user's resource blocks, counted from 0.",
    domain: whole(0..=limits::PRBS - 1),
    default: Fallback::Number(0.0),
    applies: IS_UNICAST,
    synonyms: &["start_prb", "prb_offset", "rb_start"],
    ..Parameter::AXIS
};

const SYMBOLS: Parameter = Parameter {
    key: "symbols",
    label: "PDSCH symbols",
    description: "The PDSCH's OFDM symbols in a slot, those with DM-RS included.",
    domain: whole(limits::SYMBOLS),
    default: Fallback::Number(12.0),
    synonyms: &["num_symbols", "ofdm_symbols", "symbol_allocation"],
    ..Parameter::AXIS
};

const DMRS_SYMBOLS: Parameter = Parameter {
    key: "dmrs_symbols",
    label: "DM-RS symbols",
    description: "The symbols of a slot that carry a DM-RS of type 1.",
    domain: whole(limits::DMRS_SYMBOLS),
    default: Fallback::Number(2.0),
    synonyms: &["dmrs", "pilot_symbols"],
    conversions: &[(
        &["additional_position", "dmrs_additional_position"],
        "it is one more than that",
    )],
    ..Parameter::AXIS
};

const DMRS_CDM_GROUPS: Parameter = Parameter {
    key: "dmrs_cdm_groups",
    label: "CDM groups without data",
    description: "With 1, data lies between the DM-RS. With 2 there is none, and they are 3 dB stronger.",
    domain: Domain::IntegerChoice(&[1, 2]),
    default: Fallback::Number(1.0),
    synonyms: &["num_cdm_groups_without_data", "cdm_groups_without_data"],
    ..Parameter::AXIS
};

const CHANNELS: Choices<ChannelProfile, 11> = {
    use ChannelProfile::*;
    Choices {
        names: [
            "tdl-b", "awgn", "rayleigh", "tdl-a", "tdl-c", "tdl-d", "tdl-e", "tdla30", "tdlb100",
            "tdlc300", "tdld30",
        ],
        values: [TdlB, Awgn, Rayleigh, TdlA, TdlC, TdlD, TdlE, Tdla30, Tdlb100, Tdlc300, Tdld30],
    }
};
const CHANNEL: Parameter = Parameter {
    description: "A power delay profile of TR 38.901, or a test channel of TS 38.101-4.",
    domain: Domain::Choice(&CHANNELS.names),
    value_synonyms: &[("awgn", &["none", "static", "ideal"]), ("rayleigh", &["flat", "iid"])],
    ..shared::CHANNEL
};

pub(super) const TRANSMIT_ANTENNAS: Parameter = Parameter {
    key: "transmit_antennas",
    label: "Transmit antennas",
    description: "With more than one, each bundle of each slot gets a random precoder.",
    domain: Domain::IntegerChoice(&[1, 2, 4]),
    default: Fallback::Number(1.0),
    synonyms: &["ntx", "n_tx", "num_tx", "tx_antennas", "ntxants", "ports"],
    ..Parameter::AXIS
};

pub(super) const TRANSMIT_CORRELATION: Parameter = Parameter {
    key: "transmit_correlation",
    label: "Transmit correlation",
    description: "The correlation of the fading at neighbouring transmit antennas. Antennas i and j have its power |i - j|, which for four is not the matrix of TS 38.101-4.",
    applies: Condition::All(&[FADES, IS_PRECODED]),
    synonyms: &["tx_correlation"],
    ..ANTENNA_CORRELATION
};

const STREAMS: Parameter = Parameter {
    key: "streams",
    label: "Streams",
    description: "The MIMO layers of each PDSCH.",
    domain: Domain::IntegerChoice(&[1, 2]),
    default: Fallback::Number(1.0),
    synonyms: &["rank", "num_layers", "nlayers", "mimo_layers", "spatial_layers"],
    ..Parameter::AXIS
};

const BUNDLES: Choices<Bundle, 3> = Choices {
    names: ["2", "4", "wideband"],
    values: [Bundle::TwoPrbs, Bundle::FourPrbs, Bundle::Wideband],
};
const BUNDLE_PRBS: Parameter = Parameter {
    key: "bundle_prbs",
    label: "PRBs per bundle",
    description: "The resource blocks that share a precoder, and that an estimator may smooth over.",
    applies: IS_PRECODED,
    synonyms: &["prg", "prg_size", "prb_bundling", "bundle_size"],
    ..BUNDLES.parameter()
};

pub(super) const TRANSMISSIONS: Parameter = Parameter {
    key: "transmissions",
    label: "Transmissions",
    description: "The most times that HARQ sends a block, with redundancy versions 0, 2, 3 and 1.",
    domain: whole(1..=limits::TRANSMISSIONS),
    default: Fallback::Number(1.0),
    synonyms: &["harq", "max_transmissions", "harq_transmissions"],
    conversions: &[(&["retransmissions", "max_retransmissions"], "it is one more than that")],
    ..Parameter::AXIS
};

const HARQ_INTERVAL_SLOTS: Parameter = Parameter {
    key: "harq_interval_slots",
    label: "HARQ interval",
    unit: "slots",
    description: "The slots from one transmission of a block to its next, in which the channel moves on.",
    domain: whole(limits::HARQ_INTERVAL_SLOTS),
    default: Fallback::Number(4.0),
    applies: Condition::All(&[FADES, Condition::Above(&TRANSMISSIONS, 1.0)]),
    synonyms: &["harq_processes", "nharqprocesses", "harq_rtt", "round_trip"],
    ..Parameter::AXIS
};

const DETECTORS: Choices<Detector, 2> =
    Choices { names: ["mmse", "ml"], values: [Detector::Mmse, Detector::Ml] };
const DETECTOR: Parameter = Parameter {
    key: "detector",
    label: "Detector",
    description: "Parts two streams by a linear filter, or by max-log maximum likelihood.",
    applies: Condition::Above(&STREAMS, 1.0),
    synonyms: &["equaliser", "equalizer", "mimo_detector"],
    value_synonyms: &[
        ("mmse", &["lmmse", "linear", "baseline"]),
        ("ml", &["r-ml", "rml", "sphere"]),
    ],
    ..DETECTORS.parameter()
};

const DEMAPPER: Parameter = Parameter { synonyms: &["demodulator"], ..shared::DEMAPPER };

const ITERATIONS: Parameter = Parameter {
    description: "The most iterations of the layered LDPC decoder.",
    domain: Domain::Integer { min: 1, max: *limits::ITERATIONS.end() as i64 },
    default: Fallback::Number(20.0),
    synonyms: &["iter", "max_iter", "max_iterations", "ldpc_iterations", "num_bp_iter"],
    ..shared::ITERATIONS
};

/// The kernel's configuration.
pub(super) fn config(settings: &Settings) -> LinkConfig {
    let count = |parameter| settings.count(parameter) as usize;
    let mut config = LinkConfig::default();
    config.set_options(&options(settings, &ITERATIONS));
    config.mcs_table = MCS_TABLES.chosen(settings, &MCS_TABLE);
    config.subcarrier_spacing_khz = settings.number(&SUBCARRIER_SPACING_KHZ) as u32;
    config.bandwidth_mhz = settings.number(&BANDWIDTH_MHZ) as u32;
    config.first_prb = count(&FIRST_PRB);
    config.symbols = count(&SYMBOLS);
    config.dmrs_symbols = count(&DMRS_SYMBOLS);
    config.dmrs_cdm_groups = count(&DMRS_CDM_GROUPS);
    config.channel = taps::given(settings)
        .map_or_else(|| CHANNELS.chosen(settings, &CHANNEL), ChannelProfile::Taps);
    config.transmit_antennas = count(&TRANSMIT_ANTENNAS);
    config.transmit_correlation = settings.number(&TRANSMIT_CORRELATION);
    config.streams = count(&STREAMS);
    config.bundle = BUNDLES.chosen(settings, &BUNDLE_PRBS);
    config.transmissions = count(&TRANSMISSIONS);
    config.harq_interval_slots = count(&HARQ_INTERVAL_SLOTS);
    config.detector = DETECTORS.chosen(settings, &DETECTOR);
    config
}
