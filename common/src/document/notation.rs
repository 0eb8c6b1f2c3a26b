//! Translates a value from the notation of MATLAB, Python or a spreadsheet into TOML. A
//! translation is only ever shown to the user; it never takes the place of what the file says.

use crate::limits::MAX_NESTING;

const COLON_RANGE: &str = "a range is a table, not MATLAB's `from:step:to`";
const PYTHON_RANGE: &str =
    "a range is a table that includes its end, not Python's `range` or `arange`";
const SPACED_RANGE: &str = "a file has ranges and lists, but no functions such as `linspace`";
const LIST: &str = "a list stands in square brackets, with commas between its values";
const TABLE: &str = "a table stands in braces, with `=` after each key";
const FLAG: &str = "`true` and `false` are in lower case";
const UNIT: &str = "a value is a bare number, in the unit that its key names";
const PERCENT: &str = "a share is a number from 0 to 1, not a percentage";
const ARITHMETIC: &str = "a number is written out, with no arithmetic";
const DIGITS: &str = "a number has digits on both sides of its point, and no leading zero";
const COMMA_IN_NUMBER: &str = "a number has a decimal point, and no commas";
const BARE_TEXT: &str = "text stands in quotes";

/// The most values of a `linspace` or `logspace` that are spelt out as a list.
const MAX_SPELT_VALUES: f64 = 30.0;

/// Each unit's spelling in lower case, what it measures, and its size.
const UNITS: [(&str, &str, f64); 15] = [
    ("hz", "frequency", 1.0),
    ("khz", "frequency", 1e3),
    ("mhz", "frequency", 1e6),
    ("ghz", "frequency", 1e9),
    ("ns", "time", 1e-9),
    ("us", "time", 1e-6),
    ("µs", "time", 1e-6),
    ("μs", "time", 1e-6),
    ("ms", "time", 1e-3),
    ("s", "time", 1.0),
    ("seconds", "time", 1.0),
    ("min", "time", 60.0),
    ("m", "length", 1.0),
    ("km", "length", 1e3),
    ("db", "ratio", 1.0),
];

/// A value in TOML.
pub(super) struct Translation {
    pub(super) toml: String,
    /// What TOML does differently; none if the value was TOML already.
    pub(super) habit: Option<&'static str>,
}

/// Translates the value of `key`, if it is in a known notation.
pub(super) fn translate(key: &str, written: &str) -> Option<Translation> {
    Translator { key, takes_words: true, habit: None }.finish(written)
}

/// The same, for a value that holds no text.
pub(super) fn translate_numbers(key: &str, written: &str) -> Option<Translation> {
    Translator { key, takes_words: false, habit: None }.finish(written)
}

/// A number as a user would type it, without the digits that rounding leaves behind.
pub(crate) fn plain_number(number: f64) -> String {
    let rounded: f64 = format!("{number:.11e}").parse().unwrap_or(number);
    let is_short = rounded == 0.0 || (1e-4..1e15).contains(&rounded.abs());
    if is_short { (rounded + 0.0).to_string() } else { format!("{rounded:e}") }
}

/// What `number` is in the unit that `key` ends in, for each other unit that it may be in.
pub(crate) fn rescaled(key: &str, number: f64) -> impl Iterator<Item = f64> {
    let own = unit_of_key(key);
    UNITS.into_iter().filter_map(move |(_, measure, size)| {
        let (_, own_size) = own.filter(|own| own.0 == measure && own.1 != size)?;
        plain_number(number * size / own_size).parse().ok()
    })
}

/// Whether the key `written` names a unit, and the key `meant` another.
pub(super) fn changes_unit(written: &str, meant: &str) -> bool {
    unit_of_key(written).is_some_and(|unit| unit_of_key(meant) != Some(unit))
}

fn unit(name: &str) -> Option<(&'static str, f64)> {
    let found = UNITS.into_iter().find(|(spelling, ..)| *spelling == name.to_lowercase());
    found.map(|(_, measure, size)| (measure, size))
}

fn unit_of_key(key: &str) -> Option<(&'static str, f64)> {
    unit(key.rsplit_once('_')?.1)
}

