//! The styles of a figure's series and the loop that draws them, for matplotlib. A script has only
//! the lines that its figure needs.

use bmust_common::presentation::{FigureType, Marker};

use super::script::{Script, literal};
use crate::data::estimate::{Estimate, Interval};
use crate::figure::chart::Series;
use crate::figure::frame::{ARROW_LENGTH, CAP_LENGTH, arrow_direction};
use crate::figure::layout::Layout;
use crate::figure::marker;
use crate::figure::source::number::{length, list};
use crate::figure::style::{BAND_OPACITY, LINE_WIDTH, PALE_OPACITY};
use crate::figure::trace::{Trace, bar_width};

const COLUMNS: &str = r#"
handles = []
for number, style in SERIES.items():
    own = [row for row in rows if int(row["series"]) == number]
    x, x_low, x_high, y, y_low, y_high = (
        np.array([float(row[name] or "nan") for row in own])
        for name in ("x", "x_low", "x_high", "y", "y_low", "y_high")
    )"#;

const CURVE: &str = r#"    handles += ax.plot(x, y, **style)
    thin = {"color": style["color"], "linewidth": 0.5}"#;

/// The dictionary `SERIES`.
pub(super) fn styles(script: &Script) -> Vec<String> {
    let Layout { chart, legend, traces, .. } = script.layout;
    let shown = chart.series.iter().zip(traces).filter(|(series, _)| !series.is_hidden);
    let entries = shown.enumerate().map(|(index, (series, trace))| {
        let lines_of_entry = legend.as_ref().map(|legend| &legend.entries[index].lines[..]);
        let label = literal(lines_of_entry.unwrap_or(std::slice::from_ref(&series.name)));
        let mut options = match chart.kind {
            FigureType::Bars => bar_style(series),
            _ => line_style(script, series, trace),
        };
        let is_pale = series.points.iter().any(|point| point.is_provisional);
        options.extend(is_pale.then(|| format!("alpha={PALE_OPACITY}")));
        format!("    {}: dict(label={label}, {}),", index + 1, list(options))
    });
    ["SERIES = {".into()].into_iter().chain(entries).chain(["}".into()]).collect()
}

pub(super) fn drawing_loop(script: &Script) -> Vec<String> {
    let chart = script.layout.chart;
    let mut lines = vec![COLUMNS.to_owned()];
    let shift = |step: f64| format!("    x += {} * (number - (len(SERIES) + 1) / 2)", length(step));
    if chart.kind == FigureType::Bars {
        let width = bar_width(chart);
        lines.extend([
            shift(width),
            format!("    ax.bar(x, y, {}, **style)", length(width)),
            "    handles.append(plt.Rectangle((0, 0), 1, 1, **style))".into(),
            r#"    thin = {"color": "black", "linewidth": 0.5}"#.into(),
        ]);
    } else {
        let step = (0.6 / chart.shown().count().max(1) as f64).min(0.1);
        lines.extend((!chart.x.categories.is_empty()).then(|| shift(step)));
        lines.push(CURVE.into());
    }
    lines.extend([0, 1].into_iter().flat_map(|axis| intervals(script, axis)));
    if chart.points().flat_map(|it| [it.x, it.y]).any(|it| arrow_direction(it).is_some()) {
        lines.extend(arrows(script));
    }
    lines
}

