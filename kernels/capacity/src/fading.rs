//! The capacity of one channel as a function of its mean SNR.

use std::f64::consts::{EULER_GAMMA, LN_2};

/// Below this SNR the ergodic capacity comes from a continued fraction, and above it from a series.
const SERIES_FROM_SNR: f64 = 0.5;
const FRACTION_DEPTH: u32 = 70;
const SERIES_TERMS: u32 = 26;

/// How a channel's gain varies about its mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fading {
    /// It does not, and the transmitter knows it.
    Static,
    /// Rayleigh fading, of which the transmitter knows only the mean (Proposition 2).
    Rayleigh,
}

impl Fading {
    /// In bits per resource element, at a linear SNR.
    pub fn capacity(self, snr: f64) -> f64 {
        self.nats(snr) / LN_2
    }

    /// The linear SNR at which the capacity is `bits`.
    pub fn snr_for(self, bits: f64) -> f64 {
        // Fading only lowers the capacity, and Newton's method climbs a concave function safely.
        let mut snr = libm::expm1(bits * LN_2);
        for _ in 0..if self == Self::Static { 0 } else { 20 } {
            snr += (bits * LN_2 - self.nats(snr)) / self.derivatives(snr)[0];
        }
        snr
    }

    pub(crate) fn nats(self, snr: f64) -> f64 {
        match self {
            Self::Static => libm::log1p(snr),
            Self::Rayleigh => ergodic(snr)[0],
        }
    }

    /// The capacity of a layer with this SNR under one that it takes as noise, in nats.
    pub(crate) fn nats_under(self, snr: f64, interference: f64) -> f64 {
        match self {
            Self::Static => libm::log1p(snr / (1.0 + interference)),
            Self::Rayleigh => (self.nats(snr + interference) - self.nats(interference)).max(0.0),
        }
    }

    /// The first derivative of [`Self::nats`], and the second with its sign turned.
    pub(crate) fn derivatives(self, snr: f64) -> [f64; 2] {
        match self {
            Self::Static => {
                let slope = 1.0 / (1.0 + snr);
                [slope, slope * slope]
            }
            Self::Rayleigh => {
                let [_, slope, bend] = ergodic(snr);
                [slope, bend]
            }
        }
    }
}

/// e^(1/s) E1(1/s), its slope, and its second derivative with the sign turned.
fn ergodic(snr: f64) -> [f64; 3] {
    if snr >= SERIES_FROM_SNR {
        let inverse = 1.0 / snr;
        let (mut sum, mut term) = (-EULER_GAMMA - libm::log(inverse), -1.0);
        for index in (1..=SERIES_TERMS).map(f64::from) {
            term *= -inverse / index;
            sum += term / index;
        }
        let nats = libm::exp(inverse) * sum;
        let slope = inverse * (1.0 - inverse * nats);
        return [nats, slope, inverse * inverse * (slope + 2.0 * snr * slope - 1.0)];
    }
    // The tails t(n) = 1 / (1 + (2n + 1) s - (n + 1)^2 s^2 t(n + 1)) of the continued fraction
    // s t(0) give the derivatives too, free of cancellation at a small SNR.
    let mut tails = [0.0; 3];
    for index in (0..FRACTION_DEPTH).rev().map(f64::from) {
        let next = (index + 1.0) * (index + 1.0) * snr * snr * tails[0];
        tails = [1.0 / (1.0 + (2.0 * index + 1.0) * snr - next), tails[0], tails[1]];
    }
    let [first, second, third] = tails;
    let slope = first * (1.0 - snr * second);
    [snr * first, slope, first * second * (2.0 - 4.0 * snr * third)]
}
