//! An overlay's file: how it is stored with the campaign, and read as people save one.

use bmust_common::presentation::OverlayCurve;
use bmust_common::{Campaign, CampaignError, store_overlay_files};

/// The overlay's keys start on line 9.
fn source(keys: &str) -> String {
    format!(
        "name = 'c'\n[[study]]\nkind = 'bler'\nsnr_db = [0, 2]\n\n[[figure]]\nname = 'f'\n[[figure.overlay]]\n{keys}\n"
    )
}

fn read(csv: &str, keys: &str) -> Result<Vec<OverlayCurve>, CampaignError> {
    let stored = store_overlay_files(&source(&format!("file = 'lab.csv'\n{keys}")), |_| {
        Ok(Some(csv.into()))
    })?;
    Ok(Campaign::parse(&stored)?.appearances().figure("f").overlays[0].curves.clone())
}

#[test]
fn every_usual_way_to_save_two_points_gives_them() {
    for (csv, keys) in [
        ("snr_db,bler\n-1.5,0.5\n2,0.001\n", ""),
        ("-1.5, 0.5\n2, 1e-3", ""),
        ("Bench 3\n-1.5,0.5\n2,0.001", ""),
        ("-1,5; 0,5\n2; 1,0E-03", ""),
        ("  -1.5000e+00   5.0000e-01\n   2.0000e+00   1.0000e-03\n", ""),
        ("# snr_db bler\n-1.5 0.5\n2 0.001\n", ""),
        (
            "Bench 3\n\nBLER\tSNR (dB)\tnote\n\tdB\t\n0.5\t−1.5\tit's ''' here\n\t1\n1e-3\t2\nNaN\t3",
            "",
        ),
        ("run,S,E\n1,-1.5,0.5\n2,2,0.001\n3,4,n/a", "x = 'S'\ny = 3"),
    ] {
        let points: Vec<_> =
            read(csv, keys).unwrap()[0].points.iter().map(|it| (it.x, it.y)).collect();
        assert_eq!(points, [([-1.5; 3], [0.5; 3]), ([2.0; 3], [0.001; 3])], "{csv}");
    }
}

#[test]
fn a_file_that_bmust_wrote_gives_its_curves_with_their_intervals() {
    let csv = "scheme,snr_db,snr_low_db,snr_high_db,bler,bler_low,bler_high\n\
               om,1,0.9,1.2,0.5,0.4,0.6\nbmust,1,1,1,0.7,0.6,0.8\nom,9,9,9,,0,0.01";
    let curves = read(csv, "series = 'scheme'").unwrap();
    assert_eq!(
        Vec::from_iter(curves.iter().map(|it| (it.name.as_str(), it.points.len()))),
        [("om", 1), ("bmust", 1)]
    );
    assert_eq!((curves[0].points[0].x, curves[0].points[0].y), ([1.0, 0.9, 1.2], [0.5, 0.4, 0.6]));
}

#[test]
fn what_could_be_misread_is_refused_with_its_place() {
    let long = "1,0.5\n".repeat(2001);
    for (csv, keys, line, cause) in [
        (
            "ebn0_db,bler\n1,0.5",
            "",
            9,
            "which column is `x`; add `x = ...` by its place, from 1, or by its heading: \"ebn0_db\", \"bler\"",
        ),
        ("1,2,3\n4,5,6", "", 9, "which column is `x`"),
        ("snr_db,bler\n1,0.5\n2,5x", "", 9, "row 3, column 2: \"5x\" is not a number"),
        ("1.O,0.5\n2,0.1", "", 9, "row 1, column 1"),
        ("snr_db,bler\n1,0.5+0.1i", "", 9, "is not a number"),
        ("snr_db,bler\n1,inf", "", 9, "is not a number"),
        ("snr_db,bler\n1,5,0,5", "", 9, "row 2 has more cells"),
        ("snr_db,bler,bler\n1,0.5,0.4", "y = 'bler'", 10, "several columns"),
        ("snr_db,bler\n1,0.5", "y = 'fer'", 10, "\"snr_db\", \"bler\""),
        ("snr_db,bler,d\n1,0.5,0.1", "y_low = 'd'\ny_high = 'd'", 9, "0.5 is not within"),
        ("snr_db,bler,d\n1,0.5,0.1", "y_low = 'd'", 10, "two ends"),
        ("snr_db,bler\n", "", 9, "no row has a number"),
        ("", "", 9, "no row has a number"),
        ("snr_db,bler\n1,", "", 9, "no row has both"),
        ("1,\u{7}", "", 9, "control characters"),
        (&long, "", 9, "the limit is 2000"),
        ("1,0.5", "antennas = 2", 10, "no effect"),
        ("1,0.5", "limit = 'shannon'", 8, "exactly one"),
    ] {
        let error = read(csv, keys).unwrap_err();
        assert!(error.line == line && error.to_string().contains(cause), "{csv}: {error}");
    }
    let error = Campaign::parse(&source("file = 'lab.csv'")).unwrap_err();
    assert!(error.line == 9 && error.message.contains("not stored yet"), "{error}");
    let elsewhere = source("limit = 'shannon'").replace("name = 'f'", "name = 'f'\ny = 'blocks'");
    assert!(Campaign::parse(&elsewhere).unwrap_err().message.contains("does not fit"));
}

#[test]
fn a_stored_copy_stands_in_for_a_missing_file_and_gives_way_to_a_new_one() {
    let store = |source: &str, csv: Option<&str>| {
        store_overlay_files(source, |_| Ok(csv.map(String::from)))
    };
    let own = source("file = 'data/lab.csv'");
    let stored = store(&own, Some("1,0.5")).unwrap();
    assert_eq!(
        [store(&stored, None).unwrap(), store(&stored, Some("1,0.5\n")).unwrap()],
        [&*stored; 2]
    );
    assert_eq!(store(&stored, Some("2,0.1")), store(&own, Some("2,0.1")));
    assert!(store(&own, None).unwrap_err().message.contains("no such file"));
    let unused = stored.replace("file = 'data/lab.csv'", "limit = 'shannon'");
    assert_eq!(store(&unused, None).unwrap().trim_end(), source("limit = 'shannon'").trim_end());
}

#[test]
fn maths_that_is_not_understood_gets_a_warning_and_no_error() {
    let warnings = |label: &str| {
        Campaign::parse(&source(&format!("limit = 'shannon'\nlabel = '{label}'")))
            .unwrap()
            .warnings()
    };
    assert_eq!(warnings(r"$\sigma_n^2 = {delay_spread_ns}$, $5"), []);
    let warning = &warnings(r"$\mathfrak{g}$")[0];
    assert!(warning.line == 10 && warning.message.contains(r"`\mathfrak`"), "{warning}");
}

#[test]
fn no_file_causes_a_panic() {
    let parts = [
        "snr_db", "bler", "1", "0.5", ",", ";", "\t", " ", "\n", "\n", "#", "\"", "'''", "量",
        "sep=", "-", "bler_low",
    ];
    let mut random = fastrand::Rng::with_seed(9);
    let mut accepted = 0;
    for _ in 0..300 {
        let csv: String = (0..random.usize(..14)).map(|_| random.choice(parts).unwrap()).collect();
        let keys = random.choice(["", "x = 1\ny = 2", "series = 1", "y = 'bler'"]).unwrap();
        accepted += usize::from(read(&format!("{csv}\n1,0.5"), keys).is_ok());
    }
    assert!((10..290).contains(&accepted), "{accepted}");
}
