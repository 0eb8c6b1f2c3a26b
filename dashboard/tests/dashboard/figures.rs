use std::collections::HashSet;
use std::path::Path;
use std::{env, fs};

use bmust_dashboard::{Figure, FigureFormat, Overlay, View};
use roxmltree::{Document, Node};

use crate::fixture::{Run, curves, ladder, no_errors, thresholds, waterfall};

const SWEEP: &str = "scheme = 'bmust'\nsnr_db = { from = 0, to = 30, step = 2 }";

/// What a page's SVG holds.
struct Drawn {
    texts: Vec<String>,
    series: Vec<String>,
    legend: Vec<String>,
    tips: Vec<String>,
    lines: usize,
}

impl Drawn {
    fn says(&self, words: &str) -> bool {
        self.texts.join(" ").contains(words)
    }
}

pub(crate) fn of_class<'a>(
    svg: &'a Document,
    class: &'a str,
) -> impl Iterator<Item = Node<'a, 'a>> {
    let has_class = move |names: &str| names.split(' ').any(|name| name == class);
    svg.descendants().filter(move |node| node.attribute("class").is_some_and(has_class))
}

/// Checks what holds for every figure, and returns what it shows.
fn inspect(figure: &Figure) -> Drawn {
    let text = figure.inline_svg();
    for forbidden in ["NaN", "inf ", "style", " id=", "<script"] {
        assert!(!text.contains(forbidden), "{forbidden} in {text}");
    }
    let svg = Document::parse(&text).unwrap();
    let attributes = |class, name| -> Vec<String> {
        of_class(&svg, class).map(|node| node.attribute(name).unwrap().to_owned()).collect()
    };
    let number = |text: &str| text.parse::<f64>().unwrap();
    let frame = &attributes("frame", "d")[0];
    let frame_bottom = number(frame.split(['V', 'H']).nth(2).unwrap());
    let height =
        number(svg.root_element().attribute("viewBox").unwrap().rsplit(' ').next().unwrap());
    for entry in of_class(&svg, "legend-entry").map(|entry| entry.first_child().unwrap()) {
        let [x, y, width] = ["x", "y", "width"].map(|name| number(entry.attribute(name).unwrap()));
        assert!(frame_bottom < y && y < height && x >= 0.0 && x + width <= 460.0, "{entry:?}");
    }
    Drawn {
        texts: of_class(&svg, "ink").map(|node| node.text().unwrap().to_owned()).collect(),
        series: attributes("series", "data-series"),
        legend: attributes("legend-entry", "data-series"),
        tips: attributes("point", "data-tip"),
        lines: of_class(&svg, "series")
            .flat_map(|g| g.children())
            .filter(|n| n.has_tag_name("path"))
            .count(),
    }
}

/// As [`inspect`], for the campaign's first figure, which must also give each kind of file.
fn render(name: &str, run: &Run) -> Drawn {
    let figure = run.figure(&View::default());
    for (format, start) in FigureFormat::ALL.into_iter().zip([b"<svg", b"%PDF", b"\x89PNG"]) {
        let file = figure.file(format).unwrap();
        assert!(file.starts_with(start));
        if let Some(folder) = env::var_os("BMUST_TEST_PICTURES") {
            fs::write(Path::new(&folder).join(name).with_extension(format.extension()), file)
                .unwrap();
        }
    }
    inspect(&figure)
}

#[test]
fn with_no_results_the_axes_are_there_and_say_so() {
    let mut run = Run::new(&curves(SWEEP), |_| Vec::new());
    let drawn = render("no-results", &run);
    assert!(drawn.tips.is_empty() && drawn.says("No results yet") && drawn.says("SNR (dB)"));
    run.studies.clear();
    assert!(inspect(&run.figure(&View::default())).says("No results yet"));
}

#[test]
fn one_point_has_its_interval_and_no_legend() {
    let run = Run::new(&curves("scheme = 'bmust'\nalpha = 1\nsnr_db = 3"), waterfall);
    let drawn = render("one-point", &run);
    assert_eq!(drawn.tips, ["SNR (dB) = 3\nBLER = 0.50 [0.40, 0.62]"]);
    assert!(drawn.legend.is_empty() && drawn.says("95% intervals"));
}

