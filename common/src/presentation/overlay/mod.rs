//! The declaration `[[figure.overlay]]`: what a figure shows besides the campaign's own results.

mod curve;
mod file;
mod shannon;

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use self::curve::MAX_POINTS;
pub use self::curve::{OverlayCurve, OverlayPoint};
pub use self::shannon::ShannonLimit;
use super::catalogue::Scope;
use super::figure::FigureSpec;
use super::form::{FigureType, Form};
use super::heading::{MAX_LABEL_CHARS, read_prose};
use super::keys::{self, STORED_FILES};
use super::pen::{LineStyle, Pen};
use super::query::Operation;
use crate::document::{Fault, Node, quoted};
use crate::matrix::{Table, read_delimited};

/// The curves of all overlays of one figure.
const MAX_CURVES: usize = 12;
/// The points of all overlays of one campaign.
const MAX_CAMPAIGN_POINTS: usize = 50_000;
const FILE_KEYS: [&str; 7] = ["x", "y", "x_low", "x_high", "y_low", "y_high", "series"];

/// One `[[figure.overlay]]`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OverlaySpec {
    /// As its author wrote it, so it may hold maths.
    pub label: Option<String>,
    /// The user's points. Empty for a limit.
    pub curves: Vec<OverlayCurve>,
    /// The rows of its file that lack x or y.
    pub incomplete_rows: usize,
    pub limit: Option<ShannonLimit>,
    pub has_line: bool,
    pub has_markers: bool,
    #[doc(hidden)]
    pub pen: Pen,
}

/// Reads the overlays of one campaign, and each of their files once.
pub(super) struct Overlays<'a> {
    stored: &'a [(std::ops::Range<usize>, Node)],
    tables: HashMap<&'a str, Table>,
    points: usize,
}

impl<'a> Overlays<'a> {
    pub(super) fn new(root: &'a Node) -> Self {
        let stored = root.get(STORED_FILES).map_or(&[][..], Node::entries);
        Self { stored, tables: HashMap::new(), points: 0 }
    }

    pub(super) fn of_figure(
        &mut self,
        figure: &'a Node,
        spec: &FigureSpec,
        form: &Form,
        scope: &Scope,
    ) -> Result<Vec<OverlaySpec>, Fault> {
        let (mut overlays, mut curves) = (Vec::new(), 0);
        for node in figure.get("overlay").map_or(&[][..], Node::items) {
            let overlay = self.read(node, spec, form, scope)?;
            curves += overlay.curves.len().max(1);
            self.points += overlay.curves.iter().map(|curve| curve.points.len()).sum::<usize>();
            if curves > MAX_CURVES || self.points > MAX_CAMPAIGN_POINTS {
                let help = format!(
                    "the limits are {MAX_CURVES} curves in a figure, and {MAX_CAMPAIGN_POINTS} \
                     points in a campaign"
                );
                return Err(Fault::new(&node.span, "the overlays are too many", help));
            }
            overlays.push(overlay);
        }
        Ok(overlays)
    }

