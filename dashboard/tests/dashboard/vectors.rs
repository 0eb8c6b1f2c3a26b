//! The rows of vector outputs that a figure or a table gets.

use crate::drawn::{points, prose};
use crate::fixture::Run;
use crate::journal::legend;
use crate::simulated::{about, distribution, estimate, means, source};

const FIGURE: &str = "[[figure]]\nname = 'f'";

#[test]
fn a_scalar_has_one_point_for_each_row_of_the_sweep_and_no_index() {
    let figure = means("p = [0, 5]", &format!("{FIGURE}\ny = 'total'")).declared();
    assert_eq!(points(&figure, &["series", "x", "y"]), ["1 0 10", "1 5 15"]);
    assert!(!prose(&figure).contains("user") && !prose(&figure).contains("iteration"));

    let table = |keys: &str| {
        means("p = [0, 5]", &format!("[[table]]\nname = 't'\n{keys}")).exported("t.csv")
    };
    assert_eq!(table("columns = ['p', 'total']").lines().count(), 1 + 2);
    assert_eq!(table("columns = ['p', 'user', 'rate', 'total']").lines().count(), 1 + 2 * 3);
    assert_eq!(table("").lines().count(), 1 + 2 * (3 + 10));
    assert!(table("y = 'total'\nat = { p = 2 }").lines().nth(1).unwrap().starts_with("12.0,"));
}

#[test]
fn a_claim_about_a_scalar_or_an_element_selects_one_row() {
    let claim = |keys: &str| {
        let claim =
            format!("[[comparison]]\nname = 't'\n[[comparison.claim]]\nlabel = 'a'\n{keys}");
        means("p = 5", &format!("{claim}\npublished = 1")).exported("t.csv")
    };
    assert!(claim("y = 'total'").contains(",false,15.0,"));
    assert!(claim("y = 'rate'\nfilter = { user = 2 }").contains(",false,7.0,"));
}

#[test]
fn a_short_vector_makes_series_along_a_numeric_sweep_and_else_runs_along_the_axis() {
    let drawn = |keys: &str, y: &str| {
        let figure = means(keys, &format!("{FIGURE}\ny = '{y}'")).declared();
        assert!(!prose(&figure).contains("Not shown"));
        points(&figure, &["series", "x", "y"])
    };
    assert_eq!(drawn("p = [0, 5]", "rate"), ["1 0 1", "1 5 6", "2 0 2", "2 5 7", "3 0 3", "3 5 8"]);
    assert_eq!(drawn("p = 5", "rate"), ["1 1 6", "1 2 7", "1 3 8"]);
    assert_eq!(drawn("scheme = ['a', 'b']", "rate")[2..4], ["1 3 3", "2 1 1"]);
    assert_eq!(drawn("p = [0, 5]", "mse")[9..11], ["1 10 0.1", "2 1 1"]);
}

#[test]
fn a_vector_and_a_scalar_share_a_figure() {
    let figure = means("p = [0, 5]", &format!("{FIGURE}\ny = ['rate', 'total']")).declared();
    assert_eq!(legend(&figure), ["Rate, user = 1", "Rate, user = 2", "Rate, user = 3", "Sum rate"]);
}

#[test]
fn a_distribution_is_pooled_unless_the_figure_names_the_index() {
    let medians = |keys: &str| {
        let other = "[[figure]]\nname = 'g'\nseries = 'user'";
        let run = distribution("probabilities = 0.5", &format!("{FIGURE}\n{keys}\n{other}"));
        points(&run.declared(), &["x"])
    };
    assert_eq!(medians(""), ["3"]);
    assert_eq!(medians("series = 'user'"), ["4", "5", "6"]);
    assert_eq!(medians("filter = { user = 2 }"), ["5"]);
    assert_eq!(medians("only = { user = ['all', 3] }"), ["3", "6"]);
    let both = distribution("", &format!("{FIGURE}\nfilter = {{ user = ['all', 3] }}")).declared();
    assert_eq!(legend(&both), ["user = all", "user = 3"]);
    let by_user = distribution("probabilities = 0.5", &format!("{FIGURE}\nx = 'user'")).declared();
    assert_eq!(points(&by_user, &["x", "y"]), ["1 4", "2 5", "3 6"]);
}

#[test]
fn the_count_beside_a_vector_runs_along_its_index() {
    let table = "[[table]]\nname = 't'\ncolumns = ['user', 'rate_trials']\n\
                 [[comparison]]\nname = 'c'\n[[comparison.claim]]\nlabel = 'a'\n\
                 y = 'rate_trials'\nfilter = { user = 3 }\npublished = 1";
    let source = source("kind = 'mean'\nof = 'rate'", table)
        .replace("along = 'user',", "along = 'user', skip_nan = true,");
    let run = Run::new(&source, |row| {
        let mut cells = vec![("status", "complete".into())];
        cells.extend(row.find("user").map(|user| ("rate_trials", (100.0 * user).into())));
        cells
    });
    assert_eq!(run.exported("t.csv").lines().count(), 1 + 3);
    assert!(run.exported("c.csv").contains(",false,300.0,"));
}

#[test]
fn the_usual_axis_is_not_a_parameter_that_the_figure_uses_otherwise() {
    let places = |keys: &str| {
        let figure = format!("{FIGURE}\ny = 'total'\n{keys}");
        points(&means("p = [0, 5]\nscheme = ['a', 'b']", &figure).declared(), &["series", "y"])
    };
    assert_eq!(places(""), ["1 10", "1 15", "2 10", "2 15"]);
    assert_eq!(places("series = 'p'"), ["1 10", "1 10", "2 15", "2 15"]);
    assert_eq!(places("[[figure.curve]]\nwhere = { p = 0 }"), places("series = 'p'"));
    assert_eq!(places("at = { p = 2 }"), ["1 12", "1 12"]);
    assert_eq!(places("filter = { p = 5 }"), ["1 15", "1 15"]);

    for keys in ["at = { p = 2 }", "filter = { p = 5 }", "series = 'p'"] {
        let figure = means("p = [0, 5]", &format!("{FIGURE}\ny = 'rate'\n{keys}")).declared();
        assert_eq!(points(&figure, &["x"])[..3], ["1", "2", "3"], "{keys}");
    }
}

#[test]
fn a_figure_with_no_results_named_takes_the_vectors_of_one_index() {
    let names = |of: &str| {
        let source = source(&format!("kind = 'mean'\nof = {of}"), FIGURE);
        let run = Run::new(&source, |_| ["total", "rate", "mse"].map(|it| about(it, 1.0)).concat());
        points(&run.declared(), &["x"])
    };
    assert_eq!(names("['rate', 'mse']"), ["1", "2", "3"]);
    assert!(names("['total', 'mse']").contains(&"10".to_owned()));
}

#[test]
fn a_flag_with_no_events_has_its_bound_on_a_log_axis() {
    let figure = format!("{FIGURE}\ny = 'miss'");
    let run = Run::new(&source("kind = 'mean'\nof = 'miss'\np = [0, 5]", &figure), |row| {
        let value = if row.number("p") == 0.0 { [0.1, 0.05, 0.2] } else { [0.0, 0.0, 0.01] };
        [estimate("miss", value.map(Some)), vec![("status", "complete".into())]].concat()
    });
    assert_eq!(points(&run.declared(), &["x"]), ["0", "5"]);
    assert!(!prose(&run.declared()).contains("Not shown"));
}
