use bmust_common::{Campaign, Evidence, Row, Study, Value, text};

use crate::{column, file, first_points, study};

fn planned(study: &Study, name: &str) -> Vec<String> {
    let rows: Vec<Row> =
        study.tasks().iter().flat_map(|task| task.advance(&Evidence::new()).rows).collect();
    column(study, &rows, name).iter().map(Value::to_string).collect()
}

#[test]
fn a_range_is_exactly_its_list() {
    let range = study("bler", "snr_db = 3\nalpha = { from = 0.8, to = 1.0, step = 0.1 }");
    let list = study("bler", "snr_db = 3\nalpha = [0.8, 0.9, 1.0]");
    assert_eq!(planned(&range, "alpha"), ["0.8", "0.9", "1.0"]);
    assert_eq!(first_points(&range), first_points(&list));
}

#[test]
fn random_ranges_are_the_decimals_that_a_user_would_type() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..300 {
        let (from, step, count) = (random.i32(-2000..2000), random.i32(1..50), random.i32(1..20));
        let step = if random.bool() { step } else { -step };
        let typed = |index: i32| format!("{}e-2", from + index * step);
        let range = format!("{{ from = {}, to = {}, step = {step}e-2 }}", typed(0), typed(count));
        let list: Vec<String> = (0..=count).map(typed).collect();
        assert_eq!(
            study("bler", &format!("snr_db = {range}")).values("snr_db"),
            study("bler", &format!("snr_db = [{}]", list.join(", "))).values("snr_db"),
            "{range}"
        );
    }
}

#[test]
fn lists_may_mix_ranges_and_values_and_lose_their_repeats() {
    let study = study("bler", "snr_db = [-0.0, { from = 0, to = 1, step = 0.4 }, 5, 5.0]");
    assert_eq!(planned(&study, "snr_db"), ["0.0", "0.4", "0.8", "5.0"]);
}

#[test]
fn an_axis_that_does_not_apply_adds_no_points() {
    let study = study("bler", "snr_db = 3\nscheme = [\"om\", \"bmust\"]\nalpha = [0.75, 0.9]");
    assert_eq!(study.point_count(), 3);
    assert_eq!(planned(&study, "alpha"), ["", "0.75", "0.9"]);
    assert_eq!(planned(&study, "share"), ["0.5", "", ""]);
}

#[test]
fn a_point_is_named_by_its_content() {
    let id = |lines: &str| first_points(&study("bler", lines)).remove(0);
    let om = "scheme = \"om\"\nsnr_db = 3\n";
    assert_eq!(id(om), id(&format!("{om}share = 0.3\nalpha = 0.5\nbroadcast_mcs = 3")));
    assert_eq!(id(om), id(&format!("{om}stop = {{ errors = 7 }}\nname = \"other\"")));
    assert_ne!(id(om), id(&format!("{om}broadcast_mcs = 4")));
    let reseeded = Campaign::parse(&format!("seed = 2\n{}", file("bler", om))).unwrap();
    assert_ne!(id(om), first_points(&reseeded.studies[0])[0]);
}

#[test]
fn the_estimated_cost_of_a_rare_target_follows_the_sampling() {
    let cost = |sampling: &str, target: f64| {
        let lines = format!("sampling = \"{sampling}\"\ntarget_bler = {target}");
        study("threshold", &lines).estimated_cpu_seconds()
    };
    assert!(cost("plain", 1e-5) > 50.0 * cost("plain", 1e-3));
    assert!(cost("importance", 1e-5) < 2.0 * cost("importance", 1e-3));
}

#[test]
fn everyday_spellings_give_the_same_tasks() {
    let clean = "scheme = \"bmust\"\nchannel = \"tdl-a\"\nbroadcast_mcs = 7\nsnr_db = 3.0\n\
                 stop = { max_blocks = 2000000 }";
    let expected = study("bler", clean).tasks();
    for (from, to) in [
        ("bmust", "BMUST"),
        ("tdl-a", "TDL-A"),
        ("tdl-a", "Tdl_a"),
        ("7", "7.0"),
        ("3.0", "3"),
        ("3.0", "[3]"),
        ("2000000", "2e6"),
        ("2000000", "2000000.0"),
        ("2000000", "2_000_000"),
    ] {
        assert_eq!(study("BLER", &clean.replace(from, to)).tasks(), expected, "{to}");
    }
    let windows = format!("\u{feff}{}", file("bler", clean).trim_end().replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for source in [text::decode(&utf16).unwrap(), windows] {
        assert_eq!(Campaign::parse(&source).unwrap().studies[0].tasks(), expected);
    }
}
