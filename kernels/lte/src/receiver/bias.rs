//! The error that an estimator makes even when its pilots carry no noise.

use super::estimator::PilotGains;
use crate::channel::{Fading, Response, Statistics};
use crate::grid::{PILOT_SYMBOLS, Prbs, Run, SYMBOLS};
use crate::lanes::{IqRow, Lanes, OneLane};
use crate::simd::{LANES, VectorPath};

/// A channel, split into the parts that its independent coefficients give.
///
/// An estimator is linear, so its mean squared error is the sum of its errors on these parts.
pub(super) struct BiasMeter {
    prbs: Prbs,
    /// One part in each lane, with its gains at the pilots.
    parts: Vec<(Response, PilotGains)>,
}

impl BiasMeter {
    /// `truth` must have no line of sight.
    pub(super) fn new(truth: &Statistics, prbs: &Prbs, path: VectorPath) -> Self {
        let fading = Fading::new(truth, prbs);
        let first_subcarrier = prbs.subcarriers().next().unwrap_or_default();
        let part = |first: usize| {
            let mut coefficients = vec![IqRow::default(); fading.coefficients()];
            for (lane, row) in coefficients[first..].iter_mut().take(LANES).enumerate() {
                row.re.0[lane] = 1.0;
            }
            let (mut response, mut pilots) = (fading.response(prbs, 1), PilotGains::new(prbs, 1));
            fading.synthesise(path, &coefficients, first_subcarrier, &mut response);
            for (prb, index) in
                prbs.iter().flat_map(|prb| (0..PILOT_SYMBOLS.len()).map(move |at| (prb, at)))
            {
                let run = Run::pilots(prb, index);
                for (place, subcarrier) in PilotGains::place(prb, index).zip(run.subcarriers()) {
                    for lane in OneLane::each() {
                        let gain = response.symbol(run.symbol).gain(lane, subcarrier, 0);
                        lane.store_iq(gain, &mut pilots.antennas[0][place]);
                    }
                }
            }
            (response, pilots)
        };
        Self {
            prbs: prbs.clone(),
            parts: (0..fading.coefficients()).step_by(LANES).map(part).collect(),
        }
    }

    /// The mean squared error of what `update` writes to `estimate`, which has one antenna.
    pub(super) fn measure(
        &self,
        mut estimate: Response,
        mut update: impl FnMut(&PilotGains, &mut Response),
    ) -> f64 {
        let mut sum = 0.0;
        for (truth, pilots) in &self.parts {
            update(pilots, &mut estimate);
            for symbol in 0..SYMBOLS {
                let (truth, estimate) = (truth.symbol(symbol), estimate.symbol(symbol));
                for subcarrier in self.prbs.subcarriers() {
                    for lane in OneLane::each() {
                        let error =
                            estimate.gain(lane, subcarrier, 0) - truth.gain(lane, subcarrier, 0);
                        sum += f64::from(error.norm_sqr());
                    }
                }
            }
        }
        sum / (SYMBOLS * self.prbs.subcarriers().count()) as f64
    }
}
