//! Names the habit behind a line that is not TOML, or that TOML reads differently than it was meant.

use std::ops::Range;

use toml::de::DeTable;

use super::error::Fault;
use super::notation::{translate, unquoted};

/// A longer line gets the general help alone.
const MAX_LINE_BYTES: usize = 2000;

const GENERAL_HELP: &str = "write one `key = value` on a line: text in quotes, numbers as 0.5 or \
                            1e-3, a list as [1, 2], a range as { from = 0, to = 10, step = 2 }";
const BACKSLASH_HELP: &str = "put the text in single quotes, where a backslash is a backslash";

/// What word processors put in place of the keyboard's characters.
const LOOKALIKES: [(&[char], &str, &str); 4] = [
    (&['“', '”', '„'], "\"", "use straight quotes (\") in place of curly ones"),
    (&['‘', '’'], "'", "use straight quotes (') in place of curly ones"),
    (&['−', '–'], "-", "use the keyboard's minus sign (-)"),
    (&['\u{a0}'], " ", "this line holds a no-break space; use a plain one"),
];

/// LaTeX commands that begin like one of TOML's escapes for white space.
const LATEX_COMMANDS: [&str; 12] =
    ["frac", "nu", "nabla", "neq", "rho", "rm", "right", "tau", "theta", "times", "text", "tilde"];

/// The fault for an error of the TOML parser.
pub(super) fn explain(source: &str, span: &Range<usize>, parsers_message: &str) -> Fault {
    let at = source.floor_char_boundary(span.start);
    let start = source[..at].rfind('\n').map_or(0, |at| at + 1);
    let line = source[start..].lines().next().unwrap_or_default();
    let mut habits = Vec::new();
    let corrected = (line.len() <= MAX_LINE_BYTES).then(|| correct(line, &mut habits)).flatten();
    if let Some(corrected) = corrected.filter(|_| !habits.is_empty()) {
        let message = format!("this is not valid TOML: {}", habits.join("; "));
        let span = start..start + line.len();
        return Fault::new(&span, message, "write the line as").corrected(corrected);
    }
    let value = line.split_once('=').map_or("", |(_, value)| value).trim().to_lowercase();
    let lookalike = LOOKALIKES.iter().find(|(letters, ..)| line.contains(*letters));
    let help = if let Some((.., help)) = lookalike {
        help
    } else if parsers_message.contains("duplicate key") {
        "give a key once: several values go in a list, and each study starts with `[[study]]`"
    } else if value.starts_with("nan") || value.starts_with("inf") {
        "allowed: a finite number"
    } else if value.starts_with("none") || value.starts_with("null") {
        "leave the key out to get its default"
    } else if value.contains("km/h") {
        "give the Doppler shift: `doppler_hz` is the speed in km/h x the carrier in GHz / 1.08"
    } else {
        GENERAL_HELP
    };
    Fault::new(span, format!("this is not valid TOML: {parsers_message}"), help)
}

/// The line in TOML, if that can be found. Each habit that had to go is added to `habits`.
fn correct(written: &str, habits: &mut Vec<&'static str>) -> Option<String> {
    let mut line = written.trim().to_owned();
    for (letters, plain, habit) in LOOKALIKES {
        if line.contains(letters) {
            line = line.replace(letters, plain);
            habits.push(habit);
        }
    }
    let (code, comment) = split_comment(&line, habits);
    let code = if code.is_empty() || code.starts_with('[') {
        code.to_owned()
    } else {
        correct_assignment(code, habits)?
    };
    let line = format!("{code}{}", comment.map_or(String::new(), |text| format!("  #{text}")));
    DeTable::parse(&line).is_ok().then(|| line.trim().to_owned())
}

fn split_comment<'a>(line: &'a str, habits: &mut Vec<&'static str>) -> (&'a str, Option<&'a str>) {
    for at in unquoted(line, &['#', '%', '/'], false) {
        let (code, rest) = (line[..at].trim_end(), &line[at..]);
        let comment = match rest.as_bytes() {
            [b'#', ..] => return (code, Some(&rest[1..])),
            [b'/', b'/', ..] => &rest[2..],
            [b'%', ..] if !is_percent_sign(&line[..at], &rest[1..]) => &rest[1..],
            _ => continue,
        };
        habits.push("a comment starts with `#`");
        return (code, Some(comment));
    }
    (line, None)
}

