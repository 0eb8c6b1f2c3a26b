//! Several results in one figure, bars, heat maps, distributions, bands and pens.

use bmust_common::Campaign;
use bmust_dashboard::{Figure, SourceFormat};

use crate::drawn::{attributes, numbers, points, prose, text, value_at};
use crate::fixture::{Run, curves, waterfall};
use crate::journal::legend;
use crate::simulated::{distribution, means, source};

fn of_means(keys: &str, figure: &str) -> Figure {
    means(keys, &format!("[[figure]]\nname = 'f'\n{figure}")).declared()
}

fn of_distribution(keys: &str, figure: &str) -> Figure {
    distribution(keys, &format!("[[figure]]\nname = 'f'\n{figure}")).declared()
}

#[test]
fn several_results_share_an_axis_and_those_of_one_setting_share_a_colour() {
    let figure = of_means("p = [0, 1]\nm = [2, 4]", "x = 'p'\ny = ['ber_zf', 'ber_mmse']");
    assert_eq!(
        legend(&figure),
        ["ber_zf, m = 2", "ber_zf, m = 4", "ber_mmse, m = 2", "ber_mmse, m = 4"]
    );
    assert_eq!(points(&figure, &["y"])[2..6], ["0.2", "0.1", "0.1", "0.05"]);
    let colours = attributes(&figure, "series", "color");
    assert!(colours[..2] == colours[2..] && colours[0] != colours[1]);
    assert!(
        text(&figure).contains("|ber|")
            && attributes(&figure, "frame", "data-y")[0].ends_with("log")
    );
    assert!(text(&of_means("p = [0, 1]", "y = ['total', 'rate']")).contains("|Rate (bit/s/Hz)|"));
}

#[test]
fn a_study_of_several_outputs_draws_them_all_by_itself() {
    let study = "kind = 'mean'\nof = ['ber_zf', 'ber_mmse']\np = [0, 1]";
    for declaration in ["", "[[figure]]\nname = 'f'"] {
        let figure = Run::new(&source(study, declaration), |_| Vec::new()).declared();
        assert_eq!(legend(&figure), ["ber_zf", "ber_mmse"]);
    }
}

#[test]
fn theory_is_a_line_and_its_simulation_is_markers_of_the_same_colour() {
    let figure = of_means(
        "p = [0, 1]\nm = [2, 4]",
        "x = 'p'\ny = ['ber_zf', 'ber_mmse']\n\
         [[figure.curve]]\ny = 'ber_zf'\nline = 'none'\nmarker = 'o'\nlabel = 'Simulated'\n\
         [[figure.curve]]\nwhere = { m = 4 }\ncolour = 'r'\n\
         [[figure.curve]]\nline = ':'\nmarker = 'none'\n\
         [[figure.overlay]]\npoints = [[0, 0.2], [1, 0.1]]\nlabel = 'Theory'\n\
         colour = '#12aB56'\nline = '-'\nmarker = 'none'",
    );
    let script = figure.source(SourceFormat::Matplotlib);
    for style in [
        r##"label="Simulated, m = 2", color="#0072b2", ls="none", marker="o""##,
        r##"label="Simulated, m = 4", color="#ff0000", ls="none", marker="o""##,
        r##"label="ber_mmse, m = 4", color="#ff0000", dashes=(4.3, 2.1), marker="s""##,
        r##"label="ber_mmse, m = 2", color="#0072b2", dashes=(1.1, 1.8)),"##,
        r##"label="Theory", color="#12ab56", ls="-"),"##,
    ] {
        assert!(script.contains(style), "{style} in {script}");
    }
    assert_eq!(figure.warnings(), Vec::<String>::new());
}