struct Translator<'a> {
    key: &'a str,
    takes_words: bool,
    habit: Option<&'static str>,
}

impl<'a> Translator<'a> {
    fn finish(mut self, written: &'a str) -> Option<Translation> {
        let toml = self.value(written, 0).or_else(|| self.bare_list(written))?;
        Some(Translation { toml, habit: self.habit })
    }

    /// The first habit is the one that is reported.
    fn note(&mut self, habit: &'static str) {
        self.habit.get_or_insert(habit);
    }

    fn value(&mut self, written: &'a str, depth: usize) -> Option<String> {
        let text = written.trim();
        if depth > MAX_NESTING {
            return None;
        }
        if is_quoted(text) {
            return self.takes_words.then(|| text.to_owned());
        }
        if let Some(inner) = enclosed(text, '[', ']') {
            return self.list(inner, depth);
        }
        if let Some(inner) = enclosed(text, '{', '}') {
            let is_table =
                split(inner, &['=', ':']).len() > 1 && !inner.trim().starts_with(char::is_numeric);
            if is_table {
                return self.table(inner, depth);
            }
        }
        if let Some(inner) = enclosed(text, '(', ')').or_else(|| enclosed(text, '{', '}')) {
            let list = self.list(inner, depth);
            self.note(LIST);
            return list;
        }
        if let Some((function, rest)) = text.find('(').map(|at| text.split_at(at))
            && let Some(arguments) = enclosed(rest, '(', ')').filter(|_| !function.contains('^'))
        {
            return self.call(function.rsplit('.').next()?.trim(), arguments, depth);
        }
        if text.contains(':') {
            return self.colon_range(text);
        }
        if let Some(number) = self.number(text) {
            let is_toml = toml::de::DeValue::parse(text).is_ok();
            self.habit = self.habit.or((!is_toml).then_some(DIGITS));
            return Some(if is_toml { text.to_owned() } else { plain_number(number) });
        }
        self.word(text)
    }

    fn word(&mut self, text: &str) -> Option<String> {
        let lower = text.to_lowercase();
        if ["true", "false"].contains(&lower.as_str()) {
            self.habit = self.habit.or((lower != text).then_some(FLAG));
            return Some(lower);
        }
        let is_word = text.chars().all(|c| c.is_alphanumeric() || "-_. ".contains(c))
            && (text.starts_with(char::is_alphabetic) || text.ends_with(char::is_alphabetic))
            && !(text.contains(' ') && text.starts_with(char::is_numeric))
            && !["none", "null", "nan", "inf"].contains(&lower.as_str());
        (is_word && self.takes_words).then(|| {
            self.note(BARE_TEXT);
            format!("\"{text}\"")
        })
    }

    /// Values with no brackets around them, or a number with commas in it.
    fn bare_list(&mut self, text: &'a str) -> Option<String> {
        if let Some(number) = number_with_commas(text.trim()) {
            self.habit = Some(COMMA_IN_NUMBER);
            return Some(plain_number(number));
        }
        self.habit = Some(LIST);
        let is_list = split(text, &[',', ';', ' ', '\t']).len() > 1;
        is_list.then(|| self.list(text, 0)).flatten()
    }

    fn list(&mut self, inner: &'a str, depth: usize) -> Option<String> {
        let mut items = Vec::new();
        let rows = split(inner, &[';']);
        for &row in &rows {
            // A spreadsheet with decimal commas puts semicolons between the values.
            if let Some(number) = number_with_commas(row).filter(|_| rows.len() > 1) {
                self.note(COMMA_IN_NUMBER);
                items.push(plain_number(number));
                continue;
            }
            for item in split(row, &[',']) {
                let words = split(item, &[' ', '\t']);
                let is_spaced =
                    words.len() > 1 && !words.iter().any(|word| continues_a_value(word));
                if is_spaced || rows.len() > 1 {
                    self.note(LIST);
                }
                for item in if is_spaced { words } else { vec![item] } {
                    items.push(self.value(item, depth + 1)?);
                }
            }
        }
        Some(match items.as_slice() {
            [range] if range.starts_with("{ from") => range.clone(),
            _ => format!("[{}]", items.join(", ")),
        })
    }