#[test]
fn no_errors_are_upper_bounds_that_no_line_joins() {
    let drawn = render("no-errors", &Run::new(&curves(SWEEP), no_errors));
    assert_eq!((drawn.tips.len(), drawn.lines), (16, 0));
    assert!(
        drawn.tips.iter().all(|tip| tip.ends_with("BLER = < 3e-6")) && drawn.says("upper bound")
    );
}

#[test]
fn a_target_that_is_not_reached_is_marked_on_either_axis() {
    let loss = "[[figure]]\nname = 'f'\nfilter.estimation = 'linear'\nminus.estimation = 'ideal'";
    let drawn = render("not-reached-y", &Run::new(&thresholds(loss), ladder));
    assert_eq!(drawn.legend, ["OM", "BMUST"]);
    assert!(drawn.tips[0].ends_with("difference (dB) = 2.0 [1.5, 2.5]"), "{:?}", drawn.tips);
    assert!(drawn.tips[5].ends_with("> 10 (not reached)") && drawn.says("not reached"));

    let rate = "[[figure]]\nname = 'f'\nx = 'snr_db'\ny = 'spectral_efficiency'";
    let drawn = render("not-reached-x", &Run::new(&thresholds(rate), ladder));
    assert_eq!((drawn.series.len(), drawn.tips.len()), (4, 12));
    assert!(drawn.tips[11].contains("not reached") && drawn.tips[11].ends_with("Unicast MCS = 20"));

    let never = Run::new(&thresholds(""), |_| vec![("status", "not-reached".into())]);
    assert_eq!(render("never-reached", &never).tips.len(), 12);
}

#[test]
fn forty_series_are_all_drawn_and_named_by_what_varies() {
    let keys = format!(
        "{SWEEP}\nbroadcast_mcs = [0, 2, 4, 6, 8]\nalpha = {{ from = 0.65, to = 1, step = 0.05 }}"
    );
    let drawn = render("forty-series", &Run::new(&curves(&keys), waterfall));
    assert_eq!(drawn.series.iter().collect::<HashSet<_>>().len(), 40);
    assert_eq!(drawn.legend, drawn.series);
    assert_eq!(drawn.legend[0], "α = 0.65, broadcast MCS = 0");
    assert_eq!(drawn.tips.len(), 40 * 16);
}

#[test]
fn ten_thousand_points_are_cut_down_and_the_figure_says_so() {
    let keys = "scheme = 'bmust'\nalpha = { from = 0.505, to = 1, step = 0.005 }\n\
                snr_db = { from = 0.2, to = 20, step = 0.2 }";
    let drawn = inspect(&Run::new(&curves(keys), waterfall).figure(&View::default()));
    assert_eq!((drawn.series.len(), drawn.tips.len()), (48, 48 * 41));
    assert!(drawn.says("first 48 of 100 series") && drawn.says("1968 of 4800 points"));
    assert!(
        drawn.tips[0].starts_with("SNR (dB) = 0.2\n")
            && drawn.tips[40].starts_with("SNR (dB) = 20\n")
    );
}

#[test]
fn a_view_filters_hides_and_overlays() {
    let run = Run::new(&curves(&format!("{SWEEP}\nalpha = [1, 0.9, 0.8]")), waterfall);
    let filter = vec![("alpha".into(), vec!["1".into(), "0.9".into()]), ("other".into(), vec![])];
    let view = View { filter, hidden: vec!["α = 1".into()], overlay: None };
    let drawn = inspect(&run.figure(&view));
    assert_eq!(
        (drawn.legend, drawn.series),
        (vec!["α = 1".into(), "α = 0.9".into()], vec!["α = 0.9".into()])
    );

    let other = Run::new(&curves(&format!("{SWEEP}\nalpha = 0.9")), waterfall);
    let overlay = Some(Overlay { names: ["new", "<old>"], results: &other.borrowed() });
    let drawn = inspect(&run.figure(&View { overlay, hidden: Vec::new(), ..view }));
    assert_eq!(drawn.series, ["new: α = 1", "new: α = 0.9", "<old>: α = 0.9"]);
}

