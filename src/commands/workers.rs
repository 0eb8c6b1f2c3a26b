//! `bmust workers`

use bmust_common::wire::{Control, WorkerId, WorkerStatus};

use crate::failure::Failure;
use crate::output::{self, JsonFlag, duration};
use crate::target::{Mode, Operation, Target};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// First end the quarantine of the worker with this number
    #[arg(long, env = "BMUST_READMIT", value_name = "ID")]
    readmit: Option<i64>,
    #[command(flatten)]
    format: JsonFlag,
    #[command(flatten)]
    target: Target,
}

pub(crate) async fn run(args: Args) -> Result<(), Failure> {
    args.target.apply(&args).await
}

impl Operation for Args {
    fn mode(&self) -> Mode {
        if self.readmit.is_some() { Mode::Write } else { Mode::Read }
    }

    async fn run(&self, control: &impl Control) -> Result<(), Failure> {
        if let Some(id) = self.readmit {
            control.readmit(WorkerId(id)).await?;
        }
        let workers = control.workers().await?;
        if self.format.json {
            return output::json(&workers);
        }
        let headings =
            ["Id", "Worker", "Threads", "Vector path", "Speed", "Chunks", "Last contact", "State"];
        output::table(headings, workers.into_iter().map(row))
    }
}

fn row(worker: WorkerStatus) -> [String; 8] {
    [
        worker.id.to_string(),
        worker.name,
        worker.threads.to_string(),
        worker.vector_path,
        worker.speed.map(|speed| format!("{speed:.2}")).unwrap_or_default(),
        worker.chunks_done.to_string(),
        format!("{} ago", duration(worker.seconds_since_contact)),
        match worker.quarantine {
            Some(reason) => format!("quarantined: {reason}"),
            None if worker.alive => "alive".into(),
            None => "gone".into(),
        },
    ]
}
