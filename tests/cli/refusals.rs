//! Bad input: exit code 2, the cause and the place, and nothing left behind.

use crate::support::{Lab, Process, campaign};

fn study_with(line: &str) -> String {
    format!("name = \"bad\"\n[[study]]\nkind = \"bler\"\n{line}\nsnr_db = 1\n")
}

#[test]
fn a_bad_campaign_is_refused_before_any_work() {
    for (line, cause, allowed) in [
        ("alhpa = 0.9", "unknown key", "`alpha`"),
        ("alpha = 1.2", "cannot be 1.2", "from 0 to 1"),
        ("broadcast_mcs = 40", "cannot be 40", "from 0 to 2"),
        ("alpha = nan", "cannot be NaN", "from 0 to 1"),
        ("alpha = []", "empty list", "from 0 to 1"),
        ("alpha = { from = 0, to = 1, step = 0 }", "`step` cannot be 0", "above 0"),
        ("scheme = “om”", "not valid TOML", "straight quotes"),
    ] {
        let lab = Lab::with_campaign(&study_with(line));
        for command in ["run", "check", "submit"] {
            let ending = lab.run(&format!("{command} campaign.toml"));
            let ending = ending.ended(2, &["campaign.toml, line 4", line, cause, allowed]);
            assert_eq!(ending.stdout, "");
        }
        assert_eq!(lab.files("."), ["campaign.toml"]);
    }
}

#[test]
fn a_range_has_the_same_points_as_its_list() {
    let study = |alpha| study_with(&format!("alpha = {alpha}\nstop = {{ max_blocks = 16 }}"));
    let lab = Lab::with_campaign(&study("{ from = 0.8, to = 1.0, step = 0.1 }"));
    lab.write("list.toml", study("[0.8, 0.9, 1.0]"));
    lab.run("run campaign.toml --out range").ended(0, &["Simulated 3 chunks"]);
    lab.run("run list.toml --out list").ended(0, &["Simulated 0 chunks"]);
    assert_eq!(lab.csvs("range"), lab.csvs("list"));
}

#[test]
#[cfg(target_os = "linux")]
fn huge_input_is_refused_within_a_gigabyte_and_seconds_of_cpu_time() {
    let axis = |key| format!("{key} = {{ from = 0.001, to = 1, step = 0.001 }}\n");
    let axes = ["alpha", "snr_db", "doppler_hz", "delay_spread_ns"].map(axis).concat();
    let lab = Lab::with_campaign(&format!("name = \"vast\"\n[[study]]\nkind = \"bler\"\n{axes}"));
    lab.write("nested.toml", format!("a = {}", "[".repeat(500_000)));
    for (file, cause) in [
        ("campaign.toml", "too many points"),
        ("nested.toml", "nested.toml, line 1"),
        ("/dev/zero", "too large"),
    ] {
        for command in ["run", "check"] {
            let limits = "ulimit -v 1000000 && ulimit -t 5";
            let mut capped = lab.command_after(limits, &format!("{command} {file}"));
            let ending = Process::spawn(&mut capped).wait().ended(2, &[cause]);
            assert!(ending.stderr.len() < 2000, "the message fills the terminal");
        }
    }
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let source = format!("# 5 µs\n{}", campaign("größe", 1, 1000));
    let windows = format!("\u{feff}{}", source.trim_end().replace('\n', "\r\n"));
    let lab = Lab::with_campaign(&source);
    let clean: serde_json::Value = lab.json("check campaign.toml");
    assert_eq!(clean["name"], "größe");
    for bytes in [
        windows.as_bytes().to_vec(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        source.chars().map(|letter| u8::try_from(letter).unwrap()).collect(),
    ] {
        lab.write("saved.toml", bytes);
        assert_eq!(lab.json::<serde_json::Value>("check saved.toml"), clean);
    }
}

#[test]
fn a_wrong_name_or_flag_is_explained_and_makes_no_file() {
    let lab = Lab::new();
    for (arguments, cause) in [
        ("run quik", "the presets are quick"),
        ("preset quik", "the presets are quick"),
        ("check .", "cannot read ."),
        ("run quick --threads 0", "--threads"),
        ("run quick --simd mmx", "plain"),
        ("run quick --db absent/a.db", "its folder does not exist"),
        ("serve --listen 8080", "HOST:PORT"),
        ("serve --listen 127.0.0.1:0 --lease-seconds 0", "lease"),
        ("worker --server localhost:8080 --token t", "must be a URL"),
        ("status --db a.db --server http://127.0.0.1:0", "not both"),
    ] {
        lab.run(arguments).ended(2, &[cause]);
        assert_eq!(lab.files("."), [""; 0], "{arguments}");
    }
}

#[test]
fn a_command_that_needs_a_database_does_not_make_one() {
    let lab = Lab::new();
    for arguments in
        ["status", "export a", "pause a", "delete a", "workers", "token list", "backup b.db"]
    {
        lab.run(arguments).ended(2, &["no bmust database at bmust.db"]);
        assert_eq!(lab.files("."), [""; 0], "{arguments}");
    }
}

#[test]
fn a_file_that_is_no_database_is_left_as_it_is() {
    let source = campaign("swapped", 1, 1000).repeat(3);
    let lab = Lab::with_campaign(&source);
    lab.run("run quick --db campaign.toml").ended(2, &["not a bmust database"]);
    assert_eq!(std::fs::read_to_string(lab.path("campaign.toml")).unwrap(), source);
    assert_eq!(lab.files("."), ["campaign.toml"]);
}
