//! What `run` prints on a terminal, which util-linux's `script` provides.

use std::process::Command;

use unicode_width::UnicodeWidthStr;

use crate::support::{Lab, Process, campaign, skip};

/// Stdout only, since progress and notes are free to wrap.
fn on_terminal(lab: &Lab, setup: &str, flags: &str) -> Option<String> {
    if Command::new("script").arg("--version").output().is_err() {
        skip::skip("`script` is not installed");
        return None;
    }
    let binary = env!("CARGO_BIN_EXE_bmust");
    let line = format!("{setup} '{binary}' run campaign.toml --out out {flags} 2>/dev/null");
    let mut command = Command::new("script");
    command.args(["-qec", &line, "/dev/null"]).env_remove("COLUMNS").current_dir(lab.path(""));
    Some(
        Process::spawn(command.env("SHELL", "/bin/sh")).wait().succeeded().stdout.replace('\r', ""),
    )
}

#[test]
fn a_terminal_gets_what_fits_and_a_pipe_gets_every_table() {
    let lab = Lab::with_campaign(&campaign("first", 1, 2000).replace("search", &"探索".repeat(8)));
    let piped = lab.run("run campaign.toml --out out").succeeded().stdout;
    let Some(all) = on_terminal(&lab, "COLUMNS=40", "--tables") else { return };
    assert_eq!(all, piped);

    for (setup, width) in [("stty cols 200;", 200), ("stty cols 200; COLUMNS=34", 34)] {
        let text = on_terminal(&lab, setup, "").unwrap();
        assert!(text.lines().all(|line| line.width() <= width), "{text}");
        assert!(text.contains("first: finished") && text.contains("out/report.html"), "{text}");
        assert_eq!(
            [text.contains("found"), !text.contains("--tables")],
            [width == 200; 2],
            "{text}"
        );
    }
}
