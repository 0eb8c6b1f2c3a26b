//! Figures for a journal: the style, the legend, the names of series, maths and fonts.

use bmust_dashboard::{Figure, FigureFormat, Table, TableFormat, View, export_with_notes};
use roxmltree::Document;

use crate::figures::of_class;
use crate::fixture::{Run, curves, ladder, thresholds, waterfall};
use crate::skip::skip;

const SWEEP: &str =
    "scheme = 'bmust'\nalpha = [1, 0.9, 0.8]\nsnr_db = { from = 0, to = 16, step = 2 }";

fn of_curves(keys: &str) -> Figure {
    Run::new(&curves(&format!("{SWEEP}\n[[figure]]\nname = 'f'\n{keys}")), waterfall).declared()
}

pub(crate) fn legend(figure: &Figure) -> Vec<String> {
    let text = figure.inline_svg();
    let svg = Document::parse(&text).unwrap();
    of_class(&svg, "legend-entry")
        .map(|entry| entry.attribute("data-series").unwrap().into())
        .collect()
}

fn numbers(path: &str) -> Vec<f64> {
    path.split(|it: char| it.is_alphabetic() || it == ' ')
        .filter_map(|it| it.parse().ok())
        .collect()
}

/// Of a legend inside the frame: its left, top, right and bottom, and whether a line crosses it.
fn legend_box(figure: &Figure) -> Option<([f64; 4], bool)> {
    let text = figure.inline_svg();
    let svg = Document::parse(&text).unwrap();
    let outline = of_class(&svg, "background").find_map(|node| node.attribute("d"))?;
    let [left, top, right, bottom, _] = numbers(outline)[..] else { panic!("{outline}") };
    let lines = of_class(&svg, "series")
        .flat_map(|series| series.children())
        .filter_map(|it| it.attribute("d"));
    let is_crossed = lines.map(numbers).any(|line| {
        line.windows(4).step_by(2).any(|ends| {
            (0..=100).map(|step| f64::from(step) / 100.0).any(|share| {
                let [x, y] = [0, 1].map(|axis| ends[axis] + share * (ends[axis + 2] - ends[axis]));
                (left..right).contains(&x) && (top..bottom).contains(&y)
            })
        })
    });
    Some(([left, top, right, bottom], is_crossed))
}

#[test]
fn the_ieee_style_fits_the_column_with_text_of_eight_points_and_no_note() {
    let source = format!("style = 'ieee'\n{}", curves(SWEEP));
    let file = Run::new(&source, waterfall).declared().file(FigureFormat::Svg).unwrap();
    let svg = Document::parse(str::from_utf8(&file).unwrap()).unwrap();
    let inches: f64 =
        svg.root_element().attribute("width").unwrap().trim_end_matches("in").parse().unwrap();
    // IEEEtran's column is 252 of TeX's points.
    assert!((250.0..252.0).contains(&(inches * 72.27)), "{inches}");
    for text in of_class(&svg, "ink") {
        let size: f64 = text.attribute("font-size").unwrap().parse().unwrap();
        assert!((size * inches * 72.0 / 460.0 - 8.0).abs() < 0.01, "{text:?}");
    }
    let notes =
        |keys| ["Bars: 95%", "Conditions"].map(|it| of_curves(keys).inline_svg().contains(it));
    assert_eq!(notes("style = 'ieee'"), [false, false]);
    assert_eq!(notes("style = 'ieee'\nnote = true"), [true, false]);
    assert_eq!(notes("note = false"), [false, false]);
    assert_eq!(notes("conditions = false"), [true, false]);
}