fn bar_style(series: &Series) -> Vec<String> {
    let (colour, fill) =
        (series.style.colour, series.style.colour.tint(series.style.fill_strength()));
    let hatch = match series.style.hatching() {
        [false, false] => None,
        [true, false] => Some(r#"hatch="/////""#),
        [false, true] => Some(r#"hatch="\\" * 5"#),
        [true, true] => Some(r#"hatch="xxxxx""#),
    };
    let own = format!(r#"facecolor="{fill}", edgecolor="{colour}", linewidth=0.5"#);
    [own].into_iter().chain(hatch.map(String::from)).collect()
}

fn line_style(script: &Script, series: &Series, trace: &Trace) -> Vec<String> {
    let (chart, style) = (script.layout.chart, &series.style);
    let mut options = vec![format!(r#"color="{}""#, style.colour)];
    options.push(match style.dash.filter(|_| chart.x.categories.is_empty()) {
        None => r#"ls="none""#.into(),
        Some([]) => r#"ls="-""#.into(),
        Some(dash) => {
            format!(
                "dashes=({})",
                list(dash.iter().map(|part| format!("{:.1}", part / LINE_WIDTH)))
            )
        }
    });
    let Some(shape) = style.shape else { return options };
    options.push(script.marker(shape, marker::radius(shape)));
    options.extend(style.is_hollow.then(|| r#"mfc="white""#.into()));
    if chart.kind.is_distribution() && series.is_dense_distribution() {
        let marked = trace.spots.iter().enumerate().filter(|(_, spot)| spot.has_marker);
        options.push(format!("markevery=[{}]", list(marked.map(|(at, _)| at.to_string()))));
    } else if series.marker_stride() > 1 {
        options.push(format!("markevery={}", series.marker_stride()));
    }
    options
}

fn intervals(script: &Script, axis: usize) -> Vec<String> {
    let Layout { chart, traces, .. } = script.layout;
    let (name, other) = (["x", "y"][axis], ["y", "x"][axis]);
    let has_bands = chart.band_axis() == Some(axis) && traces.iter().any(|it| !it.bands.is_empty());
    let has_whiskers = traces.iter().flat_map(|trace| &trace.spots).any(|it| it.has_whisker[axis]);
    let is_open = |it: Interval| it.has_bar() && (it.high - it.low).is_infinite();
    let mut lines = Vec::new();
    if (has_bands || has_whiskers)
        && chart.points().filter_map(|it| [it.x, it.y][axis].known()).any(is_open)
    {
        let scale = &script.layout.frame.scales[axis];
        let [low, high] = [-0.2, 1.2].map(|share| script.at(axis, scale.value(share)));
        lines.push(format!(
            "    # An interval with one end goes on beyond the frame.
    is_open = np.isnan({name}_low) != np.isnan({name}_high)
    {name}_low = np.where(is_open & np.isnan({name}_low), np.minimum({name}, {low}), {name}_low)
    {name}_high = np.where(is_open & np.isnan({name}_high), np.maximum({name}, {high}), {name}_high)"
        ));
    }
    if has_bands {
        lines.push(format!(
            r#"    known = np.isfinite(x + y + {name}_low + {name}_high)
    ax.fill_between{}({other}, {name}_low, {name}_high, known, color=style["color"], alpha={BAND_OPACITY}, linewidth=0)"#,
            ["x", ""][axis]
        ));
    }
    if has_whiskers {
        lines.push(format!("    spread = np.array([{name} - {name}_low, {name}_high - {name}])"));
        if has_bands {
            lines.push("    # Only a point that no band reaches has a bar.".into());
            lines.push(
                "    spread[:, np.pad(known, 1)[:-2] | np.pad(known, 1)[2:]] = np.nan".into(),
            );
        }
        let cap = script.points(CAP_LENGTH / 2.0);
        lines.push("    if np.nansum(spread) > 0:".into());
        lines.push(format!(r#"        ax.errorbar(x, y, {name}err=spread, fmt="none", capsize={cap}, zorder=1.9, **thin)"#));
    }
    lines
}

fn arrows(script: &Script) -> Vec<String> {
    let Layout { chart, frame, .. } = script.layout;
    let arrow = script.points(ARROW_LENGTH);
    let mut lines = vec![
        "    # An arrow starts at an upper bound, or beyond the scale if a threshold lies beyond the search.".into(),
        format!(r#"    arrows = {{"upper-bound": -{arrow}, "below-range": -{arrow}, "not-reached": {arrow}}}"#),
    ];
    for (axis, name) in ["x", "y"].into_iter().enumerate() {
        let [below, above] =
            [false, true].map(|it| script.at(axis, frame.value(axis, frame.in_strip(axis, it))));
        lines.push(format!(
            r#"    d{name} = np.array([arrows.get(row["{name}_status"], 0) for row in own])"#
        ));
        lines.push(format!(
            "    {name} = np.select([d{name} < 0, d{name} > 0], [{name}_high, {above}], {name})"
        ));
        if chart.points().any(|it| matches!([it.x, it.y][axis], Estimate::BelowRange(_))) {
            lines.push(format!(r#"    {name} = np.where([row["{name}_status"] == "below-range" for row in own], {below}, {name})"#));
        }
    }
    let marker = match chart.kind {
        FigureType::Bars => {
            let marker = script.marker(Marker::Circle, marker::radius(Marker::Circle));
            lines.push(r#"    thin["color"] = style["edgecolor"]"#.into());
            format!("{marker}, **thin")
        }
        _ => "**style".into(),
    };
    lines.push(format!(
        r#"    for i in np.flatnonzero(abs(dx) + abs(dy)):
        ax.plot(x[i], y[i], {marker})
        arrow = dict(arrowstyle="<-", mutation_scale=5, shrinkA=0, shrinkB=0, **thin)
        ax.annotate("", (x[i], y[i]), (dx[i], dy[i]), textcoords="offset points", arrowprops=arrow)"#
    ));
    lines
}
