//! Linear interpolation between the pilots, in frequency and then in time.
//!
//! Beyond the outermost pilots the line is extrapolated. Holding their values would give an error
//! floor.

use super::bias::BiasMeter;
use super::least_squares::PilotGains;
use crate::channel::{Response, Statistics};
use crate::grid::{Pilots, Prbs};
use crate::lanes::{Lanes, on_lanes};
use crate::simd::VectorPath;

/// The pilot symbols, interpolated in frequency, are the time modes of the estimate.
pub(super) struct Interpolator {
    subcarriers: Vec<usize>,
    /// By subcarrier and pilot symbol.
    lines: Vec<Line>,
    /// For each symbol, the weight of each pilot symbol.
    symbol_weights: Vec<Vec<f64>>,
}

/// A point on the line through two known values.
#[derive(Clone, Copy)]
struct Line {
    from: usize,
    to: usize,
    /// 0 at `from`, and 1 at `to`.
    along: f32,
}

impl Line {
    /// Through the two of `known`, as ascending (index, position), that lie around `position` or
    /// else nearest to it. A lone value is held.
    fn at(position: i32, known: &[(usize, i32)]) -> Self {
        if let &[(only, _)] = known {
            return Self { from: only, to: only, along: 0.0 };
        }
        let next = known.partition_point(|&(_, at)| at <= position).clamp(1, known.len() - 1);
        let ((from, from_at), (to, to_at)) = (known[next - 1], known[next]);
        Self { from, to, along: (position - from_at) as f32 / (to_at - from_at) as f32 }
    }
}

impl Interpolator {
    /// No line spans a gap between the resource blocks.
    pub(super) fn new(pilots: &Pilots, prbs: &Prbs) -> Self {
        let (grid, mut lines) = (prbs.grid(), Vec::new());
        for group in prbs.windows(grid.band_prbs) {
            let mut by_symbol = vec![Vec::new(); grid.symbols()];
            for number in pilots.numbers(&group) {
                let (symbol, subcarrier) = pilots.elements()[number];
                by_symbol[symbol].push((number, grid.bin(subcarrier)));
            }
            for subcarrier in Prbs::adjacent(grid, group).subcarriers() {
                let known = pilots.combs().iter().map(|comb| &by_symbol[comb.symbol]);
                lines.extend(known.map(|known| Line::at(grid.bin(subcarrier), known)));
            }
        }
        let position = |symbol: usize| grid.symbol_positions[symbol] as i32;
        let known: Vec<_> =
            pilots.combs().iter().map(|comb| position(comb.symbol)).enumerate().collect();
        let weights = |symbol| {
            let (line, mut weights) = (Line::at(position(symbol), &known), vec![0.0; known.len()]);
            weights[line.from] += f64::from(1.0 - line.along);
            weights[line.to] += f64::from(line.along);
            weights
        };
        let symbol_weights = (0..grid.symbols()).map(weights).collect();
        Self { subcarriers: prbs.subcarriers(), lines, symbol_weights }
    }

    /// Space for an estimate.
    pub(super) fn response(&self, prbs: &Prbs, antennas: usize) -> Response {
        Response::new(prbs, antennas, &self.symbol_weights)
    }

    pub(super) fn estimate(&self, path: VectorPath, gains: &PilotGains, estimate: &mut Response) {
        let by_subcarrier = || self.lines.chunks_exact(self.symbol_weights[0].len());
        on_lanes!(path, lanes => for (&subcarrier, lines) in self.subcarriers.iter().zip(by_subcarrier()) {
            for (antenna, gains) in gains.antennas.iter().enumerate() {
                for (row, line) in estimate.modes_mut(subcarrier, antenna).iter_mut().zip(lines) {
                    let (from, to) = (lanes.load_iq(&gains[line.from]), lanes.load_iq(&gains[line.to]));
                    lanes.store_iq(from + (to - from).scale(line.along), row);
                }
            }
        });
    }
}

/// The mean squared error of linear interpolation on a `window` of adjacent resource blocks, when
/// the pilots carry no noise. `truth` must have no line of sight.
pub fn interpolation_bias(
    truth: &Statistics,
    pilots: &Pilots,
    window: &Prbs,
    path: VectorPath,
) -> f64 {
    let interpolator = Interpolator::new(pilots, window);
    BiasMeter::new(truth, pilots, window, path)
        .measure(interpolator.response(window, 1), &mut |gains, estimate| {
            interpolator.estimate(path, gains, estimate)
        })
}
