//! The cells and the colour bar of a heat map, for pgfplots.

use super::picture::{Picture, plot, stacked, tick_options};
use crate::figure::colour_bar::{BAR_WIDTH, ColourBar, GAP};
use crate::figure::source::number::length;

/// A cell's outline closes the seams between neighbours.
pub(super) const CELL: &str = r"% A cell's colour runs from 0 to 1000 along the colour bar.
\tikzset{cell/.style={/pgfplots/color of colormap={#1}, draw=., fill=., line width=0.2pt}}";

pub(super) fn options(picture: &Picture, bar: &ColourBar) -> Vec<String> {
    let mut style = vec![
        format!("width={}", picture.points(BAR_WIDTH)),
        format!("ylabel={{{}}}", stacked(&bar.label)),
        "ytick pos=right, ytick align=outside, tick style={black}, major tick length=1.6pt".into(),
    ];
    let theme = picture.layout.theme;
    style.push(format!(
        "tick label style={{font={}, inner sep=1pt}}",
        picture.font(theme.tick_size)
    ));
    style.push(format!(
        "label style={{font={}, inner sep=1pt, align=center}}",
        picture.font(theme.label_size)
    ));
    style.extend(tick_options("y", &bar.ticks, |share| length(1000.0 * share)));
    vec![
        "grid=none, axis on top, colormap/viridis, point meta min=0, point meta max=1000".into(),
        format!("colorbar shift/.style={{xshift={}}}", picture.points(GAP)),
        format!("colorbar, colorbar style={{\n    {},\n  }}", style.join(",\n    ")),
    ]
}

pub(super) fn cells(picture: &Picture) -> Vec<String> {
    let tiles = &picture.layout.tiles;
    let cells = tiles.iter().filter_map(|tile| {
        let colour = (1000.0 * tile.share?.clamp(0.0, 1.0)).round();
        let [from, to] = tile.corners.map(|corner| picture.place(corner));
        Some(format!(r"\path[cell={colour}] {from} rectangle {to};"))
    });
    // Signs that look the same share a plot, which spares TeX's memory.
    let mut signs: Vec<(String, Vec<String>)> = Vec::new();
    for (tile, sign) in tiles.iter().filter_map(|tile| Some((tile, tile.sign()?))) {
        let colour = if tile.is_dark() { "white" } else { "black" };
        let marker = picture.marker(sign.shape(), tile.sign_radius(sign), colour);
        let (options, place) =
            (format!("{colour}, only marks, {marker}"), picture.place(tile.centre()));
        match signs.iter_mut().find(|(known, _)| *known == options) {
            Some((_, places)) => places.push(place),
            None => signs.push((options, vec![place])),
        }
    }
    cells.chain(signs.iter().filter_map(|(options, places)| plot(options, places, ""))).collect()
}
