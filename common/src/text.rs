//! Text for people: files however they were saved, lengths of time, and lists of names.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Why a file is not text.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum TextError {
    #[error("the file is marked as {0}, but holds bytes that are not; save it again as UTF-8")]
    Damaged(&'static str),
    #[error("this is a binary file, such as a workbook; save it as plain text or CSV, in UTF-8")]
    Binary,
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252.
/// Line ends become `\n`.
///
/// Keys and numbers are ASCII in every legacy code page, so a wrong guess can change the letters
/// of a comment or a name, but never a result.
pub fn decode(bytes: &[u8]) -> Result<String, TextError> {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark_length..])
        .ok_or(TextError::Damaged(encoding.name()))?;
    if text.contains('\0') {
        return Err(TextError::Binary);
    }
    // Old Windows tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero = |first: usize| {
        bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() > bytes.len() / 4
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// A length of time, in the unit that suits it.
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..9.95 => format!("{seconds:.1} s"),
        ..90.0 => format!("{seconds:.0} s"),
        ..5400.0 => format!("{:.1} min", seconds / 60.0),
        ..172_800.0 => format!("{:.1} h", seconds / 3600.0),
        _ => format!("{:.1} days", seconds / 86_400.0),
    }
}

/// `the study "a"`, or `the studies "a", "b" and 7 more`.
pub fn some_names([singular, plural]: [&str; 2], all: &[impl AsRef<str>]) -> String {
    const MAX_NAMED: usize = 5;
    let mut names: Vec<String> =
        all.iter().take(MAX_NAMED).map(|name| format!("{:?}", name.as_ref())).collect();
    if all.len() > MAX_NAMED {
        names.push(format!("{} more", all.len() - MAX_NAMED));
    }
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("the {plural} {} and {last}", others.join(", ")),
        _ => format!("the {singular} {}", names.concat()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "# 1 µs\nname = \"Zürich\"\n";

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let windows = CLEAN.replace('\n', "\r\n");
        let marked = format!("\u{feff}{windows}");
        let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let files: [Vec<u8>; 7] = [
            marked.clone().into_bytes(),
            CLEAN.replace('\n', "\r").into_bytes(),
            WINDOWS_1252.encode(&windows).0.into_owned(),
            little(&marked),
            little(CLEAN),
            big(&marked),
            big(CLEAN),
        ];
        for file in files {
            assert_eq!(decode(&file).as_deref(), Ok(CLEAN), "{file:?}");
        }
    }

    #[test]
    fn workbooks_and_cut_files_are_refused() {
        assert_eq!(decode(b"PK\x03\x04\x14\0\x06\0[Content_Types].xml"), Err(TextError::Binary));
        assert_eq!(decode(b"\xff\xfea\0b"), Err(TextError::Damaged("UTF-16LE")));
    }

    #[test]
    fn no_bytes_cause_a_panic() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let alphabet = [0, 0xff, 0xfe, 0xef, 0xbb, 0xbf, 0xd8, b'\r', b'\n', b'a'];
            let bytes: Vec<u8> =
                (0..random.usize(..9)).map(|_| random.choice(alphabet).unwrap()).collect();
            assert!(!decode(&bytes).unwrap_or_default().contains(['\r', '\0']));
        }
    }
}
