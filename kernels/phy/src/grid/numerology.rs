//! Where each resource element lies in time and frequency.

/// A resource element, as (symbol, subcarrier).
pub type Element = (usize, usize);

/// The OFDM symbols and subcarriers of one trial.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    pub spacing_hz: f64,
    /// The cyclic prefix.
    pub prefix_s: f64,
    /// The subcarriers of one physical resource block (PRB).
    pub prb_subcarriers: usize,
    /// The resource blocks across the band.
    pub band_prbs: usize,
    /// Whether an unused subcarrier lies at the centre of the band. It has no number.
    pub skips_dc: bool,
    /// When each symbol is sent, in symbol periods, ascending. Across a gap, such as the one before
    /// a retransmission, the channel moves on.
    pub symbol_positions: Vec<usize>,
}

impl Grid {
    /// The number of symbols.
    #[inline]
    pub fn symbols(&self) -> usize {
        self.symbol_positions.len()
    }

    /// The part of a symbol that the receiver transforms.
    pub fn window_s(&self) -> f64 {
        1.0 / self.spacing_hz
    }

    /// When the window of `symbol` starts.
    pub fn window_start_s(&self, symbol: usize) -> f64 {
        self.symbol_positions[symbol] as f64 * (self.prefix_s + self.window_s()) + self.prefix_s
    }

    /// A subcarrier's frequency, in subcarrier spacings from the centre of the band.
    pub fn bin(&self, subcarrier: usize) -> i32 {
        let from_centre = subcarrier as i32 - (self.band_prbs * self.prb_subcarriers / 2) as i32;
        from_centre + i32::from(self.skips_dc && from_centre >= 0)
    }
}
