//! Reads the values of one key: a single value, a list, a range, or a list of values and ranges.

use std::collections::HashSet;

use super::document::{Data, Node};
use super::error::Fault;
use super::limits::{MAX_POINTS, MAX_VALUES};
use super::parameter::{Domain, Parameter, Usage};
use crate::Value;

/// Reads the values of `parameter`, in the file's order and without repeats. They are taken from
/// `values_left`, which bounds the memory that a short file can ask for.
pub(crate) fn read(
    parameter: &Parameter,
    node: &Node,
    values_left: &mut usize,
) -> Result<Vec<Value>, Fault> {
    let domain = &parameter.domain;
    if parameter.usage == Usage::Control {
        return Ok(vec![domain.read(node)?]);
    }
    if node.items().is_empty() {
        return Err(node.refuse(format!("one or more values, each {}", domain.describe())));
    }
    let mut values = Vec::new();
    if let Domain::Custom(custom) = domain {
        values = custom.read(node)?;
    } else {
        for item in node.items() {
            let before = values.len();
            match item.data {
                Data::Table(_) if domain.is_numeric() => values.extend(read_range(domain, item)?),
                _ => values.push(domain.read(item)?),
            }
            *values_left = values_left.checked_sub(values.len() - before).ok_or_else(|| {
                let help = format!("the limit is {MAX_VALUES} in one file; use coarser steps");
                Fault::new(&item.span, "the grid's lists and ranges hold too many values", help)
            })?;
        }
    }
    let mut seen = HashSet::new();
    values.retain(|value| seen.insert(value.to_string()));
    Ok(values)
}

fn read_range(domain: &Domain, range: &Node) -> Result<Vec<Value>, Fault> {
    range.check_keys(&["from", "to", "step"])?;
    // A range's values are checked, and named in messages, as if the key itself had them.
    let as_value = |number: f64, place: &Node| {
        let data = Data::Number(number);
        domain.read(&Node { key: range.key.clone(), span: place.span.clone(), data })
    };
    let end = |key: &str, example: &str| {
        let node = range.require(key, example)?;
        let number = node.as_number().ok_or_else(|| node.refuse(domain.describe()))?;
        as_value(number, node).map(|_| number)
    };
    let (from, to) = (end("from", "0")?, end("to", "10")?);
    let step_node = range.require("step", "1")?;
    let step = step_node.number()?;
    if step == 0.0 || (to != from && (to > from) != (step > 0.0)) {
        let side = if to >= from { "above" } else { "below" };
        return Err(step_node.refuse(format!("a number {side} 0, to go from {from} to {to}")));
    }
    let steps = ((to - from) / step).round();
    if steps > MAX_POINTS as f64 {
        let message = format!("this range of `{}` has {steps:.3e} points", range.key);
        let help = format!("the limit of a grid is {MAX_POINTS} points; use a larger step");
        return Err(Fault::new(&range.span, message, help));
    }
    // Rounding to the digits written makes 0.8 + 0.1 the same number as 0.9 in a list.
    let digits = decimal_places(from).max(decimal_places(step));
    (0..=steps as u32)
        .map(|index| from + f64::from(index) * step)
        .map(|inexact| format!("{inexact:.digits$}").parse().unwrap_or(inexact))
        .filter(|&number| if step > 0.0 { number <= to } else { number >= to })
        .map(|number| as_value(number, range))
        .collect()
}

fn decimal_places(number: f64) -> usize {
    number.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len())
}
