//! Turns a chart of quantiles into a CDF or a CCDF.

use bmust_common::presentation::FigureType;

use super::chart::{Chart, Point};
use super::scale::Scale;
use crate::data::estimate::{Estimate, Interval};

/// A curve that is within this share of the axis from 1, or from 0, lies under the frame's line.
const UNSEEN_TAIL: f64 = 0.999e-3;

/// What the vertical axis shows for a quantile's probability.
pub(super) fn height(kind: FigureType, probability: f64) -> f64 {
    match kind {
        // Unrounded, 1 - 0.99999 is just below 1e-5, which would add a decade to the axis.
        FigureType::Ccdf => ((1.0 - probability) * 1e15).round() / 1e15,
        _ => probability,
    }
}

/// Puts the quantiles on the horizontal axis. Each curve stays in the order of its probabilities,
/// so equal quantiles make a vertical step.
pub(super) fn turn(chart: &mut Chart) {
    std::mem::swap(&mut chart.x, &mut chart.y);
    if !chart.y.is_log {
        chart.y.range.get_or_insert([0.0, 1.0]);
    }
    let is_alone = chart.series.len() == 1;
    for series in &mut chart.series {
        for Point { x, y, .. } in &mut series.points {
            std::mem::swap(x, y);
        }
        if chart.kind == FigureType::Ccdf {
            series.points.reverse();
        }
        // Markers on a fine grid only tell one series from another.
        if is_alone && series.is_dense_distribution() && !series.has_chosen_marker {
            series.style.shape = None;
        }
    }
}

/// The scale of the quantiles. Tails that the other axis does not show do not stretch it.
pub(super) fn value_scale(chart: &Chart, probabilities: &Scale) -> Scale {
    let lowest = if chart.y.is_log { -1e-9 } else { UNSEEN_TAIL };
    let is_seen = |point: &&Point| {
        let share = point.y.known().map(|y| probabilities.share(y.value));
        share.is_some_and(|share| (lowest..=1.0 - UNSEEN_TAIL).contains(&share))
    };
    // A few probabilities were each asked for, and so are all shown.
    let shown = chart.series.iter().flat_map(|series| {
        let is_fine = series.is_dense_distribution();
        series.points.iter().filter(move |point| !is_fine || is_seen(point))
    });
    let values = shown.map(|point| chart.drawn(point.x));
    // An axis that starts at 0 would hide the step of an atom at 0 under the frame.
    let has_zero = values.clone().any(|x| x.known().is_some_and(|x| x.value == 0.0));
    let below_zero = has_zero.then(|| Estimate::from(Interval::exact(-f64::MIN_POSITIVE)));
    Scale::fit(&chart.x, values.chain(below_zero))
}
