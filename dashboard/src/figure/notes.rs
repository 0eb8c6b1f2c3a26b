//! The sentences that explain a figure's marks, and say what it leaves out.

use bmust_common::presentation::FigureType;

use super::chart::Chart;
use super::tiles::{Sign, Tile};
use super::trace::Trace;
use crate::data::estimate::Estimate;

/// Explains the marks that are used.
pub(super) fn explanations(chart: &Chart, traces: &[Trace], tiles: &[Tile]) -> Vec<String> {
    let own = chart.series.iter().zip(traces).filter(|(series, _)| !series.is_overlay);
    let has_bands = own.clone().any(|(_, trace)| !trace.bands.is_empty());
    let has_whiskers =
        own.clone().flat_map(|it| &it.1.spots).any(|it| it.has_whisker != [false; 2]);
    let estimates = own.flat_map(|(series, _)| &series.points).flat_map(|point| [point.x, point.y]);
    let has = |is_it: fn(Estimate) -> bool| estimates.clone().any(is_it);
    let has_cell = |is_it: fn(Estimate) -> bool| tiles.iter().any(|tile| is_it(tile.cell.z));
    let [at_most, not_reached, below_range, absent]: [fn(Estimate) -> bool; 4] = [
        |it| matches!(it, Estimate::AtMost(_)),
        |it| matches!(it, Estimate::NotReached(_)),
        |it| matches!(it, Estimate::BelowRange(_)),
        |it| matches!(it, Estimate::Absent(_)),
    ];
    let explanations = [
        (has_bands, "Bands: 95% intervals."),
        (has_whiskers && chart.kind != FigureType::Bars, "Bars: 95% intervals."),
        (has_whiskers && chart.kind == FigureType::Bars, "Whiskers: 95% intervals."),
        (has(at_most), "Arrow from a marker: no errors, upper bound."),
        (has(not_reached), "Beyond the scale: target not reached."),
        (has(below_range), "Below the scale: target met throughout the search."),
        (has_cell(at_most), "Triangle down, on a colour: no errors, upper bound."),
        (has_cell(not_reached), "Triangle up: target not reached."),
        (has_cell(below_range), "Triangle down, on white: target met throughout the search."),
        (has_cell(absent), "Cross: no value."),
    ];
    explanations.into_iter().filter(|note| note.0).map(|note| note.1.to_owned()).collect()
}

/// Says what is not final, and what is left out.
pub(super) fn omissions(chart: &Chart, traces: &[Trace], tiles: &[Tile]) -> Vec<String> {
    let off_axes = chart.series.iter().zip(traces).map(|(series, trace)| {
        let count = trace.spots.iter().filter(|spot| spot.centre.is_none()).count();
        // The tails of a fine grid of probabilities run out of any frame.
        let is_tail = chart.kind.is_distribution() && series.is_dense_distribution();
        if is_tail && count < trace.spots.len() { 0 } else { count }
    });
    let counted = |what: &str, count: usize| (count > 0).then(|| format!("{what}: {count}."));
    let beyond = tiles.iter().filter(|tile| tile.is_beyond_colour_bar()).count();
    let running = [
        (chart.points().any(|point| point.is_provisional), "Pale: still running."),
        (tiles.iter().any(|tile| tile.sign() == Some(Sign::Running)), "Dot: still running."),
    ];
    (running.into_iter().filter(|note| note.0).map(|note| note.1.to_owned()))
        .chain(chart.omissions.iter().cloned())
        .chain(counted("Points outside the axes", off_axes.sum()))
        .chain(counted("Cells beyond the colour bar, in the colour of its end", beyond))
        .collect()
}
