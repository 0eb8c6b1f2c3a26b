//! An overlay's file is read once, where the campaign starts.

use std::fs;
use std::path::Path;

use crate::support::Lab;

#[test]
fn the_ieee_example_exports_its_overlay_after_the_file_is_gone() {
    let (lab, example) = (Lab::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/ieee"));
    let read = |name| fs::read_to_string(example.join(name)).unwrap();
    fs::create_dir(lab.path("paper")).unwrap();
    lab.write("paper/campaign.toml", read("campaign.toml").replace("= 40_000", "= 100"));
    lab.run("check paper/campaign.toml").ended(2, &["uncoded-qpsk.csv", "no such file"]);
    lab.write("paper/uncoded-qpsk.csv", "1,0.5\n".repeat(50_000));
    lab.run("check paper/campaign.toml").ended(2, &["it has 300000 bytes", "262144"]);

    lab.write("paper/uncoded-qpsk.csv", read("uncoded-qpsk.csv"));
    lab.run("run paper/campaign.toml --strict --out first").succeeded();
    fs::remove_dir_all(lab.path("paper")).unwrap();
    lab.run("export ieee").succeeded();
    let points = fs::read_to_string(lab.path("results/ieee/plots/ber.plot.csv")).unwrap();
    assert!(points.contains("4,Uncoded,0.0,0.0,0.0,found,0.07865,"), "{points}");
    let document = read("paper.tex");
    let included: Vec<&str> =
        document.split(['{', '}']).filter(|it| it.starts_with("results/")).collect();
    assert!(included.len() == 3 && included.iter().all(|file| lab.path(file).is_file()));
}