fn is_percent_sign(before: &str, after: &str) -> bool {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let ends_value = after.trim().chars().next().is_none_or(|next| ",;]}#".contains(next));
    before.ends_with(is_digit) || (before.trim_end().ends_with(is_digit) && ends_value)
}

fn correct_assignment(code: &str, habits: &mut Vec<&'static str>) -> Option<String> {
    let (key, rest) = code.split_at(code.find(['=', ':'])?);
    let value = rest.trim_start_matches(['=', ':']);
    if &rest[..rest.len() - value.len()] != "=" {
        habits.push("one `=` stands between a key and its value");
    }
    let key = key.trim().replace(' ', "_");
    if !code.starts_with(&key) {
        habits.push("a key has no spaces");
    }
    let bare = value.trim().trim_end_matches([';', ',']).trim();
    if bare != value.trim() {
        habits.push("a line ends with no `;` or `,`");
    }
    if let Some(literal) = in_single_quotes(bare) {
        habits.push("in double quotes a backslash starts an escape, so use single quotes");
        return Some(format!("{key} = {literal}"));
    }
    let translation = translate(&key, bare)?;
    habits.extend(translation.habit);
    Some(format!("{key} = {}", translation.toml))
}

/// Text with a backslash in double quotes, as TOML's literal text.
fn in_single_quotes(written: &str) -> Option<String> {
    let text = written.strip_prefix('"')?.strip_suffix('"')?;
    let quotes = if text.contains('\'') { "'''" } else { "'" };
    (text.contains('\\') && !text.contains('"')).then(|| format!("{quotes}{text}{quotes}"))
}

/// The fault of a value that is valid TOML, but that TOML does not read as it was meant.
pub(crate) fn misread_value(source: &str, span: &Range<usize>) -> Option<Fault> {
    let written = source.get(span.clone())?;
    if written.starts_with('"') {
        lost_backslash(written, span)
    } else {
        decimal_commas(written, span)
    }
}

fn lost_backslash(written: &str, span: &Range<usize>) -> Option<Fault> {
    let unescaped = written.replace("\\\\", "");
    let command = unescaped.split('\\').skip(1).find(|rest| {
        let is_in_maths = written.contains('$') && rest.starts_with(['f', 'n', 'r', 't']);
        let word = rest.split(|letter: char| !letter.is_alphabetic()).next().unwrap_or_default();
        rest.starts_with(['b', 'e'])
            || (is_in_maths && word.len() > 1)
            || LATEX_COMMANDS.contains(&word)
    })?;
    let message =
        format!("TOML reads `\\{}` in double quotes as a control character", &command[..1]);
    let fault = Fault::new(span, message, BACKSLASH_HELP);
    Some(match in_single_quotes(written) {
        Some(literal) => fault.corrected(literal),
        None => fault,
    })
}

/// `[0,5, 1,5]` is four whole numbers.
fn decimal_commas(written: &str, span: &Range<usize>) -> Option<Fault> {
    let items: Vec<&str> =
        written.strip_prefix('[')?.strip_suffix(']')?.trim().split(", ").collect();
    let is_number = |item: &&str| item.replacen(',', "", 1).parse::<i64>().is_ok();
    let with_comma = items.iter().filter(|item| item.contains(',')).count();
    if items.len() < 2 || with_comma == 0 || !items.iter().all(is_number) {
        return None;
    }
    let message =
        format!("each comma starts a new value, so this list has {}", items.len() + with_comma);
    let numbers: Vec<String> = items.iter().map(|item| item.replace(',', ".")).collect();
    let help = "write decimals with a point; between values, put a space after every comma";
    Some(Fault::new(span, message, help).corrected(format!("[{}]", numbers.join(", "))))
}
