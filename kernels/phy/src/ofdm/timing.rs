//! Where the receiver puts its FFT window, and what share of the signal that keeps.

use crate::channel::{Path, Paths};
use crate::grid::Grid;

/// Delays that differ by less than this are the same.
const ROUNDING_S: f64 = 1e-12;

/// The share of a window that a path fills from its own symbol. A negative delay is a path that
/// comes early, and ends the window with the start of the next symbol.
pub(super) fn share_in_window(grid: &Grid, delay_s: f64) -> f64 {
    let outside_s = (delay_s - grid.prefix_s).max(-delay_s).max(0.0);
    (1.0 - outside_s / grid.window_s()).max(0.0)
}

/// The same paths, with their delays counted from the timing that keeps the most power free of
/// ISI. Of equally good timings it takes the nearest to the given one. A
/// receiver that has a line of sight stays locked to it.
///
/// ```
/// use bmust_phy::{channel::Paths, grid::Grid, ofdm::synchronised};
///
/// let grid = Grid {
///     spacing_hz: 1250.0,
///     prefix_s: 200e-6,
///     prb_subcarriers: 144,
///     band_prbs: 25,
///     skips_dc: true,
///     symbol_positions: vec![0],
/// };
/// // The strong echo goes to the end of the prefix, and the weak first path comes 100 µs early.
/// let paths = synchronised(Paths::from_taps(None, &[(0.0, -10.0), (300e3, 0.0)]), &grid);
/// assert!((paths.scattered[0].delay_s + 100e-6).abs() < 1e-12);
/// ```
pub fn synchronised(mut paths: Paths, grid: &Grid) -> Paths {
    if paths.line_of_sight > 0.0 {
        return paths;
    }
    let kept = |timing_s: f64| -> f64 {
        let share = |path: &Path| share_in_window(grid, path.delay_s - timing_s);
        paths.scattered.iter().map(|path| path.power * share(path) * share(path)).sum()
    };
    // The kept power is convex between the timings that put a path at an end of the prefix.
    let ends = paths.scattered.iter().flat_map(|path| [path.delay_s, path.delay_s - grid.prefix_s]);
    let mut timings_s: Vec<f64> = ends.collect();
    timings_s.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    let (mut best_s, mut most) = (0.0, kept(0.0));
    for timing_s in timings_s {
        if most < 1.0 - 1e-12 && kept(timing_s) > most + 1e-12 {
            (best_s, most) = (timing_s, kept(timing_s));
        }
    }
    for path in &mut paths.scattered {
        let delay_s = path.delay_s - best_s;
        let end_s = [0.0, grid.prefix_s].into_iter().find(|end| (delay_s - end).abs() < ROUNDING_S);
        path.delay_s = end_s.unwrap_or(delay_s);
    }
    paths
}
