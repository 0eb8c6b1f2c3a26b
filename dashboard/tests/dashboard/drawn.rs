//! Reads back what a figure draws.

use bmust_dashboard::{Figure, SourceFormat};
use roxmltree::Document;

use crate::figures::of_class;

/// Some fields of each row of the figure's CSV file, joined by spaces.
pub(crate) fn points(figure: &Figure, fields: &[&str]) -> Vec<String> {
    // Only a label holds a comma, and there a space follows it.
    let data = figure.source(SourceFormat::Data).replace(", ", "; ").replace('"', "");
    let mut rows = data.lines().map(|line| Vec::from_iter(line.split(',')));
    let headings = rows.next().unwrap();
    let places = fields.iter().map(|field| headings.iter().position(|it| it == field).unwrap());
    let places: Vec<usize> = places.collect();
    rows.map(|row| {
        Vec::from_iter(places.iter().map(|&place| row[place].trim_end_matches(".0"))).join(" ")
    })
    .collect()
}

/// An attribute of each element of a class.
pub(crate) fn attributes(figure: &Figure, class: &str, name: &str) -> Vec<String> {
    let text = figure.inline_svg();
    let svg = Document::parse(&text).unwrap();
    of_class(&svg, class).filter_map(|node| node.attribute(name)).map(String::from).collect()
}

/// All of its text, with a `|` after each line.
pub(crate) fn text(figure: &Figure) -> String {
    let text = figure.inline_svg();
    let svg = Document::parse(&text).unwrap();
    let lines = of_class(&svg, "ink").map(|line| {
        let parts = line.descendants().filter(|node| node.is_text()).filter_map(|it| it.text());
        parts.collect::<String>() + "|"
    });
    lines.collect()
}

/// The same as running text.
pub(crate) fn prose(figure: &Figure) -> String {
    text(figure).replace('|', " ")
}

/// The numbers of an SVG path.
pub(crate) fn numbers(path: &str) -> Vec<f64> {
    let pieces = path.split(|letter: char| letter == ' ' || letter.is_ascii_alphabetic());
    pieces.filter_map(|piece| piece.parse().ok()).collect()
}

/// The value that a canvas coordinate has on the linear axis `x` or `y`.
pub(crate) fn value_at(figure: &Figure, axis: &str, place: f64) -> f64 {
    let ends = &attributes(figure, "frame", &format!("data-{axis}"))[0];
    let ends: Vec<f64> = ends.split(' ').filter_map(|it| it.parse().ok()).collect();
    let value = ends[2] + (place - ends[0]) / (ends[1] - ends[0]) * (ends[3] - ends[2]);
    (value * 100.0).round() / 100.0
}
