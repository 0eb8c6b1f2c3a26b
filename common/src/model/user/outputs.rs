//! The measures of a simulator's outputs, and the checks on what a call returns.

use crate::document::quoted;
use crate::measure::{Measure, Quantity, Recorder, Statistic};
use crate::model::call::Outputs;
use crate::parameter::Scale;

/// The output that `bler` and `threshold` count.
pub(crate) const ERROR_OUTPUT: &str = "error";

/// Keeps the sum of a chunk's cubes within what a tally may hold.
const MAX_MAGNITUDE: f64 = 1e30;

pub(super) fn measure(name: &str) -> Measure<'_> {
    let mut quantity = Quantity::estimate(name, name, "");
    quantity.scale = Scale::of_users_name(name);
    Measure::new(
        quantity,
        if name == ERROR_OUTPUT { Statistic::BinaryMean } else { Statistic::Mean },
    )
}

pub(super) fn record(
    expected: &[Measure],
    trials: u64,
    returned: &Outputs,
    recorder: &mut Recorder,
) -> Result<(), String> {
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
    if !returned.keys().eq(expected.iter().map(Measure::name)) {
        let list = |names: Vec<&str>| Vec::from_iter(names.into_iter().map(quoted));
        return Err(format!(
            "the call returned the outputs [{}], where the study's first call returned [{}]; \
             return the same names at every point",
            list(returned.keys().take(20).map(String::as_str).collect()).join(", "),
            list(expected.iter().map(Measure::name).collect()).join(", "),
        ));
    }
    for (measure, values) in expected.iter().zip(returned.values()) {
        check_values(measure.name(), values, trials)?;
        recorder.values(measure, 0, values);
    }
    Ok(())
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
