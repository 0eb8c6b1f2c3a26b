//! A formula of means, such as `10 * log10(error_power / power)`. It is parsed into steps of
//! arithmetic, and is never run as code.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use winnow::ascii::{float, multispace0};
use winnow::combinator::{
    Infix, Prefix, alt, cut_err, delimited, dispatch, expression, fail, opt, peek, preceded,
    separated, terminated,
};
use winnow::token::{any, one_of, take_while};
use winnow::{ModalResult, Parser};

use crate::document::{quoted, suggest};
use crate::limits::MAX_FORMULA_CHARS;

/// Each level of brackets takes a part of the stack.
const MAX_DEPTH: usize = 20;

type Function = (&'static str, usize, fn(f64, f64) -> f64);

/// Each with its number of arguments. The operators come first.
const FUNCTIONS: [Function; 19] = [
    ("+", 2, |a, b| a + b),
    ("-", 2, |a, b| a - b),
    ("*", 2, |a, b| a * b),
    ("/", 2, |a, b| a / b),
    ("^", 2, libm::pow),
    ("~", 1, |a, _| -a),
    ("abs", 1, |a, _| a.abs()),
    ("sqrt", 1, |a, _| a.sqrt()),
    ("exp", 1, |a, _| libm::exp(a)),
    ("log", 1, |a, _| libm::log(a)),
    ("ln", 1, |a, _| libm::log(a)),
    ("log2", 1, |a, _| libm::log2(a)),
    ("log10", 1, |a, _| libm::log10(a)),
    ("sin", 1, |a, _| libm::sin(a)),
    ("cos", 1, |a, _| libm::cos(a)),
    ("erfc", 1, |a, _| libm::erfc(a)),
    ("qfunc", 1, |a, _| 0.5 * libm::erfc(a / std::f64::consts::SQRT_2)),
    ("min", 2, |a, b| if a < b || a.is_nan() { a } else { b }),
    ("max", 2, |a, b| if a > b || a.is_nan() { a } else { b }),
];
const OPERATORS: usize = 6;

/// Its steps in postfix order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Formula(pub(crate) Vec<Step>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Step {
    Number(f64),
    Mean(String),
    /// The value of a key at the point.
    Key(String),
    /// A function's name, and the number of its arguments.
    Call(String, usize),
}

impl Formula {
    /// `meaning` gives the steps that a name stands for. The error is a cause and a remedy.
    pub(crate) fn parse(
        text: &str,
        meaning: impl Fn(&str) -> Result<Vec<Step>, [String; 2]>,
    ) -> Result<Self, [String; 2]> {
        let depths = text.chars().scan(0usize, |depth, letter| {
            *depth =
                (*depth + usize::from(letter == '(')).saturating_sub(usize::from(letter == ')'));
            Some(*depth)
        });
        let operators = text.matches(['-', '+', '^']).count() + text.matches("**").count();
        if text.len() > MAX_FORMULA_CHARS
            || depths.max() > Some(MAX_DEPTH)
            || operators > 3 * MAX_DEPTH
        {
            let remedy = format!(
                "the limit is {MAX_FORMULA_CHARS} characters, {MAX_DEPTH} levels of brackets and {} signs and powers",
                3 * MAX_DEPTH
            );
            return Err(["is too long".into(), remedy]);
        }
        let parsed = sum.parse(text).map_err(|error| {
            let rest: String = text[error.offset()..].chars().take(20).collect();
            let cause = if rest.is_empty() {
                "ends too soon".into()
            } else {
                format!("cannot be read from {} on", quoted(&rest))
            };
            [
                cause,
                "write names, numbers, + - * / ^ and brackets, as in \"10 * log10(a / b)\"".into(),
            ]
        })?;
        let mut steps = Vec::new();
        for step in parsed {
            match step {
                Step::Mean(name) => steps.extend(meaning(&name)?),
                Step::Call(name, count) => steps.push(checked_call(name, count)?),
                Step::Number(number) if !number.is_finite() => {
                    return Err([
                        "has too large a number".into(),
                        "the limit is about 1e308".into(),
                    ]);
                }
                other => steps.push(other),
            }
        }
        Ok(Self(steps))
    }

    /// The names of the means that it reads, in order.
    pub(crate) fn means(&self) -> Vec<&str> {
        let names = self.0.iter().filter_map(|step| match step {
            Step::Mean(name) => Some(name.as_str()),
            _ => None,
        });
        BTreeSet::from_iter(names).into_iter().collect()
    }

    pub(crate) fn reads_key(&self, key: &str) -> bool {
        self.0.iter().any(|step| matches!(step, Step::Key(own) if own == key))
    }

