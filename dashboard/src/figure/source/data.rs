//! The points of a figure, as CSV.

use bmust_common::{Row, Value, write_csv};

use crate::figure::chart::{Chart, Point, Series};

const FIELDS: [&str; 10] =
    ["series", "label", "x", "x_low", "x_high", "x_status", "y", "y_low", "y_high", "y_status"];

/// The series are numbered from 1, in the legend's order.
pub(super) fn write(chart: &Chart) -> String {
    let row = |number: u64, series: &Series, point: &Point| -> Row {
        let place = point.x.known().map(|x| x.value as usize);
        let category = place.and_then(|place| chart.categories.get(place));
        let naming = [number.into(), series.label.as_str().into()];
        let cells = naming.into_iter().chain(point.x.cells()).chain(point.y.cells());
        cells.chain(category.map(|name| Value::from(name.as_str()))).collect()
    };
    let rows: Vec<Row> = (chart.shown().zip(1..))
        .flat_map(|(series, number)| {
            series.points.iter().map(move |point| row(number, series, point))
        })
        .collect();
    write_csv(FIELDS.into_iter().chain((!chart.categories.is_empty()).then_some("category")), &rows)
}