#[test]
fn what_a_dropped_note_would_say_of_missing_points_becomes_a_warning() {
    assert_eq!(of_curves("y_range = [0.01, 1]").warnings(), [""; 0]);
    let source =
        curves(&format!("{SWEEP}\n[[figure]]\nname = 'f'\nnote = false\ny_range = [0.01, 1]"));
    let folder = tempfile::tempdir().unwrap();
    let exported = export_with_notes(
        &Run::new(&source, waterfall).results(),
        &Default::default(),
        folder.path(),
    );
    assert_eq!(exported.unwrap().notes, ["Figure f: Points outside the axes: 9."]);
}

#[test]
fn a_legend_inside_hides_nothing_wherever_the_curves_lie() {
    let mut corners = Vec::new();
    for axes in [
        "",
        "x_range = [-20, 16]",
        "x_range = [0, 40]",
        "log_y = false",
        "x = 'bler'\ny = 'snr_db'\nseries = 'alpha'",
        "x_range = [8, 16]",
    ] {
        let (place, is_crossed) =
            legend_box(&of_curves(&format!("legend = 'inside'\n{axes}"))).unwrap();
        assert!(
            !is_crossed && place[0] > 30.0 && place[2] < 446.0 && place[3] < 293.0,
            "{axes}: {place:?}"
        );
        corners.push((place[0] < 200.0, place[1] < 100.0));
    }
    assert_eq!(corners[1..3], [(true, true), (false, true)]);
}

#[test]
fn a_legend_that_finds_no_place_or_hides_data_says_so() {
    let forced = of_curves("legend = 'top-left'");
    assert!(legend_box(&forced).unwrap().1 && forced.warnings()[0].contains("hides data"));
    let inside = |label: &str| {
        of_curves(&format!(
            "legend = 'inside'\ny_range = [0.1, 1]\n[[figure.curve]]\nlabel = '{label}'"
        ))
    };
    let wide = "A label that is very nearly as wide as the frame, {alpha}";
    let broken = inside(wide);
    assert!(!legend_box(&broken).unwrap().1 && !broken.inline_svg().contains('…'));
    let long = inside(&wide.replace(' ', "-"));
    assert!(legend_box(&long).is_none() && long.warnings()[0].contains("below the frame"));
    assert_eq!((legend(&long).len(), legend(&of_curves("legend = 'none'")).len()), (3, 0));
}

