//! The error that an estimator makes even when its pilots carry no noise.

use std::ops::Range;

use super::least_squares::PilotGains;
use crate::channel::{Fading, Response, Statistics};
use crate::grid::{Pilots, Prbs};
use crate::lanes::{IqRow, Lanes, OneLane};
use crate::simd::{LANES, VectorPath};

/// A channel on adjacent resource blocks, split into the parts that its coefficients give.
///
/// An estimator is linear and the coefficients are independent, so its mean squared error is the
/// sum of its errors on these parts.
pub(super) struct BiasMeter {
    symbols: usize,
    subcarriers: Range<usize>,
    /// One part in each lane, with its gains at the pilots.
    parts: Vec<(Response, PilotGains)>,
}

impl BiasMeter {
    /// `truth` must have no line of sight.
    pub(super) fn new(
        truth: &Statistics,
        pilots: &Pilots,
        window: &Prbs,
        path: VectorPath,
    ) -> Self {
        let fading = Fading::new(truth, window);
        let prbs = window.span();
        let part = |first: usize| {
            let mut coefficients = vec![IqRow::default(); fading.coefficients()];
            for (lane, row) in coefficients[first..].iter_mut().take(LANES).enumerate() {
                row.re.0[lane] = 1.0;
            }
            let mut response = fading.response(window, 1);
            fading.synthesise(path, &coefficients, window.first_subcarrier(), &mut response);
            let mut gains = PilotGains::new(pilots, prbs.end, 1);
            for number in pilots.numbers(&prbs) {
                let (symbol, subcarrier) = pilots.elements()[number];
                for lane in OneLane::each() {
                    let gain = response.symbol(symbol).gain(lane, subcarrier, 0);
                    lane.store_iq(gain, &mut gains.antennas[0][number]);
                }
            }
            (response, gains)
        };
        Self {
            symbols: window.grid().symbols(),
            subcarriers: window.first_subcarrier()..window.subcarrier_end(),
            parts: (0..fading.coefficients()).step_by(LANES).map(part).collect(),
        }
    }

    /// The mean squared error of what `update` writes to `estimate`, which has one antenna.
    ///
    /// With several ports it is the sum over them. Port 0 alone is sent, and what leaks from it into
    /// the others stands for what they would leak into it.
    pub(super) fn measure(
        &self,
        mut estimate: Response,
        update: &mut dyn FnMut(&PilotGains, &mut Response),
    ) -> f64 {
        let (mut sum, ports) = (0.0, estimate.antennas());
        for (truth, gains) in &self.parts {
            update(gains, &mut estimate);
            for symbol in 0..self.symbols {
                let (truth, estimate) = (truth.symbol(symbol), estimate.symbol(symbol));
                for subcarrier in self.subcarriers.clone() {
                    for lane in OneLane::each() {
                        let error =
                            estimate.gain(lane, subcarrier, 0) - truth.gain(lane, subcarrier, 0);
                        sum += f64::from(error.norm_sqr());
                        for port in 1..ports {
                            sum += f64::from(estimate.gain(lane, subcarrier, port).norm_sqr());
                        }
                    }
                }
            }
        }
        sum * ports as f64 / (self.symbols * self.subcarriers.len()) as f64
    }
}
