//! Excel's `.xlsx` workbooks.

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, Xlsx, XlsxError};

use super::choice::choose;
use crate::matrix::cells::{Cell, DATE_MARK, Table};
use crate::matrix::error::{MAX_COLUMNS, MatrixError, RECALCULATE};

/// Many cells can share one long text, so each keeps only its start.
const MAX_TEXT_BYTES: usize = 200;
/// Of more sheets than this, empty ones are listed too, since looking into each would be slow.
const MAX_OPENED_SHEETS: usize = 20;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// `outline` is the text of the part `workbook.xml`.
pub(super) fn read(
    bytes: &[u8],
    outline: &str,
    wanted: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<Table, MatrixError> {
    let mut workbook = Workbook::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet);
    let mut names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    if wanted.is_none() && (2..=MAX_OPENED_SHEETS).contains(&names.len()) {
        names.retain(|name| has_values(&mut workbook, name).unwrap_or(true));
    }
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let name = names[choose(&names, wanted, "sheet")?];
    read_sheet(&mut workbook, name, awaits_calculation(outline), notes)
}

/// Whether the workbook was saved with its formulas not calculated. A program that cannot calculate
/// says so, and stores a placeholder for each result: XlsxWriter and its ports store 0.
fn awaits_calculation(outline: &str) -> bool {
    let tags = outline.split('<').filter(|tag| tag.contains("calcPr"));
    let settings = tags.collect::<String>().replace(['"', '\'', ' '], "");
    ["fullCalcOnLoad=1", "fullCalcOnLoad=true", "calcOnSave=0", "calcOnSave=false"]
        .iter()
        .any(|mark| settings.contains(mark))
}

fn may_be_placeholder(value: &DataRef) -> bool {
    match value {
        DataRef::Int(number) => *number == 0,
        DataRef::Float(number) => *number == 0.0,
        DataRef::String(text) => text.is_empty(),
        other => *other == DataRef::Empty,
    }
}

fn damaged(cause: impl std::fmt::Display) -> MatrixError {
    MatrixError::damaged("workbook", cause)
}

fn has_values(workbook: &mut Workbook, name: &str) -> Result<bool, XlsxError> {
    let mut cells = workbook.worksheet_cells_reader(name)?;
    while let Some(cell) = cells.next_cell_with_formula()? {
        if cell.value != DataRef::Empty || cell.formula.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Reads cell by cell. A whole range would take memory for every empty cell up to the farthest.
fn read_sheet(
    workbook: &mut Workbook,
    name: &str,
    awaits_calculation: bool,
    notes: &mut Vec<String>,
) -> Result<Table, MatrixError> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut table = Table::named(name);
    let (mut row, mut cells) = (0, Vec::new());
    let (mut has_zeros, mut has_results) = (false, false);
    while let Some(mut stored) = reader.next_cell_with_formula().map_err(damaged)? {
        if stored.formula.is_some() {
            if !may_be_placeholder(&stored.value) {
                has_results = true;
            } else if awaits_calculation {
                stored.value = DataRef::Empty;
            }
            has_zeros |= matches!(stored.value, DataRef::Int(0) | DataRef::Float(0.0));
        }
        let cell = cell(&stored.value, stored.formula.as_deref());
        let (cell_row, column) = (stored.pos.0 as usize, stored.pos.1 as usize);
        if cell.is_empty() {
            continue;
        } else if (cell_row, column) < (row, cells.len()) {
            return Err(damaged("its cells are out of order"));
        } else if column >= MAX_COLUMNS {
            return Err(MatrixError::too_large());
        } else if cell_row > row {
            table.push(row + 1, std::mem::take(&mut cells))?;
            row = cell_row;
        }
        cells.resize(column, Cell::default());
        cells.push(cell);
    }
    table.push(row + 1, cells)?;
    if has_results && awaits_calculation {
        notes.push(format!("the formulas' stored values may be out of date; {RECALCULATE}"));
    } else if has_zeros && !has_results {
        // A spreadsheet may keep the placeholders when it saves the file again.
        notes.push(format!("every formula's stored value is 0; if that is wrong, {RECALCULATE}"));
    }
    Ok(table)
}

fn cell(value: &DataRef, formula: Option<&str>) -> Cell {
    let short = |text: &str| text[..text.floor_char_boundary(MAX_TEXT_BYTES)].trim().to_owned();
    let word = |text: String| Cell { text, number: None };
    // It counts as a number, so that a column of these is refused and not left out as notes.
    let failed = |text: String| Cell { text, number: Some(f64::NAN) };
    match (value, formula) {
        (DataRef::Int(number), _) => Cell::of_number(*number as f64),
        (DataRef::Float(number), _) => Cell::of_number(*number),
        (DataRef::String(text), _) => Cell::parse(&short(text)),
        (DataRef::SharedString(text), _) => Cell::parse(&short(text)),
        (DataRef::Bool(flag), _) => word(flag.to_string()),
        (DataRef::DateTime(date), _) => word(format!("{}{DATE_MARK}", date.as_f64())),
        (DataRef::DateTimeIso(date) | DataRef::DurationIso(date), _) => {
            word(short(date) + DATE_MARK)
        }
        (DataRef::Error(error), _) => failed(error.to_string()),
        (DataRef::Empty, Some(formula)) => failed(format!("={}", short(formula))),
        (DataRef::Empty, None) => Cell::default(),
    }
}
