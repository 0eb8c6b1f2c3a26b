//! Workbooks, and the files of NumPy and MATLAB.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::{assert_reads, assert_refused, read};

macro_rules! file {
    ($name:literal) => {
        include_bytes!(concat!("data/", $name)).as_slice()
    };
}

const WHOLE: [[f64; 3]; 2] = [[20.0, 12.0, -5.0], [3.0, 15.0, 9.0]];

#[test]
fn numpy_arrays_are_read_in_either_order() {
    assert_reads(file!("c-order.npy"), "");
    assert_reads(file!("fortran.npy"), "");
    assert_eq!(read(file!("int32.npy"), "").unwrap().matrix.snr_db, WHOLE);
    assert_refused(file!("complex.npy"), "", "complex channel gains");
    assert_refused(file!("cube.npy"), "", "2 x 2 x 2");
    assert_refused(file!("two.npz"), "", "several arrays: \"snr\", \"distance\"");
    assert_reads(file!("two.npz"), "snr");
}

#[test]
fn matlab_variables_are_chosen_by_name() {
    assert_reads(file!("plain.mat"), "");
    let several = file!("several.mat");
    assert_refused(several, "", "\"snr\", \"whole\", \"h\", \"s\"");
    assert_refused(several, "snt", "there is no array \"snt\"");
    assert_reads(several, "snr");
    assert_reads(several, "page");
    assert_eq!(read(several, "whole").unwrap().matrix.snr_db, WHOLE);
    assert_refused(several, "h", "complex channel gains");
    assert_refused(several, "s", "\"-struct\"");
    assert_refused(several, "snr_lin", "give `--linear`");
    assert_reads(several, "snr_lin linear");
    let hdf5 = [&several[..124], b"\0\x02IM", &[0; 384], b"\x89HDF"].concat();
    assert_refused(hdf5, "", "\"-v7\"");
}

#[test]
fn sheets_are_read_as_text_is() {
    assert!(assert_reads(file!("one-sheet.xlsx"), "").contains("Distance (m)"));
    let several = file!("several.xlsx");
    assert_refused(several, "", "\"Monday\", \"Date\", \"Formula\", \"Error\"; choose one");
    assert_reads(several, "monday");
    assert_refused(several, "Date", "row 1, column 2: the spreadsheet has turned this cell into");
    assert_refused(several, "Formula", "has no stored value");
    assert_refused(several, "Error", "row 1, column 2: \"#DIV/0!\"");
    assert_refused(b"\xd0\xcf\x11\xe0\xa1\xb1", "", "save it as .xlsx");
}

/// The workbook with one sheet, uncompressed, after `change` has seen each of its parts.
fn changed_workbook(mut change: impl FnMut(&mut Vec<u8>)) -> Vec<u8> {
    let mut original = ZipArchive::new(Cursor::new(file!("one-sheet.xlsx"))).unwrap();
    let mut changed = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for index in 0..original.len() {
        let (mut part, mut bytes) = (original.by_index(index).unwrap(), Vec::new());
        std::io::copy(&mut part, &mut bytes).unwrap();
        change(&mut bytes);
        changed.start_file(String::from_utf8_lossy(part.name_raw()), options).unwrap();
        changed.write_all(&bytes).unwrap();
    }
    changed.finish().unwrap().into_inner()
}

fn replaced(bytes: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    match bytes.windows(old.len()).position(|window| window == old) {
        Some(at) => [&bytes[..at], new, &bytes[at + old.len()..]].concat(),
        None => bytes.to_vec(),
    }
}

#[test]
fn a_placeholder_for_a_formulas_result_is_no_snr() {
    // The first SNR becomes a formula with this stored value.
    let workbook = |settings: &str, value: &str| {
        changed_workbook(|part| {
            let formula = format!("><f>41/2</f><v>{value}</v>");
            *part = replaced(part, b"><v>20.5</v>", formula.as_bytes());
            *part = replaced(part, b"fullCalcOnLoad=\"1\"", settings.as_bytes());
        })
    };
    for settings in ["fullCalcOnLoad=\"1\"", "fullCalcOnLoad='true'", "calcOnSave=\"0\""] {
        assert_refused(workbook(settings, "0"), "", "\"=41/2\" has no stored value");
        assert!(assert_reads(workbook(settings, "20.5"), "").contains("may be out of date"));
    }
    assert!(!assert_reads(workbook("", "20.5"), "").contains("formula"));
    let saved_again = read(workbook("", "0"), "").unwrap().matrix;
    assert_eq!(saved_again.snr_db[0][0], 0.0);
    assert!(saved_again.notes.concat().contains("every formula's stored value is 0"));
}

