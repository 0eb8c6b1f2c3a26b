//! The styles and the plots of a figure's series, for pgfplots.

use bmust_common::presentation::{FigureType, Marker};

use super::picture::{GAP, Picture, pair, plot, stacked};
use crate::figure::chart::{Point, Series};
use crate::figure::frame::{ARROW_LENGTH, CAP_LENGTH, arrow_direction};
use crate::figure::marker;
use crate::figure::source::number::list;
use crate::figure::style::{BAND_OPACITY, HATCH_STEP, LINE_WIDTH, PALE_OPACITY};
use crate::figure::trace::{Spot, Trace};

/// TeX's lengths end at 16,384 points, so nothing is placed more than this many frames away.
const FARTHEST_SHARE: f64 = 25.0;

/// pgfplots has no filled star.
const STAR: &str = r"\pgfdeclareplotmark{filled star}{\pgfpathmoveto{\pgfpointpolar{90}{\pgfplotmarksize}}%
  \foreach \corner in {162, 234, 306, 378, 450} {%
    \pgfpathlineto{\pgfpointpolar{\corner - 36}{0.46\pgfplotmarksize}}%
    \pgfpathlineto{\pgfpointpolar{\corner}{\pgfplotmarksize}}}%
  \pgfpathclose\pgfusepathqfillstroke}";

/// What stands before the axis: a colour and a style for each series.
pub(super) fn definitions(picture: &Picture) -> Vec<String> {
    let chart = picture.layout.chart;
    let mut lines = Vec::new();
    if chart.shown().any(|series| series.style.shape == Some(Marker::Star)) {
        lines.push(STAR.into());
    }
    let is_hatched = |series: &Series| series.style.hatching() != [false; 2];
    if chart.kind == FigureType::Bars && chart.shown().any(is_hatched) {
        lines.push(hatching(picture));
    }
    for (series, number) in chart.shown().zip(1..) {
        let mut options = match chart.kind {
            FigureType::Bars => bar_style(series, number),
            _ => line_style(picture, series, number),
        };
        if series.points.iter().any(|point| point.is_provisional) {
            options.push(format!("opacity={PALE_OPACITY}"));
        }
        lines.push(format!(
            r"\definecolor{{colour{number}}}{{HTML}}{{{:06X}}}",
            series.style.colour.0
        ));
        lines.push(format!(r"\tikzset{{series{number}/.style={{{}}}}}", list(options)));
    }
    lines
}

/// What stands in the axis: each series' legend entry and plots.
pub(super) fn plots(picture: &Picture) -> Vec<String> {
    let (layout, mut lines) = (picture.layout, Vec::new());
    let shown = layout.chart.series.iter().zip(&layout.traces).filter(|(it, _)| !it.is_hidden);
    for ((series, trace), number) in shown.zip(1..) {
        lines.push(format!("\n% {}", series.name.latex()).trim_end().into());
        if let Some(legend) = &layout.legend {
            let entry = stacked(&legend.entries[number - 1].lines);
            let image = if layout.chart.kind == FigureType::Bars { "area legend, " } else { "" };
            lines.push(format!(
                r"\addlegendimage{{{image}series{number}}}\addlegendentry{{{entry}}}"
            ));
        }
        let one = Plots { picture, series, trace, number };
        lines.extend(one.areas().chain(one.whiskers()).chain(one.curve()).chain(one.arrows()));
    }
    lines
}

/// TikZ's own patterns need a library, which the document may not have loaded. The argument lists
/// the slopes.
fn hatching(picture: &Picture) -> String {
    let step = picture.points(HATCH_STEP);
    format!(
        r"\tikzset{{hatch/.style={{path picture={{\pgfsetlinewidth{{0.38pt}}\pgftransformreset
  \pgftransformshift{{\pgfpointanchor{{path picture bounding box}}{{center}}}}%
  \foreach \slope in {{#1}} \foreach \step in {{-36, ..., 36}} {{%
    \pgfpathmoveto{{\pgfpoint{{-70pt}}{{\step * {step} - \slope * 70pt}}}}%
    \pgfpathlineto{{\pgfpoint{{70pt}}{{\step * {step} + \slope * 70pt}}}}}}%
  \pgfusepath{{stroke}}}}}}}}"
    )
}

fn bar_style(series: &Series, number: usize) -> Vec<String> {
    let strength = (100.0 * series.style.fill_strength()).round();
    let slopes = ["1", "-1"].into_iter().zip(series.style.hatching());
    let slopes = list(slopes.filter(|(_, is_wanted)| *is_wanted).map(|(slope, _)| slope.into()));
    let hatch = (!slopes.is_empty()).then(|| format!("hatch={{{slopes}}}"));
    let own = format!("draw=colour{number}, fill=colour{number}!{strength}, line width=0.5pt");
    [own].into_iter().chain(hatch).collect()
}

fn line_style(picture: &Picture, series: &Series, number: usize) -> Vec<String> {
    let (style, colour) = (&series.style, format!("colour{number}"));
    let mut options = vec![format!("color={colour}, line width={}", picture.points(LINE_WIDTH))];
    match style.dash {
        Some([]) => {}
        Some(dash) => {
            let part = |[on, off]: &[f64; 2]| {
                format!("on {} off {}", picture.points(*on), picture.points(*off))
            };
            let pattern: Vec<String> = dash.as_chunks().0.iter().map(part).collect();
            options.push(format!("dash pattern={}", pattern.join(" ")));
        }
        None => options.push("only marks".into()),
    }
    let fill = if style.is_hollow { "white" } else { &colour };
    options.extend(style.shape.map(|shape| picture.marker(shape, marker::radius(shape), fill)));
    options
}

