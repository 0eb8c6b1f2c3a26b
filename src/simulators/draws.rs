//! Whether a simulator's draws follow its seeds, from three calls at one point.
//!
//! Outputs show a repeat only if they vary enough. The states of the generators show it however
//! rare the errors are: one that ends in the same state for two seeds has drawn the same numbers.

use std::collections::HashSet;

use bmust_worker::code::Reply;
use bmust_worker::code::probe::{
    Repeat, Summary, by_trial, has_many_digits, is_time, would_show_repeats,
};

/// Threads may add in another order, which changes the last digits.
const RELATIVE_TOLERANCE: f64 = 1e-9;
/// So many values from one seed are all equal only if they are not drawn.
const TRIALS_TO_TELL_A_CONSTANT: u64 = 4;
/// A search for a threshold goes no lower either.
const LOWEST_SNR_DB: f64 = -30.0;
const MAX_HALVINGS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flaw {
    Repeats(Repeat),
    /// Its draws go on from call to call, and start from the same place in each process.
    Restarts,
    Unreproducible,
}

impl Flaw {
    /// As the lock stores it.
    pub(super) fn finding(self, model: &str) -> String {
        let rest = match self {
            Self::Repeats(repeat) => repeat.describe(),
            Self::Restarts => {
                "keeps a generator or a count from call to call and starts it alike in each \
                 process, so trials repeat and its intervals are too narrow; draw from the \
                 generator or the seed that each call is given"
            }
            Self::Unreproducible => {
                "gave different values for one seed in two fresh processes, so its results cannot \
                 be reproduced, and may mix different systems or repeat trials; draw only from the \
                 generator or the seed that each call is given, hand seeds from it to any child \
                 processes, and keep nothing random between calls"
            }
        };
        format!("the model `{model}` {rest}")
    }
}

/// Calls of one size at one point.
pub(super) struct Calls {
    pub(super) trials: u64,
    pub(super) first: Reply,
    /// With another seed, in the same process.
    pub(super) second: Reply,
    /// The second call, in a process that has not made the first.
    pub(super) elsewhere: Option<Reply>,
}

impl Calls {
    /// `resized` makes the first call again with another number of trials, if that is needed.
    pub(super) fn flaw(&self, resized: impl FnOnce(u64) -> Option<Reply>) -> Option<Flaw> {
        let Self { first, second, .. } = self;
        let summary = Summary::new(first);
        if let Some(repeat) = summary.repeat(second) {
            return Some(Flaw::Repeats(repeat));
        }
        let ignores_seed = match (&first.remarks.streams, &second.remarks.streams) {
            (Some(_), Some(_)) => self.has_fixed_draws(resized),
            _ => self.has_fixed_lone_value(resized),
        };
        if ignores_seed {
            return Some(Flaw::Repeats(Repeat::Batch));
        }
        let would_show = |values: &Vec<f64>| would_show_repeats(&by_trial(values, self.trials));
        if first.remarks.has_copied_generator && !first.outputs.values().any(would_show) {
            return Some(Flaw::Repeats(Repeat::Trials));
        }
        if first.remarks.has_unseeded_pool {
            return Some(Flaw::Unreproducible);
        }
        let elsewhere = self.elsewhere.as_ref()?;
        // The other process may have more streams, from filling a cache on its first call.
        let is_watched = elsewhere.remarks.streams.is_some();
        let has_other_streams = is_watched && streams(second).any(|it| !has_stream(elsewhere, it));
        if !has_other_streams && agree(second, elsewhere, 0) {
            return None;
        }
        let starts_alike = summary.repeat(elsewhere) == Some(Repeat::Batch)
            || streams(first).any(|it| has_stream(elsewhere, it) && !has_stream(second, it));
        Some(if starts_alike { Flaw::Restarts } else { Flaw::Unreproducible })
    }