    fn table(&mut self, inner: &'a str, depth: usize) -> Option<String> {
        let mut pairs = Vec::new();
        for entry in split(inner, &[',', ';']) {
            let (key, value) = entry.split_at(entry.find(['=', ':'])?);
            if value.starts_with(':') || inner.contains(';') {
                self.note(TABLE);
            }
            pairs.push((key, &value[1..]));
        }
        self.entries(pairs, depth)
    }

    fn entries(&mut self, pairs: Vec<(&'a str, &'a str)>, depth: usize) -> Option<String> {
        let (outer_key, mut entries) = (self.key, Vec::new());
        for (key, value) in pairs {
            let key = key.trim().trim_matches(['"', '\'']);
            self.key = if ["from", "to", "step"].contains(&key) { outer_key } else { key };
            entries.push(format!("{key} = {}", self.value(value, depth + 1)?));
        }
        self.key = outer_key;
        Some(format!("{{ {} }}", entries.join(", ")))
    }

    fn call(&mut self, function: &str, written: &'a str, depth: usize) -> Option<String> {
        let arguments = split(written, &[',']);
        match function {
            "list" | "array" | "tuple" => {
                let list = self.value(written, depth + 1);
                self.note(LIST);
                return list;
            }
            "dict" => {
                self.note(TABLE);
                return self.table(written, depth);
            }
            "struct" => {
                self.note(TABLE);
                let pairs = arguments.chunks(2).map(|pair| Some((pair[0], *pair.get(1)?)));
                return self.entries(pairs.collect::<Option<_>>()?, depth);
            }
            "range" | "arange" => self.note(PYTHON_RANGE),
            _ => self.note(SPACED_RANGE),
        }
        let mut number = |text: &str| self.number(text.trim_start_matches("num=").trim());
        let numbers: Vec<f64> = arguments.into_iter().map(&mut number).collect::<Option<_>>()?;
        match (function, numbers.as_slice()) {
            ("range" | "arange", &[end]) => open_range(0.0, end, 1.0),
            ("range" | "arange", &[from, end]) => open_range(from, end, 1.0),
            ("range" | "arange", &[from, end, step]) => open_range(from, end, step),
            ("linspace", &[from, to, count]) => {
                let step = (to - from) / (count - 1.0);
                let is_round = plain_number(step).len() <= 8;
                if is_round { range(from, to, step) } else { spaced(from, to, count, |x| x) }
            }
            ("logspace", &[from, to, count]) => spaced(from, to, count, libm::exp10),
            _ => None,
        }
    }

    fn colon_range(&mut self, text: &str) -> Option<String> {
        self.note(COLON_RANGE);
        let parts = text.split(':').map(|part| self.number(part.trim()));
        match *parts.collect::<Option<Vec<f64>>>()? {
            [from, to] => range(from, to, 1.0),
            [from, step, to] => range(from, to, step),
            _ => None,
        }
    }

    /// A number that may have a unit or a percent sign, or be a product, a ratio or a power.
    fn number(&mut self, text: &str) -> Option<f64> {
        let number = if let Some(number) = literal(text) {
            number
        } else if let Some(percent) = text.strip_suffix('%') {
            self.note(PERCENT);
            literal(percent)? / 100.0
        } else if let Some(number) = arithmetic(text) {
            self.note(ARITHMETIC);
            number
        } else {
            let digits = text.trim_end_matches(char::is_alphabetic);
            let (number, (measure, size)) = (literal(digits)?, unit(&text[digits.len()..])?);
            let (_, own_size) = unit_of_key(self.key).filter(|own| own.0 == measure)?;
            self.note(UNIT);
            number * size / own_size
        };
        number.is_finite().then_some(number)
    }
}

fn literal(text: &str) -> Option<f64> {
    let digits = text.trim().trim_matches(['(', ')']).replace('_', "");
    digits.parse().ok().filter(|number: &f64| number.is_finite())
}