/// The colour and dash of each series.
fn looks(figure: &Figure) -> Vec<(String, String)> {
    let text = figure.inline_svg();
    let svg = Document::parse(&text).unwrap();
    let look = |series: Node| {
        let dash = series.descendants().find_map(|node| node.attribute("stroke-dasharray"));
        (series.attribute("color").unwrap().to_owned(), dash.unwrap().to_owned())
    };
    of_class(&svg, "series").map(look).collect()
}

#[test]
fn a_series_keeps_its_look_and_stays_hidden_when_others_are_filtered_away() {
    let keys = format!("{SWEEP}\nalpha = [1, 0.9, 0.8]\nbroadcast_mcs = [0, 2]");
    let run = Run::new(&curves(&keys), waterfall);
    let all = looks(&run.figure(&View::default()));
    let only = |key: &str, value: &str| View {
        filter: vec![(key.into(), vec![value.into()])],
        ..View::default()
    };
    assert_eq!(looks(&run.figure(&only("alpha", "0.8"))), all[4..]);
    assert_eq!(looks(&run.figure(&only("broadcast_mcs", "2"))), [1, 3, 5].map(|n| all[n].clone()));
    let hidden = vec!["α = 0.8, broadcast MCS = 0".into()];
    assert_eq!(looks(&run.figure(&View { hidden, ..only("alpha", "0.8") })), all[5..]);
}

#[test]
fn two_campaigns_pair_by_colour_whatever_was_changed_between_them() {
    let run = |keys| Run::new(&curves(&format!("{SWEEP}\n{keys}")), waterfall);
    let (ours, theirs) = (run("alpha = [1, 0.9]"), run("alpha = [0.8, 0.9]\nbroadcast_mcs = 2"));
    let overlay = Some(Overlay { names: ["a", "b"], results: &theirs.borrowed() });
    let looks = looks(&ours.figure(&View { overlay, ..View::default() }));
    assert!(looks[1].0 == looks[3].0 && looks[1].1 != looks[3].1, "{looks:?}");
    assert_eq!(looks.iter().map(|look| &look.0).collect::<HashSet<_>>().len(), 3);
}

#[test]
fn a_range_brings_back_the_points_that_a_crowded_figure_leaves_out() {
    let keys = "scheme = 'bmust'\nalpha = [1, 0.9, 0.8]\nsnr_db = { from = 0, to = 9, step = 0.01 }\n\
                [[figure]]\nname = 'f'\nx_range = [1, 2]";
    let drawn = inspect(&Run::new(&curves(keys), waterfall).figure(&View::default()));
    assert_eq!(drawn.tips.len(), 3 * 101);
}

#[test]
fn choices_become_categories_and_a_range_says_what_it_cuts() {
    let by_scheme = "[[figure]]\nname = 'f'\nx = 'scheme'\ny_range = [0, 20]";
    let drawn = render("categories", &Run::new(&thresholds(by_scheme), ladder));
    assert!(
        drawn.says("OM BMUST Scheme") && drawn.says("outside the axes: 5"),
        "{:?}",
        drawn.texts
    );
    assert_eq!((drawn.lines, drawn.tips.len()), (0, 7));
}

#[test]
fn any_label_stays_text_and_no_letter_vanishes() {
    let (x_label, y_label) =
        ("<script>alert(\"1\")</script> & =1+1 ../ 5%_", "Ошибка Ωμέγα 吞吐量 שלום");
    let figure = format!("[[figure]]\nname = 'f'\nx_label = '{x_label}'\ny_label = '{y_label}'");
    let run = Run::new(&curves(&format!("{SWEEP}\n{figure}")), waterfall);
    let drawn = render("labels", &run);
    assert!(drawn.says(x_label) && drawn.says(y_label));

    // The SVG file leaves a label to the viewer's fonts only if it cannot draw it.
    let file =
        String::from_utf8(run.figure(&View::default()).file(FigureFormat::Svg).unwrap()).unwrap();
    let svg = Document::parse(&file).unwrap();
    let visible = of_class(&svg, "ink").filter(|text| !text.has_attribute("fill-opacity"));
    assert_eq!(visible.map(|text| text.text().unwrap()).collect::<Vec<_>>(), [y_label]);
}