    /// A fixed seed is right for a part of the system, such as an interleaver, and wrong for what
    /// each trial draws. Only the latter takes fewer numbers in a smaller call.
    fn has_fixed_draws(&self, resized: impl FnOnce(u64) -> Option<Reply>) -> bool {
        let Self { first, second, .. } = self;
        let (fixed, varying): (Vec<&String>, Vec<&String>) =
            streams(first).partition(|stream| has_stream(second, stream));
        if fixed.is_empty() {
            return false;
        }
        let other = resized(if self.trials > 1 { self.trials / 2 } else { 2 });
        let other = other.filter(|reply| reply.remarks.streams.is_some());
        let follow_size = |streams: &[&String]| {
            other.as_ref().map(|other| streams.iter().any(|stream| !has_stream(other, stream)))
        };
        if follow_size(&fixed) == Some(true) {
            return true;
        }
        // A seed within the loop over the trials makes all alike that come after the first.
        let has_fresh_draws =
            first.remarks.has_used_rng || follow_size(&varying).unwrap_or(!varying.is_empty());
        !has_fresh_draws && agree(first, second, usize::from(self.trials > 1))
    }

    /// For a program whose generators cannot be seen, and whose calls are too small to show if an
    /// equal value is drawn or is a closed form.
    fn has_fixed_lone_value(&self, resized: impl FnOnce(u64) -> Option<Reply>) -> bool {
        let Self { first, second, .. } = self;
        let has_long_value = first.outputs.values().flatten().copied().any(has_many_digits);
        if self.trials >= TRIALS_TO_TELL_A_CONSTANT || !agree(first, second, 0) || !has_long_value {
            return false;
        }
        let Some(larger) = resized(TRIALS_TO_TELL_A_CONSTANT) else { return true };
        // Flags and counts beside a closed form may agree by chance, and yet vary.
        let is_drawn = |(name, values): (&String, &Vec<f64>)| {
            let Some(more) = larger.outputs.get(name) else { return false };
            let width = width(first, values);
            let varies = |place: usize| {
                let column = more.iter().skip(place).step_by(width).map(|it| it.to_bits());
                column.collect::<HashSet<_>>().len() as u64 == TRIALS_TO_TELL_A_CONSTANT
            };
            values.iter().take(width).enumerate().any(|(at, it)| has_many_digits(*it) && varies(at))
        };
        first.outputs.iter().filter(|(name, _)| !is_time(name)).any(is_drawn)
    }
}

/// Noise that was drawn once, as the module loaded or from a fixed seed in a C library, shows in no
/// generator. The errors show it, at an SNR where some trials fail and some do not.
///
/// `call` takes which of two seeds to use, and the SNR.
pub(super) fn flaw_below(
    snr_db: f64,
    mut call: impl FnMut(usize, f64) -> Option<Reply>,
) -> Option<Flaw> {
    let (mut low, mut high) = (LOWEST_SNR_DB.min(snr_db), snr_db);
    for _ in 0..MAX_HALVINGS {
        let middle = (low + high) / 2.0;
        let reply = call(0, middle)?;
        let errors = reply.outputs.get("error")?;
        match errors.iter().sum::<f64>() / errors.len() as f64 {
            ..0.1 => high = middle,
            0.9.. => low = middle,
            _ => {
                return Summary::new(&reply).repeat(&call(1, middle)?).map(Flaw::Repeats);
            }
        }
    }
    None
}

/// The values that one trial has in an output of `reply`.
fn width(reply: &Reply, values: &[f64]) -> usize {
    (values.len() / reply.trials.max(1) as usize).max(1)
}

fn streams(reply: &Reply) -> impl Iterator<Item = &String> {
    reply.remarks.streams.iter().flatten()
}

fn has_stream(reply: &Reply, stream: &str) -> bool {
    reply.remarks.streams.as_ref().is_some_and(|streams| streams.contains(stream))
}

/// Whether the outputs are the same, after the first `skipped` trials.
fn agree(one: &Reply, other: &Reply, skipped: usize) -> bool {
    let is_near = |(one, other): (&f64, &f64)| {
        one.to_bits() == other.to_bits() || (one - other).abs() <= RELATIVE_TOLERANCE * one.abs()
    };
    one.outputs.iter().filter(|(name, _)| !is_time(name)).all(|(name, values)| {
        let others = other.outputs.get(name).map_or(&[][..], Vec::as_slice);
        let skipped = skipped * width(one, values);
        values.len() == others.len() && values.iter().zip(others).skip(skipped).all(is_near)
    })
}
