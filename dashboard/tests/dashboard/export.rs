use std::collections::HashSet;
use std::fs;
use std::path::Path;

use bmust_dashboard::{export, export_with_notes, report};
use serde_json::Value as Json;

use crate::fixture::{Run, ladder, thresholds};

pub(crate) fn list(folder: &Path) -> HashSet<String> {
    let entries = fs::read_dir(folder).unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn names_stay_text_in_every_file_and_in_the_folder() {
    let source = r#"name = "<script>alert('c')</script>"
# </pre><script>alert(1)</script>
[[study]]
name = "../吞吐量 \"100%\""
kind = "threshold"
layer = "unicast"
scheme = "om"
unicast_mcs = 4
[[comparison]]
name = "manifest"
title = '\input{x} <script> 100%_ & "q"'
caption = "<img src=x>"
[[comparison.claim]]
label = "=1+1"
published = 9.5
[[comparison.claim]]
label = "[a] <script>,\"Ω\" #_%"
published = 8
"#;
    let parent = tempfile::tempdir().unwrap();
    let folder = parent.path().join("out");
    let run = Run::new(source, ladder);
    let written = export(&run.results(), &folder).unwrap();
    let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap();

    let stem = "___吞吐量 _100%_";
    let mut expected: HashSet<String> =
        ["csv", "json", "tex", "svg", "pdf", "png"].map(|end| format!("{stem}.{end}")).into();
    expected.extend(["csv", "json", "tex"].map(|end| format!("manifest-2.{end}")));
    expected.extend(["manifest.json".into(), "report.html".into(), "plots".into()]);
    assert_eq!((list(&folder), written.len()), (expected, 14));
    assert_eq!(list(parent.path()).len(), 1);
    assert_eq!(read(&format!("{stem}.csv")), run.studies[0].to_csv());

    let csv = read("manifest-2.csv");
    assert!(
        csv.contains("\n'=1+1,dB,9.5,") && csv.contains("\n\"[a] <script>,\"\"Ω\"\" #_%\",dB,")
    );
    let latex = read("manifest-2.tex");
    assert!(
        latex.contains(r"\caption{\textbackslash{}input\{x\} $<$script$>$ 100\%\_ \& "),
        "{latex}"
    );
    assert!(latex.contains("\n{[}a] ") && latex.contains(r"\#\_\% & dB & 8 & "), "{latex}");
    let report = read("report.html");
    assert!(report.contains("<h1>&lt;script&gt;alert('c')") && report.contains("吞吐量"));
    for outside in ["<script", "<img", "href=", "url(", "@import"] {
        assert!(!report.contains(outside), "{outside}");
    }
    let manifest: Json = serde_json::from_str(&read("manifest.json")).unwrap();
    assert_eq!(manifest["campaign"], run.campaign.name);
    assert_eq!(manifest["studies"][0]["files"][0], format!("{stem}.csv"));
    assert_eq!((&manifest["seed"], &manifest["cpu_seconds"]), (&1.into(), &12.5.into()));
}

#[test]
fn the_csv_files_are_written_whatever_fails_later() {
    let results = Run::new(&thresholds(""), ladder).results();
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("limits.tex")).unwrap();
    let error = export(&results, folder.path()).unwrap_err();
    assert!(error.to_string().contains("limits.tex"), "{error}");
    assert_eq!(
        list(folder.path()),
        ["csv", "json", "tex"].map(|end| format!("limits.{end}")).into()
    );
}

#[test]
fn a_campaign_of_an_unknown_kind_exports_its_stored_rows() {
    let mut results = Run::new(&thresholds(""), ladder).results();
    results.source = results.source.replace("'threshold'", "'kind-of-tomorrow'");
    let folder = tempfile::tempdir().unwrap();
    let exported = export_with_notes(&results, &Default::default(), folder.path()).unwrap();
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!((read("limits.csv"), exported.files.len()), (results.studies[0].to_csv(), 5));
    for text in [exported.notes.concat(), read("report.html"), read("manifest.json")] {
        assert!(text.contains("cannot read the campaign"), "{text}");
    }
    assert!(read("report.html").contains("9.00 [8.70, 9.30]"));
}

#[test]
fn stored_columns_are_matched_by_name() {
    let mut run = Run::new(&thresholds("[[table]]\nname = 't'"), ladder);
    let expected = run.table().to_string();
    let study = &mut run.studies[0];
    let unused = study.column("assumed_doppler_hz").unwrap();
    study.columns.remove(unused);
    study.columns.reverse();
    for row in &mut study.rows {
        row.remove(unused);
        row.reverse();
    }
    assert_eq!(run.table().to_string(), expected);
}

#[test]
fn the_report_shows_the_files_warnings() {
    let page = |keys| report(&Run::new(&thresholds(keys), ladder).results()).unwrap();
    let warned = page("channel = 'eva'\ndelay_spread_ns = 300");
    let (_, warning) = warned.split_once("Warning, line 11").unwrap();
    assert!(warning.split("</p>").next().unwrap().contains("delay_spread_ns"), "{warning}");
    assert!(!page("").contains("Warning"));
}

#[test]
fn a_study_of_many_pieces_is_written_whole_and_its_latex_says_where_it_stops() {
    let source =
        "name = 'a'\n[[study]]\nkind = 'bler'\nsnr_db = { from = 0, to = 10.24, step = 0.01 }";
    let results = Run::new(source, |_| Vec::new()).results();
    let folder = tempfile::tempdir().unwrap();
    export(&results, folder.path()).unwrap();
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(read("bler.csv"), results.studies[0].to_csv());
    let rows: Vec<serde_json::Value> = serde_json::from_str(&read("bler.json")).unwrap();
    assert_eq!((rows.len(), &rows[1024]["snr_db"]), (1025, &10.24.into()));
    assert!(read("bler.tex").contains("1000 of 1025 rows"));
    assert!(read("report.html").contains("500 of 1025 rows"));
}
