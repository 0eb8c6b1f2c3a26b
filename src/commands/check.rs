//! `bmust check`

use bmust_common::Warning;
use serde::Serialize;

use crate::failure::Failure;
use crate::input::{CampaignArg, Loaded};
use crate::output::{self, JsonFlag, counted, duration, printable};
use crate::simulators::{Sampled, Scrutiny};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    campaign: CampaignArg,
    #[command(flatten)]
    format: JsonFlag,
}

#[derive(Serialize)]
struct CampaignCost<'a> {
    name: &'a str,
    points: usize,
    estimated_cpu_seconds: f64,
    studies: Vec<StudyCost<'a>>,
    warnings: Vec<Warning>,
}

#[derive(Serialize)]
struct StudyCost<'a> {
    name: &'a str,
    kind: &'a str,
    points: usize,
    estimated_cpu_seconds: f64,
    /// For a simulator of the user's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    first_call: Option<&'a Sampled>,
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let Loaded { campaign, warnings, simulators, .. } =
        args.campaign.load(Scrutiny::Check, Vec::new())?;
    let studies = campaign.studies.iter().map(|study| {
        let first_call = simulators.sampled.get(&study.name);
        let scale = first_call.map_or(1.0, |call| call.cpu_seconds / call.nominal_seconds);
        StudyCost {
            name: &study.name,
            kind: study.kind(),
            points: study.point_count(),
            estimated_cpu_seconds: scale * study.estimated_cpu_seconds(),
            first_call,
        }
    });
    let studies: Vec<StudyCost<'_>> = studies.collect();
    let cost = CampaignCost {
        name: &campaign.name,
        points: campaign.point_count(),
        estimated_cpu_seconds: studies.iter().map(|study| study.estimated_cpu_seconds).sum(),
        studies,
        warnings,
    };
    if args.format.json {
        return output::json(&cost);
    }
    let rows = cost.studies.iter().map(|study| {
        [
            study.name.into(),
            study.kind.into(),
            study.points.to_string(),
            duration(study.estimated_cpu_seconds),
        ]
    });
    output::table(["Study", "Kind", "Points", "CPU time"], rows)?;
    let mut calls: Vec<&Sampled> =
        cost.studies.iter().filter_map(|study| study.first_call).collect();
    calls.dedup_by_key(|call| (&call.model, &call.outputs));
    for call in calls {
        output::print(format!("\n{}", printable(&describe(call))))?;
    }
    output::print(format!(
        "\n{} is valid: {}, and an estimated CPU time of {}.",
        cost.name,
        counted(cost.points as u64, "point"),
        duration(cost.estimated_cpu_seconds)
    ))
}

fn describe(call: &Sampled) -> String {
    let Sampled { model, outputs, trials, cpu_seconds, seconds, software, .. } = call;
    let (outputs, size) = (outputs.join(", "), counted(*trials, "trial"));
    let software = if software.is_empty() { String::new() } else { format!(", with {software}") };
    let time = match cpu_seconds.max(if *seconds < 1.0 { 0.0 } else { *seconds }) {
        short @ ..1.0 => format!("{:.2} ms", 1e3 * short),
        long => duration(long),
    };
    let about = if call.tried_trials < *trials { "about " } else { "" };
    let advice = call.advised_batch.map_or(String::new(), |batch| {
        let gain = if batch < *trials { "A stop would lose less" } else { "It would run faster" };
        format!(" {gain} with `batch = {batch}`; a new batch starts its points anew.")
    });
    format!(
        "The model {model} returns {outputs}. A call of {size} takes {about}{time}{software}.{advice}"
    )
}
