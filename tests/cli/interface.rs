//! The commands, flags and variables are promises: scripts depend on them.

use std::collections::BTreeSet;

use crate::support::{Lab, Process};

/// The lines of the help's section under `heading`.
fn section<'a>(help: &'a str, heading: &str) -> impl Iterator<Item = &'a str> {
    let rest = help.split_once(heading).map_or("", |(_, rest)| rest);
    rest.lines().skip(1).take_while(|line| !line.is_empty())
}

/// Each command that does something, with its help. Secrets are in the variables meanwhile.
fn helps(lab: &Lab, command: &str) -> Vec<(String, String)> {
    let mut ask = lab.command(&format!("{command} -h"));
    ask.envs(["BMUST_TOKEN", "BMUST_DB", "BMUST_SERVER"].map(|variable| (variable, "s3cret")));
    let help = Process::spawn(&mut ask).wait().succeeded().stdout;
    let names = section(&help, "Commands:").filter_map(|line| line.split_whitespace().next());
    let inner = names.filter(|&name| name != "help");
    let inner: Vec<_> = inner.flat_map(|name| helps(lab, &format!("{command} {name}"))).collect();
    if inner.is_empty() { vec![(format!("bmust{command}"), help)] } else { inner }
}

fn flags(help: &str) -> BTreeSet<&str> {
    let first_words = help.lines().filter_map(|line| line.split_whitespace().next());
    first_words.filter(|word| word.starts_with("--")).collect()
}

fn variable(flag: &str) -> String {
    format!("BMUST{}", flag[1..].replace('-', "_").to_uppercase())
}

/// `commands.txt` may gain commands and flags, but never lose one.
#[test]
fn the_commands_and_flags_are_the_promised_ones() {
    let line = |(command, help): &(String, String)| {
        let usage = help.split_once("Usage: ").unwrap().1.lines().next().unwrap();
        let usage = usage.replace(" [OPTIONS]", "");
        assert!(usage.starts_with(command));
        format!(
            "{usage}:{}\n",
            flags(help).iter().map(|flag| format!(" {flag}")).collect::<String>()
        )
    };
    let listing: String = helps(&Lab::new(), "").iter().map(line).collect();
    assert!(listing == include_str!("commands.txt"), "they are now:\n{listing}");
}

#[test]
fn each_command_has_an_example_variables_and_a_place_in_the_manual() {
    let manual = include_str!("../../docs/commands.md");
    for (command, help) in helps(&Lab::new(), "") {
        assert!(section(&help, "\nExample").any(|line| line.contains(&command)), "{help}");
        assert!(!help.contains("s3cret"), "{help}");
        assert!(manual.contains(&format!("`{command}")), "{command} is not in the manual");
        for flag in flags(&help) {
            assert!(help.contains(&format!("[env: {}", variable(flag))), "{command} {flag}");
            assert!(manual.contains(&format!("`{flag}")), "{flag} is not in the manual");
        }
    }
}

#[test]
fn a_printed_preset_is_the_same_campaign() {
    let lab = Lab::new();
    let list = lab.run("preset").succeeded().stdout;
    for preset in bmust_common::presets::ALL {
        assert!(list.contains(preset.name));
        lab.write("copy.toml", lab.run(&format!("preset {}", preset.name)).succeeded().stdout);
        let cost: serde_json::Value = lab.json("check copy.toml");
        assert!(cost["points"].as_u64() > Some(0), "{cost}");
        assert!(cost["estimated_cpu_seconds"].as_f64() > Some(0.0), "{cost}");
        assert_eq!(cost, lab.json::<serde_json::Value>(&format!("check {}", preset.name)));
    }
}

#[test]
fn the_schema_and_completions_are_printed() {
    let lab = Lab::new();
    assert!(lab.run("schema").json::<serde_json::Value>()["properties"]["study"].is_object());
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = lab.run(&format!("completions {shell}")).succeeded().stdout;
        assert!(script.contains("exit-when-idle"), "{shell}");
    }
}
