//! Reads a value off a curve, between its points and never beyond them.

use super::estimate::{Estimate, Interval, NoValue};

/// Interpolates `(x, y)` points at `x = place`: linearly, or in the logarithm of an axis for which
/// `is_log` says so. The uncertainty of a point's `x` counts through the slope.
pub(super) fn interpolate(points: &[[Estimate; 2]], place: f64, is_log: [bool; 2]) -> Estimate {
    let scale =
        |axis: usize, interval: Interval| if is_log[axis] { interval.ln() } else { interval };
    let place = scale(0, Interval::exact(place)).value;
    let mut placed: Vec<(Interval, Estimate)> =
        points.iter().filter_map(|&[x, y]| Some((scale(0, x.known()?), y))).collect();
    placed.sort_by(|a, b| a.0.value.total_cmp(&b.0.value));

    if let Some(&(_, y)) = placed.iter().find(|(x, _)| *x == Interval::exact(place)) {
        return y;
    }
    let segment = placed.array_windows().find(|[(left, _), (right, _)]| {
        left.value <= place && place <= right.value && left.value < right.value
    });
    let Some(&[(x0, Estimate::Known(y0)), (x1, Estimate::Known(y1))]) = segment else {
        let is_waiting = points.as_flattened().contains(&Estimate::Absent(NoValue::Pending));
        return Estimate::Absent(if is_waiting { NoValue::Pending } else { NoValue::OffCurve });
    };
    if is_log[1] && y0.value.min(y1.value) <= 0.0 {
        return Estimate::Absent(NoValue::OffCurve);
    }
    let sources = [y0, y1];
    let (y0, y1) = (scale(1, y0), scale(1, y1));
    let width = x1.value - x0.value;
    let (share, slope) = ((place - x0.value) / width, (y1.value - y0.value) / width);
    let error = |x: Interval| x.map(|end| end - x.value);
    let y = Interval::weighted_sum([
        (1.0 - share, y0),
        (share, y1),
        (-slope * (1.0 - share), error(x0)),
        (-slope * share, error(x1)),
    ]);
    if is_log[1] { y.map(libm::exp) } else { y }.derived_from(sources).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exact(value: f64) -> Estimate {
        Interval::exact(value).into()
    }

    #[test]
    fn the_uncertainty_of_x_counts_through_the_slope() {
        let snr = |value: f64, half: f64| Interval { value, low: value - half, high: value + half };
        let points = [[snr(20.0, 0.8).into(), exact(7.0)], [snr(10.0, 0.6).into(), exact(2.0)]];
        let read = interpolate(&points, 15.0, [false; 2]).known().unwrap();
        assert!((read.value - 4.5).abs() < 1e-12 && (read.high - 4.75).abs() < 1e-12, "{read:?}");
    }

    #[test]
    fn an_error_rate_is_interpolated_in_its_logarithm() {
        let points = [[exact(0.0), exact(1e-2)], [exact(2.0), exact(1e-4)]];
        let rate = interpolate(&points, 1.0, [false, true]).known().unwrap();
        assert!((rate.value - 1e-3).abs() < 1e-15);
        let snr = interpolate(&points.map(|[x, y]| [y, x]), 1e-3, [true, false]).known().unwrap();
        assert!((snr.value - 1.0).abs() < 1e-12);
    }

    #[test]
    fn nothing_is_read_beyond_the_last_point_or_towards_a_bound() {
        let points = [
            [exact(0.0), exact(1.0)],
            [exact(1.0), exact(0.5)],
            [exact(2.0), Estimate::AtMost(0.1)],
            [Estimate::NotReached(None), exact(0.0)],
        ];
        for place in [-0.001, 1.5, 2.001] {
            assert_eq!(
                interpolate(&points, place, [false; 2]),
                Estimate::Absent(NoValue::OffCurve)
            );
        }
        assert_eq!(interpolate(&points, 1.0, [false; 2]), exact(0.5));
    }
}
