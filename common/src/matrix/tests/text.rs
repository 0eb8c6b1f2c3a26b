//! Separators, decimal marks and titles.

use crate::matrix::{Layout, Matrix, MatrixError};

fn parse(text: &str) -> Result<Matrix, MatrixError> {
    Matrix::parse(text, Layout::default())
}

#[test]
fn every_everyday_form_gives_the_same_snrs() {
    for text in [
        "12.5,-3,7\n4,5.25,-0.5\n",
        "\u{feff}12.5, -3, 7,\r\n\r\n,,\r\n4, 5.25, -0.5,",
        "12,5;−3;7\n4;5,25;−0,5",
        "sep=;\n12,5;-3;7\n;;\n4;5,25;-0,5",
        "\"12,5\",\"-3\",\"7\"\n\"4\",\"5,25\",\"-0,5\"",
        "12,5\t-3\t7\n4\t5,25\t-0,5",
        "12,5 -3 7\n4 5,25 -0,5",
        "   1.2500000e+01  -3.0000000e+00   7.0000000e+00\n   4.0e+00   5.25e+00  -5.0e-01\n",
        "# snr_db\n12.5 -3 7\n4 5.25 -0.5",
        "SNRs of 2 users, in dB\n\n12.5 -3 7\n4 5.25 -0.5",
        "Drive test, north;;;\nName;Ch 1;Ch 2;Ch 3\nAnn, B.;12,5;-3;7\nBo;4;5,25;-0,5",
        "ch1,ch2,ch3\n12.5,-3,7\n4,5.25,-0.5",
        ",0,1,2\n0,12.5,-3,7\n1,4,5.25,-0.5",
        "user,700,701,702\n17,12.5,-3,7\n23,4,5.25,-0.5",
        "User,a,b,c\n1,12.5,-3,7\n2,4,5.25,-0.5",
        "UE 1,12.5,-3,7\nUE 2,4,5.25,-0.5",
        ",,12.5 dB,-3 dB,+7 dB\n,,4 dB,5.25 dB,-.5 dB",
    ] {
        let snr_db = parse(text).map(|matrix| matrix.snr_db);
        assert_eq!(snr_db, Ok(vec![vec![12.5, -3.0, 7.0], vec![4.0, 5.25, -0.5]]), "{text}");
    }
}

#[test]
fn a_fault_is_named_with_its_row_and_column() {
    for (text, expected) in [
        ("1,2,3\n4,5", "row 2, column 3: the rows are ragged"),
        ("7,8\n\n4,5,6", "row 3, column 3: the rows are ragged"),
        ("7,x,9\n4,5,6", "row 1, column 2: \"x\" is not a number"),
        ("x,8,9\n4,5,6", "row 1, column 1: \"x\" is not a number"),
        ("7,8\nx,y", "row 2, column 1: \"x\" is not a number"),
        (",8,9\n4,5,6", "row 1, column 1: the cell is empty"),
        ("NaN,NaN\n4,5", "row 1, column 1: \"NaN\" is not an SNR"),
        ("#N/A,8\n4,5", "row 1, column 1: \"#N/A\" is not an SNR"),
        ("7,8\n4,1000", "row 2, column 2: \"1000\" is not an SNR"),
        ("7.5;8\n4;1,5", "row 2, column 2: \"1,5\" has a decimal comma"),
        ("0,1,2\n4.5,5,6", "row 1, column 1: this row counts up"),
        ("1,4.5\n2,6.5\n3,7", "row 1, column 1: this column counts up"),
        ("Ann,7,8\nTotal,7,8", "row 2, column 1: \"Total\" looks like a summary"),
        ("a,b,Mean\n7,9,8", "row 1, column 3: \"Mean\" looks like a summary"),
        ("\"An\nn\",7,8\nBo,4,5", "row 1: a quote is not closed"),
        ("a,b", "row 1, column 1"),
        ("\n", "the file is empty"),
        (&"5\n".repeat(1001), "the matrix is too large"),
        (&"5,".repeat(20_000), "the matrix is too large"),
    ] {
        let error = parse(text).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn the_user_settles_what_is_ambiguous() {
    let shape = |header, labels| {
        let layout = Layout { header: Some(header), labels: Some(labels) };
        let snr_db = Matrix::parse("0,1,2\n1,4.5,5\n2,6,7", layout).unwrap().snr_db;
        (snr_db.len(), snr_db[0].len())
    };
    assert_eq!(
        [shape(false, false), shape(true, false), shape(true, true)],
        [(3, 3), (2, 3), (2, 2)]
    );
    assert!(parse("12,5\n7,25").unwrap().notes[0].contains("decimal commas"));
    assert_eq!(parse("sep=;\n12,5\n7,25").unwrap().snr_db, [[12.5], [7.25]]);
}

#[test]
fn no_text_causes_a_panic_or_a_ragged_matrix() {
    let scraps = [
        "0", "1", "2", "-3.5", "1e999", "nan", ",", ",", ";", "\t", " ", "\n", "\n", "\"", "é",
        "−", "user", "#", "sep=", "dB", "channel", "snr", "ch", "ue", "distance", "Total", "i",
    ];
    let mut random = fastrand::Rng::with_seed(7);
    let mut read = 0;
    for _ in 0..30_000 {
        let text: String =
            (0..random.usize(..20)).map(|_| random.choice(scraps).unwrap()).collect();
        let mut choose = || random.choice([None, None, Some(true), Some(false)]).unwrap();
        if let Ok(matrix) = Matrix::parse(&text, Layout { header: choose(), labels: choose() }) {
            let width = matrix.snr_db[0].len();
            assert!(width > 0 && matrix.snr_db.iter().all(|row| row.len() == width), "{text:?}");
            read += 1;
        }
    }
    assert!(read > 500, "{read}");
}
