//! Linear interpolation between the pilots, in frequency and then in time.
//!
//! Beyond the outermost pilots the line goes on. Holding their values would give an error floor.

use std::array;

use super::bias::BiasMeter;
use super::estimator::PilotGains;
use crate::channel::{Response, Statistics};
use crate::grid::{PILOT_SYMBOLS, Prbs, Run, SYMBOLS};
use crate::lanes::{Lanes, on_lanes};
use crate::simd::VectorPath;

/// The three pilot symbols, interpolated in frequency, are the time modes of the estimate.
pub(super) struct Interpolator {
    /// For each subcarrier, its line in each pilot symbol.
    lines: Vec<(usize, [Line; PILOT_SYMBOLS.len()])>,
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
    /// else nearest to it.
    fn at(position: i32, known: &[(usize, i32)]) -> Self {
        let next = known.partition_point(|&(_, at)| at <= position).clamp(1, known.len() - 1);
        let ((from, from_at), (to, to_at)) = (known[next - 1], known[next]);
        Self { from, to, along: (position - from_at) as f32 / (to_at - from_at) as f32 }
    }
}

impl Interpolator {
    /// No line spans a gap between the resource blocks.
    pub(super) fn new(prbs: &Prbs) -> Self {
        let mut lines = Vec::new();
        for stretch in prbs.stretches().map(|stretch| prbs.with(stretch)) {
            let pilots: [Vec<(usize, i32)>; PILOT_SYMBOLS.len()] = array::from_fn(|index| {
                let bins = |prb| Run::pilots(prb, index).subcarriers().map(|at| prbs.bin(at));
                stretch
                    .iter()
                    .flat_map(|prb| PilotGains::place(prb, index).zip(bins(prb)))
                    .collect()
            });
            lines.extend(stretch.subcarriers().map(|subcarrier| {
                (subcarrier, pilots.each_ref().map(|known| Line::at(prbs.bin(subcarrier), known)))
            }));
        }
        Self { lines }
    }

    /// The mean squared error on a channel of this law, when the pilots carry no noise.
    pub(super) fn bias(truth: &Statistics, prbs: &Prbs, path: VectorPath) -> f64 {
        let (interpolator, estimate) =
            (Self::new(prbs), Response::new(prbs, 1, &Self::symbol_weights()));
        BiasMeter::new(truth, prbs, path)
            .measure(estimate, |pilots, estimate| interpolator.estimate(path, pilots, estimate))
    }

    /// The weight of each pilot symbol in each symbol.
    pub(super) fn symbol_weights() -> Vec<Vec<f64>> {
        let known: Vec<_> = PILOT_SYMBOLS.iter().map(|&symbol| symbol as i32).enumerate().collect();
        let weights = |symbol| {
            let (line, mut weights) = (Line::at(symbol, &known), vec![0.0; known.len()]);
            (weights[line.from], weights[line.to]) =
                (f64::from(1.0 - line.along), line.along.into());
            weights
        };
        (0..SYMBOLS as i32).map(weights).collect()
    }

    pub(super) fn estimate(&self, path: VectorPath, pilots: &PilotGains, estimate: &mut Response) {
        on_lanes!(path, lanes => for (subcarrier, lines) in &self.lines {
            for (antenna, gains) in pilots.antennas.iter().enumerate() {
                for (row, line) in estimate.modes_mut(*subcarrier, antenna).iter_mut().zip(lines) {
                    let (from, to) = (lanes.load_iq(&gains[line.from]), lanes.load_iq(&gains[line.to]));
                    lanes.store_iq(from + (to - from).scale(line.along), row);
                }
            }
        });
    }
}
