//! The checks on what a call returns.

use std::collections::BTreeMap;

use super::declarations::{ERROR_OUTPUT, OutOf};
use super::description::UserModel;
use crate::document::quoted;
use crate::measure::Recorder;
use crate::model::call::{Call, Outputs};
use crate::parameter::Settings;

/// Keeps the sum of a chunk's cubes within what a tally may hold.
const MAX_MAGNITUDE: f64 = 1e30;
const NO_OUTPUTS: &str =
    "the call returned no outputs; return a value for each trial, under a name";

impl UserModel {
    pub(super) fn record(
        &self,
        settings: &Settings,
        trials: u64,
        returned: &Outputs,
        recorder: &mut Recorder,
    ) -> Result<(), String> {
        self.check_names(returned)?;
        for name in self.recorded() {
            let values = returned.get(name).ok_or(NO_OUTPUTS)?;
            let found = width(name, values, trials, self.combinations(settings))?;
            let is_pooled = self.recording.histograms.contains(name)
                && !self.recording.vectors.contains_key(name);
            let expected = self.width(settings, name);
            if found != expected && !is_pooled {
                return Err(self.changed_length(name, [found, expected], settings));
            }
            check_values(name, values, trials, self.recording.skip_nan.contains(name))?;
        }
        recorder.tables(trials as usize, |name| returned.get(name).map_or(&[], Vec::as_slice));
        Ok(())
    }

    /// For a study's first calls: the length of each output that is a vector.
    #[doc(hidden)]
    pub fn lengths(
        &self,
        call: &Call,
        returned: &Outputs,
    ) -> Result<BTreeMap<String, usize>, String> {
        let lists = self.sweeps.iter().filter_map(|key| call.arguments.get(key)?.as_array());
        let (combinations, mut lengths) = (lists.map(Vec::len).product(), BTreeMap::new());
        for (name, values) in returned {
            lengths.insert(name.clone(), width(name, values, call.trials, combinations)?);
        }
        lengths.retain(|_, length| *length > 1);
        if returned.is_empty() { Err(NO_OUTPUTS.into()) } else { Ok(lengths) }
    }

    /// For a study's first calls: whether a run would take these values.
    #[doc(hidden)]
    pub fn check_values(&self, call: &Call, returned: &Outputs) -> Result<(), String> {
        self.lengths(call, returned)?;
        returned.iter().try_for_each(|(name, values)| {
            let skips_nan = self.reading.declared.get(name).is_some_and(|it| it.skip_nan);
            check_values(name, values, call.trials, skips_nan)
        })
    }

    /// For a study's first calls: whether what is to be read as an error rate can be one.
    #[doc(hidden)]
    pub fn check_rates(&self, returned: &Outputs) -> Result<(), String> {
        for (name, declared) in &self.reading.declared {
            let (errors, most) = match &declared.errors {
                Some((errors, OutOf::Fixed(count))) => (errors, Some(std::slice::from_ref(count))),
                Some((errors, OutOf::Output(all))) => {
                    (errors, returned.get(all).map(Vec::as_slice))
                }
                None => {
                    (name, Some(&[1.0][..]).filter(|_| declared.error_rate && name != ERROR_OUTPUT))
                }
            };
            let Some((values, most)) = returned.get(errors).zip(most.filter(|it| !it.is_empty()))
            else {
                continue;
            };
            let pairs = values
                .iter()
                .enumerate()
                .map(|(place, value)| (value, most[place * most.len() / values.len()]));
            if let Some((value, most)) =
                pairs.into_iter().find(|(value, most)| **value < 0.0 || **value > *most)
            {
                return Err(format!(
                    "the error rate {} has a trial with {value} errors out of {most}; return each \
                     trial's share of errors, or declare a count under `[model.{}.output]`, as in \
                     `ber = {{ errors = {}, out_of = 1000 }}`",
                    quoted(name),
                    self.name,
                    quoted(errors),
                ));
            }
        }
        Ok(())
    }

    fn check_names(&self, returned: &Outputs) -> Result<(), String> {
        if returned.is_empty() {
            return Err(NO_OUTPUTS.into());
        }
        if self.outputs.is_empty() {
            return Err(
                "the study's first calls failed, so its outputs are not known; start it again"
                    .into(),
            );
        }
        if !returned.keys().eq(&self.outputs) {
            let list = |names: Vec<&String>| Vec::from_iter(names.into_iter().map(|it| quoted(it)));
            return Err(format!(
                "the call returned the outputs [{}], where the study's first call returned [{}]; \
                 return the same names at every point",
                list(returned.keys().take(20).collect()).join(", "),
                list(self.outputs.iter().collect()).join(", "),
            ));
        }
        Ok(())
    }

    fn changed_length(
        &self,
        name: &str,
        [found, expected]: [usize; 2],
        settings: &Settings,
    ) -> String {
        let is_it = |key: &&str| settings.number_of(key) == Some(found as f64);
        let key = self.arguments.iter().map(|it| it.name.as_str()).find(is_it);
        format!(
            "the output {} has {found} values in a trial, where the study expects {expected}; return \
             as many in every call. If an argument sets their number, write `{name} = {{ length = {} }}` \
             under `[model.{}.output]`; if chance does, fill up with NaN and set `skip_nan = true` there",
            quoted(name),
            quoted(key.unwrap_or("ARGUMENT")),
            self.name,
        )
    }
}

/// The values of one trial, for one of the `combinations` of the swept keys.
fn width(name: &str, values: &[f64], trials: u64, combinations: usize) -> Result<usize, String> {
    let (count, rows) = (values.len(), combinations.saturating_mul(trials as usize));
    if count > 0 && count.is_multiple_of(rows) {
        return Ok(count / rows);
    }
    let swept = if combinations > 1 {
        format!(" and each of the {combinations} swept values")
    } else {
        String::new()
    };
    Err(format!(
        "the output {} has a length of {count} in a call of n = {trials}; return one value for each \
         trial{swept}, and leave the sum or the mean over the trials to bmust",
        quoted(name)
    ))
}

fn check_values(name: &str, values: &[f64], trials: u64, skips_nan: bool) -> Result<(), String> {
    let output = format!("the output {}", quoted(name));
    let is_bad = |value: f64| value.abs() > MAX_MAGNITUDE || (value.is_nan() && !skips_nan);
    // A pass with no early end is several times as fast, and nearly every call is sound.
    if values.iter().fold(false, |is_any_bad, &value| is_any_bad | is_bad(value)) {
        let place = values.iter().position(|&value| is_bad(value)).unwrap_or_default();
        let (value, trial) = (values[place], 1 + place as u64 * trials / values.len() as u64);
        let skip = if value.is_nan() && name != ERROR_OUTPUT {
            format!(
                ". To leave such trials out, declare `{name} = {{ skip_nan = true }}` in the model's `output`"
            )
        } else {
            String::new()
        };
        return Err(format!(
            "{output} is {value:e} in trial {trial} of the call; allowed: numbers within ±{MAX_MAGNITUDE:e}{skip}"
        ));
    }
    let flags = if name == ERROR_OUTPUT { values } else { &[] };
    match flags.iter().find(|&&value| value != 0.0 && value != 1.0) {
        Some(value) => Err(format!(
            "{output} is {value}, but must say if a trial failed: true or false, 1 or 0; return a \
             count or a distance under another name"
        )),
        None => Ok(()),
    }
}
