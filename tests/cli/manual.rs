//! The manual's commands are real ones, and its links lead somewhere.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::Lab;

fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.extension() == Some("md".as_ref()));
    let read = |path: PathBuf| (path.clone(), fs::read_to_string(path).unwrap());
    paths.chain([root.join("README.md")]).map(read).collect()
}

/// The first block of code in this language that holds these words.
pub(crate) fn block<'a>(page: &'a str, language: &str, containing: &str) -> &'a str {
    let blocks = page.split("```").skip(1).step_by(2);
    let mut code = blocks.filter_map(|it| it.strip_prefix(language)?.strip_prefix('\n'));
    code.find(|it| it.contains(containing)).unwrap()
}

#[test]
fn every_command_has_the_flags_that_the_manual_gives_it() {
    let (lab, mut helps, mut flags) = (Lab::new(), HashMap::new(), 0);
    for (path, text) in pages() {
        let code = text.split('`').skip(1).step_by(2).flat_map(str::lines);
        for call in code.filter_map(|line| line.trim().strip_prefix("bmust ")) {
            let words: Vec<&str> =
                call.split(['#', '|', '&', '>']).next().unwrap().split_whitespace().collect();
            let is_name = |word: &&&str| word.chars().all(|it| it.is_ascii_lowercase());
            let depth = if words[0] == "token" { 2 } else { 1 };
            let command: Vec<&str> =
                words.iter().take(depth).take_while(is_name).copied().collect();
            let help = helps.entry(command.join(" ")).or_insert_with_key(|command| {
                lab.run(&format!("{command} --help")).succeeded().stdout
            });
            for flag in words.iter().filter(|word| word.starts_with("--")) {
                assert!(help.contains(flag), "{}: `bmust {call}` has no {flag}", path.display());
                flags += 1;
            }
        }
    }
    assert!(flags > 30, "{flags}");
}

#[test]
fn every_link_leads_to_a_file_and_its_heading() {
    let anchor = |heading: &str| -> String {
        let kept = heading.chars().filter(|it| it.is_alphanumeric() || " -_".contains(*it));
        kept.collect::<String>().trim().to_lowercase().replace(' ', "-")
    };
    let mut broken = Vec::new();
    for (path, text) in pages() {
        let targets = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for target in targets.filter(|target| !target.starts_with("http")) {
            let (file, heading) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = || {
                let page = fs::read_to_string(&file).unwrap();
                page.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            if !file.exists() || !(heading.is_empty() || has_heading()) {
                broken.push(format!("{}: {target}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
