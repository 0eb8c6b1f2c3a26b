//! Describes a link's counted layer to importance sampling.

use super::standard::Standard;
use crate::channel::{AntennaCorrelation, Fading};
use crate::math::from_db;
use crate::modulation::Modulation;
use crate::sampling::{
    Directions, EffectiveSinr, EstimationError, LayerBudget, LayerMetrics, MAX_WEIGHT, Probes,
};
use crate::simd::VectorPath;

/// A layer that is sent once, from one antenna. A poor description costs time, but adds no bias.
pub struct RatedLayer<'a> {
    pub fading: &'a Fading,
    pub correlation: AntennaCorrelation,
    pub probes: Probes,
    /// Whether it has all the resource blocks of `fading`.
    pub fills: bool,
    /// The estimator's at each probe. Empty under perfect CSI.
    pub errors: Vec<EstimationError>,
    /// See [`LayerBudget::floor`].
    pub floor: f64,
    pub modulation: Modulation,
    pub bits_per_re: f64,
}

impl RatedLayer<'_> {
    pub fn metrics(self, config: &impl Standard, path: VectorPath) -> LayerMetrics {
        let Self { fading, correlation, probes, fills, errors, .. } = self;
        let (options, modes) = (config.options(), correlation.eigenmodes());
        LayerMetrics {
            directions: Directions::new(fading, &modes, &probes.subcarriers(), fills, path)
                .with_errors(&errors),
            rating: Box::new(EffectiveSinr::new(fading, correlation, probes, errors, path)),
            budget: LayerBudget {
                signal: options.power_share().max(f64::EPSILON),
                interference: options.unicast_interference(),
                noise: from_db(-options.snr_db),
                floor: self.floor,
                modulation: self.modulation,
                bits_per_re: self.bits_per_re,
                energy_per_gain: 1.0,
            },
            trial_seconds: config.plain_seconds(),
            max_weight: MAX_WEIGHT,
        }
    }
}
