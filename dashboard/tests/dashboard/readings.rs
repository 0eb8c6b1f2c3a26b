//! Numbers that would mislead if they were read, bounded or rounded as most are.

use bmust_dashboard::{Figure, SourceFormat, TableFormat};

use crate::drawn::{attributes, points, prose};
use crate::fixture::{Cells, Parameters, Run, ladder, thresholds};
use crate::simulated::{estimate, source};

/// BPSK at 8 and 10 dB, known to 0.1%, under the name of an error rate and under another.
fn bpsk(declarations: &str) -> Run {
    let study = "kind = 'mean'\nof = 'total'\nsnr_db = [8, 10]";
    Run::new(&source(study, declarations), |row| {
        let rate = if row.number("snr_db") == 8.0 { 1.909e-4 } else { 3.872e-6 };
        let ends = [1.0, 0.999, 1.001].map(|share| Some(share * rate));
        [estimate("ber_zf", ends), estimate("total", ends)].concat()
    })
}

#[test]
fn a_reading_that_depends_on_the_scale_has_a_star_and_the_other_value() {
    let keys = |at: &str| format!("name = 't'\ny = 'snr_db'\nat = {{ {at} }}\nalong = 'snr_db'");
    for (at, own, other) in [("ber_zf = 1e-4", "8.33", ",8.97"), ("total = 1e-4", "8.97", ",8.33")]
    {
        let run = bpsk(&format!("[[table]]\n{}\nnote = false", keys(at)));
        let (latex, csv) = (run.exported("t.tex"), run.exported("t.csv"));
        assert!(
            latex.contains("]{*}") && latex.contains("Linear and log interpolation"),
            "{latex}"
        );
        assert!(csv.contains(&format!("on_other_scale\n{own}")) && csv.contains(other), "{csv}");
    }
    let at_a_point = bpsk("[[table]]\nname = 't'\ny = 'ber_zf'\nat = { snr_db = 8 }");
    assert!(!at_a_point.exported("t.tex").contains("Linear and log"));

    let claim =
        "[[comparison.claim]]\nlabel = 'a'\npublished = 1\ny = 'ber_zf'\nat = { snr_db = 9 }";
    assert!(
        bpsk(&format!("[[comparison]]\nname = 't'\n{claim}")).exported("t.tex").contains("]{*}")
    );
    let figure = bpsk(&format!("[[figure]]\nx = 'model'\n{}", keys("ber_zf = 1e-4"))).declared();
    assert!(prose(&figure).contains("At 1 point, linear and log interpolation differ"));
}

#[test]
fn shannons_limit_takes_a_declared_error_rate_for_one() {
    let overlay = "[[figure.overlay]]\nlimit = 'shannon'\nspectral_efficiency = 1";
    let study = "kind = 'mean'\nof = 'miss'\nsnr_db = [8, 10]";
    let source = source(study, &format!("[[figure]]\nname = 'f'\n{overlay}"));
    let figure = Run::new(&source, |_| estimate("miss", [Some(0.1); 3])).declared();
    let limit = points(&figure, &["x"]).split_off(2);
    assert!(limit.len() == 2 && limit.iter().all(|x| x.parse::<f64>().unwrap().abs() < 1e-9));
}

#[test]
fn a_value_with_no_interval_has_no_bar_and_neither_has_its_ratio() {
    for keys in ["", "divided_by = { m = 1 }"] {
        let study = "kind = 'mean'\nof = 'total'\np = [0, 1]\nm = [1, 2]";
        let source = source(study, &format!("[[figure]]\nname = 'f'\nx = 'p'\n{keys}"));
        let figure = Run::new(&source, |_| estimate("total", [Some(1.0), None, None])).declared();
        assert!(!figure.inline_svg().contains(r#"<path fill="none" stroke="currentColor""#));
        assert!(!figure.source(SourceFormat::Pgfplots).contains("mark=-"));
        assert!(
            !prose(&figure).contains("Bars:")
                && !attributes(&figure, "point", "data-tip").is_empty()
        );
    }
}

/// As `ladder`, but BMUST with linear estimation meets the target at MCS 4 even at -30 dB.
pub(crate) fn met_everywhere(row: &Parameters) -> Cells {
    if row.is("scheme", "bmust")
        && row.is("estimation", "linear")
        && row.number("unicast_mcs") == 4.0
    {
        return vec![("status", "below-range".into()), ("snr_high_db", (-30.0).into())];
    }
    ladder(row)
}

#[test]
fn a_target_that_is_met_everywhere_is_a_bound_below_the_scale() {
    let run = |declarations: &str| Run::new(&thresholds(declarations), met_everywhere);
    let table = |keys: &str| run(&format!("[[table]]\nname = 't'\n{keys}")).table();
    assert!(table("").to_string().contains("< -30 (below range)"));
    let loss = table("minus = { estimation = 'ideal' }");
    assert!(loss.to_string().contains("< -44 (below range)"));
    assert!(loss.file(TableFormat::Csv).contains(",,,-44.7,below-range"));

    let verdict = |published: f64| {
        let row = "filter = { scheme = 'bmust', estimation = 'linear', unicast_mcs = 4 }";
        let claim = format!("[[comparison.claim]]\nlabel = 'a'\n{row}\npublished = {published}");
        run(&format!("[[comparison]]\nname = 't'\n{claim}")).table().to_string()
    };
    assert!(verdict(-36.3).contains("undecided") && verdict(-20.0).contains("disagrees"));

    let figure: Figure = run("").declared();
    assert!(
        prose(&figure).contains("Below the scale: target met")
            && !prose(&figure).contains("no errors")
    );
    assert!(points(&figure, &["y_high", "y_status"]).contains(&"-30 below-range".into()));
    assert!(attributes(&figure, "point", "data-tip").concat().contains("< -30 (below range)"));
}
