//! What a call returns, and its tally: the count of calls, then the counts and sums of each output.

use std::collections::BTreeMap;

use crate::document::quoted;
use crate::model::tally::Tally;
use crate::statistics::Moments;

/// The output that `bler` and `threshold` count.
pub(crate) const ERROR_OUTPUT: &str = "error";

/// Keeps the sum of a chunk's cubes within what a tally may hold.
const MAX_MAGNITUDE: f64 = 1e30;

const COUNTS_PER_OUTPUT: usize = 3;
const SUMS_PER_OUTPUT: usize = 4;

/// A value for each trial of a call, by the output's name. True is 1 and false is 0.
pub type Outputs = BTreeMap<String, Vec<f64>>;

pub(super) fn tally(expected: &[String], trials: u64, returned: &Outputs) -> Result<Tally, String> {
    if returned.is_empty() {
        return Err(
            "the call returned no outputs; return a value for each trial, under a name".into()
        );
    }
    if expected.is_empty() {
        return Err(
            "the study's first calls failed, so its outputs are not known; start it again".into()
        );
    }
    if !returned.keys().eq(expected) {
        let list = |names: Vec<&String>| Vec::from_iter(names.into_iter().map(|name| quoted(name)));
        return Err(format!(
            "the call returned the outputs [{}], where the study's first call returned [{}]; \
             return the same names at every point",
            list(returned.keys().take(20).collect()).join(", "),
            list(expected.iter().collect()).join(", "),
        ));
    }
    let mut tally = Tally { trials, counts: vec![1], sums: Vec::new() };
    for (name, values) in returned {
        check_values(name, values, trials)?;
        let moments = Moments::of_batch(values);
        tally.counts.extend([moments.zeros, moments.ones, moments.negatives]);
        tally.sums.extend([moments.sum, moments.squares, moments.cubes, moments.batch_deviations]);
    }
    Ok(tally)
}

fn check_values(name: &str, values: &[f64], trials: u64) -> Result<(), String> {
    let output = format!("the output {}", quoted(name));
    if values.len() as u64 != trials {
        let count = values.len();
        return Err(format!(
            "{output} has a length of {count} in a call of n = {trials}; return one value for each \
             trial, and leave the sum or the mean over the trials to bmust"
        ));
    }
    let find =
        |is_bad: fn(f64) -> bool| values.iter().copied().enumerate().find(|bad| is_bad(bad.1));
    if let Some((index, value)) = find(|value| value.is_nan() || value.abs() > MAX_MAGNITUDE) {
        let trial = index + 1;
        return Err(format!(
            "{output} is {value:e} in trial {trial} of the call; allowed: numbers within ±{MAX_MAGNITUDE:e}"
        ));
    }
    match find(|value| value != 0.0 && value != 1.0).filter(|_| name == ERROR_OUTPUT) {
        Some((_, value)) => Err(format!(
            "{output} is {value}, but must say if a trial failed: true or false, 1 or 0; return a \
             count or a distance under another name"
        )),
        None => Ok(()),
    }
}

pub(super) fn moments(tally: &Tally, output: usize) -> Moments {
    let count = |place: usize| tally.count(1 + output * COUNTS_PER_OUTPUT + place);
    let sum = |place: usize| tally.sum(output * SUMS_PER_OUTPUT + place);
    Moments {
        trials: tally.trials,
        batches: tally.count(0),
        zeros: count(0),
        ones: count(1),
        negatives: count(2),
        sum: sum(0),
        squares: sum(1),
        cubes: sum(2),
        batch_deviations: sum(3),
    }
}

/// Refuses a tally that no calls could give.
pub(super) fn check(outputs: &[String], tally: &Tally) -> Result<(), String> {
    let (counts, sums) = (1 + outputs.len() * COUNTS_PER_OUTPUT, outputs.len() * SUMS_PER_OUTPUT);
    if tally.counts.len() != counts || tally.sums.len() != sums {
        return Err(format!("this point's tally has {counts} counts and {sums} sums"));
    }
    let is_possible = |(place, name): (usize, &String)| {
        let moments = moments(tally, place);
        moments.is_possible() && (name != ERROR_OUTPUT || moments.is_binary())
    };
    match outputs.iter().enumerate().find(|output| !is_possible(*output)) {
        Some((_, name)) => Err(format!("no values of {} have these sums", quoted(name))),
        None => Ok(()),
    }
}
