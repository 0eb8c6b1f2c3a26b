//! The text files that Octave's `save` writes by default.

use std::collections::HashMap;

use super::choice::choose_last_copy;
use super::delimited;
use crate::matrix::cells::Table;
use crate::matrix::error::{COMPLEX_ADVICE, MatrixError};

/// Starts each variable, each field of a struct and each element of a cell array.
const NAME: &str = "# name: ";
const CELL_ELEMENT: &str = "<cell-element>";

struct Variable<'a> {
    name: &'a str,
    first_line: usize,
    /// It is a part of a struct or a cell array.
    is_inner: bool,
}

pub(super) fn has_variables(text: &str) -> bool {
    text.starts_with("# Created by Octave") && text.lines().any(|line| line.starts_with(NAME))
}

pub(super) fn read(
    text: &str,
    wanted: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<Table, MatrixError> {
    let all = variables(text);
    // A field can be chosen by its name too, but it is no copy of anything else of that name.
    let mut uses = HashMap::new();
    all.iter().for_each(|variable| *uses.entry(variable.name).or_insert(0) += 1);
    let offered: Vec<&Variable> =
        all.iter().filter(|variable| !variable.is_inner || uses[variable.name] == 1).collect();
    let names: Vec<&str> = offered.iter().map(|variable| variable.name).collect();
    let start = offered[choose_last_copy(&names, wanted, notes)?].first_line;
    let end = all.iter().map(|variable| variable.first_line).find(|&line| line > start);
    let place = start..end.unwrap_or(usize::MAX);
    let lines = (1..).zip(text.lines()).filter(|(number, _)| place.contains(number));
    lines.clone().try_for_each(|(_, line)| check_type(line))?;
    delimited::read(lines, notes)
}

fn variables(text: &str) -> Vec<Variable<'_>> {
    let (mut variables, mut fields_to_come, mut is_struct) = (Vec::new(), 0_usize, false);
    for (first_line, line) in (1..).zip(text.lines()) {
        if let Some(name) = line.strip_prefix(NAME) {
            let is_element = name == CELL_ELEMENT;
            variables.push(Variable {
                name,
                first_line,
                is_inner: is_element || fields_to_come > 0,
            });
            fields_to_come = fields_to_come.saturating_sub(usize::from(!is_element));
        } else if let Some(kind) = line.strip_prefix("# type: ") {
            is_struct = kind.ends_with("struct");
        } else if let Some(length) = line.strip_prefix("# length: ").filter(|_| is_struct) {
            fields_to_come = fields_to_come.saturating_add(length.trim().parse().unwrap_or(0));
        }
    }
    variables
}

fn check_type(line: &str) -> Result<(), MatrixError> {
    let kind = line.strip_prefix("# type: ");
    if kind.is_some_and(|kind| kind.contains("complex")) {
        return Err(MatrixError(COMPLEX_ADVICE.into()));
    }
    // Octave writes other types as lists, in which rows and columns cannot be told.
    let is_plain =
        |kind: &str| kind.ends_with("scalar") || ["matrix", "float matrix"].contains(&kind);
    if line.starts_with("# ndims:") || kind.is_some_and(|kind| !is_plain(kind)) {
        let reason = "this variable is not a plain matrix; save one, or use `save -v7`";
        return Err(MatrixError(reason.into()));
    }
    Ok(())
}
