//! The cells and the colour bar of a heat map, for matplotlib.

use super::script::{Script, literal, tick_lists};
use crate::figure::chart::HeatMap;
use crate::figure::colour_bar::{BAR_WIDTH, ColourBar, GAP};
use crate::figure::layout::Layout;
use crate::figure::scale::edges;
use crate::figure::source::number::{coordinate, list};
use crate::figure::tiles::Sign;

const CELLS: &str = r#"z = np.full((len(y_edges) - 1, len(x_edges) - 1), np.nan)
for row in rows:
    cell = np.searchsorted(y_edges, float(row["y"])) - 1, np.searchsorted(x_edges, float(row["x"])) - 1
    z[cell] = float(row["z_high" if row["z_status"] == "upper-bound" else "z"] or "nan")"#;

pub(super) fn cells(script: &Script, map: &HeatMap, bar: &ColourBar) -> Vec<String> {
    let Layout { chart, frame, .. } = script.layout;
    let mut lines = vec![String::new()];
    if map.cells.is_empty() {
        return lines;
    }
    for (axis, name) in ["x", "y"].into_iter().enumerate() {
        let edges = edges(&map.values[axis], chart.axis(axis).is_log);
        let edges = list(edges.into_iter().map(|edge| script.at(axis, edge)));
        lines.push(format!("{name}_edges = np.array([{edges}])"));
    }
    let [low, high] = bar.scale.ends().map(|end| coordinate(end, &bar.scale));
    let (norm, left) = (if bar.is_log { "log" } else { "linear" }, frame.right + GAP);
    lines.extend([
        CELLS.into(),
        "ax.grid(False, which=\"both\")\nax.set_axisbelow(False)".into(),
        format!(
            "mesh = ax.pcolormesh(\n    x_edges, y_edges, z, cmap=\"viridis\", norm=\"{norm}\", \
             vmin={low}, vmax={high}, edgecolors=\"face\", linewidth=0.2\n)"
        ),
        format!(
            "bar = fig.colorbar(mesh, fig.add_axes({}))",
            script.box_between(left, left + BAR_WIDTH)
        ),
        format!("bar.set_label({})", literal(&bar.label)),
        format!("bar.ax.set_yticks({})", tick_lists(&bar.ticks, &bar.scale)),
        "bar.ax.yaxis.set_minor_formatter(\"\")\nbar.ax.tick_params(width=0.5, length=1.6, pad=1)"
            .into(),
        "bar.ax.tick_params(which=\"minor\", width=0.5, length=0.8)".into(),
    ]);
    lines.extend(signs(script));
    lines
}

fn signs(script: &Script) -> Vec<String> {
    let (tiles, frame) = (&script.layout.tiles, &script.layout.frame);
    let mut lines = Vec::new();
    for (sign, is_dark) in Sign::ALL.into_iter().flat_map(|sign| [(sign, false), (sign, true)]) {
        let own =
            tiles.iter().filter(|tile| tile.sign() == Some(sign) && tile.is_dark() == is_dark);
        if let Some(radius) = own.clone().map(|tile| tile.sign_radius(sign)).reduce(f64::min) {
            let [x, y] = [0, 1].map(|axis| {
                list(
                    own.clone().map(|tile| script.at(axis, frame.value(axis, tile.centre()[axis]))),
                )
            });
            let (colour, marker) =
                (if is_dark { "white" } else { "black" }, script.marker(sign.shape(), radius));
            lines.push(format!(r#"ax.plot([{x}], [{y}], ls="none", color="{colour}", {marker})"#));
        }
    }
    lines
}
