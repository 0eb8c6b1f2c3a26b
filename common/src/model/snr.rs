//! The key that `bler` sweeps and `threshold` searches.

use crate::parameter::{Domain, Fallback, Parameter, Usage, units};

/// A model that has an SNR declares this key last, with a domain of its own if it needs one.
pub const SNR_DB: Parameter = Parameter {
    key: "snr_db",
    label: "SNR",
    unit: "dB",
    description: "Es/N0 per resource element and receive antenna.",
    domain: Domain::numbers(-40.0..=100.0),
    default: Fallback::Required("{ from = 0, to = 16, step = 0.5 }"),
    usage: Usage::List,
    synonyms: &[
        "snr",
        "snrs",
        "snrs_db",
        "snr_range",
        "esn0",
        "esno",
        "esn0_db",
        "esno_db",
        "cnr_db",
    ],
    conversions: &[
        (
            &["ebn0", "ebno", "ebn0_db", "ebno_db"],
            "it is Es/N0: add 10 log10 of the information bits per resource element to Eb/N0",
        ),
        (&["snr_linear", "snr_lin"], "give 10 log10 of the ratio"),
        (
            &["noise_power", "noise_variance", "sigma2", "n0"],
            "give -10 log10 of the noise variance",
        ),
    ],
    doubt: units::decibels,
    ..Parameter::AXIS
};
