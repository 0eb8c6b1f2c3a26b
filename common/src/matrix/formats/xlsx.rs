//! Excel's `.xlsx` workbooks.

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, Xlsx, XlsxError};

use super::choice::choose;
use crate::matrix::cells::{Cell, DATE_MARK, Table};
use crate::matrix::error::{MAX_COLUMNS, MatrixError};

/// Many cells can share one long text, so each keeps only its start.
const MAX_TEXT_BYTES: usize = 200;
/// Of more sheets than this, empty ones are listed too, since looking into each would be slow.
const MAX_OPENED_SHEETS: usize = 20;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn read(bytes: &[u8], wanted: Option<&str>) -> Result<Table, MatrixError> {
    let mut workbook = Workbook::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet);
    let mut names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    if wanted.is_none() && (2..=MAX_OPENED_SHEETS).contains(&names.len()) {
        names.retain(|name| has_values(&mut workbook, name).unwrap_or(true));
    }
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    read_sheet(&mut workbook, names[choose(&names, wanted, "sheet")?])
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
fn read_sheet(workbook: &mut Workbook, name: &str) -> Result<Table, MatrixError> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut table = Table::named(name);
    let (mut row, mut cells) = (0, Vec::new());
    while let Some(stored) = reader.next_cell_with_formula().map_err(damaged)? {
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
