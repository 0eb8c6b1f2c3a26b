//! Channel estimation from the reference signals.

use std::ops::Range;

use num_complex::Complex32;

use super::linear::Interpolator;
use super::lmmse::WienerFilter;
use crate::air::Samples;
use crate::channel::Response;
use crate::config::{Estimation, LinkConfig};
use crate::grid::{PILOT_SYMBOLS, PRB_PILOTS, Prbs, SYMBOLS};
use crate::lanes::{IqRow, Lanes, on_lanes};
use crate::simd::VectorPath;

/// The least-squares gains at the pilots.
pub(super) struct PilotGains {
    /// For each antenna, in the order of [`Self::place`].
    pub(super) antennas: Vec<Vec<IqRow>>,
}

impl PilotGains {
    pub(super) fn new(prbs: &Prbs, antennas: usize) -> Self {
        let end = Self::place(prbs.iter().last().unwrap_or_default() + 1, 0).start;
        Self { antennas: vec![vec![IqRow::default(); end]; antennas] }
    }

    /// Where the gains of [`Run::pilots(prb, index)`](crate::grid::Run::pilots) are kept.
    pub(super) fn place(prb: usize, index: usize) -> Range<usize> {
        let first = (prb * PILOT_SYMBOLS.len() + index) * PRB_PILOTS;
        first..first + PRB_PILOTS
    }

    /// Divides each antenna's samples by the pilots, which have unit power.
    pub(super) fn record(
        &mut self,
        path: VectorPath,
        place: Range<usize>,
        pilots: &[Complex32],
        received: &[Samples],
    ) {
        on_lanes!(path, lanes => for (gains, samples) in self.antennas.iter_mut().zip(received) {
            for ((gain, sample), pilot) in gains[place.clone()].iter_mut().zip(samples).zip(pilots) {
                lanes.store_iq(lanes.load_iq(sample).times_constant(pilot.conj()), gain);
            }
        });
    }
}

/// Estimates the channel on a set of resource blocks from their pilots.
pub(super) struct Estimator {
    method: Method,
    pub(super) estimate: Response,
    /// By subcarrier and symbol. Empty if the method does not know its error.
    error_variances: Vec<f32>,
}

enum Method {
    Linear(Interpolator),
    Lmmse(WienerFilter),
}

impl Estimator {
    /// None if the receiver knows the channel.
    pub(super) fn new(config: &LinkConfig, prbs: &Prbs, path: VectorPath) -> Option<Self> {
        match config.estimation {
            Estimation::Ideal => None,
            Estimation::Linear => Some(Self {
                method: Method::Linear(Interpolator::new(prbs)),
                estimate: Response::new(prbs, config.antennas, &Interpolator::symbol_weights()),
                error_variances: Vec::new(),
            }),
            Estimation::Lmmse => {
                let filter = WienerFilter::new(config, prbs, path);
                Some(Self {
                    estimate: filter.response(prbs, config.antennas),
                    error_variances: filter.error_variances(prbs),
                    method: Method::Lmmse(filter),
                })
            }
        }
    }

    pub(super) fn update(&mut self, path: VectorPath, pilots: &PilotGains) {
        match &mut self.method {
            Method::Linear(interpolator) => interpolator.estimate(path, pilots, &mut self.estimate),
            Method::Lmmse(filter) => filter.estimate(path, pilots, &mut self.estimate),
        }
    }

    /// What the receiver expects on top of the noise: the error of one gain, and interference.
    #[inline(always)]
    pub(super) fn error_variance(&self, symbol: usize, subcarrier: usize) -> f32 {
        self.error_variances.get(subcarrier * SYMBOLS + symbol).copied().unwrap_or(0.0)
    }
}
