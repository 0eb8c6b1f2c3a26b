//! Simulators of the user's own, as real processes.

mod closed_forms;
mod cluster;
mod draws;
mod faults;
mod languages;
mod plain_run;
mod shapes;
mod trust;

use std::collections::BTreeMap;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::support::skip::skip;
use crate::support::{Ending, Lab, Process};

fn has(program: &str, arguments: &[&str], what: &str) -> bool {
    let status =
        Command::new(program).args(arguments).stdout(Stdio::null()).stderr(Stdio::null()).status();
    let is_there = status.is_ok_and(|status| status.success());
    if !is_there {
        skip(&format!("{what} is not installed"));
    }
    is_there
}

fn has_python() -> bool {
    has("python3", &["-c", "import numpy"], "Python with NumPy")
}

fn has_octave() -> bool {
    has("octave-cli", &["--version"], "Octave")
}

/// `bmust` with the variables by which interpreters are found.
fn command(lab: &Lab, arguments: &str) -> Command {
    let mut command = lab.command(arguments);
    command.envs(["PATH", "HOME"].into_iter().filter_map(|name| Some((name, env::var_os(name)?))));
    command
}

fn bmust(lab: &Lab, arguments: &str) -> Ending {
    Process::spawn(&mut command(lab, arguments)).wait()
}

/// A campaign `own` whose model `sim` has these keys, with one study `s`.
fn campaign(model: &str, study: &str) -> String {
    format!("name = 'own'\n[model.sim]\n{model}\n[[study]]\nname = 's'\nmodel = 'sim'\n{study}\n")
}

/// That campaign, whose model is the Python or Octave file `file`.
fn simulator(file: &str, code: &str, study: &str) -> Lab {
    let language = if file.ends_with(".py") { "python" } else { "octave" };
    let lab = Lab::with_campaign(&campaign(&format!("{language} = '{file}'"), study));
    lab.write(file, code);
    lab
}

/// A copy of an example's folder, with its C programs built.
fn example(language: &str) -> Lab {
    let (lab, folder) = (Lab::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("examples"));
    for path in fs::read_dir(folder.join(language)).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_file() {
            lab.write(path.file_name().unwrap().to_str().unwrap(), fs::read(&path).unwrap());
        }
    }
    for program in ["bpsk", "ranks"].into_iter().filter(|_| language == "c") {
        let mut compiler = Command::new("cc");
        compiler.args(["-O2", "-o", program, &format!("{program}.c"), "-lm"]);
        assert!(compiler.current_dir(lab.path(".")).status().unwrap().success());
    }
    lab
}

/// Writes `sim.sh`, which runs `body` for each request and then, by default, replies with one value.
fn write_script(lab: &Lab, body: &str) {
    let reply = r#"echo "{\"outputs\": {\"x\": ${x:-1}}}" >&4"#;
    lab.write(
        "sim.sh",
        format!("#!/bin/sh\nwhile read -r request <&3; do\n{body}\n{reply}\ndone\n"),
    );
    fs::set_permissions(lab.path("sim.sh"), fs::Permissions::from_mode(0o755)).unwrap();
}

const SCRIPT: &str = "command = ['./sim.sh']\nbatch = 1";

type Row = BTreeMap<String, String>;

fn rows(lab: &Lab, path: &str) -> Vec<Row> {
    csv::Reader::from_path(lab.path(path)).unwrap().deserialize().map(Result::unwrap).collect()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("no {column} in {row:?}"))
}

/// The truth lies within twice the 95% interval's reach, which a sound run misses once in 10,000.
#[track_caller]
fn assert_near(row: &Row, [value, low, high]: [&str; 3], truth: f64) {
    let value = number(row, value);
    let reach = |end: &str| value + 2.0 * (number(row, end) - value);
    assert!((reach(low)..=reach(high)).contains(&truth), "{truth} is not near {row:?}");
}

#[track_caller]
fn assert_estimates(row: &Row, name: &str, truth: f64) {
    assert_near(row, [name, &format!("{name}_low"), &format!("{name}_high")], truth);
}
