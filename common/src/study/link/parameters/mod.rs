//! The campaign keys of the LTE link, and the kernel's configuration that they stand for.

mod channel;
#[cfg(test)]
mod tests;

use bmust_lte::{
    Allocation, Bandwidth, Cancellation, ChannelProfile, Demapper, Estimation, EstimationBand,
    Layer, LinkConfig, McsTable, Sampling, Scheme, Waveform, limits,
};

use crate::campaign::parameter::{Domain, Fallback, Parameter, Usage};
use crate::campaign::settings::Settings;
use crate::study::Conflict;

/// Every key but the SNR, in the order of the columns.
pub(super) const LINK: &[&Parameter] = &[
    &LAYER,
    &SCHEME,
    &SHARE,
    &ALPHA,
    &MCS_TABLE,
    &BROADCAST_MCS,
    &UNICAST_MCS,
    &BANDWIDTH_MHZ,
    &UNICAST_PRBS,
    &ALLOCATION,
    &WAVEFORM,
    &CHANNEL,
    &DELAY_SPREAD_NS,
    &DOPPLER_HZ,
    &ANTENNAS,
    &ANTENNA_CORRELATION,
    &ESTIMATION,
    &ESTIMATION_BAND,
    &ASSUMED_DELAY_SPREAD_NS,
    &ASSUMED_DOPPLER_HZ,
    &CANCELLATION,
    &DEMAPPER,
    &ITERATIONS,
    &EXTRINSIC_SCALING,
    &SAMPLING,
];

/// The spellings of a key's values, and what each means to the kernel. The first is the default.
struct Choices<T, const N: usize> {
    names: [&'static str; N],
    values: [T; N],
}

impl<T: Clone, const N: usize> Choices<T, N> {
    const fn parameter(&'static self) -> Parameter {
        Parameter {
            domain: Domain::Choice(&self.names),
            default: Fallback::Text(self.names[0]),
            ..Parameter::AXIS
        }
    }

