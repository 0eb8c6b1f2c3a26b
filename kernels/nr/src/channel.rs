//! The channel from each stream (MIMO layer) to each receive antenna, slot by slot.
//!
//! A trial draws its fading once, over the slots of all its transmissions. Within one slot that
//! fading has only a few time modes, so each slot first projects it on those.

use std::ops::Range;

use bmust_phy::channel::{AntennaCorrelation, Fading, LINE_OF_SIGHT_SHIFT, Response};
use bmust_phy::grid::Prbs;
use bmust_phy::lanes::{IqRow, Lanes, on_lanes};
use bmust_phy::math::{phasor, to_f32};
use bmust_phy::random::Streams;
use bmust_phy::simd::VectorPath;
use num_complex::Complex32;

use crate::config::LinkConfig;
use crate::numerology::PRB_SUBCARRIERS;
use crate::precoding::Precoding;
use crate::slot::{self, Slot};

/// The correlation of the links, numbered by receive and then transmit antenna: the Kronecker model.
pub(crate) fn link_correlation(config: &LinkConfig) -> AntennaCorrelation {
    let (transmit, links) = (config.transmit_antennas, config.transmit_antennas * config.antennas);
    if transmit == 1 || config.transmit_correlation == 0.0 && config.antenna_correlation == 0.0 {
        return AntennaCorrelation::exponential(links, config.antenna_correlation);
    }
    let apart = |correlation: f64, a: usize, b: usize| libm::pow(correlation, a.abs_diff(b) as f64);
    AntennaCorrelation::from_matrix(links, |a, b| {
        apart(config.antenna_correlation, a / transmit, b / transmit)
            * apart(config.transmit_correlation, a % transmit, b % transmit)
    })
}

pub(crate) struct Channel {
    path: VectorPath,
    prbs: Prbs,
    /// Over one slot.
    fading: Fading,
    /// `None` without retransmissions.
    over_slots: Option<OverSlots>,
    correlation: AntennaCorrelation,
    /// Of the trial's fading, link by link.
    coefficients: Vec<IqRow>,
    /// `None` with one transmit antenna.
    precoder: Option<Precoder>,
    /// The present slot's, by receive antenna and stream.
    pub(crate) response: Response,
}

struct OverSlots {
    fading: Fading,
    /// By transmission, the slot's time mode and the trial's.
    projections: Vec<Vec<Vec<Complex32>>>,
    /// Of the present slot's fading, link by link.
    coefficients: Vec<IqRow>,
}

struct Precoder {
    precoding: Precoding,
    transmit_antennas: usize,
    /// Room for one link, from a transmit to a receive antenna.
    link: Response,
}

impl Channel {
    pub(crate) fn new(config: &LinkConfig, slot: &Slot, path: VectorPath) -> Self {
        let prbs = Prbs::adjacent(&slot.grid, config.simulated_prbs());
        let (fading, correlation) =
            (Fading::new(&config.statistics(), &prbs), link_correlation(config));
        let over_slots = (config.transmissions > 1).then(|| OverSlots::new(config, &fading));
        let per_link = over_slots.as_ref().map_or(&fading, |it| &it.fading).coefficients();
        Self {
            path,
            coefficients: vec![IqRow::default(); correlation.antennas() * per_link],
            precoder: (config.transmit_antennas > 1).then(|| Precoder {
                precoding: Precoding::new(config),
                transmit_antennas: config.transmit_antennas,
                link: fading.response(&prbs, 1),
            }),
            response: fading.response(&prbs, config.antennas * config.streams),
            prbs,
            fading,
            over_slots,
            correlation,
        }
    }

    /// The fading of one link over all transmissions.
    pub(crate) fn trial_fading(&self) -> &Fading {
        self.over_slots.as_ref().map_or(&self.fading, |it| &it.fading)
    }

    /// The independent Gaussian coefficients of a trial.
    pub(crate) fn coefficients(&self) -> usize {
        self.coefficients.len()
    }

    /// Draws the precoders of a batch, and its fading unless that is `given`.
    pub(crate) fn draw(&mut self, streams: &mut Streams, given: Option<&[IqRow]>) {
        match given {
            Some(coefficients) => self.coefficients.copy_from_slice(coefficients),
            None => streams.fading.fill_gaussian(&mut self.coefficients),
        }
        let per_link = self.trial_fading().coefficients();
        self.correlation.apply(self.path, per_link, &mut self.coefficients);
        if let Some(precoder) = &mut self.precoder {
            precoder.precoding.draw(streams);
        }
    }

