//! Imports run one way: in no folder of any crate do two modules depend on each other.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type ModulePath = Vec<String>;
/// Each module of a crate, with the paths into the crate that its file names.
type Crate = BTreeMap<ModulePath, Vec<ModulePath>>;

/// The folders of `common/src`. Each imports only from those before it.
const COMMON_ORDER: [&str; 12] = [
    "statistics",
    "document",
    "matrix",
    "parameter",
    "measure",
    "model",
    "work",
    "study",
    "presentation",
    "campaign",
    "wire",
    "compat",
];

fn read_crate(folder: &Path, module: &[String], modules: &mut Crate) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let is_root = ["mod", "lib", "main"].contains(&name.as_str());
        let own =
            if is_root { module.to_vec() } else { [module, std::slice::from_ref(&name)].concat() };
        if path.is_dir() && name != "tests" {
            read_crate(&path, &own, modules);
        } else if path.extension() == Some("rs".as_ref()) && name != "tests" {
            modules.insert(own.clone(), paths_in(&fs::read_to_string(&path).unwrap(), &own));
        }
    }
}

fn paths_in(source: &str, module: &[String]) -> Vec<ModulePath> {
    let source = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: Vec<&str> = source.lines().map(|line| line.split("//").next().unwrap()).collect();
    let code = code
        .join(" ")
        .replace("::", " :: ")
        .replace('{', " { ")
        .replace('}', " } ")
        .replace(',', " , ");
    let is_separator = |letter: char| !(letter.is_alphanumeric() || "_:{},".contains(letter));
    let mut words = code.split(is_separator).filter(|word| !word.is_empty()).peekable();
    let mut paths = Vec::new();
    while let Some(word) = words.next() {
        match word {
            "crate" | "super" | "self" | "use" => {
                let mut start = if word == "crate" { Vec::new() } else { module.to_vec() };
                start.truncate(start.len().saturating_sub(usize::from(word == "super")));
                if word == "use" || words.next_if_eq(&"::").is_some() {
                    read_tree(&mut words, start, &mut paths);
                }
            }
            _ => {}
        }
    }
    paths
}

/// Reads what follows a `::`, such as `a::{b, c::d}`.
fn read_tree<'a>(
    words: &mut std::iter::Peekable<impl Iterator<Item = &'a str>>,
    mut path: ModulePath,
    paths: &mut Vec<ModulePath>,
) {
    match words.next() {
        Some("{") => {
            while words.next_if_eq(&"}").is_none() && words.peek().is_some() {
                read_tree(words, path.clone(), paths);
                while words.next_if(|word| *word != "," && *word != "}").is_some() {}
                words.next_if_eq(&",");
            }
            return;
        }
        Some("crate") => path.clear(),
        Some("super") => drop(path.pop()),
        Some("self") | None => {}
        Some(name) => path.push(name.into()),
    }
    if words.next_if_eq(&"::").is_some() { read_tree(words, path, paths) } else { paths.push(path) }
}

/// The module that defines what `path` names, through any re-exports.
fn definer(modules: &Crate, path: &[String]) -> ModulePath {
    let depth = (0..=path.len()).rev().find(|&depth| modules.contains_key(&path[..depth])).unwrap();
    let (module, rest) = path.split_at(depth);
    let is_inner = |import: &&ModulePath| import.len() > depth + 1 && import.starts_with(module);
    let source =
        modules[module].iter().filter(is_inner).find(|import| import.last() == rest.first());
    match source.filter(|import| modules.contains_key(&import[..=depth])) {
        Some(import) => definer(modules, import),
        None => module.to_vec(),
    }
}

/// Each pair of modules in one folder where the first depends on the second.
fn dependencies(modules: &Crate) -> BTreeSet<(ModulePath, ModulePath)> {
    let imports =
        modules.iter().flat_map(|(user, paths)| paths.iter().map(move |path| (user, path)));
    let between_siblings = |(user, path): (&ModulePath, &ModulePath)| {
        let used = definer(modules, path);
        let fork = user.iter().zip(&used).position(|(a, b)| a != b)?;
        Some((user[..=fork].to_vec(), used[..=fork].to_vec()))
    };
    imports.filter_map(between_siblings).collect()
}

/// The dependencies that are left once all that lie on no circle are taken away.
fn circles(mut edges: BTreeSet<(ModulePath, ModulePath)>) -> Vec<String> {
    loop {
        let (users, used): (BTreeSet<_>, BTreeSet<_>) = edges.iter().cloned().unzip();
        let before = edges.len();
        edges.retain(|(from, to)| used.contains(from) && users.contains(to));
        if edges.len() == before {
            return edges
                .iter()
                .map(|(from, to)| format!("{} -> {}", from.join("/"), to.join("/")))
                .collect();
        }
    }
}

fn dependencies_of(member: &Path) -> BTreeSet<(ModulePath, ModulePath)> {
    let mut modules = Crate::new();
    read_crate(&Path::new(env!("CARGO_MANIFEST_DIR")).join(member).join("src"), &[], &mut modules);
    dependencies(&modules)
}

#[test]
fn no_crate_has_an_import_circle() {
    let kernels = Path::new(env!("CARGO_MANIFEST_DIR")).join("kernels").read_dir().unwrap();
    let others = [".", "common", "coordinator", "dashboard", "worker"].map(Into::into);
    let members = kernels.map(|entry| entry.unwrap().path()).chain(others);
    let found = members.map(|member| (circles(dependencies_of(&member)), member));
    let found: Vec<_> = found.filter(|(circles, _)| !circles.is_empty()).collect();
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn the_folders_of_common_import_only_from_above() {
    let rank = |module: &ModulePath| COMMON_ORDER.iter().position(|name| module[..] == [*name]);
    for (user, used) in dependencies_of("common".as_ref()) {
        assert!(rank(&used) <= rank(&user), "{user:?} imports {used:?}");
    }
}

#[test]
fn a_circle_through_a_re_export_is_found() {
    let files = [
        ("", "pub use b::Thing;"),
        ("a", "use crate::{Thing, c};"),
        ("b", "fn f(_: super::a::X) {}"),
        ("c", ""),
    ];
    let modules = files.map(|(name, source)| {
        let module: ModulePath = name.split_whitespace().map(Into::into).collect();
        (module.clone(), paths_in(source, &module))
    });
    assert_eq!(circles(dependencies(&modules.into())), ["a -> b", "b -> a"]);
}
