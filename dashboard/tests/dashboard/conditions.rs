//! Figures, tables and reports state the parameters that they do not show.

use bmust_common::{Column, Role, StudyResults, Value};
use bmust_dashboard::{Table, TableFormat, View, report};

use crate::fixture::{Run, ladder, thresholds};

#[test]
fn every_form_states_the_target_and_the_defaults() {
    let run = Run::new(&thresholds("target_bler = 0.05\n[[table]]\nname = 't'"), ladder);
    let (figure, table) = (run.figure(&View::default()), run.table());
    for text in [
        figure.inline_svg(),
        table.to_string(),
        table.html().into_string(),
        table.file(TableFormat::Latex),
        Table::of_study(&run.studies[0]).to_string(),
        report(&run.results()).unwrap(),
    ] {
        for stated in ["Conditions: target BLER = 0.05;", "Doppler = 220 Hz;", "= 0.75;"] {
            assert!(text.contains(stated), "no {stated} in {text}");
        }
        assert!(!text.contains("scheme = OM") && !text.contains("assumed"), "{text}");
    }
    assert!(!figure.without_conditions().inline_svg().contains("Conditions"));
}

#[test]
fn filters_baselines_and_hidden_columns_count_too() {
    let declarations = "[[figure]]\nname = 'gain'\nx = 'estimation'\ny = 'spectral_efficiency'\n\
        at = { snr_db = 20 }\nalong = 'unicast_mcs'\ngain_over = { scheme = 'om' }\n\
        [[table]]\nname = 't'\nfilter = { estimation = 'linear' }\ncolumns = ['snr_db']";
    let run = Run::new(&thresholds(declarations), ladder);
    let figure = run.figure(&View::default()).inline_svg();
    for stated in ["Read at required SNR = 20 dB. Baseline: OM.", "scheme = BMUST;", "= 0.5;"] {
        assert!(figure.contains(stated), "no {stated} in {figure}");
    }
    let table = run.table().to_string();
    assert!(
        table.contains("estimation = linear;") && table.contains("MCS = 4, 12, 20;"),
        "{table}"
    );
}

#[test]
fn a_model_that_the_dashboard_has_never_seen_needs_no_code() {
    let column = |name: &str, role| {
        let interval = (name == "margin").then(|| ["margin_low".into(), "margin_high".into()]);
        Column { name: name.into(), label: name.into(), unit: String::new(), role, interval }
    };
    let mut columns =
        ["Nt", "code", "soft", "k"].map(|name| column(name, Role::Parameter)).to_vec();
    columns.push(column("margin", Role::Result));
    columns.extend(["margin_low", "margin_high"].map(|name| column(name, Role::Bound)));
    let row = |k: u64| {
        let parameters = [4u64.into(), "<b>".into(), Value::Bool(true), k.into()];
        parameters.into_iter().chain([1.0, 0.9, 1.1].map(Value::from)).collect()
    };
    let study =
        StudyResults { name: "s".into(), kind: "mean".into(), columns, rows: vec![row(1), row(2)] };
    let table = Table::of_study(&study);
    let text = table.to_string();
    assert!(text.contains("2  1.00 [0.90, 1.10]"), "{text}");
    assert!(text.contains("Conditions: Nt = 4; code = <b>; soft = true."), "{text}");
    assert!(table.html().into_string().contains("code = &lt;b&gt;"));
}
