//! The size and the outline of each marker.

use std::f64::consts::TAU;
use std::fmt::Write;

use bmust_common::presentation::Marker;

/// The distance of a marker's outermost corners from its centre.
pub(super) fn radius(marker: Marker) -> f64 {
    match marker {
        Marker::Circle => 3.1,
        Marker::Square => 3.9,
        Marker::Diamond => 4.0,
        Marker::Triangle(_) => 4.2,
        Marker::Star | Marker::Cross | Marker::Plus | Marker::Asterisk => 4.8,
    }
}

/// A marker's SVG path at a place.
pub(super) fn path(marker: Marker, [x, y]: [f64; 2], radius: f64) -> String {
    // Every second corner lies at `inner`. The first lies `turn` clockwise from the top.
    let (corners, inner, turn) = match marker {
        Marker::Circle => {
            let half = |across: f64| format!("a{radius} {radius} 0 1 0 {across} 0");
            return format!(
                "M{:.2} {y:.2}{}{}Z",
                x - radius,
                half(2.0 * radius),
                half(-2.0 * radius)
            );
        }
        Marker::Square => (4, radius, 0.125),
        Marker::Diamond => (4, radius, 0.0),
        Marker::Triangle(quarters) => (3, radius, f64::from(quarters) / 4.0),
        Marker::Star => (10, 2.2, 0.0),
        Marker::Cross => (8, 0.0, 0.125),
        Marker::Plus => (8, 0.0, 0.0),
        Marker::Asterisk => (12, 0.0, 0.0),
    };
    let mut path = String::from("M");
    for corner in 0..corners {
        let (sin, cos) = libm::sincos(TAU * (turn + f64::from(corner) / f64::from(corners)));
        let radius = if corner % 2 == 0 { radius } else { inner };
        let _ = write!(path, "{:.2} {:.2} ", x + radius * sin, y - radius * cos);
    }
    path + "Z"
}