/// One product or ratio of powers, such as `2*10^-3`.
fn arithmetic(text: &str) -> Option<f64> {
    let text = text.replace("**", "^");
    let power = |text: &str| match text.split_once('^') {
        Some((base, exponent)) => Some(libm::pow(literal(base)?, literal(exponent)?)),
        None => literal(text),
    };
    match (text.split_once('*'), text.split_once('/')) {
        (Some((left, right)), _) => Some(power(left)? * power(right)?),
        (_, Some((left, right))) => Some(power(left)? / power(right)?),
        _ => power(&text),
    }
}

/// `0,5` or `1,000,000`.
fn number_with_commas(text: &str) -> Option<f64> {
    let groups: Vec<&str> = text.split(',').collect();
    let is_digits = |group: &str| !group.is_empty() && group.bytes().all(|b| b.is_ascii_digit());
    let (first, rest) = groups.split_first()?;
    if !is_digits(first.trim_start_matches('-')) || !rest.iter().all(|group| is_digits(group)) {
        return None;
    }
    match rest {
        [] => None,
        _ if *first != "0" && rest.iter().all(|group| group.len() == 3) => {
            literal(&groups.concat())
        }
        [_] => literal(&groups.join(".")),
        _ => None,
    }
}

fn range(from: f64, to: f64, step: f64) -> Option<String> {
    let is_sound = step.is_finite() && step != 0.0 && (to - from) / step >= 0.0;
    let [from, to, step] = [from, to, step].map(plain_number);
    is_sound.then(|| format!("{{ from = {from}, to = {to}, step = {step} }}"))
}

/// Python leaves the end out.
fn open_range(from: f64, end: f64, step: f64) -> Option<String> {
    let count = ((end - from) / step - 1e-9).ceil();
    range(from, from + (count - 1.0) * step, step)
}

fn spaced(from: f64, to: f64, count: f64, map: fn(f64) -> f64) -> Option<String> {
    let value = |index: u32| {
        let exact = map(from + (to - from) * f64::from(index) / (count - 1.0));
        plain_number(format!("{exact:.5e}").parse().unwrap_or(exact))
    };
    (2.0..=MAX_SPELT_VALUES)
        .contains(&count)
        .then(|| format!("[{}]", (0..count as u32).map(value).collect::<Vec<_>>().join(", ")))
}

/// Whether a word belongs to the value beside it, as the unit does in `10 MHz`.
fn continues_a_value(word: &str) -> bool {
    unit(word).is_some()
        || word.ends_with(['=', ':', '*', '/'])
        || word.starts_with(['%', ':', '('])
}

fn is_quoted(text: &str) -> bool {
    ['"', '\''].into_iter().any(|quote| {
        let inner = text.strip_prefix(quote).and_then(|rest| rest.strip_suffix(quote));
        inner.is_some_and(|inner| !inner.contains(quote))
    })
}

fn enclosed(text: &str, open: char, close: char) -> Option<&str> {
    text.strip_prefix(open)?.strip_suffix(close)
}

/// The places of the `marks` that stand outside quotes, and outside brackets if `outermost`.
pub(super) fn unquoted(text: &str, marks: &[char], outermost: bool) -> Vec<usize> {
    let (mut places, mut depth, mut quote) = (Vec::new(), 0, None);
    for (at, letter) in text.char_indices() {
        match letter {
            _ if quote.is_some() => quote = quote.filter(|&open| open != letter),
            '"' | '\'' => quote = Some(letter),
            '[' | '{' | '(' => depth += 1,
            ']' | '}' | ')' => depth -= 1,
            _ if marks.contains(&letter) && (depth == 0 || !outermost) => places.push(at),
            _ => {}
        }
    }
    places
}

/// The pieces between the outermost ASCII `marks`, trimmed, without the empty ones.
fn split<'t>(text: &'t str, marks: &[char]) -> Vec<&'t str> {
    let ends = unquoted(text, marks, true).into_iter().chain([text.len()]);
    let pieces =
        ends.scan(0, |start, end| Some(text[std::mem::replace(start, end + 1)..end].trim()));
    pieces.filter(|piece| !piece.is_empty()).collect()
}