    /// NaN if a name has no value.
    pub(super) fn evaluate(
        &self,
        mean: &dyn Fn(&str) -> Option<f64>,
        key: &dyn Fn(&str) -> Option<f64>,
    ) -> f64 {
        let mut stack: Vec<f64> = Vec::new();
        for step in &self.0 {
            let value = match step {
                Step::Number(number) => Some(*number),
                Step::Mean(name) => mean(name),
                Step::Key(name) => key(name),
                Step::Call(name, count) => {
                    let second = if *count == 2 { stack.pop() } else { Some(0.0) };
                    let function = FUNCTIONS.iter().find(|it| it.0 == name);
                    function.zip(stack.pop().zip(second)).map(|(it, (a, b))| it.2(a, b))
                }
            };
            stack.push(value.unwrap_or(f64::NAN));
        }
        stack.pop().unwrap_or(f64::NAN)
    }
}

fn checked_call(name: String, count: usize) -> Result<Step, [String; 2]> {
    let names = Vec::from_iter(FUNCTIONS[OPERATORS..].iter().map(|it| it.0));
    match FUNCTIONS.iter().find(|it| it.0 == name) {
        Some(&(_, wanted, _)) if wanted == count => Ok(Step::Call(name, count)),
        Some((_, wanted, _)) => Err([
            format!("gives `{name}` {count} values"),
            format!("it takes {wanted}, and works on each element of a vector by itself"),
        ]),
        None if ["mean", "sum"].contains(&name.as_str()) => Err([
            format!("calls `{name}`"),
            "a name stands for its mean already; return a sum over a vector as an output of its own".into(),
        ]),
        None => Err([format!("calls the unknown function {}", quoted(&name)), suggest(&name, "functions", &names)]),
    }
}

/// A power binds tighter than a sign, and groups from the right: `-2^2` is -4.
fn sum(input: &mut &str) -> ModalResult<Vec<Step>> {
    fn call(name: &str, arguments: Vec<Vec<Step>>) -> Vec<Step> {
        let call = Step::Call(name.into(), arguments.len());
        arguments.into_iter().flatten().chain([call]).collect()
    }
    let bracketed = |input: &mut &str| -> ModalResult<Vec<Vec<Step>>> {
        preceded('(', cut_err(terminated(separated(1.., sum, ','), ')'))).parse_next(input)
    };
    let is_letter = |it: char| it.is_alphanumeric() || it == '_';
    let number = preceded(peek(one_of(('0'..='9', '.'))), float).map(|it| vec![Step::Number(it)]);
    let named = (take_while(1.., is_letter), multispace0, opt(bracketed)).map(
        |(name, _, arguments): (&str, _, _)| {
            arguments.map_or_else(|| vec![Step::Mean(name.into())], |it| call(name, it))
        },
    );
    let operand = alt((number, named, preceded('(', cut_err(terminated(sum, ')')))));
    expression(delimited(multispace0, operand, multispace0))
        .prefix(preceded(
            multispace0,
            dispatch! { any;
                '-' => Prefix(5, |_, a| Ok(call("~", vec![a]))),
                '+' => Prefix(5, |_, a| Ok(a)),
                _ => fail,
            },
        ))
        .infix(dispatch! { alt(("**".value('^'), any));
            '+' => Infix::Left(1, |_, a, b| Ok(call("+", vec![a, b]))),
            '-' => Infix::Left(1, |_, a, b| Ok(call("-", vec![a, b]))),
            '*' => Infix::Left(3, |_, a, b| Ok(call("*", vec![a, b]))),
            '/' => Infix::Left(3, |_, a, b| Ok(call("/", vec![a, b]))),
            '^' => Infix::Right(7, |_, a, b| Ok(call("^", vec![a, b]))),
            _ => fail,
        })
        .parse_next(input)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> Result<f64, String> {
        let formula = Formula::parse(text, |name| Ok(vec![Step::Mean(name.into())]));
        let mean = |name: &str| (name == "info_rate").then_some(8.0);
        formula.map(|it| it.evaluate(&mean, &|_| None)).map_err(|[cause, _]| cause)
    }

    #[test]
    fn operators_bind_as_in_mathematics() {
        for (text, expected) in [
            ("1 + 2 * 3", 7.0),
            ("8 / 4 * 2 - 1 - 1", 2.0),
            ("-2^2", -4.0),
            ("2 ** -1 * 4", 2.0),
            ("8 / -2 * 2", -8.0),
            ("2^3^2", 512.0),
            (" 10*log10( 1e3 ) ", 30.0),
            ("max(log2(info_rate), .5) * (1 - -1)", 6.0),
        ] {
            assert_eq!(value(text), Ok(expected), "{text}");
        }
    }

    #[test]
    fn what_is_no_formula_is_refused_with_its_place() {
        for (text, cause) in [
            ("", "ends too soon"),
            ("(a + 1", "ends too soon"),
            ("a b", "from \"b\" on"),
            ("np.log(a)", "from \".log(a)\" on"),
            ("system(a)", "unknown function"),
            ("sqrt(a, b)", "2 values"),
            ("1e999", "too large"),
            (&"(".repeat(400), "too long"),
            (&"-".repeat(400), "too long"),
        ] {
            assert!(value(text).unwrap_err().contains(cause), "{text}: {:?}", value(text));
        }
    }
}
