//! Points from elsewhere, and Shannon's limit.

use bmust_dashboard::{Figure, SourceFormat};

use crate::fixture::{Run, curves, ladder, thresholds, waterfall};
use crate::journal::legend;

/// The x and y of each point of the figure's last series.
fn last_series(figure: &Figure) -> Vec<[f64; 2]> {
    let data = figure.source(SourceFormat::Data);
    let number = data.lines().last().unwrap().split(',').next().unwrap();
    let rows = data.lines().filter(|row| row.split(',').next() == Some(number));
    rows.map(|row| [7, 3].map(|from_end| row.rsplit(',').nth(from_end).unwrap().parse().unwrap()))
        .collect()
}

fn on_curves(keys: &str) -> Figure {
    let study = "scheme = 'bmust'\nalpha = 1\nsnr_db = [4, 6, 8]\n[[figure]]\nname = 'f'";
    Run::new(&curves(&format!("{study}\n{keys}")), waterfall).declared()
}

#[test]
fn a_users_points_widen_the_axes_and_those_that_cannot_be_drawn_are_counted() {
    let figure =
        on_curves("[[figure.overlay]]\nlabel = '<Lab>'\npoints = [[30, 1e-6], [2, 0.5], [40, 0]]");
    assert_eq!(legend(&figure), ["Simulated", "<Lab>"]);
    assert_eq!(last_series(&figure), [[2.0, 0.5], [30.0, 1e-6]]);
    let svg = figure.inline_svg();
    assert!(
        svg.contains("Not shown: 1 of an overlay") && !svg.contains("outside the axes"),
        "{svg}"
    );
}

#[test]
fn rows_of_a_file_that_give_no_point_are_counted() {
    let stored = "[[figure.overlay]]\nfile = 'lab.csv'\n[overlay_files]\n'lab.csv' = \"1,0.5\\n2,#DIV/0!\\n3,\"";
    let figure = on_curves(stored);
    assert_eq!((legend(&figure)[1].as_str(), last_series(&figure)), ("lab", vec![[1.0, 0.5]]));
    assert!(figure.inline_svg().contains("Not shown: 2 of an overlay's rows"));
}

#[test]
fn under_error_rates_the_limit_is_a_line_at_the_rows_rate_and_antennas() {
    let limit = |keys: &str| on_curves(&format!("{keys}\nlimit = 'shannon'"));
    let usual = limit("[[figure.overlay]]");
    assert_eq!(legend(&usual)[1], "Shannon limit, 2 antennas, 1.016 bits/RE");
    let expected = 10.0 * ((2f64.powf(5184.0 / 5100.0) - 1.0) / 2.0).log10();
    assert!(last_series(&usual).iter().all(|[snr_db, _]| (snr_db - expected).abs() < 1e-9));

    let given = limit("x = 'ebn0_db'\n[[figure.overlay]]\nspectral_efficiency = 2\nantennas = 1");
    assert!((last_series(&given)[0][0] - 1.761).abs() < 1e-3);
    assert!(
        limit("x_range = [3, 9]\n[[figure.overlay]]").inline_svg().contains("Not shown: Shannon")
    );
}

#[test]
fn against_a_rate_the_limit_is_the_capacity_curve_on_either_axis() {
    for (x, y) in [("snr_db", "spectral_efficiency"), ("spectral_efficiency", "snr_db")] {
        let keys = format!(
            "[[figure]]\nname = 'f'\nx = '{x}'\ny = '{y}'\n[[figure.overlay]]\nlimit = 'shannon'\nantennas = 1"
        );
        let figure = Run::new(&thresholds(&keys), ladder).declared();
        let points = last_series(&figure);
        for point in &points {
            let [snr_db, bits] = if x == "snr_db" { *point } else { [point[1], point[0]] };
            assert!((bits - (1.0 + 10f64.powf(snr_db / 10.0)).log2()).abs() < 1e-9);
        }
        assert!(points.len() > 50 && !figure.inline_svg().contains("outside the axes"));
    }
    let waiting = "[[figure]]\nname = 'f'\ny = 'snr_db'\nx = 'spectral_efficiency'\n[[figure.overlay]]\nlimit = 'shannon'";
    assert!(
        Run::new(&thresholds(waiting), |_| Vec::new())
            .declared()
            .inline_svg()
            .contains("No results yet")
    );
}

fn of_file(keys: &str, text: &str) -> Figure {
    on_curves(&format!(
        "[[figure.overlay]]\nfile = 'a.csv'\n{keys}\n[overlay_files]\n'a.csv' = {text:?}"
    ))
}

#[test]
fn percent_in_a_heading_a_line_of_units_or_a_cell_becomes_a_share() {
    for text in [
        "SNR (dB),BLER (%)\n0,20\n2,0.07",
        "snr_db,bler\ndB,%\n0,20\n2,0.07",
        "snr_db;bler\n0;20%\n2;0,07 %",
        "snr_db,BLER [‰]\n0,200\n2,0.7",
    ] {
        assert_eq!(last_series(&of_file("", text)), [[0.0, 0.2], [2.0, 0.0007]], "{text}");
    }
    let no_unit = of_file("x = 1\ny = 2", "SNR at 10%,5% outage\n3,0.2");
    assert_eq!(last_series(&no_unit), [[3.0, 0.2]]);

    let labelled = "[[figure]]\nname = 'f'\ny = 'total'\nx_label = 'Load (%)'\n\
                    y_label = 'Gain (%)'\n[[figure.overlay]]\nfile = 'a.csv'\nx = 1\ny = 2\n\
                    [overlay_files]\n'a.csv' = \"Load (%),Gain (%)\\n20,10\"";
    let figure = crate::simulated::means("p = [20, 40]", labelled).declared();
    assert_eq!(last_series(&figure), [[20.0, 10.0]]);

    let gain = "[[figure]]\nname = 'f'\ngain_over = { scheme = 'om' }\n[[figure.overlay]]\n\
                file = 'a.csv'\ny = 2\n[overlay_files]\n'a.csv' = \"unicast_mcs,Gain (%)\\n4,20\"";
    assert_eq!(last_series(&Run::new(&thresholds(gain), ladder).declared()), [[4.0, 20.0]]);
}

#[test]
fn quotes_within_a_name_stay() {
    let text = "snr_db,bler,who\n0,0.2,\"set A \"\"fast\"\"\"\n2,0.1,set \"B\"";
    assert_eq!(legend(&of_file("series = 'who'", text))[1..], ["set A \"fast\"", "set \"B\""]);
}
