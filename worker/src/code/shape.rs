//! The shape that a call's outputs must have: the trials, each swept list, and then perhaps a vector.
//!
//! Only the values go on from here, so no later step could notice axes in another order. Axes of
//! length 1 are left out of every comparison, since Octave drops them.

use bmust_common::code::{Call, Program, UserModel};

use super::call_error::CallError;
use super::values::{Array, Form};

/// What a call asks for.
pub(super) struct Axes<'a> {
    model: &'a UserModel,
    trials: usize,
    /// Each swept key that the study sets, with the length of its list.
    sweeps: Vec<(&'a str, usize)>,
}

impl<'a> Axes<'a> {
    pub(super) fn new(model: &'a UserModel, call: &Call) -> Self {
        let length =
            |key: &'a String| Some((key.as_str(), call.arguments.get(key)?.as_array()?.len()));
        let sweeps = model.sweeps.iter().filter_map(length).collect();
        Self { model, trials: call.trials as usize, sweeps }
    }

    /// Those that the user's code must return before a vector's.
    fn leading(&self) -> Vec<usize> {
        let trials = (!self.model.per_trial).then_some(self.trials);
        trials.into_iter().chain(self.sweeps.iter().map(|(_, length)| *length)).collect()
    }

    pub(super) fn check(&self, name: &str, array: &Array) -> Result<(), CallError> {
        let (leading, count) = (self.leading(), array.values.len());
        let mut is_transposed = false;
        let (found, advice) = match &array.form {
            Form::Flat if count > 0 && count.is_multiple_of(leading.iter().product()) => {
                return Ok(());
            }
            Form::Flat => {
                (format!("has a length of {count}"), "A flat list holds them trial by trial")
            }
            Form::Ragged => (
                "has lists of unequal lengths".into(),
                "Fill up short ones with null, under `skip_nan`",
            ),
            Form::Shaped(shape) => {
                // Python and Octave have stacked the trials of such a function.
                let is_stacked = self.model.per_trial && !self.is_command();
                let shape = shape.get(usize::from(is_stacked)..).unwrap_or_default();
                let (ours, wanted) = (squeezed(shape), squeezed(&leading));
                let has_room = count > 0 && ours.len() <= wanted.len() + 1;
                if has_room && ours.starts_with(&wanted) {
                    return Ok(());
                }
                is_transposed = has_room && has_all(&ours, &wanted);
                let advice =
                    if is_transposed { self.reordering() } else { self.advice(&ours, &wanted) };
                (format!("has the shape {}", spelt(shape, None)), advice)
            }
        };
        let one = if leading.is_empty() {
            "one value".into()
        } else {
            format!("the shape {}", spelt(&leading, None))
        };
        let message = format!(
            "the output {name:?} {found} {}; return {one}, or {} for a vector of L values. {advice}",
            self.described(),
            spelt(&leading, Some("L")),
        );
        Err(CallError { is_transposed, ..CallError::new(message) })
    }

    /// Whether an output that has passed could also come from code that is wrong about the trials:
    /// one that puts them on a later axis, or that returns a whole batch whatever `n` is.
    pub(super) fn is_ambiguous(&self, array: &Array) -> bool {
        let batch = self.model.batch as usize;
        !self.model.per_trial
            && match &array.form {
                Form::Shaped(shape) => squeezed(shape).iter().skip(1).any(|&it| it == self.trials),
                _ => self.trials < batch && array.values.len().is_multiple_of(batch),
            }
    }

    fn is_command(&self) -> bool {
        matches!(self.model.program, Program::Command(_))
    }

    fn described(&self) -> String {
        let call = if self.model.per_trial {
            "in one trial".into()
        } else {
            format!("in a call of n = {}", self.trials)
        };
        let lists =
            self.sweeps.iter().map(|(key, length)| format!("a list of {length} for `{key}`"));
        match lists.collect::<Vec<_>>().join(" and ") {
            lists if lists.is_empty() => call,
            lists => format!("{call}, with {lists}"),
        }
    }

    fn reordering(&self) -> &'static str {
        match self.model.program {
            Program::Python { .. } => "Put the axes in that order, with `.T` or `np.transpose`",
            Program::Octave { .. } => "Put the axes in that order, with `.'` or `permute`",
            _ => "Put the axes in that order, the outermost list first",
        }
    }

    /// Both are squeezed.
    fn advice(&self, ours: &[usize], wanted: &[usize]) -> &'static str {
        let has_trials = self.model.per_trial || self.trials == 1 || ours.contains(&self.trials);
        if ours.contains(&0) {
            "An output cannot be empty; return NaN, under `skip_nan`"
        } else if !has_trials {
            "Leave the sum or the mean over the trials to bmust, or set `per_trial = true` in the \
             model if the code runs one trial"
        } else if has_all(ours, wanted) {
            "Reshape a matrix to one vector, or return its rows under names of their own"
        } else {
            "Each list in the model's `sweeps` needs an axis, also in an output that does not \
             depend on it"
        }
    }
}

fn squeezed(shape: &[usize]) -> Vec<usize> {
    shape.iter().copied().filter(|&length| length != 1).collect()
}

/// Whether `shape` has each of the `wanted` axes, in any order.
fn has_all(shape: &[usize], wanted: &[usize]) -> bool {
    let count = |axes: &[usize], length| axes.iter().filter(|&it| it == length).count();
    wanted.iter().all(|length| count(shape, length) >= count(wanted, length))
}

/// As NumPy writes it.
fn spelt(shape: &[usize], last: Option<&str>) -> String {
    let lengths: Vec<String> =
        shape.iter().map(usize::to_string).chain(last.map(Into::into)).collect();
    format!("({}{})", lengths.join(", "), if lengths.len() == 1 { "," } else { "" })
}
