//! The gains of a batch's resource elements, true or estimated.

use crate::grid::Prbs;
use crate::lanes::{Iq, IqRow, Lanes};

/// The gain of a resource element is a weighted sum of a few rows of its subcarrier, one for each
/// time mode. The weights depend on the symbol alone.
pub(crate) struct Response {
    antennas: usize,
    modes: usize,
    /// By subcarrier, antenna and mode.
    rows: Vec<IqRow>,
    /// By symbol and mode.
    weights: Vec<f32>,
}

impl Response {
    /// `weights` has the modes' values in each symbol.
    pub(crate) fn new(prbs: &Prbs, antennas: usize, weights: &[Vec<f64>]) -> Self {
        let modes = weights[0].len();
        Self {
            antennas,
            modes,
            rows: vec![IqRow::default(); prbs.subcarrier_end() * antennas * modes],
            weights: weights.iter().flatten().map(|&weight| weight as f32).collect(),
        }
    }

    #[inline(always)]
    pub(crate) fn antennas(&self) -> usize {
        self.antennas
    }

    #[inline(always)]
    pub(crate) fn modes(&self, subcarrier: usize, antenna: usize) -> &[IqRow] {
        &self.rows[(subcarrier * self.antennas + antenna) * self.modes..][..self.modes]
    }

    #[inline(always)]
    pub(crate) fn modes_mut(&mut self, subcarrier: usize, antenna: usize) -> &mut [IqRow] {
        &mut self.rows[(subcarrier * self.antennas + antenna) * self.modes..][..self.modes]
    }

    #[inline(always)]
    pub(crate) fn symbol(&self, symbol: usize) -> SymbolResponse<'_> {
        let weights = &self.weights[symbol * self.modes..][..self.modes];
        SymbolResponse { antennas: self.antennas, rows: &self.rows, weights }
    }
}

/// The gains in one symbol.
#[derive(Clone, Copy)]
pub(crate) struct SymbolResponse<'a> {
    antennas: usize,
    rows: &'a [IqRow],
    weights: &'a [f32],
}

impl SymbolResponse<'_> {
    #[inline(always)]
    pub(crate) fn gain<L: Lanes>(self, lanes: L, subcarrier: usize, antenna: usize) -> Iq<L::Real> {
        let modes = self.weights.len();
        let rows = &self.rows[(subcarrier * self.antennas + antenna) * modes..][..modes];
        // The paper's channel has three modes at most SNRs, and linear interpolation always has.
        match (<&[IqRow; 3]>::try_from(rows), <&[f32; 3]>::try_from(self.weights)) {
            (Ok(rows), Ok(weights)) => weighted_sum(lanes, rows, weights),
            _ => weighted_sum(lanes, rows, self.weights),
        }
    }
}

#[inline(always)]
fn weighted_sum<L: Lanes>(lanes: L, rows: &[IqRow], weights: &[f32]) -> Iq<L::Real> {
    let mut sum = lanes.load_iq(&rows[0]).scale(weights[0]);
    for (row, &weight) in rows[1..].iter().zip(&weights[1..]) {
        sum = sum + lanes.load_iq(row).scale(weight);
    }
    sum
}

#[cfg(test)]
impl Response {
    pub(crate) fn lane_gain(
        &self,
        lane: usize,
        (symbol, subcarrier): (usize, usize),
        antenna: usize,
    ) -> num_complex::Complex64 {
        let gain = self.symbol(symbol).gain(crate::lanes::OneLane(lane), subcarrier, antenna);
        num_complex::Complex64::new(gain.re.into(), gain.im.into())
    }
}
