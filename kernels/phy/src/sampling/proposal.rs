//! Draws channels from a mixture of tilted distributions, and gives each its likelihood ratio.

use std::array;

use super::energy::Energy;
use super::rating::Rating;
use crate::lanes::{IqRow, Row};
use crate::random::Streams;
use crate::simd::{LANES, VectorPath};

/// A mixture has so many equal shares. A power of two, so that random bits pick them exactly.
pub(super) const SHARES: usize = 16;
/// A block can be lost in two ways: on its own layer, or with a block that must be cancelled first.
pub(super) const MAX_LAYERS: usize = 2;

/// Two measures of the channel that one layer sees.
pub struct LayerMetrics {
    /// Decides how a channel is tilted.
    pub energy: Energy,
    /// Decides how often a channel is decoded.
    pub rating: Box<dyn Rating>,
}

/// One component of a mixture. With a theta of 0 it is the true one.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Tilt {
    pub(super) layer: usize,
    pub(super) theta: f32,
}

/// What is known of a trial before it is sent.
#[derive(Clone, Copy)]
pub(super) struct Draw {
    /// The true density of its channel over the mixture's.
    pub(super) ratio: f64,
    /// By layer.
    pub(super) energies: [f64; MAX_LAYERS],
    pub(super) qualities: [f64; MAX_LAYERS],
    /// A uniform word, independent of the channel, that decides whether the trial is decoded.
    pub(super) roulette: u32,
}

pub(super) struct Proposal {
    path: VectorPath,
    pub(super) layers: Vec<LayerMetrics>,
    shares: [Tilt; SHARES],
    /// Each distinct tilt, with the logarithm of its probability times its normaliser.
    components: Vec<(Tilt, f64)>,
    /// The channels of the last batch.
    pub(super) coefficients: Vec<IqRow>,
}

impl Proposal {
    pub(super) fn new(
        layers: Vec<LayerMetrics>,
        shares: [Tilt; SHARES],
        coefficients: usize,
        path: VectorPath,
    ) -> Self {
        let component = |alike: &[Tilt]| {
            let normaliser = layers[alike[0].layer].energy.log_normaliser(alike[0].theta);
            (alike[0], normaliser + libm::log(alike.len() as f64 / SHARES as f64))
        };
        let components = shares.chunk_by(Tilt::eq).map(component).collect();
        Self {
            path,
            layers,
            shares,
            components,
            coefficients: vec![IqRow::default(); coefficients],
        }
    }

    /// Draws the channels of `trials`.
    pub(super) fn draw(&mut self, key: &[u8; 32], trials: &[u64; LANES]) -> [Draw; LANES] {
        let mut source = Streams::new(self.path, key, trials).fading;
        source.fill_gaussian(&mut self.coefficients);
        let mut words = [Row::default(); 2];
        source.fill_words(&mut words);
        let [picks, roulette] = words;

        let tilts = picks.0.map(|word| self.shares[word as usize % SHARES]);
        for (layer, metrics) in self.layers.iter().enumerate() {
            let thetas = tilts.map(|tilt| if tilt.layer == layer { tilt.theta } else { 0.0 });
            metrics.energy.tilt(&Row(thetas), &mut self.coefficients);
        }
        let mut energies = [Row::default(); MAX_LAYERS];
        let mut qualities = energies;
        for (layer, metrics) in self.layers.iter_mut().enumerate() {
            energies[layer] = metrics.energy.of(&self.coefficients);
            qualities[layer] = metrics.rating.quality(key, trials, &self.coefficients);
        }

        array::from_fn(|lane| {
            let energies = energies.each_ref().map(|row| f64::from(row.0[lane]));
            let density = |&(tilt, at_zero): &(Tilt, f64)| {
                libm::exp(at_zero - f64::from(tilt.theta) * energies[tilt.layer])
            };
            Draw {
                ratio: 1.0 / self.components.iter().map(density).sum::<f64>(),
                energies,
                qualities: qualities.each_ref().map(|row| row.0[lane].into()),
                roulette: roulette.0[lane],
            }
        })
    }
}
