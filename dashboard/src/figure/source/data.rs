//! The points of a figure, as CSV.

use bmust_common::{Row, Value, write_csv};

use crate::figure::chart::{Axis, Chart, HeatMap, Point, Series};

const FIELDS: [&str; 10] =
    ["series", "label", "x", "x_low", "x_high", "x_status", "y", "y_low", "y_high", "y_status"];
const MAP_FIELDS: [&str; 6] = ["x", "y", "z", "z_low", "z_high", "z_status"];

pub(super) fn write(chart: &Chart) -> String {
    let (fields, rows) = match &chart.map {
        Some(map) => (&MAP_FIELDS[..], cells(chart, map)),
        None => (&FIELDS[..], points(chart)),
    };
    let named = [("category", &chart.x), ("y_category", &chart.y)].into_iter();
    let named = named.filter(|(_, axis)| !axis.categories.is_empty()).map(|(field, _)| field);
    write_csv(fields.iter().copied().chain(named), &rows)
}

/// The series are numbered from 1, in the legend's order.
fn points(chart: &Chart) -> Vec<Row> {
    let row = |number: u64, series: &Series, point: &Point| -> Row {
        let naming = [number.into(), series.label.as_str().into()];
        let cells = naming.into_iter().chain(point.x.cells()).chain(point.y.cells());
        cells.chain(point.x.known().and_then(|x| category(&chart.x, x.value))).collect()
    };
    (chart.shown().zip(1..))
        .flat_map(|(series, number)| {
            series.points.iter().map(move |point| row(number, series, point))
        })
        .collect()
}

fn cells(chart: &Chart, map: &HeatMap) -> Vec<Row> {
    let places = map.values[1].iter().flat_map(|&y| map.values[0].iter().map(move |&x| [x, y]));
    let rows = places.zip(&map.cells).map(|([x, y], cell)| {
        let names = category(&chart.x, x).into_iter().chain(category(&chart.y, y));
        [x.into(), y.into()].into_iter().chain(cell.z.cells()).chain(names).collect()
    });
    rows.collect()
}

fn category(axis: &Axis, place: f64) -> Option<Value> {
    axis.categories.get(place as usize).map(|name| name.as_str().into())
}
