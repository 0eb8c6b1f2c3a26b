//! Draws channels from a mixture of tilted laws, and gives each its likelihood ratio.

use std::array;

use super::energy::Energy;
use super::quality::Quality;
use crate::channel::Fading;
use crate::config::{ConfigError, LinkConfig};
use crate::lanes::{IqRow, Row};
use crate::random::Streams;
use crate::simd::{LANES, VectorPath};

/// A mixture has so many equal shares. A power of two, so that random bits pick them exactly.
pub(super) const SHARES: usize = 16;
/// The unicast block can be lost in two ways: on its own layer, or with the broadcast block.
pub(super) const MAX_LAYERS: usize = 2;

/// The channel as one layer sees it.
pub(super) struct LayerView {
    pub(super) energy: Energy,
    pub(super) quality: Quality,
}

impl LayerView {
    /// For the layer that `config` counts.
    pub(super) fn new(
        config: &LinkConfig,
        fading: &Fading,
        path: VectorPath,
    ) -> Result<Self, ConfigError> {
        let first = config.simulated_prbs().subcarriers().next().unwrap_or_default();
        let all: Vec<_> = config.prbs(config.layer).subcarriers().map(|k| k - first).collect();
        let count = (all.len() / 2).clamp(12, 96);
        let probed: Vec<_> =
            (0..count).map(|i| all[(2 * i + 1) * all.len() / (2 * count)]).collect();
        Ok(Self {
            energy: Energy::new(config, fading, &probed, path),
            quality: Quality::new(config, fading, &probed, path)?,
        })
    }
}

/// One law of a mixture. With a theta of 0 it is the true one.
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
    /// A uniform word that is independent of all else.
    pub(super) luck: u32,
}

pub(super) struct Proposal {
    path: VectorPath,
    pub(super) layers: Vec<LayerView>,
    shares: [Tilt; SHARES],
    /// Each distinct tilt, with the logarithm of its probability times its normaliser.
    laws: Vec<(Tilt, f64)>,
    /// The channels of the last batch.
    pub(super) coefficients: Vec<IqRow>,
}

impl Proposal {
    pub(super) fn new(
        layers: Vec<LayerView>,
        shares: [Tilt; SHARES],
        coefficients: usize,
        path: VectorPath,
    ) -> Self {
        let law = |alike: &[Tilt]| {
            let normaliser = layers[alike[0].layer].energy.log_normaliser(alike[0].theta);
            (alike[0], normaliser + libm::log(alike.len() as f64 / SHARES as f64))
        };
        let laws = shares.chunk_by(Tilt::eq).map(law).collect();
        Self { path, layers, shares, laws, coefficients: vec![IqRow::default(); coefficients] }
    }

    /// Draws the channels of `trials`.
    pub(super) fn draw(&mut self, key: &[u8; 32], trials: &[u64; LANES]) -> [Draw; LANES] {
        let mut source = Streams::new(self.path, key, trials).fading;
        source.fill_gaussian(&mut self.coefficients);
        let mut words = [Row::default(); 2];
        source.fill_words(&mut words);
        let [picks, luck] = words;

        let tilts = picks.0.map(|word| self.shares[word as usize % SHARES]);
        for (layer, view) in self.layers.iter().enumerate() {
            let thetas = tilts.map(|tilt| if tilt.layer == layer { tilt.theta } else { 0.0 });
            view.energy.tilt(&Row(thetas), &mut self.coefficients);
        }
        let mut energies = [Row::default(); MAX_LAYERS];
        let mut qualities = energies;
        for (layer, view) in self.layers.iter_mut().enumerate() {
            energies[layer] = view.energy.of(&self.coefficients);
            qualities[layer] = view.quality.of(&self.coefficients);
        }

        array::from_fn(|lane| {
            let energies = energies.each_ref().map(|row| f64::from(row.0[lane]));
            let density = |&(tilt, at_zero): &(Tilt, f64)| {
                libm::exp(at_zero - f64::from(tilt.theta) * energies[tilt.layer])
            };
            Draw {
                ratio: 1.0 / self.laws.iter().map(density).sum::<f64>(),
                energies,
                qualities: qualities.each_ref().map(|row| row.0[lane].into()),
                luck: luck.0[lane],
            }
        })
    }
}
