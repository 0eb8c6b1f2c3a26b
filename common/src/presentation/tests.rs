use super::*;
use crate::{Campaign, CampaignError, Value};

const STUDIES: &str = r#"name = "test"
[[study]]
name = "curves"
kind = "bler"
layer = "broadcast"
scheme = "bmust"
alpha = [1.0, 0.9]
snr_db = [0, 1, 2]
[[study]]
name = "limits"
kind = "threshold"
layer = "unicast"
scheme = ["om", "bmust"]
unicast_mcs = [4, 12]
estimation = ["ideal", "linear"]
"#;

const DECLARATIONS: &str = r#"[[figure]]
name = "loss"
study = "limits"
x = "unicast_mcs"
series = ["scheme"]
filter = { estimation = "LINEAR", unicast_mcs = [4.0, 12] }
minus = { estimation = "ideal" }
y_range = [0, 10]
[[table]]
name = "gain"
study = ["limits"]
y = "spectral_efficiency"
at = { snr_db = 20 }
along = "unicast_mcs"
gain_over = { scheme = "om" }
[[comparison]]
name = "against"
offset = "snr_db"
[[comparison.claim]]
label = "SNR at MCS {}"
study = "limits"
filter = { scheme = "om", estimation = "ideal" }
each = { unicast_mcs = [4, 12] }
published = [5.8, "> 10"]
"#;

fn parse(declarations: &str) -> Result<Presentation, CampaignError> {
    Campaign::parse(&format!("{STUDIES}{declarations}")).map(|campaign| campaign.presentation)
}

fn axes(figure: &FigureSpec) -> (&str, &str, &str, bool) {
    let name = |column: usize| figure.query.columns[column].name.as_str();
    (&figure.name, name(figure.x), name(figure.query.y), figure.y_axis.is_log)
}

#[test]
fn each_study_gets_a_figure_unless_a_declared_one_has_its_name() {
    let figures = parse("").unwrap().figures;
    assert_eq!(axes(&figures[0]), ("curves", "snr_db", "bler", true));
    assert_eq!(axes(&figures[1]), ("limits", "unicast_mcs", "snr_db", false));

    let figures =
        parse("[[figure]]\nname = 'curves'\nstudy = 'curves'\ny = 'ber'").unwrap().figures;
    assert_eq!(figures.len(), 2);
    assert_eq!(axes(&figures[0]), ("curves", "snr_db", "ber", true));
}

#[test]
fn a_study_at_one_snr_is_drawn_against_what_it_sweeps() {
    let source = "name = 'a'\n[[study]]\nkind = 'bler'\nlayer = 'unicast'\nscheme = 'om'\n\
                  snr_db = 10\nestimation = ['ideal', 'linear']";
    let figures = Campaign::parse(source).unwrap().presentation.figures;
    assert_eq!(axes(&figures[0]), ("bler", "estimation", "bler", true));
}

#[test]
fn values_take_the_studys_own_spelling_and_each_makes_a_claim_per_value() {
    let presentation = parse(DECLARATIONS).unwrap();
    let filter: Vec<&Value> = presentation.figures[0].query.filter.values().flatten().collect();
    for value in [Value::Integer(4), Value::Integer(12), "linear".into()] {
        assert!(filter.contains(&&value), "{filter:?}");
    }
    let TableBody::Comparison(comparison) = &presentation.tables[1].body else { panic!() };
    let claims: Vec<_> =
        comparison.claims.iter().map(|c| (c.label.as_str(), c.published)).collect();
    let expected =
        [("SNR at MCS 4", Published::Value(5.8)), ("SNR at MCS 12", Published::Above(10.0))];
    assert_eq!(claims, expected);
}

#[test]
fn a_slip_is_reported_on_its_line_with_what_is_allowed() {
    let slips = [
        ("study = \"limits\"\nx", "study = \"limit\"\nx", "did you mean `limits`"),
        ("study = [\"limits\"]", "study = [\"limits\", \"curves\"]", "of one kind"),
        ("x = \"unicast_mcs\"", "x = \"unicast_msc\"", "did you mean `unicast_mcs`"),
        ("series = [\"scheme\"]", "series = [\"snr_db\"]", "allowed values: "),
        ("series = [\"scheme\"]", "serie = [\"scheme\"]", "did you mean `series`"),
        ("[4.0, 12]", "[4.0, 13]", "allowed values: 4, 12"),
        ("\"LINEAR\"", "\"lmmse\"", "ideal, linear"),
        ("minus = { estimation = \"ideal\" }", "minus = {}", "one value for each"),
        ("y_range = [0, 10]", "y_range = [10, 0]", "low < high"),
        ("y_range = [0, 10]", "gain_over = { scheme = \"om\" }", "keep one"),
        ("name = \"gain\"", "name = \"limits\"", "its own `name`"),
        ("at = { snr_db = 20 }", "at = { snr_db = nan }", "a finite number"),
        ("offset = \"snr_db\"", "offset = \"bler\"", "allowed values: snr_db"),
        ("[5.8, \"> 10\"]", "[5.8]", "one for each"),
        ("\"> 10\"", "\"about 10\"", "\">10\""),
    ];
    for (right, wrong, help) in slips {
        let before = &DECLARATIONS[..DECLARATIONS.find(right).unwrap()];
        let line = STUDIES.lines().count() + before.matches('\n').count() + 1;
        let error = parse(&DECLARATIONS.replacen(right, wrong, 1)).unwrap_err();
        assert!(error.line == line && error.help.contains(help), "{wrong}: {error}");
    }
}

#[test]
fn no_declaration_causes_a_panic() {
    let values = [
        "[]",
        "{}",
        "[[]]",
        "\"\"",
        "\"snr_db\"",
        "\"status\"",
        "[\"alpha\", \"alpha\"]",
        "true",
        "-1",
        "inf",
        "[0, 1e308]",
        "{ alpha = [] }",
        "{ snr_db = \"x\" }",
        "{ share = 0.5 }",
    ];
    let mut random = fastrand::Rng::with_seed(5);
    let mut accepted = 0;
    for _ in 0..600 {
        let mut lines: Vec<String> = DECLARATIONS.lines().map(String::from).collect();
        let index = random.usize(..lines.len());
        lines[index] = match lines[index].split_once('=') {
            Some((key, _)) if random.u8(..4) > 0 => {
                format!("{key}= {}", random.choice(values).unwrap())
            }
            _ => String::new(),
        };
        accepted += usize::from(parse(&lines.join("\n")).is_ok());
    }
    assert!((1..300).contains(&accepted), "{accepted}");
}
