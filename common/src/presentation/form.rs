//! The type of a figure, and the columns that it has besides those of its `FigureSpec`.

use super::axis::AxisSpec;
use super::keys;
use crate::document::{Fault, Node};

/// How a figure draws its `FigureSpec`. That always holds a result against what is swept, so a CDF
/// has the probability as its `x`, and a heat map has its colour as its `y`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Form {
    pub kind: FigureType,
    pub intervals: IntervalStyle,
    /// More results, on the axis of the query's own.
    pub also: Vec<usize>,
    /// The parameter on the vertical axis of a heat map.
    pub rows: Option<(usize, AxisSpec)>,
}

/// In the order of their names in a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FigureType {
    #[default]
    Lines,
    Bars,
    HeatMap,
    Cdf,
    Ccdf,
}

/// How confidence intervals are drawn. In the order of their names in a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum IntervalStyle {
    #[default]
    Bars,
    Band,
    None,
}

impl Form {
    pub(super) fn new(kind: FigureType, also: &[usize]) -> Self {
        Self { kind, intervals: kind.usual_intervals(), also: also.into(), rows: None }
    }
}

impl FigureType {
    const ALL: [Self; 5] = [Self::Lines, Self::Bars, Self::HeatMap, Self::Cdf, Self::Ccdf];

    pub fn name(self) -> &'static str {
        keys::TYPES[self as usize]
    }

    pub fn is_distribution(self) -> bool {
        matches!(self, Self::Cdf | Self::Ccdf)
    }

    /// The letters of the axes that show the `x` and the `y` of its `FigureSpec`.
    pub fn letters(self) -> [&'static str; 2] {
        match self {
            Self::Lines | Self::Bars => ["x", "y"],
            Self::HeatMap => ["x", "z"],
            Self::Cdf | Self::Ccdf => ["y", "x"],
        }
    }

    pub fn usual_intervals(self) -> IntervalStyle {
        if self.is_distribution() { IntervalStyle::Band } else { IntervalStyle::Bars }
    }

    /// The ways in which it can draw intervals.
    pub fn interval_styles(self) -> &'static [IntervalStyle] {
        match self {
            Self::HeatMap => &[],
            Self::Bars => &[IntervalStyle::Bars, IntervalStyle::None],
            _ => &IntervalStyle::ALL,
        }
    }

    /// Reads the key `type`, and refuses the figure's keys that mean nothing with it.
    pub(super) fn read(figure: &Node, usual: Self) -> Result<Self, Fault> {
        let synonyms: &[(&str, &[&str])] = &[
            ("lines", &["plot", "curves", "semilogy", "errorbar"]),
            ("bars", &["bar", "barplot", "columns"]),
            ("heatmap", &["map", "imagesc", "imshow", "pcolor", "pcolormesh", "surf", "contour"]),
            ("cdf", &["ecdf", "cdfplot", "distribution"]),
            ("ccdf", &["survival"]),
        ];
        let given = figure.get("type").map(|node| node.choice_or_synonym(keys::TYPES, synonyms));
        let given = given.transpose()?;
        let kind = Self::ALL.into_iter().find(|it| Some(it.name()) == given).unwrap_or(usual);
        kind.refuse_idle_keys(figure)?;
        Ok(kind)
    }

    fn refuse_idle_keys(self, figure: &Node) -> Result<(), Fault> {
        let of_colours = ["z", "log_z", "z_label", "z_range"];
        if self != Self::HeatMap {
            self.refuse(figure, &of_colours, "add `type = \"heatmap\"`, or leave it out")?;
        }
        match self {
            Self::Lines => Ok(()),
            Self::Bars => {
                let help = "leave it out, since bars stand at equal steps; `filter` chooses them";
                self.refuse(figure, &["log_x", "x_range"], help)?;
                self.refuse(figure, &["overlay"], "leave it out, or take `type = \"lines\"`")?;
                let mut curves = figure.get("curve").into_iter().flat_map(Node::items);
                let help = "leave it out; a bar has a `colour` only";
                curves.try_for_each(|curve| self.refuse(curve, &["line", "marker"], help))
            }
            Self::HeatMap => {
                let idle = ["series", "legend", "hide", "curve", "overlay", "intervals"];
                let help = "leave it out; a heat map has one colour for each `x` and `y`";
                self.refuse(figure, &idle, help)
            }
            Self::Cdf | Self::Ccdf => {
                let help = "leave it out, or take `type = \"lines\"` to draw what it gives";
                self.refuse(figure, &keys::DERIVING, help)
            }
        }
    }

    fn refuse(self, table: &Node, keys: &[&str], help: &str) -> Result<(), Fault> {
        keys.iter().find_map(|key| table.get(key)).map_or(Ok(()), |idle| {
            let message = format!("a figure of the type `{}` has no `{}`", self.name(), idle.key);
            Err(Fault::new(&idle.span, message, help))
        })
    }
}

impl IntervalStyle {
    const ALL: [Self; 3] = [Self::Bars, Self::Band, Self::None];

    pub fn name(self) -> &'static str {
        keys::INTERVALS[self as usize]
    }

    pub(super) fn read(figure: &Node, kind: FigureType) -> Result<Self, Fault> {
        let Some(node) = figure.get("intervals") else { return Ok(kind.usual_intervals()) };
        let synonyms: &[(&str, &[&str])] = &[
            ("bars", &["errorbar", "errorbars", "whiskers"]),
            ("band", &["fill", "fill-between", "shade", "shaded", "ribbon"]),
            ("none", &["off"]),
        ];
        let name = node.choice_or_synonym(keys::INTERVALS, synonyms)?;
        let style = kind.interval_styles().iter().find(|style| style.name() == name);
        style.copied().ok_or_else(|| {
            let message = format!("a figure of the type `{}` has no band", kind.name());
            Fault::new(&node.span, message, "take `\"bars\"` or `\"none\"`")
        })
    }
}
