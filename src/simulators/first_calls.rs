//! The first calls of a simulator: they show its outputs, its cost, and what it does with a seed.

use std::path::Path;

use bmust_common::code::{Archive, Call, UserModel};
use bmust_common::{Evidence, Point, Study};
use bmust_worker::code::{Launcher, Reply};
use serde::Serialize;

use super::{files, seeds};

/// The points at which to look for values that are varied enough to tell two seeds apart.
const MAX_SEED_CHECKS: usize = 4;

/// How much to ask of a simulator before the campaign starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scrutiny {
    /// A call that fails is left to fail its point.
    Run,
    /// A call that fails is an error, and one call is made twice.
    Check,
}

/// What a study's first call gave.
#[derive(Clone, Serialize)]
pub(crate) struct Sampled {
    pub(crate) model: String,
    pub(crate) outputs: Vec<String>,
    pub(crate) trials: u64,
    pub(crate) cpu_seconds: f64,
    pub(crate) software: String,
    /// What the planner takes that call to cost.
    #[serde(skip)]
    pub(crate) nominal_seconds: f64,
}

#[derive(Default)]
pub(super) struct Findings {
    /// With the name of the study.
    pub(super) sampled: Vec<(String, Sampled)>,
    pub(super) ignores_seed: bool,
    pub(super) is_unseeded: bool,
    /// The first reason of a study whose every call failed.
    pub(super) failure: Option<String>,
}

pub(super) struct FirstCalls<'a> {
    pub(super) launcher: &'a Launcher,
    pub(super) model: &'a UserModel,
    pub(super) archive: &'a Archive,
    pub(super) origin: &'a Path,
}

/// The reason of a failed call, and whether no other call can succeed.
type Failed = (String, bool);

impl FirstCalls<'_> {
    /// The error is the reason why the campaign should not start.
    pub(super) fn examine<'s>(
        &self,
        studies: impl Iterator<Item = &'s Study>,
        scrutiny: Scrutiny,
    ) -> Result<Findings, String> {
        let (mut found, mut seed_checks_left) = (Findings::default(), MAX_SEED_CHECKS);
        for study in studies {
            let (mut sampled, mut failure) = (None, None);
            for (point, [first, second]) in first_two_calls(study) {
                let mut reply = match self.call(&point, &first, scrutiny) {
                    Ok(reply) => reply,
                    Err((reason, is_final))
                        if is_final || (scrutiny == Scrutiny::Check && sampled.is_none()) =>
                    {
                        return Err(reason);
                    }
                    Err(_) if sampled.is_some() => break,
                    Err((reason, _)) => {
                        failure.get_or_insert(reason);
                        continue;
                    }
                };
                if seed_checks_left > 0 {
                    seed_checks_left -= 1;
                    if let Ok(other) = self.call(&point, &second, scrutiny) {
                        // The very first call also pays for caches and compilation.
                        reply.cpu_seconds = reply.cpu_seconds.min(other.cpu_seconds);
                        if let Some(is_ignored) = seeds::is_ignored(&reply.outputs, &other.outputs)
                        {
                            (found.ignores_seed, seed_checks_left) = (is_ignored, 0);
                        }
                    }
                    if scrutiny == Scrutiny::Check {
                        let again =
                            self.call(&point, &first, scrutiny).map_err(|(reason, _)| reason)?;
                        found.is_unseeded |= again.outputs != reply.outputs;
                    }
                }
                sampled.get_or_insert_with(|| self.describe(&point, &first, reply));
                if seed_checks_left == 0 {
                    break;
                }
            }
            match sampled {
                Some(sampled) => found.sampled.push((study.name.clone(), sampled)),
                None => found.failure = found.failure.or(failure),
            }
        }
        Ok(found)
    }

    fn call(&self, point: &Point, call: &Call, scrutiny: Scrutiny) -> Result<Reply, Failed> {
        let reply = self.launcher.call(self.model, call, Some(self.origin)).map_err(|error| {
            let unlisted = files::unlisted(self.origin, self.archive, &error.message);
            let place = if error.is_at_start { String::new() } else { format!("at {point}: ") };
            match unlisted.as_slice() {
                [] => (format!("{place}{}", error.message), error.is_at_start),
                _ => (
                    format!("{place}{}\nadd {unlisted:?} to the model's `files`", error.message),
                    true,
                ),
            }
        })?;
        // A run learns the names from any reply, and leaves bad values to fail their point.
        let mut model = self.model.clone();
        model.outputs = reply.outputs.keys().cloned().collect();
        match model.tally(call.trials, &reply.outputs) {
            Err(reason) if scrutiny == Scrutiny::Check || model.outputs.is_empty() => {
                Err((format!("at {point}: {reason}"), false))
            }
            _ => Ok(reply),
        }
    }

    fn describe(&self, point: &Point, call: &Call, reply: Reply) -> Sampled {
        Sampled {
            model: self.model.name.clone(),
            outputs: reply.outputs.into_keys().collect(),
            trials: call.trials,
            cpu_seconds: reply.cpu_seconds,
            software: reply.software,
            nominal_seconds: point.cpu_seconds(call.trials),
        }
    }
}

/// Each point that the study starts with, and two calls there that differ only in their seeds.
fn first_two_calls(study: &Study) -> impl Iterator<Item = (Point, [Call; 2])> {
    let spans = study.tasks().into_iter().flat_map(|task| task.advance(&Evidence::new()).wanted);
    spans.filter_map(|span| {
        let first = span.point.calls(span.trials).next()?;
        let second = span.point.calls(first.trials..2 * first.trials).next()?;
        Some((span.point, [first, second]))
    })
}
