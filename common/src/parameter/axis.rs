//! Reads the values of one key: a single value, a list, a range, or a list of values and ranges.

use std::collections::HashSet;

use super::declaration::{Parameter, Usage};
use super::domain::Domain;
use crate::Value;
use crate::document::{Advice, Data, Fault, Node, plain_number, rescaled};
use crate::limits::{MAX_POINTS, MAX_VALUES};

/// Reads the values of `parameter`, in the file's order and without repeats. They are taken from
/// `values_left`, which bounds the memory that a short file can ask for.
pub(crate) fn read(
    parameter: &Parameter,
    node: &Node,
    values_left: &mut usize,
) -> Result<Vec<Value>, Fault> {
    let domain = &parameter.domain;
    if parameter.usage == Usage::Control {
        return Ok(vec![read_one(parameter, node)?]);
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
                Data::Table(_) if domain.is_numeric() => {
                    values.extend(read_range(parameter, item)?);
                }
                _ => values.push(read_one(parameter, item)?),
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

/// The warning for values that are allowed, but probably not what was meant.
pub(crate) fn doubt(parameter: &Parameter, node: &Node, values: &[Value]) -> Option<Fault> {
    if let Some(doubt) = (parameter.doubt)(values) {
        let message = format!("`{}` {}", node.key, doubt.reason);
        let fault = Fault::new(&node.span, message, doubt.remedy);
        return Some(match doubt.factor.and_then(|factor| scaled(node, factor)) {
            Some(text) => fault.corrected(text),
            None => fault,
        });
    }
    node.items().iter().find_map(|range| {
        let [from, to, step] = ["from", "to", "step"].map(|key| range.get(key)?.as_number());
        (to? != from? && step?.abs() > (to? - from?).abs()).then(|| {
            let message = format!("this range of `{}` holds only its first value", node.key);
            Fault::new(
                &range.span,
                message,
                "`step` is the distance between values, not their number",
            )
        })
    })
}

/// A value, a list or a range in TOML, with each number multiplied by `factor`.
fn scaled(node: &Node, factor: f64) -> Option<String> {
    match &node.data {
        Data::List(items) => {
            let items = items.iter().map(|item| scaled(item, factor));
            Some(format!("[{}]", items.collect::<Option<Vec<_>>>()?.join(", ")))
        }
        Data::Table(_) => {
            let [from, to, step] = ["from", "to", "step"].map(|key| scaled(node.get(key)?, factor));
            Some(format!("{{ from = {}, to = {}, step = {} }}", from?, to?, step?))
        }
        _ => Some(plain_number(node.as_number()? * factor)),
    }
}

fn read_one(parameter: &Parameter, node: &Node) -> Result<Value, Fault> {
    let domain = &parameter.domain;
    if let Domain::Choice(choices) = domain {
        return node.choice_or_synonym(choices, parameter.value_synonyms).map(Value::from);
    }
    domain.read(node).map_err(|fault| in_wrong_unit(parameter, node).unwrap_or(fault))
}

/// The fault of a number that is out of range, if its unit explains that.
fn in_wrong_unit(parameter: &Parameter, node: &Node) -> Option<Fault> {
    let (number, allowed) = (node.as_number()?, parameter.domain.describe());
    if let Some(doubt) = (parameter.doubt)(&[number.into()]) {
        let help = format!("it {}; {} (allowed: {allowed})", doubt.reason, doubt.remedy);
        let fault = node.refuse_with(help);
        return Some(match doubt.factor {
            Some(factor) => fault.corrected(plain_number(number * factor)),
            None => fault,
        });
    }
    // A delay of 30,000 ns is too long, and not a delay in some unit smaller still.
    let is_far_off =
        |other: &f64| !(1e-3..1e3).contains(&(other / number)) || parameter.unit == "km";
    let fitting = |other: &f64| parameter.domain.contains(&Value::from(*other)) && *other >= 0.01;
    let meant = rescaled(parameter.key, number).filter(is_far_off).find(fitting)?;
    let help = format!("the key is in {} (allowed: {allowed})", parameter.unit);
    Some(node.refuse_with(help).corrected(plain_number(meant)))
}

fn read_range(parameter: &Parameter, range: &Node) -> Result<Vec<Value>, Fault> {
    // A range's values are checked, and named in messages, as if the key itself had them.
    let as_value = |number: f64, place: &Node| {
        let data = Data::Number(number);
        read_one(parameter, &Node { key: range.key.clone(), span: place.span.clone(), data })
    };
    for end in ["from", "to"].into_iter().filter_map(|key| range.get(key)) {
        as_value(end.as_number().ok_or_else(|| end.refuse(parameter.domain.describe()))?, end)?;
    }
    range_numbers(range)?.into_iter().map(|number| as_value(number, range)).collect()
}

/// The numbers of `{ from, to, step }`.
pub(crate) fn range_numbers(range: &Node) -> Result<Vec<f64>, Fault> {
    range.check_keys_or(&["from", "to", "step"], advise_on_range_key)?;
    let (from, to) = (range.require("from", "0")?.number()?, range.require("to", "10")?.number()?);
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
    Ok((0..=steps as u32)
        .map(|index| from + f64::from(index) * step)
        .map(|inexact| format!("{inexact:.digits$}").parse().unwrap_or(inexact))
        .filter(|&number| if step > 0.0 { number <= to } else { number >= to })
        .collect())
}

fn advise_on_range_key(written: &str) -> Option<Advice> {
    let key = match written {
        "start" | "begin" | "min" | "first" => Some("from"),
        "stop" | "end" | "max" | "last" => Some("to"),
        "by" | "increment" => Some("step"),
        "num" | "count" | "points" | "n" | "steps" => None,
        _ => return None,
    };
    let help =
        "a range has `from`, `to`, which it includes, and `step`, the distance between values";
    Some(Advice { help: help.into(), key: key.map(Into::into) })
}

fn decimal_places(number: f64) -> usize {
    number.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len())
}
