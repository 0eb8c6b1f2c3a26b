//! `bmust check`

use bmust_common::Warning;
use serde::Serialize;

use crate::failure::Failure;
use crate::input::CampaignArg;
use crate::output::{self, JsonFlag, counted, duration};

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
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let campaign = args.campaign.load()?;
    let studies = campaign.studies.iter().map(|study| StudyCost {
        name: &study.name,
        kind: study.kind(),
        points: study.point_count(),
        estimated_cpu_seconds: study.estimated_cpu_seconds(),
    });
    let studies: Vec<StudyCost<'_>> = studies.collect();
    let cost = CampaignCost {
        name: &campaign.name,
        points: campaign.point_count(),
        estimated_cpu_seconds: studies.iter().map(|study| study.estimated_cpu_seconds).sum(),
        studies,
        warnings: campaign.warnings(),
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
    output::print(format!(
        "\n{} is valid: {}, and an estimated CPU time of {}.",
        cost.name,
        counted(cost.points as u64, "point"),
        duration(cost.estimated_cpu_seconds)
    ))
}
