//! `bmust merge`

use bmust_coordinator::{MergeSummary, MergedCampaign, Options};

use crate::failure::Failure;
use crate::output::{self, JsonFlag, counted, printable};
use crate::target::DatabaseArg;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The database to take from, a SQLite file or a postgres:// URL; it is only read
    source: String,
    #[command(flatten)]
    database: DatabaseArg,
    #[command(flatten)]
    format: JsonFlag,
}

pub(crate) async fn run(args: Args) -> Result<(), Failure> {
    let coordinator = args.database.open(Options { create: false, ..Options::default() }).await?;
    let outcome = coordinator.merge(&args.source).await;
    coordinator.close().await;
    let summary = outcome?;
    if args.format.json { output::json(&summary) } else { print(&summary) }?;
    if summary.chunks_refused == 0 { Ok(()) } else { Err(refusal(&summary)) }
}

fn print(summary: &MergeSummary) -> Result<(), Failure> {
    for campaign in &summary.campaigns {
        output::print(printable(&format!("{}: {}", campaign.name, outcome(campaign))))?;
    }
    output::print(format!(
        "Took {}; {} were here already.",
        counted(summary.chunks_taken, "chunk"),
        summary.chunks_equal
    ))
}

fn outcome(campaign: &MergedCampaign) -> String {
    let numbers: Vec<String> = campaign.revisions_added.iter().map(u64::to_string).collect();
    match (campaign.is_new, &numbers[..]) {
        (true, _) => "added".into(),
        (false, []) => "here already".into(),
        (false, [number]) => format!("the name is here already; kept as its revision {number}"),
        (false, _) => {
            format!("the name is here already; kept as its revisions {}", numbers.join(", "))
        }
    }
}

fn refusal(summary: &MergeSummary) -> Failure {
    let mut lines = vec![format!(
        "did not take {}, and merged all the rest; keep the source, since one of the two \
         databases may hold wrong results",
        counted(summary.chunks_refused, "chunk")
    )];
    lines.extend(summary.refused.iter().map(|chunk| {
        let (first, end) = (chunk.first_trial, chunk.end_trial);
        printable(&format!("  trials {first} to {end} at {}: {}", chunk.point, chunk.reason))
    }));
    Failure::other(lines.join("\n"))
}
