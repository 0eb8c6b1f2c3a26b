//! One interface to both methods.

use std::ops::Range;

use super::assumptions::WienerAssumptions;
use super::least_squares::PilotGains;
use super::linear::Interpolator;
use super::wiener::WienerFilter;
use crate::channel::Response;
use crate::grid::{Pilots, Prbs};
use crate::simd::VectorPath;

/// Estimates the channel on a set of resource blocks from their pilots, each antenna on its own.
pub struct Estimator {
    method: Method,
    estimate: Response,
    symbols: usize,
    /// By subcarrier and symbol. Empty if the method does not know its error.
    error_variances: Vec<f32>,
}

enum Method {
    Linear(Interpolator),
    Wiener(WienerFilter),
}

impl Estimator {
    /// Linear interpolation in frequency and then in time. It does not know its own error.
    pub fn linear(pilots: &Pilots, prbs: &Prbs, antennas: usize) -> Self {
        Self::linear_within(pilots, prbs, &prbs.windows(prbs.grid().band_prbs), antennas)
    }

    /// The same within each of `groups`, such as the bundles of a precoder. They cover `prbs` in
    /// ascending order.
    pub fn linear_within(
        pilots: &Pilots,
        prbs: &Prbs,
        groups: &[Range<usize>],
        antennas: usize,
    ) -> Self {
        let interpolator = Interpolator::new(pilots, prbs, groups);
        Self {
            estimate: interpolator.response(prbs, antennas),
            method: Method::Linear(interpolator),
            symbols: prbs.grid().symbols(),
            error_variances: Vec::new(),
        }
    }

    /// A Wiener filter over frequency and time. `windows` cover `prbs`, and each is filtered from
    /// its own pilots alone: [`Prbs::windows`], or the bundles of a precoder. The estimate has the
    /// pilots' [ports](Pilots::with_ports) of one antenna after another.
    pub fn wiener(
        assumed: &WienerAssumptions,
        pilots: &Pilots,
        prbs: &Prbs,
        windows: &[Range<usize>],
        antennas: usize,
    ) -> Self {
        let filter = WienerFilter::new(&assumed.statistics, pilots, prbs.grid(), windows, antennas);
        let predicted = filter.error_variances(prbs).into_iter();
        Self {
            estimate: filter.response(prbs, antennas),
            method: Method::Wiener(filter),
            symbols: prbs.grid().symbols(),
            error_variances: predicted.map(|it| (it + assumed.unmodelled_power) as f32).collect(),
        }
    }

    /// A Wiener filter that reads the pilots of the whole grid, but estimates only its last symbol,
    /// which it calls symbol 0.
    pub fn wiener_of_last_symbol(
        assumed: &WienerAssumptions,
        pilots: &Pilots,
        prbs: &Prbs,
        windows: &[Range<usize>],
        antennas: usize,
    ) -> Self {
        let filter = WienerFilter::new(&assumed.statistics, pilots, prbs.grid(), windows, antennas);
        let last = prbs.grid().symbols() - 1;
        let predicted = filter.error_variances(prbs).into_iter().skip(last).step_by(last + 1);
        Self {
            estimate: Response::of_one_symbol(prbs, antennas, last),
            method: Method::Wiener(filter),
            symbols: 1,
            error_variances: predicted.map(|it| (it + assumed.unmodelled_power) as f32).collect(),
        }
    }

    /// Estimates a new batch's channel.
    pub fn update(&mut self, path: VectorPath, gains: &PilotGains) {
        match &mut self.method {
            Method::Linear(interpolator) => interpolator.estimate(path, gains, &mut self.estimate),
            Method::Wiener(filter) => filter.estimate(path, gains, &mut self.estimate),
        }
    }

    #[inline(always)]
    pub fn estimate(&self) -> &Response {
        &self.estimate
    }

    /// Whether any [`error_variance`](Self::error_variance) may be above zero.
    #[inline]
    pub fn knows_its_error(&self) -> bool {
        !self.error_variances.is_empty()
    }

    /// What the receiver expects on top of the noise: the error of one gain, and interference.
    #[inline(always)]
    pub fn error_variance(&self, symbol: usize, subcarrier: usize) -> f32 {
        self.error_variances.get(subcarrier * self.symbols + symbol).copied().unwrap_or(0.0)
    }
}