/// The plots of one series.
struct Plots<'a> {
    picture: &'a Picture<'a>,
    series: &'a Series,
    trace: &'a Trace,
    number: usize,
}

impl Plots<'_> {
    /// The points that lie within the axes, each with its centre.
    fn drawn(&self) -> impl Iterator<Item = (&Point, &Spot, [f64; 2])> {
        let all = self.series.points.iter().zip(&self.trace.spots);
        all.filter_map(|(point, spot)| Some((point, spot, spot.centre?)))
    }

    /// Its bands or its bars.
    fn areas(&self) -> impl Iterator<Item = String> {
        let Self { picture, number, .. } = *self;
        let options = format!("draw=none, fill=colour{number}, fill opacity={BAND_OPACITY}");
        let bands = self.trace.bands.iter().filter_map(move |corners| {
            plot(
                &options,
                &Vec::from_iter(corners.iter().map(|&it| picture.place(it))),
                " -- cycle",
            )
        });
        let bars = self.trace.spots.iter().filter_map(|spot| spot.bar).map(move |corners| {
            let [from, to] = corners.map(|corner| picture.place(corner));
            format!(r"\draw[series{number}] {from} rectangle {to};")
        });
        bands.chain(bars)
    }

    fn whiskers(&self) -> impl Iterator<Item = String> {
        let colour = match self.picture.layout.chart.kind {
            FigureType::Bars => "black".into(),
            _ => format!("colour{}", self.number),
        };
        let size = self.picture.points(CAP_LENGTH / 2.0);
        ["|", "-"].into_iter().enumerate().filter_map(move |(axis, cap)| {
            let bars = self.drawn().filter_map(|(point, spot, centre)| {
                let interval =
                    [point.x, point.y][axis].known().filter(|_| spot.has_whisker[axis])?;
                let aside = &self.picture.coordinates(centre)[1 - axis];
                let [from, to] = [interval.low, interval.high]
                    .map(|end| pair(axis, &self.near(axis, end), aside));
                Some(format!("{from} {to} {GAP}"))
            });
            let options = format!("color={colour}, line width=0.5pt, mark={cap}, mark size={size}");
            plot(&options, &Vec::from_iter(bars), "")
        })
    }

    /// Its line, and the markers that the line does not bring.
    fn curve(&self) -> impl Iterator<Item = String> {
        let Self { picture, series, number, .. } = *self;
        let (chart, scales) = (picture.layout.chart, &picture.layout.frame.scales);
        let on_curve = |point: &Point| {
            let values = [point.x.known()?.value, point.y.known()?.value];
            let is_near = |axis: usize| scales[axis].share(values[axis]).abs() < FARTHEST_SHARE;
            (is_near(0) && is_near(1))
                .then(|| pair(0, &picture.at(0, values[0]), &picture.at(1, values[1])))
        };
        let has_line = chart.x.categories.is_empty();
        let is_spaced = chart.kind.is_distribution() && series.is_dense_distribution();
        let marks = if is_spaced {
            "no marks".into()
        } else {
            format!("mark repeat={}", series.marker_stride())
        };
        let line = series.points.iter().map(|point| on_curve(point).unwrap_or_else(|| GAP.into()));
        let line = plot(&format!("series{number}, {marks}"), &Vec::from_iter(line), "");

        let apart = (self.drawn())
            .filter(|(point, spot, _)| {
                spot.has_marker && (!has_line || is_spaced || point.is_bound())
            })
            .map(|(.., centre)| picture.place(centre));
        let style = match chart.kind {
            FigureType::Bars => {
                let colour = format!("colour{number}");
                format!(
                    "{colour}, {}",
                    picture.marker(Marker::Circle, marker::radius(Marker::Circle), &colour)
                )
            }
            _ => format!("series{number}"),
        };
        let apart = plot(&format!("{style}, only marks"), &Vec::from_iter(apart), "");
        line.filter(|_| has_line).into_iter().chain(apart)
    }

    fn arrows(&self) -> impl Iterator<Item = String> {
        let Self { picture, number, .. } = *self;
        self.drawn().flat_map(move |(point, _, centre)| {
            [point.x, point.y].into_iter().enumerate().filter_map(move |(axis, estimate)| {
                let step = pair(axis, &picture.points(arrow_direction(estimate)? * ARROW_LENGTH), "0pt");
                let [x, y] = picture.coordinates(centre);
                Some(format!(r"\draw[->, color=colour{number}, line width=0.5pt] (axis cs:{x}, {y}) -- ++{step};"))
            })
        })
    }

    /// The end of a whisker, brought to just beyond the frame if it lies farther.
    fn near(&self, axis: usize, value: f64) -> String {
        let scale = &self.picture.layout.frame.scales[axis];
        let share = scale.share(value);
        let is_near = (-0.2..=1.2).contains(&share);
        self.picture.at(axis, if is_near { value } else { scale.value(share.clamp(-0.2, 1.2)) })
    }
}
