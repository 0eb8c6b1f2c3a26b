//! The points of an overlay, from the text of a user's CSV file.

use super::curve::{MAX_POINTS, OverlayCurve, OverlayPoint};
use crate::Column;
use crate::document::{Data, Fault, Node, quoted};
use crate::matrix::{Line, Table, is_missing_mark};

const MAX_LISTED_HEADINGS: usize = 30;
/// One percent is 10 to this power.
const PERCENT: i32 = -2;

/// One `[[figure.overlay]]` with its file.
pub(super) struct Reader<'a> {
    pub(super) overlay: &'a Node,
    /// The key `file`, at which faults of the file are reported.
    pub(super) file: &'a Node,
    pub(super) table: &'a Table,
    /// The figure's two columns. An axis that shows a difference or a ratio has none.
    pub(super) axes: [Option<&'a Column>; 2],
    pub(super) is_in_percent: [bool; 2],
}

/// The places of a number and of the ends of its interval in a row.
struct Source {
    value: Field,
    ends: Option<[Field; 2]>,
}

/// A column of the file, whose numbers times 10^`exponent` are in the unit of the axis.
#[derive(Clone, Copy)]
struct Field {
    column: usize,
    exponent: i32,
    /// The same for a cell that has its own `%`.
    percent_exponent: i32,
}

impl<'a> Reader<'a> {
    /// One curve, or one for each value in the column `series`; and how many rows lack x or y.
    pub(super) fn curves(&self) -> Result<(Vec<OverlayCurve>, usize), Fault> {
        let (headings, rows) = self.split();
        if rows.is_empty() {
            return Err(self
                .fault("no row has a number".into(), "give a row for each point, as in `2,0.05`"));
        }
        let sources = [self.source(0, headings, rows)?, self.source(1, headings, rows)?];
        let series =
            self.overlay.get("series").map(|key| self.column(key, headings)).transpose()?;
        if rows.len() > MAX_POINTS {
            let help = format!("the limit is {MAX_POINTS}; keep the rows that the figure needs");
            return Err(self.fault(format!("it has {} rows", rows.len()), help));
        }
        let width = headings.map_or(usize::MAX, |line| line.cells.len());
        let mut curves: Vec<OverlayCurve> = Vec::new();
        for row in rows {
            if row.cells.iter().skip(width).any(|cell| cell.number.is_some()) {
                let help = "give each column a heading; with decimal commas, part the cells by `;`";
                return Err(self.fault(
                    format!("row {} has more cells than there are headings", row.number),
                    help,
                ));
            }
            let (Some(x), Some(y)) = (self.read(row, &sources[0])?, self.read(row, &sources[1])?)
            else {
                continue;
            };
            let name = series.map_or("", |column| &row.cell(column).text);
            match curves.iter_mut().find(|curve| curve.name == name) {
                Some(curve) => curve.points.push(OverlayPoint { x, y }),
                None => curves
                    .push(OverlayCurve { name: name.into(), points: vec![OverlayPoint { x, y }] }),
            }
        }
        if curves.is_empty() {
            return Err(self.fault("no row has both numbers".into(), "check the keys `x` and `y`"));
        }
        let points: usize = curves.iter().map(|curve| curve.points.len()).sum();
        Ok((curves, rows.len() - points))
    }

    /// The line of headings, if there is one, and the rows of data. Titles above the headings and
    /// units below them are passed over.
    fn split(&self) -> (Option<&'a Line>, &'a [Line]) {
        let Table { lines, comments, .. } = self.table;
        let has_number = |line: &Line| line.cells.iter().any(|cell| cell.number.is_some());
        let wanted = [0, 1].map(|axis| self.wanted_heading(axis));
        let names_one = |line: &Line| {
            line.cells.len() > 1 && wanted.iter().flatten().any(|name| !find(line, name).is_empty())
        };
        // A title may hold one of the names too, so a line with both comes first.
        let names_both =
            |line: &Line| wanted.iter().flatten().all(|name| !find(line, name).is_empty());
        let above_data = lines.iter().take_while(|line| !has_number(line)).count();
        let named =
            (lines[..above_data].iter().rposition(|line| names_one(line) && names_both(line)))
                .or_else(|| lines.iter().position(|line| names_one(line) && names_both(line)))
                .or_else(|| lines[..above_data].iter().rposition(names_one));
        let start = named.map_or(0, |at| at + 1);
        let first_row = start + lines[start..].iter().take_while(|line| !has_number(line)).count();
        let headings = (named.map(|at| &lines[at]))
            .or_else(|| comments.iter().rfind(|line| names_one(line)))
            .or_else(|| lines[..first_row].iter().rfind(|line| line.cells.len() > 1));
        (headings, &lines[first_row..])
    }

