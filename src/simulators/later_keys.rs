//! Studies have gained keys since release 0.2.0, where any other key was an argument. Code that names
//! such a key keeps it.

use bmust_common::code::{Archive, ArchivedFile, Draft, Program};

/// Those of the later keys that are a parameter of the function, or that the code looks up by name.
pub(super) fn named_by(program: &Program, archive: &Archive) -> Vec<String> {
    let text = |(_, file): (_, &ArchivedFile)| String::from_utf8_lossy(&file.content).into_owned();
    let texts: Vec<String> = archive.files().map(text).collect();
    let (opening, own_file) = match program {
        Program::Python { file, function } => (format!("def {function}("), Some(file)),
        Program::Octave { file } => ("function".into(), Some(file)),
        _ => (String::new(), None),
    };
    let own = archive.files().position(|(path, _)| Some(path) == own_file.map(String::as_str));
    let in_order = own.iter().map(|&it| &texts[it]).chain(&texts);
    let parameters = in_order.filter(|_| own.is_some()).find_map(|text| parameters(text, &opening));
    let is_named = |key: &&str| {
        // A function looks it up in a table; a compiled program only shows the text.
        let openings: &[&str] = if own.is_some() { &["[", "get(", "pop("] } else { &[""] };
        let quoted = [format!("\"{key}\""), format!("'{key}'"), format!("\\\"{key}\\\"")];
        let lookups = Vec::from_iter(
            openings.iter().flat_map(|it| quoted.iter().map(move |key| format!("{it}{key}"))),
        );
        let is_field = |text: &str| {
            text.split(&format!(".{key}")).skip(1).any(|rest| !rest.starts_with(is_letter))
        };
        let is_looked_up = |text: &String| {
            lookups.iter().any(|it| text.contains(it))
                || (matches!(program, Program::Octave { .. }) && is_field(text))
        };
        // A data file or a library may hold any word, so of a function only its own file counts.
        parameters.iter().flatten().any(|it| it == key)
            || own.map_or(&texts[..], |it| &texts[it..=it]).iter().any(is_looked_up)
    };
    Draft::LATER_KEYS.iter().copied().filter(is_named).map(Into::into).collect()
}

fn is_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The names in the first brackets of the first line that starts with `opening`.
fn parameters(text: &str, opening: &str) -> Option<Vec<String>> {
    let lines = text
        .trim_start_matches('\u{feff}')
        .lines()
        .map(|line| line.split(['#', '%']).next().unwrap_or_default());
    let code: String =
        lines.skip_while(|line| !line.trim_start().starts_with(opening)).take(200).collect();
    let (mut names, mut depth, mut is_name) = (vec![String::new()], 0, true);
    for letter in code.split_once('(')?.1.chars() {
        match letter {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth == 0 => break,
            ')' | ']' | '}' => depth -= 1,
            ',' if depth == 0 => {
                names.push(String::new());
                is_name = true;
            }
            ':' | '=' => is_name = false,
            _ if is_name && is_letter(letter) => names.last_mut()?.push(letter),
            _ => {}
        }
    }
    Some(names)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_named_by_a_parameter_or_a_lookup_and_not_by_prose() {
        let named = |path: &str, text: &str| {
            let mut archive = Archive::default();
            archive.add(path, text.into(), false).unwrap();
            let program = match path {
                "s.py" => Program::Python { file: path.into(), function: "simulate".into() },
                "s.m" => Program::Octave { file: path.into() },
                _ => Program::Command(vec![path.into()]),
            };
            named_by(&program, &archive).join(" ")
        };
        assert_eq!(
            named("s.py", "def simulate(\n n, # out of 3\n taps=(1, 2), along: str = 'x'):"),
            "along"
        );
        assert_eq!(
            named("s.py", "def f(of): pass\ndef simulate(n, **rest): rest['formula'], 'along'"),
            "formula"
        );
        assert_eq!(
            named("s.m", "% The function of it\nfunction y = s(n, of, p)\n p.along; p.formulas"),
            "of along"
        );
        assert_eq!(named("s", "\0\"of\":\0 along"), "of");
    }
}
