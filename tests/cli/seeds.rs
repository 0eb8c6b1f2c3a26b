//! `seed` as a list.

use crate::support::{Lab, campaign, undisturbed_csvs};

const DECLARATIONS: &str = r#"
[[study]]
name = "fixed"
kind = "utility"
noise = [1, 4]
unicast_reward = 0.75
price = 0.1
power_level = [0, 1]

[[figure]]
name = "both-results"
study = "curve"
x = "blocks"

[[table]]
name = "listing"
study = "search"
columns = ["unicast_mcs", "snr_db"]

[[comparison]]
name = "claims"
[[comparison.claim]]
label = "Threshold"
study = "search"
published = 3
"#;

#[test]
fn each_seed_gives_the_rows_that_it_gives_alone_and_shows_everywhere() {
    let source = campaign("seeds", 1, 1000).replace("seed = 1", "seed = [7, 3, 4, 5, 6]");
    let lab = Lab::with_campaign(&(source + DECLARATIONS));
    lab.run("run campaign.toml --out out").succeeded();
    let csvs = lab.csvs("out");

    let rows = |text: &str| -> Vec<Vec<String>> {
        text.lines().map(|line| line.split(',').map(String::from).collect()).collect()
    };
    let mut listed = rows(&csvs["curve.csv"]);
    let column = listed[0].iter().position(|name| name == "seed").unwrap();
    listed.retain_mut(|row| ["seed", "3"].contains(&row.remove(column).as_str()));
    assert_eq!(listed, rows(&undisturbed_csvs(&campaign("alone", 3, 1000))["curve.csv"]));

    assert!(!csvs["fixed.csv"].contains("seed"));
    assert!(csvs["listing.csv"].starts_with("unicast_mcs,seed,snr_db"));
    let claims = rows(&csvs["claims.csv"].replace(", seed ", " seed "));
    assert_eq!((claims.len(), claims[1][0].as_str()), (1 + 5, "\"Threshold seed 7\""));
    assert!(claims[1..].iter().all(|claim| claim[4].parse::<f64>().is_ok()), "{claims:?}");
    let read = |name: &str| std::fs::read_to_string(lab.path("out").join(name)).unwrap();
    for figure in ["curve.svg", "both-results.svg"] {
        assert_eq!(read(figure).to_lowercase().matches(">seed = ").count(), 5, "{figure}");
    }
    let manifest: serde_json::Value = serde_json::from_str(&read("manifest.json")).unwrap();
    assert_eq!(manifest["seed"], serde_json::json!([7, 3, 4, 5, 6]));
}

#[test]
fn a_list_that_cannot_be_run_is_refused_with_its_cause() {
    let lab = Lab::new();
    for (seed, cause) in [
        ("[]", "one or more"),
        ("[1, 2.5]", "whole number"),
        ("[1, 9007199254740993]", "in a list"),
        ("{ from = 1, to = 1001, step = 1 }", "too many seeds"),
    ] {
        lab.write("a.toml", campaign("a", 1, 1000).replace("seed = 1", &format!("seed = {seed}")));
        lab.run("check a.toml").ended(2, &[cause]);
    }
    let wide = campaign("a", 1, 1000).replace("[0, 3, 6, 9]", "{ from = 0, to = 20, step = 0.1 }");
    lab.write("a.toml", wide.replace("seed = 1", "seed = { from = 1, to = 500, step = 1 }"));
    lab.run("check a.toml").ended(2, &["500 seeds"]);
}
