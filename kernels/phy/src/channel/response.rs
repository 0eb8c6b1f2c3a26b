//! The gains of a batch's resource elements, true or estimated.

use num_complex::Complex64;

use crate::grid::{Element, Prbs};
use crate::lanes::{Iq, IqRow, Lanes, OneLane};

/// The gain of a resource element is a weighted sum of a few rows of its subcarrier, one for each
/// time mode. The weights depend on the symbol alone.
pub struct Response {
    antennas: usize,
    modes: usize,
    /// By subcarrier, antenna and mode.
    rows: Vec<IqRow>,
    /// By symbol and mode.
    weights: Vec<f32>,
    /// The symbol of the channel's grid that this response holds as its symbol 0, if it has no other.
    pub(super) only_symbol: Option<usize>,
}

impl Response {
    /// `weights` has the modes' values in each symbol.
    pub fn new(prbs: &Prbs, antennas: usize, weights: &[Vec<f64>]) -> Self {
        let modes = weights[0].len();
        Self {
            antennas,
            modes,
            rows: vec![IqRow::default(); prbs.subcarrier_end() * antennas * modes],
            weights: weights.iter().flatten().map(|&weight| weight as f32).collect(),
            only_symbol: None,
        }
    }

    /// For one symbol of a grid, which becomes symbol 0. It needs one row in place of one for each
    /// time mode.
    pub fn of_one_symbol(prbs: &Prbs, antennas: usize, symbol: usize) -> Self {
        Self { only_symbol: Some(symbol), ..Self::new(prbs, antennas, &[vec![1.0]]) }
    }

    #[inline(always)]
    pub fn antennas(&self) -> usize {
        self.antennas
    }

    pub(super) fn mode_count(&self) -> usize {
        self.modes
    }

    pub(super) fn symbols(&self) -> usize {
        self.weights.len() / self.modes
    }

    #[inline]
    pub(super) fn subcarrier_end(&self) -> usize {
        self.rows.len() / (self.antennas * self.modes)
    }

    /// The value of each time mode in `symbol`.
    #[inline(always)]
    pub(super) fn symbol_weights(&self, symbol: usize) -> &[f32] {
        &self.weights[symbol * self.modes..][..self.modes]
    }

    /// The modes of one antenna after another.
    #[inline(always)]
    pub(super) fn all_modes(&self, subcarrier: usize) -> &[IqRow] {
        &self.rows[self.place(subcarrier, 0)..][..self.antennas * self.modes]
    }

    #[inline(always)]
    pub fn modes(&self, subcarrier: usize, antenna: usize) -> &[IqRow] {
        &self.rows[self.place(subcarrier, antenna)..][..self.modes]
    }

    #[inline(always)]
    pub fn modes_mut(&mut self, subcarrier: usize, antenna: usize) -> &mut [IqRow] {
        let place = self.place(subcarrier, antenna);
        &mut self.rows[place..][..self.modes]
    }

    /// Where the modes of a subcarrier and an antenna start among [the rows](Self::rows_mut).
    #[inline(always)]
    pub(super) fn place(&self, subcarrier: usize, antenna: usize) -> usize {
        (subcarrier * self.antennas + antenna) * self.modes
    }

    #[inline(always)]
    pub(super) fn rows_mut(&mut self) -> &mut [IqRow] {
        &mut self.rows
    }

    #[inline(always)]
    pub fn symbol(&self, symbol: usize) -> SymbolResponse<'_> {
        let weights = self.symbol_weights(symbol);
        SymbolResponse { antennas: self.antennas, rows: &self.rows, weights }
    }

    /// One trial's gain. Kernels use [`SymbolResponse::gain`].
    pub fn lane_gain(
        &self,
        lane: usize,
        (symbol, subcarrier): Element,
        antenna: usize,
    ) -> Complex64 {
        let gain = self.symbol(symbol).gain(OneLane(lane), subcarrier, antenna);
        Complex64::new(gain.re.into(), gain.im.into())
    }
}

/// The gains in one symbol.
#[derive(Clone, Copy)]
pub struct SymbolResponse<'a> {
    antennas: usize,
    rows: &'a [IqRow],
    weights: &'a [f32],
}

impl SymbolResponse<'_> {
    #[inline(always)]
    pub fn gain<L: Lanes>(self, lanes: L, subcarrier: usize, antenna: usize) -> Iq<L::Real> {
        let modes = self.weights.len();
        let rows = &self.rows[(subcarrier * self.antennas + antenna) * modes..][..modes];
        // Three modes are the usual case, at moderate Doppler shifts or with three pilot symbols,
        // so that case is unrolled.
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
