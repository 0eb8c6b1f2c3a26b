//! One output of a reply, and how JSON spells it: a value, a list, or lists of lists.

use std::fmt;

use serde::de::{self, DeserializeSeed, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

pub(super) const NO_MEMORY: &str = "there is not enough memory for the reply; lower `batch`";

/// Read straight into doubles, since a tree of JSON values would take five times the memory.
pub(super) struct Array {
    /// In row-major order.
    pub(super) values: Vec<f64>,
    pub(super) form: Form,
    /// It was returned as true and false.
    pub(super) is_flag: bool,
}

#[derive(Debug, PartialEq)]
pub(super) enum Form {
    /// A command's plain list, which can stand for any shape.
    Flat,
    Shaped(Vec<usize>),
    /// Lists of unequal lengths or depths.
    Ragged,
}

impl<'de> Deserialize<'de> for Array {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut seen = Seen::default();
        Item { seen: &mut seen, depth: 0 }.deserialize(deserializer)?;
        let is_even = seen.value_depth.is_none_or(|depth| depth == seen.lengths.len());
        let form = match seen.lengths.len() {
            _ if seen.is_ragged || !is_even => Form::Ragged,
            // Several encoders write a list of one as that value.
            0 | 1 => Form::Flat,
            _ => Form::Shaped(seen.lengths.into_iter().flatten().collect()),
        };
        Ok(Self { values: seen.values, form, is_flag: seen.has_flag && !seen.has_number })
    }
}

#[derive(Default)]
struct Seen {
    values: Vec<f64>,
    /// Of the first list that has ended at each depth.
    lengths: Vec<Option<usize>>,
    /// That of the first value.
    value_depth: Option<usize>,
    is_ragged: bool,
    has_flag: bool,
    has_number: bool,
}

/// A value or a list, within `depth` lists.
struct Item<'a> {
    seen: &'a mut Seen,
    depth: usize,
}

impl Item<'_> {
    fn push<E: de::Error>(self, value: f64) -> Result<(), E> {
        let Self { seen, depth } = self;
        seen.is_ragged |= *seen.value_depth.get_or_insert(depth) != depth;
        seen.values.try_reserve(1).map_err(|_| E::custom(NO_MEMORY))?;
        seen.values.push(value);
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Item<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Item<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an output that is a list of numbers, or of true and false")
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<(), E> {
        self.seen.has_number = true;
        self.push(value)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<(), E> {
        self.visit_f64(value as f64)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<(), E> {
        self.visit_f64(value as f64)
    }

    fn visit_bool<E: de::Error>(self, flag: bool) -> Result<(), E> {
        self.seen.has_flag = true;
        self.push(flag.into())
    }

    /// Encoders write NaN as `null`.
    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.push(f64::NAN)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let (Self { seen, depth }, mut length) = (self, 0);
        if seen.lengths.len() == depth {
            seen.lengths.push(None);
        }
        while items.next_element_seed(Item { seen, depth: depth + 1 })?.is_some() {
            length += 1;
        }
        seen.is_ragged |= *seen.lengths[depth].get_or_insert(length) != length;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_lists_give_their_shape_and_booleans_a_flag() {
        for (text, form, is_flag) in [
            ("true", Form::Flat, true),
            ("[true, null]", Form::Flat, true),
            ("[true, 0]", Form::Flat, false),
            ("[[[1], [2], [3]], [[4], [5], [6]]]", Form::Shaped(vec![2, 3, 1]), false),
            ("[[], []]", Form::Shaped(vec![2, 0]), false),
            ("[[1, 2], [3]]", Form::Ragged, false),
            ("[[1], 2]", Form::Ragged, false),
            ("[1, []]", Form::Ragged, false),
        ] {
            let array: Array = serde_json::from_str(text).unwrap();
            assert_eq!((array.form, array.is_flag), (form, is_flag), "{text}");
        }
    }
}