    fn wanted_heading(&self, axis: usize) -> Option<&'a str> {
        match self.overlay.get(["x", "y"][axis]) {
            Some(key) => key.text().ok(),
            None => self.axes[axis].map(|column| column.name.as_str()),
        }
    }

    fn source(&self, axis: usize, headings: Option<&Line>, rows: &[Line]) -> Result<Source, Fault> {
        let key = ["x", "y"][axis];
        let given = self.overlay.get(key);
        let usual = headings.zip(self.axes[axis]).map(|(line, column)| find(line, &column.name));
        let value = match (given, usual.as_deref()) {
            (Some(given), _) => self.column(given, headings)?,
            (None, Some(&[only])) => only,
            _ if headings.is_none() && rows.iter().all(|row| row.cells.len() <= 2) => axis,
            _ => {
                let message = format!("it is not clear which column is `{key}`");
                return Err(self.fault(message, format!("add `{key} = ...` {}", choices(headings))));
            }
        };
        let ends = match ["low", "high"].map(|end| self.overlay.get(&format!("{key}_{end}"))) {
            [Some(low), Some(high)] => {
                Some([self.column(low, headings)?, self.column(high, headings)?])
            }
            [Some(one), None] | [None, Some(one)] => {
                let help = format!("give both `{key}_low` and `{key}_high`");
                return Err(Fault::new(&one.span, "an interval has two ends", help));
            }
            [None, None] => headings.and_then(|line| usual_ends(line, value)),
        };
        let of_axis = if self.is_in_percent[axis] { PERCENT } else { 0 };
        let field = |column: usize| {
            let stated = [column, value].into_iter().find_map(|it| self.stated(it, headings, rows));
            let exponent = stated.map_or(0, |stated| stated - of_axis);
            Field { column, exponent, percent_exponent: PERCENT - of_axis }
        };
        Ok(Source { value: field(value), ends: ends.map(|ends| ends.map(field)) })
    }

    /// The exponent of a unit such as `%`, in a column's heading or in the lines under it.
    fn stated(&self, column: usize, headings: Option<&Line>, rows: &[Line]) -> Option<i32> {
        let headings = headings?;
        let under = (self.table.lines.iter())
            .filter(|line| headings.number < line.number && line.number < rows[0].number);
        [headings].into_iter().chain(under).find_map(|line| exponent_in(&line.cell(column).text))
    }

    /// The column that a key names: by its heading, or by its place from 1.
    fn column(&self, key: &Node, headings: Option<&Line>) -> Result<usize, Fault> {
        let width = self.table.lines.iter().map(|line| line.cells.len()).max().unwrap_or(0);
        let found = match (&key.data, headings) {
            (&Data::Integer(place), _) if (1..=width as i64).contains(&place) => {
                vec![place as usize - 1]
            }
            (Data::Text(name), Some(line)) => find(line, name),
            _ => Vec::new(),
        };
        match found[..] {
            [only] => Ok(only),
            [] => Err(key.refuse_with(format!("name a column of the file {}", choices(headings)))),
            _ => Err(
                key.refuse_with("several columns have this heading; give its place, from 1".into())
            ),
        }
    }

    /// The value and the ends of its interval; none if the value is missing.
    fn read(&self, row: &Line, source: &Source) -> Result<Option<[f64; 3]>, Fault> {
        let Some(value) = self.number(row, source.value)? else { return Ok(None) };
        let Some([low, high]) = source.ends else { return Ok(Some([value; 3])) };
        let (low, high) =
            (self.number(row, low)?.unwrap_or(value), self.number(row, high)?.unwrap_or(value));
        if low <= value && value <= high {
            return Ok(Some([value, low, high]));
        }
        let message = format!("row {}: {value} is not within {low} to {high}", row.number);
        Err(self
            .fault(message, "give the ends of the interval, not their distances from the value"))
    }

    fn number(&self, row: &Line, field: Field) -> Result<Option<f64>, Fault> {
        let column = field.column;
        let cell = row.cell(column);
        if cell.is_empty() || is_missing_mark(&cell.text) || cell.text.eq_ignore_ascii_case("nan") {
            return Ok(None);
        }
        let (number, exponent) = match cell.text.strip_suffix('%') {
            Some(digits) => (digits.trim().replace(',', ".").parse().ok(), field.percent_exponent),
            None => (cell.number, field.exponent),
        };
        // Moving the point in the digits keeps 0.07% from becoming 0.0007000000000000001.
        let number = number.and_then(|number: f64| format!("{number}e{exponent}").parse().ok());
        number.filter(|number: &f64| number.is_finite()).map(Some).ok_or_else(|| {
            let (row, column, text) = (row.number, column + 1, quoted(&cell.text));
            let help = "write a finite number such as 0.05 or 1e-3, or leave the cell empty";
            self.fault(format!("row {row}, column {column}: {text} is not a number"), help)
        })
    }

    fn fault(&self, message: String, help: impl Into<String>) -> Fault {
        let name = quoted(self.file.text().unwrap_or_default());
        Fault::new(&self.file.span, format!("in {name}, {message}"), help)
    }
}