    /// Makes the response that of a transmission's slot.
    pub(crate) fn move_to(&mut self, transmission: usize) {
        let Self { path, fading, response, .. } = self;
        let coefficients = match &mut self.over_slots {
            Some(over_slots) => over_slots.project(*path, transmission, &self.coefficients, fading),
            None => &self.coefficients,
        };
        let first = self.prbs.first_subcarrier();
        let Some(Precoder { precoding, transmit_antennas, link }) = &mut self.precoder else {
            return fading.synthesise(*path, coefficients, first, response);
        };
        for index in 0..self.correlation.antennas() {
            fading.synthesise(*path, &coefficients[index * fading.coefficients()..], first, link);
            let (receive, transmit) = (index / *transmit_antennas, index % *transmit_antennas);
            for stream in 0..precoding.streams {
                for (bundle, prbs) in precoding.bundles.iter().enumerate() {
                    let weight = precoding.weight(
                        transmission,
                        bundle,
                        stream * *transmit_antennas + transmit,
                    );
                    let output = receive * precoding.streams + stream;
                    on_lanes!(path, lanes => add_link(lanes, link, &weight, prbs, transmit == 0, output, response));
                }
            }
        }
    }
}

/// Adds a link times its weight to one of the response's outputs. The first link starts the sum.
#[inline(always)]
fn add_link<L: Lanes>(
    lanes: L,
    link: &Response,
    weight: &IqRow,
    prbs: &Range<usize>,
    is_first: bool,
    output: usize,
    response: &mut Response,
) {
    for subcarrier in prbs.start * PRB_SUBCARRIERS..prbs.end * PRB_SUBCARRIERS {
        for (row, gain) in
            response.modes_mut(subcarrier, output).iter_mut().zip(link.modes(subcarrier, 0))
        {
            let before = if is_first { lanes.zero_iq() } else { lanes.load_iq(row) };
            lanes.store_iq(before + lanes.load_iq(gain) * lanes.load_iq(weight), row);
        }
    }
}

impl OverSlots {
    fn new(config: &LinkConfig, slot: &Fading) -> Self {
        let grid = slot::grid(config, config.transmissions);
        let statistics = config.statistics();
        let fading = Fading::new(&statistics, &Prbs::adjacent(&grid, config.simulated_prbs()));
        let projection = |transmission: usize| {
            // A slot's line of sight always starts at the same phase. No receiver can tell whether
            // it has turned forwards since the first slot, or the scattered paths backwards.
            let elapsed_s = (transmission * config.harq_interval_slots) as f64 * config.slot_s();
            let turn = phasor(-LINE_OF_SIGHT_SHIFT * statistics.doppler_hz * elapsed_s);
            let share = |own: usize, whole: usize| {
                let product = |symbol: usize| {
                    let in_trial = fading.symbol_weights(transmission * config.symbols + symbol);
                    slot.symbol_weights(symbol)[own] * in_trial[whole]
                };
                let mean = (0..config.symbols).map(product).sum::<f64>() / config.symbols as f64;
                to_f32(turn * mean / slot.time.powers[own])
            };
            let shares = |own| (0..fading.time.count()).map(|whole| share(own, whole)).collect();
            (0..slot.time.count()).map(shares).collect()
        };
        let links = config.transmit_antennas * config.antennas;
        Self {
            projections: (0..config.transmissions).map(projection).collect(),
            coefficients: vec![IqRow::default(); links * slot.coefficients()],
            fading,
        }
    }

    /// The coefficients of `slot` that give this transmission's part of the trial's fading. Both
    /// have the same frequency modes.
    fn project(
        &mut self,
        path: VectorPath,
        transmission: usize,
        trial: &[IqRow],
        slot: &Fading,
    ) -> &[IqRow] {
        self.coefficients.fill(IqRow::default());
        let sources = trial.chunks(self.fading.coefficients().max(1));
        for (targets, sources) in
            self.coefficients.chunks_mut(slot.coefficients().max(1)).zip(sources)
        {
            for (own, shares) in slot.spans().iter().zip(&self.projections[transmission]) {
                let targets = &mut targets[own.clone()];
                on_lanes!(path, lanes => for (whole, &share) in self.fading.spans().iter().zip(shares) {
                    for (target, source) in targets.iter_mut().zip(&sources[whole.clone()]) {
                        let sum = lanes.load_iq(target) + lanes.load_iq(source).times_constant(share);
                        lanes.store_iq(sum, target);
                    }
                });
            }
        }
        &self.coefficients
    }
}

