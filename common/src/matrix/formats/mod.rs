//! Turns a file of any format into a table of cells. The content says which format it is.

mod array;
mod choice;
mod delimited;
mod mat;
mod npy;
mod octave_text;
mod xlsx;

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use self::choice::choose;
use super::cells::Table;
use super::error::{MAX_UNPACKED_BYTES, MatrixError};
use crate::text::{self, TextError};

const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
/// Starts an `.xls` file, and an `.xlsx` file with a password.
const COMPOUND_FILE_MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";

/// `wanted` is the name of a sheet or an array.
pub(super) fn read(
    bytes: &[u8],
    wanted: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<Table, MatrixError> {
    if bytes.starts_with(ZIP_MAGIC) {
        read_archive(bytes, wanted, notes)
    } else if bytes.starts_with(npy::MAGIC) {
        refuse_choice(wanted)?;
        npy::read(bytes, "", notes)
    } else if mat::is_mat(bytes) {
        mat::read(bytes, wanted, notes)
    } else if bytes.starts_with(COMPOUND_FILE_MAGIC) {
        Err(MatrixError(
            "this is an old .xls workbook, or one with a password; save it as .xlsx or CSV, with \
             no password"
                .into(),
        ))
    } else {
        match text::decode(bytes) {
            Ok(text) => read_text(&text, wanted, notes),
            Err(TextError::Binary) => Err(unknown_format()),
            Err(error) => Err(MatrixError(error.to_string())),
        }
    }
}

pub(super) fn read_text(
    text: &str,
    wanted: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<Table, MatrixError> {
    let text = text.trim_start_matches('\u{feff}');
    if octave_text::has_variables(text) {
        return octave_text::read(text, wanted, notes);
    }
    refuse_choice(wanted)?;
    delimited::read((1..).zip(text.lines()), notes)
}

/// The cells of a text file, whatever separates them.
pub(crate) fn read_delimited(text: &str) -> Result<Table, MatrixError> {
    delimited::read((1..).zip(text.lines()), &mut Vec::new())
}

fn unknown_format() -> MatrixError {
    MatrixError(
        "this is not text, .xlsx, .npy, .npz, or a .mat file of `save -v7` or `-v6`; save it as \
         one of these"
            .into(),
    )
}

fn refuse_choice(wanted: Option<&str>) -> Result<(), MatrixError> {
    let reason = "this file has no named sheets or arrays; leave out `--sheet` or `--array`";
    wanted.map_or(Ok(()), |_| Err(MatrixError(reason.into())))
}

/// A workbook, or the `.npy` files that `np.savez` packs together.
fn read_archive(
    bytes: &[u8],
    wanted: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<Table, MatrixError> {
    let damaged = |cause: io::Error| MatrixError::damaged("workbook or archive", cause);
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|cause| damaged(cause.into()))?;
    // An archive can lie about its sizes, so the bytes are counted as they are unpacked.
    let (mut names, mut room) = (Vec::new(), MAX_UNPACKED_BYTES);
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|cause| damaged(cause.into()))?;
        names.push(String::from_utf8_lossy(entry.name_raw()).into_owned());
        let size = match entry.size() {
            stated if stated > room => stated,
            _ => io::copy(&mut entry.take(room + 1), &mut io::sink()).map_err(damaged)?,
        };
        room = room.checked_sub(size).ok_or_else(MatrixError::too_large_unpacked)?;
    }
    let mut unpack = |index: usize| -> Result<Vec<u8>, MatrixError> {
        let mut content = Vec::new();
        let mut entry = archive.by_index(index).map_err(|cause| damaged(cause.into()))?;
        entry.read_to_end(&mut content).map_err(damaged)?;
        Ok(content)
    };
    if let Some(index) = names.iter().position(|it| it.to_lowercase().ends_with("workbook.xml")) {
        return xlsx::read(bytes, &String::from_utf8_lossy(&unpack(index)?), wanted, notes);
    }
    let arrays: Option<Vec<&str>> = names.iter().map(|name| name.strip_suffix(".npy")).collect();
    let arrays = arrays.ok_or_else(unknown_format)?;
    let index = choose(&arrays, wanted, "array")?;
    npy::read(&unpack(index)?, arrays[index], notes)
}