    fn read(
        &mut self,
        node: &'a Node,
        spec: &FigureSpec,
        form: &Form,
        scope: &Scope,
    ) -> Result<OverlaySpec, Fault> {
        keys::check(node, keys::OVERLAY)?;
        let query = &spec.query;
        let operation = query.baseline.as_ref().map(|baseline| baseline.operation);
        let places = match form.kind {
            FigureType::Cdf => [Some(query.y), Some(spec.x)],
            FigureType::Ccdf => [Some(query.y), None],
            _ => [Some(spec.x), operation.is_none().then_some(query.y)],
        };
        let axes = places.map(|place| place.map(|column| &query.columns[column]));
        let pen = Pen::read(node)?;
        let draw = node.get("draw").map_or(Ok("both"), |draw| draw.choice(keys::DRAW))?;
        let mut overlay = OverlaySpec {
            label: read_prose(node, "label", MAX_LABEL_CHARS)?,
            curves: Vec::new(),
            incomplete_rows: 0,
            limit: None,
            has_line: pen.line.map_or(draw != "markers", |line| line != LineStyle::None),
            has_markers: pen.marker.map_or(draw != "line", |marker| marker.is_some()),
            pen,
        };
        let shown = (overlay.has_line, overlay.has_markers);
        if let Some(given) =
            node.get("draw").filter(|_| shown != (draw != "markers", draw != "line"))
        {
            let message = "`draw` contradicts this overlay's `line` or `marker`";
            return Err(Fault::new(&given.span, message, "leave `draw` out"));
        }
        match ["file", "points", "limit"].map(|key| node.get(key)) {
            [Some(file), None, None] => {
                refuse_keys(node, &shannon::KEYS, file)?;
                let table = self.table(file)?;
                let mut labels = [&spec.x_axis, &spec.y_axis].map(|axis| axis.label.as_deref());
                if form.kind.is_distribution() {
                    labels.reverse();
                }
                let is_in_percent = [0, 1].map(|axis| match (axis, operation) {
                    _ if labels[axis].is_some_and(file::says_percent) => true,
                    (1, Some(Operation::GainPercent)) => true,
                    (1, Some(Operation::Difference)) => {
                        file::is_in_percent(&query.columns[query.y])
                    }
                    _ => axes[axis].is_some_and(file::is_in_percent),
                });
                (overlay.curves, overlay.incomplete_rows) =
                    file::Reader { overlay: node, file, table, axes, is_in_percent }.curves()?;
                if overlay.label.is_none() && node.get("series").is_none() {
                    let name = file.text()?.rsplit(['/', '\\']).next().unwrap_or_default();
                    overlay.curves[0].name = name.rsplit_once('.').map_or(name, |it| it.0).into();
                }
            }
            [None, Some(points), None] => {
                refuse_keys(node, &[&shannon::KEYS[..], &FILE_KEYS].concat(), points)?;
                node.require("label", "\"Measured\"")?;
                overlay.curves = vec![read_points(points)?];
            }
            [None, None, Some(limit)] => {
                refuse_keys(node, &[&FILE_KEYS[..], &["draw", "marker"]].concat(), limit)?;
                if let Some(line) = node.get("line").filter(|_| !overlay.has_line) {
                    return Err(line.refuse_with("a limit is a line; give it a dash".into()));
                }
                let is_log = places.map(|it| it.is_some_and(|it| query.is_log(it, scope.facts)));
                let is_users = scope.studies().any(|study| study.user_model().is_some());
                overlay.limit =
                    Some(ShannonLimit::read(node, limit, axes, is_log, &query.columns, is_users)?);
                overlay.has_markers = false;
            }
            _ => {
                let help = "as in `file = \"measured.csv\"`, `points = [[0, 0.5], [2, 0.1]]` or \
                            `limit = \"shannon\"`; each overlay has its own `[[figure.overlay]]`";
                let message = "an overlay takes exactly one of `file`, `points` and `limit`";
                return Err(Fault::new(&node.span, message, help));
            }
        }
        Ok(overlay)
    }

    fn table(&mut self, file: &'a Node) -> Result<&Table, Fault> {
        let name = file.name()?;
        let vacant = match self.tables.entry(name) {
            Entry::Occupied(known) => return Ok(known.into_mut()),
            Entry::Vacant(vacant) => vacant,
        };
        let Some((_, stored)) = self.stored.iter().find(|(_, stored)| stored.key == name) else {
            let help = "start this campaign with `bmust submit` or `bmust run`, where the file is, \
                        or give its numbers as `points = [[0, 0.5], [2, 0.1]]`";
            return Err(Fault::new(
                &file.span,
                format!("{} is not stored yet", quoted(name)),
                help,
            ));
        };
        let table = read_delimited(stored.text()?).map_err(|error| {
            Fault::new(&file.span, format!("in {}, {error}", quoted(name)), "save it again as CSV")
        })?;
        Ok(vacant.insert(table))
    }
}

fn refuse_keys(overlay: &Node, keys: &[&str], source: &Node) -> Result<(), Fault> {
    keys.iter().find_map(|key| overlay.get(key)).map_or(Ok(()), |idle| {
        let message = format!("`{}` has no effect in an overlay with `{}`", idle.key, source.key);
        let help = "leave it out, or move it above the `[[figure.overlay]]` if it is the figure's";
        Err(Fault::new(&idle.span, message, help))
    })
}

fn read_points(list: &Node) -> Result<OverlayCurve, Fault> {
    let allowed = format!("1 to {MAX_POINTS} pairs of x and y, as in `[[0, 0.5], [2, 0.1]]`");
    if !(1..=MAX_POINTS).contains(&list.items().len()) {
        return Err(list.refuse(allowed));
    }
    let points = list.items().iter().map(|pair| match pair.items() {
        [x, y] => Ok(OverlayPoint { x: [x.number()?; 3], y: [y.number()?; 3] }),
        _ => Err(pair.refuse(&allowed)),
    });
    Ok(OverlayCurve { name: String::new(), points: points.collect::<Result<_, _>>()? })
}
