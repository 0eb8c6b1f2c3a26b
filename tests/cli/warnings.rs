//! A doubtful file runs with a warning, unless `--strict` is given.

use crate::support::Lab;

const FORGOT_LAYER: &str = "name = \"doubtful\"\n[[study]]\nkind = \"bler\"\nscheme = \"om\"\n\
                            unicast_mcs = [4, 12]\nsnr_db = 6\nstop = { max_blocks = 16 }\n";

#[test]
fn warnings_go_to_stderr_and_strict_makes_them_errors() {
    let warning = ["warning: campaign.toml, line 5", "`unicast_mcs` does nothing", "set `layer`"];
    for command in ["check", "submit", "run"] {
        let lab = Lab::with_campaign(FORGOT_LAYER);
        lab.run(&format!("{command} campaign.toml --strict")).ended(2, &warning);
        assert_eq!(lab.files("."), ["campaign.toml"]);
        lab.run(&format!("{command} campaign.toml")).ended(0, &warning);
    }
    let check: serde_json::Value = Lab::with_campaign(FORGOT_LAYER).json("check campaign.toml");
    assert_eq!(check["warnings"][0]["line"], 5);
}

#[test]
fn a_file_that_was_named_without_its_ending_is_mentioned() {
    let lab = Lab::with_campaign(FORGOT_LAYER);
    lab.run("run campaign").ended(2, &["did you mean campaign.toml?"]);
    lab.write("quick.toml", FORGOT_LAYER);
    lab.run("check quick").ended(0, &["the preset `quick`, not the file quick.toml"]);
}