    fn chosen(&self, settings: &Settings, parameter: &Parameter) -> T {
        let position = self.names.iter().position(|name| settings.is(parameter, name));
        self.values[position.unwrap_or(0)].clone()
    }
}

const fn number(range: std::ops::RangeInclusive<f64>) -> Domain {
    Domain::Number { min: *range.start(), max: *range.end() }
}

const LAYERS: Choices<Layer, 2> =
    Choices { names: ["broadcast", "unicast"], values: [Layer::Broadcast, Layer::Unicast] };
const LAYER: Parameter = Parameter {
    key: "layer",
    label: "Layer",
    description: "The layer whose block errors are counted: PMCH, or one user's PDSCH.",
    ..LAYERS.parameter()
};

const SCHEMES: Choices<Scheme, 2> =
    Choices { names: ["bmust", "om"], values: [Scheme::Bmust, Scheme::Om] };
const SCHEME: Parameter = Parameter {
    key: "scheme",
    label: "Scheme",
    description: "Whether the layers are superposed, or take turns by subframe.",
    ..SCHEMES.parameter()
};

pub(super) const SHARE: Parameter = Parameter {
    key: "share",
    label: "Share of subframes",
    description: "The share of the subframes that carry the counted layer under OM.",
    domain: number(0.0..=1.0),
    default: Fallback::Number(0.5),
    applies: |settings| !is_superposed(settings),
    ..Parameter::AXIS
};

const ALPHA: Parameter = Parameter {
    key: "alpha",
    label: "α",
    description: "The broadcast layer's share of the power under BMUST.",
    domain: number(0.0..=1.0),
    default: Fallback::Number(0.75),
    applies: is_superposed,
    ..Parameter::AXIS
};

const MCS_TABLES: Choices<McsTable, 2> =
    Choices { names: ["1A", "1"], values: [McsTable::Table1A, McsTable::Table1] };
const MCS_TABLE: Parameter = Parameter {
    key: "mcs_table",
    label: "MCS table",
    description: "TS 36.213 table 7.1.7.1-1A (MCS 0 to 27, to 256QAM) or -1 (0 to 28, to 64QAM).",
    ..MCS_TABLES.parameter()
};

const MCS: Domain = Domain::Integer { min: 0, max: 28 };

const BROADCAST_MCS: Parameter = Parameter {
    key: "broadcast_mcs",
    label: "Broadcast MCS",
    description: "The modulation and coding scheme of PMCH.",
    domain: MCS,
    default: Fallback::Number(3.0),
    applies: |settings| is_superposed(settings) || !is_unicast(settings),
    ..Parameter::AXIS
};

const UNICAST_MCS: Parameter = Parameter {
    key: "unicast_mcs",
    label: "Unicast MCS",
    description: "The modulation and coding scheme of PDSCH.",
    domain: MCS,
    default: Fallback::Number(12.0),
    applies: |settings| is_superposed(settings) || is_unicast(settings),
    ..Parameter::AXIS
};

pub(super) const SNR_DB: Parameter = Parameter {
    key: "snr_db",
    label: "SNR",
    unit: "dB",
    description: "Es/N0 per resource element and receive antenna.",
    domain: number(limits::SNR_DB),
    default: Fallback::Required("{ from = 0, to = 16, step = 0.5 }"),
    usage: Usage::List,
    ..Parameter::AXIS
};

/// In the order of [`Bandwidth::ALL`].
const BANDWIDTHS_MHZ: [f64; 6] = [1.4, 3.0, 5.0, 10.0, 15.0, 20.0];
const BANDWIDTH_MHZ: Parameter = Parameter {
    key: "bandwidth_mhz",
    label: "Bandwidth",
    unit: "MHz",
    description: "The LTE channel bandwidth: 6, 15, 25, 50, 75 or 100 resource blocks.",
    domain: Domain::NumberChoice(&BANDWIDTHS_MHZ),
    default: Fallback::Number(10.0),
    ..Parameter::AXIS
};

const UNICAST_PRBS: Parameter = Parameter {
    key: "unicast_prbs",
    label: "Unicast PRBs",
    description: "The resource blocks of the unicast user.",
    domain: Domain::Integer { min: 1, max: 100 },
    default: Fallback::Number(5.0),
    applies: is_unicast,
    ..Parameter::AXIS
};

const ALLOCATIONS: Choices<Allocation, 2> = Choices {
    names: ["adjacent", "distributed"],
    values: [Allocation::Adjacent, Allocation::Distributed],
};
const ALLOCATION: Parameter = Parameter {
    key: "allocation",
    label: "Allocation",
    description: "Whether the user's resource blocks lie side by side, or spread over the band.",
    applies: is_unicast,
    ..ALLOCATIONS.parameter()
};

const WAVEFORMS: Choices<Waveform, 2> = Choices {
    names: ["frequency-domain", "time-domain"],
    values: [Waveform::FrequencyDomain, Waveform::TimeDomain],
};
const WAVEFORM: Parameter = Parameter {
    key: "waveform",
    label: "Waveform",
    description: "One channel gain per resource element, or OFDM sample by sample.",
    ..WAVEFORMS.parameter()
};

const CHANNEL: Parameter = Parameter {
    key: "channel",
    label: "Channel",
    description: "A standard power delay profile, or taps of your own.",
    domain: Domain::Custom(&channel::Channels),
    default: Fallback::Text("tdl-b"),
    ..Parameter::AXIS
};

const DELAY_SPREAD_NS: Parameter = Parameter {
    key: "delay_spread_ns",
    label: "Delay spread",
    unit: "ns",
    description: "The RMS delay spread to which a TDL profile is scaled.",
    domain: number(limits::DELAY_SPREAD_NS),
    default: Fallback::Number(1000.0),
    applies: |settings| profile(settings).takes_delay_spread(),
    ..Parameter::AXIS
};

const DOPPLER_HZ: Parameter = Parameter {
    key: "doppler_hz",
    label: "Doppler",
    unit: "Hz",
    description: "The highest Doppler shift of the Jakes spectrum.",
    domain: number(limits::DOPPLER_HZ),
    default: Fallback::Number(220.0),
    applies: fades,
    ..Parameter::AXIS
};

const ANTENNAS: Parameter = Parameter {
    key: "antennas",
    label: "Antennas",
    description: "Receive antennas, joined by maximum ratio combining.",
    domain: Domain::IntegerChoice(&[1, 2, 4]),
    default: Fallback::Number(2.0),
    ..Parameter::AXIS
};

const ANTENNA_CORRELATION: Parameter = Parameter {
    key: "antenna_correlation",
    label: "Antenna correlation",
    description: "The correlation of the fading at neighbouring antennas.",
    domain: number(0.0..=1.0),
    default: Fallback::Number(0.0),
    applies: |settings| fades(settings) && settings.count(&ANTENNAS) > 1,
    ..Parameter::AXIS
};

const ESTIMATIONS: Choices<Estimation, 3> = Choices {
    names: ["ideal", "linear", "lmmse"],
    values: [Estimation::Ideal, Estimation::Linear, Estimation::Lmmse],
};
const ESTIMATION: Parameter = Parameter {
    key: "estimation",
    label: "Estimation",
    description: "The true channel, linear interpolation, or a Wiener filter.",
    ..ESTIMATIONS.parameter()
};

const ESTIMATION_BANDS: Choices<EstimationBand, 2> = Choices {
    names: ["allocation", "full"],
    values: [EstimationBand::Allocation, EstimationBand::Full],
};
const ESTIMATION_BAND: Parameter = Parameter {
    key: "estimation_band",
    label: "Estimation band",
    description: "Whether the unicast user estimates from its own resource blocks, or from all.",
    applies: |settings| is_unicast(settings) && !settings.is(&ESTIMATION, "ideal"),
    ..ESTIMATION_BANDS.parameter()
};

const ASSUMED_DELAY_SPREAD_NS: Parameter = Parameter {
    key: "assumed_delay_spread_ns",
    label: "Assumed delay spread",
    unit: "ns",
    description: "LMMSE assumes an exponential profile of this RMS delay spread, not the true taps.",
    domain: number(limits::ASSUMED_DELAY_SPREAD_NS),
    applies: is_lmmse,
    ..Parameter::AXIS
};

const ASSUMED_DOPPLER_HZ: Parameter = Parameter {
    key: "assumed_doppler_hz",
    label: "Assumed Doppler",
    unit: "Hz",
    description: "LMMSE assumes this Doppler shift, not the true one.",
    domain: number(limits::DOPPLER_HZ),
    applies: is_lmmse,
    ..Parameter::AXIS
};

const CANCELLATIONS: Choices<Cancellation, 3> = Choices {
    names: ["codeword", "symbol", "off"],
    values: [Cancellation::Codeword, Cancellation::Symbol, Cancellation::Off],
};
const CANCELLATION: Parameter = Parameter {
    key: "cancellation",
    label: "Cancellation",
    description: "The unicast user subtracts the decoded broadcast, its likeliest symbols, or nothing.",
    applies: |settings| is_superposed(settings) && is_unicast(settings),
    ..CANCELLATIONS.parameter()
};

const DEMAPPERS: Choices<Demapper, 2> =
    Choices { names: ["gaussian", "joint"], values: [Demapper::Gaussian, Demapper::Joint] };
const DEMAPPER: Parameter = Parameter {
    key: "demapper",
    label: "Demapper",
    description: "Takes the other layer as Gaussian noise, or uses the superposed constellation.",
    applies: is_superposed,
    ..DEMAPPERS.parameter()
};

const ITERATIONS: Parameter = Parameter {
    key: "iterations",
    label: "Iterations",
    description: "The most full iterations of the turbo decoder.",
    domain: Domain::Integer { min: 1, max: *limits::ITERATIONS.end() as i64 },
    default: Fallback::Number(8.0),
    ..Parameter::AXIS
};

const EXTRINSIC_SCALING: Parameter = Parameter {
    key: "extrinsic_scaling",
    label: "Extrinsic scaling",
    description: "The factor on the turbo decoder's extrinsic information; 0.75 is usual.",
    domain: number(limits::EXTRINSIC_SCALING),
    default: Fallback::Number(1.0),
    ..Parameter::AXIS
};

const SAMPLINGS: Choices<Sampling, 2> =
    Choices { names: ["plain", "importance"], values: [Sampling::Plain, Sampling::Importance] };
const SAMPLING: Parameter = Parameter {
    key: "sampling",
    label: "Sampling",
    description: "Ordinary subframes, or more deep fades with weights: far faster at a low BLER.",
    ..SAMPLINGS.parameter()
};

fn is_superposed(settings: &Settings) -> bool {
    settings.is(&SCHEME, "bmust")
}

fn is_unicast(settings: &Settings) -> bool {
    settings.is(&LAYER, "unicast")
}

fn is_lmmse(settings: &Settings) -> bool {
    settings.is(&ESTIMATION, "lmmse")
}

fn fades(settings: &Settings) -> bool {
    !settings.is(&CHANNEL, "awgn")
}

fn profile(settings: &Settings) -> ChannelProfile {
    channel::profile(settings.value(&CHANNEL).as_str().unwrap_or_default())
}

/// The kernel's configuration. Its SNR is the first of `settings`, if they have any.
pub(super) fn config(settings: &Settings) -> LinkConfig {
    let mut config = LinkConfig::default();
    config.layer = LAYERS.chosen(settings, &LAYER);
    config.scheme = SCHEMES.chosen(settings, &SCHEME);
    config.alpha = settings.number(&ALPHA);
    config.mcs_table = MCS_TABLES.chosen(settings, &MCS_TABLE);
    config.broadcast_mcs = settings.count(&BROADCAST_MCS) as u8;
    config.unicast_mcs = settings.count(&UNICAST_MCS) as u8;
    config.snr_db = settings.value(&SNR_DB).as_f64().unwrap_or(config.snr_db);
    let bandwidth = BANDWIDTHS_MHZ.iter().position(|&mhz| mhz == settings.number(&BANDWIDTH_MHZ));
    config.bandwidth = bandwidth.map_or(config.bandwidth, |position| Bandwidth::ALL[position]);
    config.unicast_prbs = settings.count(&UNICAST_PRBS) as usize;
    config.allocation = ALLOCATIONS.chosen(settings, &ALLOCATION);
    config.waveform = WAVEFORMS.chosen(settings, &WAVEFORM);
    config.channel = profile(settings);
    config.delay_spread_ns = settings.number(&DELAY_SPREAD_NS);
    config.doppler_hz = settings.number(&DOPPLER_HZ);
    config.antennas = settings.count(&ANTENNAS) as usize;
    config.antenna_correlation = settings.number(&ANTENNA_CORRELATION);
    config.estimation = ESTIMATIONS.chosen(settings, &ESTIMATION);
    config.estimation_band = ESTIMATION_BANDS.chosen(settings, &ESTIMATION_BAND);
    config.assumed_delay_spread_ns = settings.value(&ASSUMED_DELAY_SPREAD_NS).as_f64();
    config.assumed_doppler_hz = settings.value(&ASSUMED_DOPPLER_HZ).as_f64();
    config.cancellation = CANCELLATIONS.chosen(settings, &CANCELLATION);
    config.demapper = DEMAPPERS.chosen(settings, &DEMAPPER);
    config.iterations = settings.count(&ITERATIONS) as u8;
    config.extrinsic_scaling = settings.number(&EXTRINSIC_SCALING);
    config.sampling = SAMPLINGS.chosen(settings, &SAMPLING);
    config
}

/// Refuses a combination that the link cannot simulate.
pub(super) fn check(settings: &Settings) -> Result<(), Conflict> {
    config(settings).validate().map_err(|error| Conflict {
        keys: error.keys.to_vec(),
        reason: error.reason,
        remedy: error.remedy,
    })
}

/// What follows from a link's keys with no simulation.
pub(super) struct Description {
    /// Bits per data resource element, CRCs included, in a subframe that carries the layer.
    pub(super) bits_per_re: f64,
    /// The same, averaged over all subframes.
    pub(super) spectral_efficiency: f64,
    /// The payload's rate if no block is lost.
    pub(super) peak_throughput_mbps: f64,
    /// No trial counts for more than this.
    pub(super) max_weight: f64,
}

pub(super) fn describe(settings: &Settings) -> Description {
    const SUBFRAME_US: f64 = 1000.0;
    let config = config(settings);
    let share = if is_superposed(settings) { 1.0 } else { settings.number(&SHARE) };
    let bits_per_re = config.bits_per_re().unwrap_or(f64::NAN);
    let payload_bits = config.payload_bits().map_or(f64::NAN, |bits| bits as f64);
    Description {
        bits_per_re,
        spectral_efficiency: bits_per_re * share,
        peak_throughput_mbps: payload_bits * share / SUBFRAME_US,
        max_weight: config.sampling.max_weight(),
    }
}
