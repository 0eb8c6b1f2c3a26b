//! Linear interpolation between the pilots, in frequency and then in time.
//!
//! Beyond the outermost pilots the line is extrapolated. Holding their values would give an error
//! floor.

use std::ops::Range;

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
    /// `groups` cover `prbs` in ascending order, and no line spans two of them.
    pub(super) fn new(pilots: &Pilots, prbs: &Prbs, groups: &[Range<usize>]) -> Self {
        assert_eq!(pilots.ports(), 1, "interpolation cannot part ports that share their pilots");
        let (grid, mut lines) = (prbs.grid(), Vec::new());
        for group in groups {
            let mut by_symbol = vec![Vec::new(); grid.symbols()];
            for number in pilots.numbers(group) {
                let (symbol, subcarrier) = pilots.elements()[number];
                by_symbol[symbol].push((number, grid.bin(subcarrier)));
            }
            for subcarrier in Prbs::adjacent(grid, group.clone()).subcarriers() {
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

    /// The mean power of an estimate from pilots that hold nothing but noise of unit power.
    fn noise_gain(&self) -> f64 {
        let along = |line: &Line| f64::from(line.along);
        let power =
            |line: &Line| (1.0 - along(line)) * (1.0 - along(line)) + along(line) * along(line);
        let mut sum = 0.0;
        for lines in self.lines.chunks_exact(self.symbol_weights[0].len()) {
            for weights in &self.symbol_weights {
                sum += lines.iter().zip(weights).map(|(line, w)| power(line) * w * w).sum::<f64>();
            }
        }
        sum / (self.subcarriers.len() * self.symbol_weights.len()) as f64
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
    let interpolator = Interpolator::new(pilots, window, &[window.span()]);
    BiasMeter::new(truth, pilots, window, path)
        .measure(interpolator.response(window, 1), &mut |gains, estimate| {
            interpolator.estimate(path, gains, estimate)
        })
}

/// The same with the noise of `truth` on the pilots.
pub fn interpolation_error(
    truth: &Statistics,
    pilots: &Pilots,
    window: &Prbs,
    path: VectorPath,
) -> f64 {
    let noise_gain = Interpolator::new(pilots, window, &[window.span()]).noise_gain();
    interpolation_bias(truth, pilots, window, path) + noise_gain * truth.noise_variance
}
