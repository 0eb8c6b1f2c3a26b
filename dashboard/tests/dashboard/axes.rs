//! What stands on an axis by default, and how its labels and numbers are written.

use std::collections::HashSet;

use bmust_dashboard::{Figure, SourceFormat};

use crate::drawn::{points, text};
use crate::fixture::Run;
use crate::simulated::{estimate, means, source};

#[test]
fn the_numeric_sweep_is_on_x_in_any_order_of_the_keys() {
    for keys in ["p = [0, 5]\nscheme = ['a', 'b']", "scheme = ['a', 'b']\np = [0, 5]"] {
        let drawn = points(&means(keys, "").declared(), &["label", "x"]);
        assert_eq!(drawn, ["a 0", "a 5", "b 0", "b 5"]);
    }
}

/// The labels of these categories, as a script has them.
fn labels(names: &[&str]) -> (Vec<String>, Figure) {
    let figure =
        means(&format!("algo = {names:?}"), "[[figure]]\nname = 'f'\nstyle = 'ieee'").declared();
    let script = figure.source(SourceFormat::Matplotlib);
    let ticks = script.lines().find(|line| line.starts_with("ax.set_xticks")).unwrap();
    let labels: Vec<String> =
        serde_json::from_str(&ticks[ticks.find("[\"").unwrap()..=ticks.rfind(']').unwrap()])
            .unwrap();
    (labels.iter().map(|label| label.replace('\n', " ")).collect(), figure)
}

#[test]
fn long_categories_stay_whole_or_else_keep_what_tells_them_apart() {
    let receivers =
        ["MMSE-SIC ordered", "MMSE-SIC unordered", "MMSE-SIC with feedback", "zero forcing", "ML"];
    assert_eq!(labels(&receivers).0, receivers);

    let long = "successive_interference_cancellation_with_a_very_long_name";
    let names = ["1", "2", "1_and_then_some_more_words_a", "1_and_then_some_more_words_b"];
    let names = [
        names.map(|end| format!("{long}_{end}")),
        names.map(|end| format!("parallel_{long}_{end}")),
    ]
    .concat();
    let (shortened, figure) = labels(&Vec::from_iter(names.iter().map(String::as_str)));
    assert_eq!(shortened.iter().collect::<HashSet<_>>().len(), 8, "{shortened:?}");
    assert!(figure.warnings()[0].contains("shortened"));
}

/// A value of 1000.001 to 1000.003, against a frequency of 3.5e9 to 3.5e9 + 15.
pub(crate) fn narrow(declarations: &str) -> Run {
    let study = "kind = 'mean'\nof = 'total'\nhz = [3500000000, 3500000005, 3500000015]";
    Run::new(&source(study, declarations), |row| {
        let value = 1000.001 + (row.number("hz") - 3.5e9) / 7500.0;
        estimate("total", [0.0, -1e-5, 1e-5].map(|end| Some(value + end)))
    })
}

#[test]
fn a_narrow_range_keeps_its_digits() {
    let figure = narrow("").declared();
    assert!(text(&figure).contains("|3500000014|") && text(&figure).contains("|1000.0020|"));
    assert!(
        figure.source(SourceFormat::Matplotlib).contains("xlim=(3.4999999994e9, 3.5000000156e9)")
    );
    let plot = figure.source(SourceFormat::Pgfplots);
    assert!(plot.contains("% Each x counts from 3.5e9") && plot.contains("(15, 0.002)"), "{plot}");
}

#[test]
fn a_legend_of_one_row_stays_one_row_in_pgfplots() {
    let plot = means("m = [4, 5, 6]\np = [0, 1]", "").declared().source(SourceFormat::Pgfplots);
    assert!(plot.contains("legend columns=-1") && !plot.contains("transpose"));
}