#[test]
fn the_last_copy_of_an_appended_variable_counts() {
    let (header, fresh) = file!("plain.mat").split_at(128);
    let stale = replaced(fresh, &20.5f64.to_le_bytes(), &7f64.to_le_bytes());
    for flags in ["", "snr"] {
        assert!(assert_reads([header, &stale, fresh].concat(), flags).contains("2 times"));
    }
    // The byte after the tags of the variable and of its flags is its class.
    let text = [&fresh[..16], &[4], &fresh[17..]].concat();
    assert_refused([header, fresh, &text].concat(), "", "is text");

    let matrix = |rows| format!("# name: snr\n# type: matrix\n# rows: 2\n# columns: 3\n{rows}\n\n");
    let (stale, fresh) = (matrix(" 7 8 9\n 9 8 7"), matrix(" 20.5 12.1 5.3\n 3.2 15.8 9.4"));
    let holder = "# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 1\n";
    assert_reads(format!("# Created by Octave\n{stale}# Created by Octave\n{fresh}"), "");
    assert_reads(format!("# Created by Octave\n{holder}{stale}{fresh}{holder}{stale}"), "snr");

    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, array) in [("old.npy", file!("int32.npy")), ("snr.npy", file!("c-order.npy"))] {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        archive.start_file(name, options).unwrap();
        archive.write_all(array).unwrap();
    }
    let rename = |bytes: Vec<u8>| replaced(&bytes, b"old.npy", b"snr.npy");
    assert_reads(rename(rename(archive.finish().unwrap().into_inner())), "snr");
}

#[test]
fn a_small_file_cannot_ask_for_much_memory() {
    let far_cell = changed_workbook(|part| *part = replaced(part, b"\"F5\"", b"\"XFD1048576\""));
    assert_refused(far_cell, "", "too large");

    let mut bomb = file!("one-sheet.xlsx").to_vec();
    let directory = bomb.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    bomb[directory + 24..][..4].copy_from_slice(&(1u32 << 30).to_le_bytes());
    assert_refused(bomb, "", "unpacks to more than 256 MiB");

    let vast = replaced(file!("c-order.npy"), b"(2, 3), }            ", b"(9999999, 9999999), }");
    assert_refused(vast, "", "too large");
    assert_refused(b"\x93NUMPY\x02\x00\xff\xff\xff\xff", "", "damaged");

    let (header, variable) = file!("plain.mat").split_at(128);
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(&replaced(variable, b"\x02\0\0\0\x03\0\0\0", &[0x7f; 8])).unwrap();
    let packed = packer.finish().unwrap();
    let tag = [15, packed.len() as u32].map(u32::to_le_bytes).concat();
    assert_refused([header, &tag, &packed].concat(), "", "too large");
}

#[test]
fn no_damage_causes_a_panic() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut damage = |bytes: &mut Vec<u8>| {
        let at = random.usize(..bytes.len());
        match random.u8(..8) {
            0 => bytes.truncate(at),
            1..4 => bytes[at] = random.u8(..),
            _ => bytes[at] = *random.choice(b"\0\x01\xff0179(,A<\"").unwrap(),
        }
    };
    let mut refused = 0;
    for (file, flags) in [
        (file!("c-order.npy"), ""),
        (file!("two.npz"), "snr"),
        (file!("plain.mat"), ""),
        (file!("several.mat"), "snr"),
        (file!("one-sheet.xlsx"), ""),
    ] {
        for _ in 0..300 {
            let mut bytes = file.to_vec();
            damage(&mut bytes);
            refused += usize::from(read(bytes, flags).is_err());
        }
    }
    // Damage inside a workbook's parts, which its checksums would otherwise catch.
    for _ in 0..300 {
        let is_sheet = |part: &[u8]| part.starts_with(b"<worksheet");
        let bytes = changed_workbook(|part| {
            if is_sheet(part) {
                damage(part)
            }
        });
        refused += usize::from(read(bytes, "").is_err());
    }
    assert!(refused > 800, "{refused}");
}
