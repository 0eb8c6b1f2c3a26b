//! Broadcast with unicast (section V.B), under Rayleigh fading of which only the mean is known.
//!
//! Every channel then looks the same, so power is flat and Algorithm 1 has a closed form. An edge
//! user stands for all receive-only terminals, and sets the broadcast rate.

use crate::fading::Fading::Rayleigh;

/// How each scheme just meets one floor on the broadcast rate.
#[derive(Clone, Debug)]
pub struct BroadcastPlan {
    /// The linear SNR of the edge user. Users below it are out of coverage.
    pub edge_snr: f64,
    /// The floor, in bits per resource element.
    pub broadcast_rate: f64,
    /// The broadcast layer's share of the power under two-layer superposition.
    pub alpha: f64,
    floor: f64,
    /// Each split of whole channels that can meet the floor: unicast's share, and its power.
    splits: Vec<(f64, f64)>,
}

/// The unicast rate of each scheme, in bits per resource element.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct UnicastRates {
    pub two_layer: f64,
    /// With equal power, so that broadcast's share of the resources is the floor.
    pub orthogonal_equal: f64,
    /// With the best split of whole channels and of power, or as with equal power if that is better.
    pub orthogonal_optimal: f64,
}

impl BroadcastPlan {
    /// `edge_rate` is the edge user's capacity, and `floor` the share of it to keep, from 0 to 1.
    pub fn new(edge_rate: f64, floor: f64, channels: usize) -> Self {
        let edge_snr = Rayleigh.snr_for(edge_rate);
        let split = |common_channels: usize| {
            let share = common_channels as f64 / channels as f64;
            let needed = floor * edge_rate / share;
            let is_possible = needed <= Rayleigh.capacity(edge_snr / share);
            let left = || (1.0 - share * Rayleigh.snr_for(needed) / edge_snr).max(0.0);
            is_possible.then(|| (1.0 - share, left() / (1.0 - share)))
        };
        Self {
            edge_snr,
            broadcast_rate: floor * edge_rate,
            // The common rate is C(s) - C((1 - alpha) s).
            alpha: 1.0 - Rayleigh.snr_for((1.0 - floor) * edge_rate) / edge_snr,
            floor,
            splits: (1..channels).filter_map(split).collect(),
        }
    }

    /// What the best user gets, given its linear mean SNR; none if it is out of coverage.
    pub fn unicast_rates(&self, snr: f64) -> Option<UnicastRates> {
        (snr >= self.edge_snr).then(|| {
            let orthogonal_equal = (1.0 - self.floor) * Rayleigh.capacity(snr);
            let splits =
                self.splits.iter().map(|(share, power)| share * Rayleigh.capacity(power * snr));
            UnicastRates {
                two_layer: Rayleigh.capacity((1.0 - self.alpha) * snr),
                orthogonal_equal,
                orthogonal_optimal: splits.fold(orthogonal_equal, f64::max),
            }
        })
    }
}
