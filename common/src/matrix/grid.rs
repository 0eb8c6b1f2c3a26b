//! Turns the cells that hold SNRs into numbers in dB.

use bmust_capacity::SNR_RANGE_DB;

use super::cells::{Cell, DATE_MARK, Line, is_complex, without_db};
use super::error::{COMPLEX_ADVICE, MatrixError, RECALCULATE, quoted};

/// Where one SNR stands: its line and its column.
pub(super) type Place<'a> = (&'a Line, usize);

/// Where each user's SNR on each channel stands in the file.
pub(super) struct Grid<'a> {
    /// By user, then by channel. Neither is empty.
    pub(super) places: Vec<Vec<Place<'a>>>,
    pub(super) users: Vec<String>,
    pub(super) channels: Vec<String>,
    /// The columns that hold SNRs.
    pub(super) columns: Vec<usize>,
    /// A layout that could be read in two ways. A fault in a cell is reported before it.
    pub(super) ambiguity: Option<MatrixError>,
}

impl Grid<'_> {
    pub(super) fn read(&self, is_linear: bool) -> Result<Vec<Vec<f64>>, MatrixError> {
        self.check_decimal_marks()?;
        let read_user = |places: &Vec<Place>| -> Result<Vec<f64>, MatrixError> {
            let read = |&(line, column): &Place| {
                snr_db(line.cell(column), is_linear).map_err(|reason| {
                    // With spaces around its sign, a complex number falls into three cells.
                    if line.cells.iter().skip(column).take(2).any(|it| is_complex(&it.text)) {
                        line.error(column, COMPLEX_ADVICE)
                    } else if line.cells.iter().all(|cell| cell.number.is_none()) {
                        line.error(column, reason + "; if this row is a remark, remove it")
                    } else {
                        line.error(column, reason)
                    }
                })
            };
            places.iter().map(read).collect()
        };
        let snr_db = self.places.iter().map(read_user).collect::<Result<_, _>>()?;
        self.ambiguity.clone().map_or(Ok(snr_db), Err)
    }

    /// In a file with both marks, a comma may separate cells or thousands.
    fn check_decimal_marks(&self) -> Result<(), MatrixError> {
        let first_with = |mark: char| {
            self.places.iter().flatten().find(|(line, column)| {
                let cell = line.cell(*column);
                cell.number.is_some_and(f64::is_finite) && cell.text.contains(mark)
            })
        };
        let (Some(&(line, column)), Some((other, _))) = (first_with(','), first_with('.')) else {
            return Ok(());
        };
        let reason = format!(
            "{} has a decimal comma, but row {} has a decimal point; use one of them, and no \
             separator of thousands",
            quoted(&line.cell(column).text),
            other.number
        );
        Err(line.error(column, reason))
    }
}

fn snr_db(cell: &Cell, is_linear: bool) -> Result<f64, String> {
    let text = || quoted(&cell.text);
    let (least, most) = (SNR_RANGE_DB.start(), SNR_RANGE_DB.end());
    let Some(number) = cell.number else {
        return Err(match cell.text.as_str() {
            "" => "the cell is empty; it needs an SNR".into(),
            date if date.ends_with(DATE_MARK) => format!(
                "the spreadsheet has turned this cell into {date}; format the column as numbers, \
                 and enter the SNR again"
            ),
            _ => format!("{} is not a number; a cell holds one SNR, such as 12.5", text()),
        });
    };
    let snr_db = if is_linear { 10.0 * libm::log10(number) } else { number };
    if is_linear && (without_db(&cell.text).is_some() || number < 0.0) {
        Err(format!("{} is no power ratio; if the SNRs are in dB, leave out `--linear`", text()))
    } else if SNR_RANGE_DB.contains(&snr_db) {
        Ok(snr_db)
    } else if cell.text.starts_with('=') {
        Err(format!("the formula {} has no stored value; {RECALCULATE}", text()))
    } else {
        let advice = match (is_linear, number.is_finite() && number > 0.0) {
            (false, true) => "if the values are power ratios, give `--linear`".into(),
            (true, _) => format!("for no signal at all, write 1e{}", least / 10.0),
            (false, false) => format!("for no signal at all, write {least}"),
        };
        Err(format!("{} is not an SNR from {least} to {most} dB; {advice}", text()))
    }
}

/// A note for values that are allowed, but are more likely in another unit.
pub(super) fn unlikely_unit(snr_db: &[Vec<f64>], are_gains: bool) -> Option<String> {
    let values = snr_db.iter().flatten().copied();
    let least = values.clone().fold(f64::INFINITY, f64::min);
    let most = values.fold(f64::NEG_INFINITY, f64::max);
    let advice = if least > 0.0 && (are_gains || !(2.0..=60.0).contains(&most)) {
        "if they are power ratios, give `--linear`"
    } else if most < -40.0 {
        "if they are powers in dBm or path gains, turn them into SNRs first"
    } else {
        return None;
    };
    Some(format!("took the values, from {least} to {most}, for SNRs in dB; {advice}"))
}

/// The names of users or channels that the file does not name: 1, 2, 3, ...
pub(super) fn numbered(count: usize) -> Vec<String> {
    (1..=count).map(|number| number.to_string()).collect()
}