#[test]
fn curves_are_renamed_and_ordered_and_no_two_share_a_name() {
    let figure = |keys: &str| {
        Run::new(&thresholds(&format!("[[figure]]\nname = 'f'\n{keys}")), ladder).declared()
    };
    let named = figure(
        "[[figure.curve]]\nwhere = { alpha = 0.75, estimation = 'linear' }\nlabel = '$\\alpha={alpha}$, {estimation}'\n\
         [[figure.curve]]\nwhere = { scheme = 'om' }\nlabel = 'Baseline'\n\
         [[figure.curve]]\nwhere = { scheme = 'om', estimation = 'ideal' }",
    );
    let expected = [
        "α = 0.75, linear",
        "Baseline, ideal estimation",
        "Baseline, linear estimation",
        "BMUST, ideal estimation",
    ];
    assert_eq!(legend(&named), expected);
    assert_eq!(named.warnings(), ["Its `[[figure.curve]]` number 3 matches no series."]);

    let narrowed = figure("only = { estimation = 'ideal' }\nhide = 'OM'");
    assert!(narrowed.inline_svg().contains(r#"<g class="series" data-series="BMUST""#));
    assert_eq!(narrowed.inline_svg().matches(r#"class="series""#).count(), 1);
}

#[test]
fn against_ebn0_a_curve_still_runs_along_the_snr() {
    let keys = "scheme = 'bmust'\nalpha = 1\nbroadcast_mcs = [0, 1, 2, 3]\nsnr_db = [0, 6]\n\
                [[figure]]\nname = 'f'\nx = 'ebn0_db'\n\
                [[table]]\nname = 't'\nfilter.broadcast_mcs = 3\nat = { ebn0_db = 2.949 }";
    let run = Run::new(&curves(keys), waterfall);
    assert_eq!(legend(&run.declared()).len(), 4);
    assert!(run.declared().inline_svg().contains(r#"font-style="italic">b</tspan>"#));
    // Half way in the logarithm between 1/1.1 and 1/11.
    assert!(run.table().file(TableFormat::Csv).contains("\n0.28747"), "{}", run.table());
}

#[test]
fn maths_is_set_in_every_format_and_a_value_is_never_maths() {
    let [maths, text] =
        ["$E_b$", r"\$E_b\$"].map(|label| of_curves(&format!("x_label = '{label}'")));
    assert!(text.inline_svg().contains(">$E_b$</text>") && !maths.inline_svg().contains('$'));
    for format in FigureFormat::ALL {
        let file = maths.file(format).unwrap();
        assert!(
            file != text.file(format).unwrap()
                && file != of_curves("x_label = 'Eb'").file(format).unwrap()
        );
    }
    let mut run = Run::new(&curves(SWEEP), waterfall);
    let (study, column) = (
        &mut run.studies[0],
        run.campaign.presentation.figures[0]
            .query
            .columns
            .iter()
            .position(|it| it.name == "channel")
            .unwrap(),
    );
    study.rows.iter_mut().for_each(|row| row[column] = "$x_1$".into());
    assert!(run.figure(&View::default()).inline_svg().contains("= $x_1$;"));
    assert!(Table::of_study(&run.studies[0]).file(TableFormat::Latex).contains(r"\$x\_1\$"));
}

#[test]
fn a_letter_that_no_font_has_is_printed_as_its_code_with_a_warning() {
    let figure = |label: &str| of_curves(&format!("x_label = 'a{label}'"));
    let (missing, spelt) = (figure("\u{10fffd}"), figure("[U+10FFFD]"));
    assert!(missing.file(FigureFormat::Png).unwrap() == spelt.file(FigureFormat::Png).unwrap());
    assert!(missing.warnings()[0].contains("No font of this machine has U+10FFFD"));
}

#[test]
fn chinese_japanese_and_korean_come_from_the_systems_fonts() {
    let figure = of_curves("x_label = '吞吐量 スループット 처리량 $x_1$'");
    if let Some(warning) = figure.warnings().first() {
        return skip(warning);
    }
    let file = String::from_utf8(figure.file(FigureFormat::Svg).unwrap()).unwrap();
    let svg = Document::parse(&file).unwrap();
    for letter in ['量', 'ス', '처'] {
        let suffix = format!("u{:x}", u32::from(letter));
        let outline =
            svg.descendants().find(|it| it.attribute("id").is_some_and(|id| id.ends_with(&suffix)));
        assert!(outline.unwrap().attribute("d").unwrap().len() > 50);
    }
    for format in [FigureFormat::Pdf, FigureFormat::Png] {
        let file = |label| of_curves(&format!("x_label = '{label}'")).file(format).unwrap();
        assert!(file("量") != file("[U+91CF]") && file("量") != file("吐"));
    }
}

#[test]
fn no_mix_of_scripts_and_marks_causes_a_panic() {
    let letters = [
        "ש",
        "ع",
        " ",
        "a",
        "1",
        "(",
        "\u{200f}",
        "\u{202e}",
        "\u{302}",
        "量",
        "😀",
        "$x_1^2$",
        "$\\hat y$",
        "fi",
        "\u{1e900}",
    ];
    for start in 0..12 {
        let label: String =
            (0..40).map(|at| letters[(start + at * at + start * at) % letters.len()]).collect();
        let style = ["plain", "ieee"][start % 2];
        let figure = of_curves(&format!("style = '{style}'\nnote = false\ny_label = '{label}'"));
        assert!(figure.file(FigureFormat::Pdf).unwrap().starts_with(b"%PDF"));
        Document::parse(str::from_utf8(&figure.file(FigureFormat::Svg).unwrap()).unwrap()).unwrap();
    }
}