pub(super) fn is_in_percent(column: &Column) -> bool {
    [&column.name, &column.label, &column.unit].iter().any(|it| says_percent(it))
}

pub(super) fn says_percent(heading: &str) -> bool {
    exponent_in(heading) == Some(PERCENT)
}

/// The power of ten of the unit in `BLER (%)`, `BLER (‰)` or `bler_percent`. The `%` of
/// `5% outage rate` or `SNR at 10%` is no unit.
fn exponent_in(heading: &str) -> Option<i32> {
    let heading = heading.trim_end_matches([')', ']', ' ', '$']).to_lowercase();
    let units = [("%", PERCENT), ("percent", PERCENT), ("pct", PERCENT), ("‰", -3)];
    units.into_iter().find_map(|(unit, exponent)| {
        let before = heading.strip_suffix(unit)?.trim_end_matches([' ', '_']);
        (!before.ends_with(|letter: char| letter.is_ascii_digit())).then_some(exponent)
    })
}

/// The columns with this heading. If none has it exactly, `SNR (dB)` counts as `snr_db`.
fn find(headings: &Line, name: &str) -> Vec<usize> {
    let loose = |text: &str| text.to_lowercase().replace(|it: char| !it.is_alphanumeric(), "");
    let having = |is_it: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..headings.cells.len()).filter(|&column| is_it(&headings.cell(column).text)).collect()
    };
    let (exact, wanted) = (having(&|text| text == name), loose(name));
    if exact.is_empty() && !wanted.is_empty() {
        having(&|text| loose(text) == wanted)
    } else {
        exact
    }
}

/// The ends of an interval as bmust names them: `bler_low`, and `snr_low_db`.
fn usual_ends(headings: &Line, value: usize) -> Option<[usize; 2]> {
    let name = &headings.cell(value).text;
    let (stem, unit) = name.rsplit_once('_').unwrap_or((name, ""));
    let [low, high] = ["low", "high"].map(|end| {
        let names = [format!("{name}_{end}"), format!("{stem}_{end}_{unit}")];
        names.iter().find_map(|name| find(headings, name).first().copied())
    });
    Some([low?, high?])
}

fn choices(headings: Option<&Line>) -> String {
    let Some(line) = headings else { return "by its place, from 1".into() };
    let names = line.cells.iter().take(MAX_LISTED_HEADINGS).map(|cell| quoted(&cell.text));
    format!("by its place, from 1, or by its heading: {}", names.collect::<Vec<_>>().join(", "))
}