#[test]
fn a_band_covers_the_intervals_in_place_of_their_bars() {
    let figure = |style: &str| of_means("p = [0, 10]", &format!("intervals = '{style}'"));
    let band = figure("band");
    let corners = numbers(&attributes(&band, "band", "d")[0]);
    let ends = Vec::from_iter(corners.iter().skip(1).step_by(2).map(|&y| value_at(&band, "y", y)));
    assert_eq!(ends, [9.0, 18.0, 22.0, 11.0]);
    let notes = |it: &Figure| ["Bands: 95%", "Bars: 95%"].map(|note| prose(it).contains(note));
    assert_eq!([notes(&band), notes(&figure("none"))], [[true, false], [false, false]]);
    // One point makes no band.
    assert_eq!(notes(&of_means("p = 0", "intervals = 'band'")), [false, true]);
}

#[test]
fn bars_stand_side_by_side_from_zero_to_their_values() {
    let figure = of_means("p = [0, 5, 100]", "type = 'bars'\ny = 'rate'\nlegend = 'none'");
    let mut bars = Vec::from_iter(attributes(&figure, "bar", "d").iter().map(|path| numbers(path)));
    bars.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let heights = bars.iter().map(|bar| [bar[1], bar[3]].map(|y| value_at(&figure, "y", y)));
    let expected = [1.0, 2.0, 3.0, 6.0, 7.0, 8.0, 101.0, 102.0, 103.0].map(|end| [0.0, end]);
    assert_eq!(Vec::from_iter(heights), expected);
    assert!(bars.array_windows().all(|[left, right]| left[2] <= right[0] + 0.011));
    assert!((bars[6][0] - 2.0 * bars[3][0] + bars[0][0]).abs() < 0.03);
    assert!(prose(&figure).contains("Whiskers: 95% intervals."));
}

#[test]
fn a_heat_map_puts_the_edges_of_uneven_cells_halfway_between_their_values() {
    let figure = of_means("p = [0, 2, 10]", "type = 'heatmap'\nx = 'p'\nz = 'rate'");
    assert_eq!(points(&figure, &["x", "y", "z"])[2..4], ["10 1 11", "0 2 2"]);
    assert!(figure.source(SourceFormat::Matplotlib).contains("x_edges = np.array([-1, 1, 6, 14])"));
    let svg = figure.inline_svg();
    let first_row = svg.split("point cell").skip(1).take(3).map(|cell| {
        let corners = numbers(cell.split(" d=\"").nth(1).unwrap().split('"').next().unwrap());
        [corners[0], corners[2]].map(|x| value_at(&figure, "x", x))
    });
    assert_eq!(Vec::from_iter(first_row), [[-1.0, 1.0], [1.0, 6.0], [6.0, 14.0]]);
    assert!(text(&figure).contains("|Rate (bit/s/Hz)|"));
}