#[cfg(test)]
mod tests {
    use bmust_phy::simd::LANES;
    use num_complex::Complex64;

    use super::*;
    use crate::config::{Bundle, ChannelProfile, Layer, Scheme};

    const BATCHES: u64 = 1000;
    /// Four standard deviations of a mean over all trials.
    const TOLERANCE: f64 = 0.032;

    fn small() -> LinkConfig {
        LinkConfig {
            layer: Layer::Unicast,
            scheme: Scheme::Om,
            unicast_prbs: 4,
            first_prb: 1,
            ..LinkConfig::default()
        }
    }

    /// The mean of `a conj(b)`, for gains as (transmission, symbol, subcarrier, output).
    fn correlation(config: &LinkConfig, a: [usize; 4], b: [usize; 4]) -> Complex64 {
        let path = VectorPath::detect();
        let mut channel = Channel::new(config, &Slot::new(config), path);
        let mut sum = Complex64::ZERO;
        for batch in 0..BATCHES {
            channel.draw(&mut Streams::for_batch(path, batch), None);
            let [a, b] = [a, b].map(|[transmission, symbol, subcarrier, output]| -> [_; LANES] {
                channel.move_to(transmission);
                std::array::from_fn(|lane| {
                    channel.response.lane_gain(lane, (symbol, subcarrier), output)
                })
            });
            sum += a.iter().zip(b).map(|(a, b)| a * b.conj()).sum::<Complex64>();
        }
        sum / (BATCHES as f64 * LANES as f64)
    }

    #[test]
    fn retransmissions_correlate_as_jakes_says() {
        for (doppler_hz, subcarrier_spacing_khz, harq_interval_slots) in
            [(30.0, 15, 4), (220.0, 30, 1), (2500.0, 15, 16)]
        {
            let config = LinkConfig {
                doppler_hz,
                subcarrier_spacing_khz,
                harq_interval_slots,
                transmissions: 4,
                delay_spread_ns: 300.0,
                ..small()
            };
            for (first, second, symbol) in [(3, 3, 1), (3, 3, 3), (0, 1, 11), (1, 3, 0), (0, 3, 5)]
            {
                let slots =
                    ((second - first) * harq_interval_slots) as f64 + (symbol as f64 - 1.0) / 14.0;
                let expected =
                    libm::j0(std::f64::consts::TAU * doppler_hz * slots * config.slot_s());
                let ours = correlation(&config, [first, 1, 30, 1], [second, symbol, 30, 1]);
                // Each slot has a phase of its own, which no receiver can see.
                let elapsed_s = ((second - first) * harq_interval_slots) as f64 * config.slot_s();
                let ours = ours * phasor(-LINE_OF_SIGHT_SHIFT * doppler_hz * elapsed_s);
                assert!(
                    (ours - expected).norm_sqr().sqrt() < TOLERANCE,
                    "{doppler_hz} Hz: {ours} for {expected}"
                );
            }
        }
    }

    #[test]
    fn a_precoder_lasts_for_one_bundle_and_one_slot() {
        let config = LinkConfig {
            channel: ChannelProfile::Rayleigh,
            doppler_hz: 0.0,
            transmit_antennas: 2,
            transmissions: 2,
            ..small()
        };
        let near = |config: &LinkConfig, other: [usize; 4], expected: f64| {
            let ours = correlation(config, [0, 0, 24, 0], other);
            assert!((ours - expected).norm_sqr().sqrt() < TOLERANCE, "{other:?}: {ours}");
        };
        // Two precoders have the same weight on the first antenna, and independent ones on the second.
        near(&config, [0, 11, 47, 0], 1.0);
        near(&config, [0, 0, 23, 0], 0.5);
        near(&config, [0, 0, 48, 0], 0.5);
        near(&config, [1, 0, 24, 0], 0.5);
        near(&LinkConfig { bundle: Bundle::FourPrbs, ..config.clone() }, [0, 0, 23, 0], 1.0);
        near(&LinkConfig { bundle: Bundle::Wideband, ..config.clone() }, [0, 0, 59, 0], 1.0);
        near(&LinkConfig { antenna_correlation: 0.9, ..config.clone() }, [0, 0, 24, 1], 0.9);
        near(&LinkConfig { transmit_antennas: 4, streams: 2, ..config }, [0, 0, 24, 0], 0.5);
    }
}
