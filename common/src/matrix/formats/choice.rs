//! Chooses among the sheets or arrays of a file.

use std::collections::HashSet;

use crate::matrix::error::{MatrixError, quoted};

const MAX_LISTED: usize = 30;

/// The index of the name that is `wanted`, or else of the only one. `noun` is `sheet` or `array`,
/// which are also the two spellings of the flag.
pub(super) fn choose(
    names: &[&str],
    wanted: Option<&str>,
    noun: &str,
) -> Result<usize, MatrixError> {
    let mut listed: Vec<String> = names.iter().take(MAX_LISTED).map(|name| quoted(name)).collect();
    listed.extend((names.len() > MAX_LISTED).then(|| "...".into()));
    let listed = listed.join(", ");
    match (names, wanted) {
        ([], _) => Err(format!("the file has no {noun} with numbers in it")),
        ([_], None) => Ok(0),
        (_, None) => {
            Err(format!("the file has several {noun}s: {listed}; choose one with `--{noun} NAME`"))
        }
        (_, Some(wanted)) => (names.iter().position(|name| *name == wanted))
            .or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(wanted)))
            .ok_or_else(|| format!("there is no {noun} {}; the file has {listed}", quoted(wanted))),
    }
    .map_err(MatrixError)
}

/// As [`choose`], among variables of which `save -append` may have written several copies. The last
/// one counts, as it does for `load`.
pub(super) fn choose_last_copy(
    names: &[&str],
    wanted: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<usize, MatrixError> {
    let mut seen = HashSet::new();
    let distinct: Vec<&str> = names.iter().copied().filter(|name| seen.insert(*name)).collect();
    let name = distinct[choose(&distinct, wanted, "array")?];
    let copies: Vec<usize> = (0..names.len()).filter(|&index| names[index] == name).collect();
    if copies.len() > 1 {
        let (name, count) = (quoted(name), copies.len());
        notes.push(format!("the file holds {name} {count} times; took the last, as `load` does"));
    }
    Ok(copies[copies.len() - 1])
}
