//! A value of a TOML document with its place, and readers that say what they expected.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::error::{Fault, quoted};
use super::notation::changes_unit;
use super::suggestion::{closest, did_you_mean};
use super::syntax;
use crate::limits::{MAX_NAME_CHARS, MAX_NESTING};

/// Other spellings of keys, and the key that each stands for.
pub(crate) const KEY_ALIASES: [(&str, &str); 1] = [("realizations", "realisations")];

/// A value of the file.
#[derive(Debug)]
pub struct Node {
    /// The key that it stands under, for messages. The items of a list have the list's key.
    pub(crate) key: String,
    pub(crate) span: Range<usize>,
    pub(crate) data: Data,
}

#[derive(Debug)]
pub enum Data {
    Bool(bool),
    Integer(i64),
    /// May be NaN or infinite.
    Number(f64),
    Text(String),
    /// A date or a time of day. It serves as text, since a name may be one.
    Date(String),
    List(Vec<Node>),
    /// Each value with the place of its key.
    Table(Vec<(Range<usize>, Node)>),
}

/// What to do about an unknown key.
pub(crate) struct Advice {
    pub(crate) help: String,
    /// The key that the line should have, if nothing else in it must change.
    pub(crate) key: Option<String>,
}

impl Node {
    pub(crate) fn parse(source: &str) -> Result<Self, Fault> {
        let root = DeTable::parse(source).map_err(|error| {
            syntax::explain(source, &error.span().unwrap_or(0..0), error.message())
        })?;
        Ok(Self { key: "campaign".into(), span: 0..0, data: convert_table(root.into_inner(), 0)? })
    }

    /// A fault that says what this value is, and what would be allowed.
    pub(crate) fn refuse(&self, allowed: impl AsRef<str>) -> Fault {
        self.refuse_with(format!("allowed: {}", allowed.as_ref()))
    }

    /// A fault that says what this value is, with any `help`.
    pub(crate) fn refuse_with(&self, help: String) -> Fault {
        let given = match &self.data {
            Data::Bool(flag) => flag.to_string(),
            Data::Integer(integer) => integer.to_string(),
            Data::Number(number) => format!("{number:?}"),
            Data::Text(text) => quoted(text),
            Data::Date(_) => "a date or a time of day".into(),
            Data::List(items) if items.is_empty() => "an empty list".into(),
            Data::List(_) => "a list".into(),
            Data::Table(_) => "a table".into(),
        };
        Fault::new(&self.span, format!("`{}` cannot be {given}", self.key), help)
    }

    /// A finite number, written with or without a decimal point.
    pub(crate) fn as_number(&self) -> Option<f64> {
        match self.data {
            Data::Integer(integer) => Some(integer as f64),
            Data::Number(number) if number.is_finite() => Some(number),
            _ => None,
        }
    }

    /// A whole number, also one written as `1e6` or `1000000.0`.
    pub(crate) fn as_integer(&self) -> Option<i64> {
        const EXACT_UP_TO: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
        match self.data {
            Data::Integer(integer) => Some(integer),
            Data::Number(number) if number.fract() == 0.0 && number.abs() < EXACT_UP_TO => {
                Some(number as i64)
            }
            _ => None,
        }
    }

    pub(crate) fn number(&self) -> Result<f64, Fault> {
        self.as_number().ok_or_else(|| self.refuse("a finite number"))
    }

    pub(crate) fn flag(&self) -> Result<bool, Fault> {
        match self.data {
            Data::Bool(flag) => Ok(flag),
            _ => Err(self.refuse("true or false")),
        }
    }

    pub(crate) fn text(&self) -> Result<&str, Fault> {
        match &self.data {
            Data::Text(text) | Data::Date(text) => Ok(text),
            _ => Err(self.refuse("text in quotes")),
        }
    }

    /// The name of a campaign, a study, a figure or a table.
    pub(crate) fn name(&self) -> Result<&str, Fault> {
        let name = self.text()?;
        // `.` and `..` cannot be a part of a URL.
        let is_blank = name.chars().all(|letter| letter == '.' || letter.is_whitespace());
        if is_blank || name.chars().count() > MAX_NAME_CHARS || name.contains(char::is_control) {
            return Err(self.refuse(format!(
                "1 to {MAX_NAME_CHARS} characters on one line, not all of them dots or spaces"
            )));
        }
        Ok(name)
    }