#[test]
fn a_heat_map_marks_bounds_and_empty_cells_and_shows_one_layer() {
    let study = "scheme = 'bmust'\nbroadcast_mcs = [3, 4]\n\
                 cases = [{ alpha = 1, snr_db = [0, 30] }, { alpha = 0.9, snr_db = 0 }]";
    let keys = format!("{study}\n[[figure]]\nname = 'f'\ntype = 'heatmap'\ny = 'alpha'");
    let figure = Run::new(&curves(&keys), waterfall).declared();
    let cells = ["0 0.9 found", "30 0.9 no row matches", "0 1 found", "30 1 upper-bound"];
    assert_eq!(points(&figure, &["x", "y", "z_status"]), cells);
    for note in ["no errors, upper bound", "Cross: no value", "first of 2 maps (broadcast MCS = 3)"]
    {
        assert!(prose(&figure).contains(note), "{}", prose(&figure));
    }
    assert!(figure.source(SourceFormat::Matplotlib).contains(r#"norm="log""#));
}

#[test]
fn a_cdf_has_its_values_along_x_and_an_atom_is_a_vertical_step() {
    let probabilities = "probabilities = [0.5, 0.1, 0.2, 0.99999]";
    let usual = distribution(probabilities, "").declared();
    for figure in [
        usual,
        of_distribution(probabilities, "x = 'rate'"),
        of_distribution(probabilities, "y = 'rate'"),
    ] {
        assert_eq!(points(&figure, &["x", "x_low", "y"]), ["0 0 0.1", "0 0 0.2", "3 2.7 0.5"]);
        let line = numbers(&attributes(&figure, "line", "d")[0]);
        assert!(line[0] == line[2] && line[0] > numbers(&attributes(&figure, "frame", "d")[0])[0]);
        assert!(
            prose(&figure).contains("Bands: 95% intervals. Not shown: 1 point (too few trials")
        );
    }
}

#[test]
fn a_ccdf_has_one_less_the_probability_on_a_log_axis() {
    let figure = of_distribution("probabilities = [0.5, 0.9, 0.9999]", "type = 'ccdf'");
    assert_eq!(points(&figure, &["y"]), ["0.5", "0.1", "0.0001"]);
    assert!(attributes(&figure, "frame", "data-y")[0].ends_with(" 1e-4 1e0 log"));
}

#[test]
fn a_fine_cdf_has_few_markers_and_alone_it_has_none() {
    let markers = |keys| {
        of_distribution(keys, "legend = 'none'")
            .inline_svg()
            .matches(r#"<path fill="currentColor""#)
            .count()
    };
    assert_eq!(markers(""), 0);
    assert!((8..20).contains(&markers("m = [1, 2]")));
}

#[test]
fn one_quantile_of_a_distribution_is_drawn_against_the_sweep() {
    let figure = of_distribution("p = [0, 1]", "filter = { probability = 0.5 }");
    assert_eq!(points(&figure, &["x", "y"]), ["0 3", "1 3"]);
}

#[test]
fn keys_that_make_no_sense_together_are_refused_with_a_remedy() {
    let curve = "[[figure.curve]]";
    let slips = [
        ("mean", "type = 'imagesc'", "did you mean `heatmap`"),
        ("mean", "type = 'cdf'", "kind = \"distribution\""),
        ("mean", "z = 'total'", "add `type = \"heatmap\"`"),
        ("mean", "type = 'heatmap'", "add `y = "),
        ("mean", "type = 'heatmap'\ny = 'user'\nz = ['total', 'rate']", "one result"),
        ("mean", "type = 'heatmap'\ny = 'user'\nseries = 'user'", "one colour for each"),
        ("mean", "type = 'bars'\nintervals = 'band'", "`\"bars\"` or `\"none\"`"),
        ("mean", "type = 'bars'\nlog_x = true", "equal steps"),
        ("mean", &format!("type = 'bars'\n{curve}\nmarker = 'o'"), "`colour` only"),
        ("mean", "y = ['total', 'power']", "`y_label`"),
        ("mean", "y = ['total', 'total']", "each column once"),
        ("mean", "x = 'user'\ny = 'mse'", "`x = \"iteration\"`"),
        ("mean", "color = 'red'", "`[[figure.curve]]`"),
        ("mean", &format!("{curve}\ny = 'power'"), "total"),
        ("mean", &format!("{curve}\nlinestyle = '--'"), "did you mean `line`"),
        ("mean", &format!("{curve}\ncolour = 'gren'"), "did you mean `green`"),
        ("mean", &format!("{curve}\ncolour = '#+12345'"), "#rrggbb"),
        ("mean", &format!("{curve}\nline = 'none'\nmarker = 'none'"), "keep one"),
        (
            "mean",
            "[[figure.overlay]]\nlabel = 'a'\npoints = [[0, 1]]\ndraw = 'line'\nmarker = 'o'",
            "leave `draw` out",
        ),
        ("distribution", "x = 'total'\ny = 'power'", "list them all under `x`"),
        ("distribution", "type = 'ccdf'\nminus = { p = 0 }", "`type = \"lines\"`"),
    ];
    for (kind, keys, help) in slips {
        let study = format!("kind = '{kind}'\nof = 'total'\np = [0, 1]");
        let error = Campaign::parse(&source(&study, &format!("[[figure]]\nname = 'f'\n{keys}")));
        let error = error.map(|_| keys).unwrap_err();
        assert!(error.help.contains(help), "{keys}: {error}");
    }
}
