mod binary;
mod layouts;
mod text;

use super::{MatrixError, Options, SnrFile};

/// Two users on three channels.
const SNR_DB: [[f64; 3]; 2] = [[20.5, 12.1, 5.3], [3.2, 15.8, 9.4]];

/// `flags` are `linear`, `transpose`, `labels`, or the name of a sheet.
fn read(bytes: impl AsRef<[u8]>, flags: &str) -> Result<SnrFile, MatrixError> {
    let mut options = Options::default();
    for flag in flags.split_whitespace() {
        match flag {
            "linear" => options.linear = true,
            "transpose" => options.transpose = true,
            "labels" => options.layout.labels = Some(true),
            sheet => options.sheet = Some(sheet.into()),
        }
    }
    SnrFile::read(bytes.as_ref(), &options)
}

/// Asserts that a file gives [`SNR_DB`], and returns its notes.
#[track_caller]
fn assert_reads(bytes: impl AsRef<[u8]>, flags: &str) -> String {
    let shown = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let matrix = read(bytes, flags).unwrap_or_else(|error| panic!("{error}\n{shown}")).matrix;
    let round = |row: &Vec<f64>| row.iter().map(|snr| (snr * 100.0).round() / 100.0).collect();
    assert_eq!(matrix.snr_db.iter().map(round).collect::<Vec<Vec<f64>>>(), SNR_DB, "{shown}");
    matrix.notes.join("\n")
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, flags: &str, words: &str) {
    let shown: String = String::from_utf8_lossy(bytes.as_ref()).chars().take(300).collect();
    let outcome = read(bytes, flags).map_err(|error| error.to_string());
    assert!(outcome.as_ref().is_err_and(|error| error.contains(words)), "{outcome:?}\n{shown}");
}