    /// One of `choices`, in any case, with `_` or a space for `-`.
    pub(crate) fn choice<'a>(&self, choices: &[&'a str]) -> Result<&'a str, Fault> {
        self.choice_or_synonym(choices, &[])
    }

    /// The same. `synonyms` pairs a choice with other words for it, which are refused with its name.
    pub(crate) fn choice_or_synonym<'a>(
        &self,
        choices: &[&'a str],
        synonyms: &[(&'a str, &[&str])],
    ) -> Result<&'a str, Fault> {
        let given = match &self.data {
            Data::Text(text) => text.trim().replace(['_', ' '], "-"),
            Data::Integer(integer) => integer.to_string(),
            _ => String::new(),
        };
        let found =
            choices.iter().find(|choice| choice.replace('_', "-").eq_ignore_ascii_case(&given));
        found.copied().ok_or_else(|| {
            let is_given = |word: &&str| word.eq_ignore_ascii_case(&given);
            let synonym = synonyms.iter().find(|(_, words)| words.iter().any(is_given));
            let meant = synonym.map_or_else(|| closest(&given, choices), |(name, _)| vec![name]);
            let fault = self.refuse_with(did_you_mean(&meant, "values", choices));
            match meant.as_slice() {
                [only] => fault.corrected(format!("\"{only}\"")),
                _ => fault,
            }
        })
    }

    /// The items of a list, or else this value alone.
    pub(crate) fn items(&self) -> &[Node] {
        match &self.data {
            Data::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The values of a table, each with the place of its key. Other values have none.
    pub(crate) fn entries(&self) -> &[(Range<usize>, Node)] {
        match &self.data {
            Data::Table(entries) => entries,
            _ => &[],
        }
    }

    /// This value and all that it holds, in the file's order.
    pub(crate) fn descendants(&self) -> Vec<&Node> {
        let children: Vec<&Node> = match &self.data {
            Data::List(items) => items.iter().collect(),
            _ => self.entries().iter().map(|(_, node)| node).collect(),
        };
        [self].into_iter().chain(children.into_iter().flat_map(Node::descendants)).collect()
    }

    /// Checks that this is a table with no keys but `keys`.
    pub(crate) fn check_keys(&self, keys: &[&str]) -> Result<(), Fault> {
        self.check_keys_or(keys, |_| None)
    }

    /// The same, where `advise` may know better than the spelling what an unknown key stands for.
    pub(crate) fn check_keys_or(
        &self,
        keys: &[&str],
        advise: impl Fn(&str) -> Option<Advice>,
    ) -> Result<(), Fault> {
        if !matches!(self.data, Data::Table(_)) {
            return Err(self.refuse(format!("a table with the keys {}", keys.join(", "))));
        }
        let unknown = self.entries().iter().find(|(_, node)| !keys.contains(&node.key.as_str()));
        let Some((key_span, node)) = unknown else { return Ok(()) };
        let Advice { help, key } = advise(&node.key).unwrap_or_else(|| {
            let meant = closest(&node.key, keys);
            let key = meant.first().filter(|_| meant.len() == 1).map(ToString::to_string);
            Advice { help: did_you_mean(&meant, "keys", keys), key }
        });
        let message = format!("unknown key {} in `{}`", quoted(&node.key), self.key);
        let fault = Fault::new(key_span, message, help);
        // Under a name with another unit, the same value would be a wrong one.
        Err(match key.filter(|key| !changes_unit(&node.key, key) && self.get(key).is_none()) {
            Some(key) => fault.corrected(key),
            None => fault,
        })
    }

    /// The value under a key of this table; `a.b` looks into the table `a`.
    pub(crate) fn get(&self, path: &str) -> Option<&Node> {
        path.split('.').try_fold(self, |table, key| match &table.data {
            Data::Table(entries) => entries.iter().map(|(_, node)| node).find(|n| n.key == key),
            _ => None,
        })
    }

    /// The value under `key`. If there is none, the message shows `key = example`.
    pub(crate) fn require(&self, key: &str, example: &str) -> Result<&Node, Fault> {
        self.get(key).ok_or_else(|| {
            let message = format!("this `{}` has no `{key}`", self.key);
            Fault::new(&self.span, message, format!("add `{key} = {example}`"))
        })
    }
}

pub(crate) fn usual_spelling(written: &str) -> &str {
    KEY_ALIASES.iter().find(|(alias, _)| *alias == written).map_or(written, |(_, key)| key)
}

fn convert_table(table: DeTable<'_>, depth: usize) -> Result<Data, Fault> {
    for (alias, key) in KEY_ALIASES {
        if let (Some(value), true) = (table.get(alias), table.contains_key(key)) {
            let message = format!("`{alias}` and `{key}` are the same key");
            return Err(Fault::new(&value.span(), message, "keep one of them"));
        }
    }
    let entries = table.into_iter().map(|(key, value)| {
        Ok((key.span(), convert(usual_spelling(key.get_ref()), value, depth + 1)?))
    });
    entries.collect::<Result<_, _>>().map(Data::Table)
}

fn convert(key: &str, value: Spanned<DeValue<'_>>, depth: usize) -> Result<Node, Fault> {
    let span = value.span();
    // Every item of a list holds a copy of its key.
    if key.chars().nth(MAX_NAME_CHARS).is_some() {
        let help = format!("the limit is {MAX_NAME_CHARS} characters");
        return Err(Fault::new(&span, format!("the key {} is too long", quoted(key)), help));
    }
    if depth > MAX_NESTING {
        let help = format!("the limit is {MAX_NESTING} levels");
        return Err(Fault::new(&span, "lists and tables are nested too deeply", help));
    }
    let too_large =
        || Fault::new(&span, "this number is too large", "whole numbers end at 2^63 - 1");
    let data = match value.into_inner() {
        DeValue::Boolean(flag) => Data::Bool(flag),
        DeValue::String(text) => Data::Text(text.into_owned()),
        DeValue::Datetime(date) => Data::Date(date.to_string()),
        DeValue::Integer(digits) => Data::Integer(
            i64::from_str_radix(digits.as_str(), digits.radix()).map_err(|_| too_large())?,
        ),
        DeValue::Float(digits) => Data::Number(digits.as_str().parse().map_err(|_| too_large())?),
        DeValue::Array(items) => Data::List(
            items
                .into_iter()
                .map(|item| convert(key, item, depth + 1))
                .collect::<Result<_, _>>()?,
        ),
        DeValue::Table(table) => convert_table(table, depth)?,
    };
    Ok(Node { key: key.to_owned(), span, data })
}
