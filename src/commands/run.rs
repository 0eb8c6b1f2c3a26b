//! `bmust run`: a coordinator and a worker in one process.

use std::path::PathBuf;
use std::time::Duration;

use bmust_common::Campaign;
use bmust_common::wire::{CampaignResults, CampaignStatus};
use bmust_coordinator::{Coordinator, Options};
use bmust_dashboard::{Table, declared_tables};
use bmust_worker::{Settings, Summary};
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;

use super::worker::KernelArgs;
use crate::failure::Failure;
use crate::input::{CampaignArg, Loaded};
use crate::logging::LogArgs;
use crate::out::{self, OutArg};
use crate::output::{self, JsonFlag, counted, duration};
use crate::progress::{self, Follower, ProgressArg};
use crate::server::ServerArgs;
use crate::signal;
use crate::simulators::Scrutiny;
use crate::target::DatabaseArg;

const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// After Ctrl-C: for the worker's last results and for closing the database. A transaction that
/// takes longer is rolled back, as after a crash.
const WIND_DOWN: Duration = Duration::from_millis(1500);

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    campaign: CampaignArg,
    #[command(flatten)]
    database: DatabaseArg,
    #[command(flatten)]
    out: OutArg,
    #[command(flatten)]
    kernel: KernelArgs,
    #[command(flatten)]
    format: JsonFlag,
    #[command(flatten)]
    progress: ProgressArg,
    /// Show the dashboard too, until Ctrl-C
    #[arg(long, env = "BMUST_SERVE", value_parser = clap::builder::BoolishValueParser::new())]
    serve: bool,
    #[command(flatten, next_help_heading = "With --serve")]
    server: ServerArgs,
}

pub(crate) async fn run(args: Args) -> Result<(), Failure> {
    let loaded = args.campaign.load(Scrutiny::Run, args.server.token.secret().ok().flatten())?;
    args.kernel.allow_code(&loaded.launcher);
    LogArgs::WARNINGS.start();
    let stop = signal::stop_token()?;
    let deadline = async {
        stop.cancelled().await;
        tokio::time::sleep(WIND_DOWN).await;
    };
    let ending = tokio::select! {
        ending = open_and_run(&args, &loaded, &stop) => ending,
        () = deadline => Err(interrupted()),
    };
    loaded.launcher.end_idle();
    ending
}

async fn open_and_run(
    args: &Args,
    loaded: &Loaded,
    stop: &CancellationToken,
) -> Result<(), Failure> {
    let campaign = &loaded.campaign;
    let listener = if args.serve { Some(args.server.bind().await?) } else { None };
    let admin_token = if args.serve { args.server.token.secret()? } else { None };
    let coordinator = args.database.open(Options { admin_token, ..Options::default() }).await?;
    let run = Run {
        args,
        loaded,
        campaign,
        coordinator: &coordinator,
        stop,
        folder: args.out.create(&campaign.name)?,
    };
    let ending = match listener {
        None => run.complete().await,
        Some(listener) => {
            args.server.announce(&listener, &coordinator).await?;
            let serving = args.server.serve(listener, &coordinator, stop);
            tokio::try_join!(serving, run.complete_and_stay()).map(drop)
        }
    };
    timeout(WIND_DOWN, coordinator.close()).await.ok();
    ending
}

struct Run<'a> {
    args: &'a Args,
    loaded: &'a Loaded,
    campaign: &'a Campaign,
    coordinator: &'a Coordinator,
    stop: &'a CancellationToken,
    folder: PathBuf,
}

impl Run<'_> {
    async fn complete(&self) -> Result<(), Failure> {
        let name = &self.campaign.name;
        let submitted = progress::submit(self.coordinator, self.loaded).await?;
        let (status, simulated) = self.simulate(&submitted).await?;
        let reused = self.coordinator.reused_chunks(name).await?;
        let results = progress::own_results(self.coordinator, self.campaign, &status).await?;
        output::note(format!(
            "Simulated {} in {} of CPU time, and reused {reused}.",
            counted(simulated.chunks, "chunk"),
            duration(simulated.cpu_seconds),
        ));
        // The files are written even if stdout is not there to take the tables.
        let printed =
            if self.args.format.json { output::json(&results) } else { print_tables(&results) };
        out::write(self.coordinator, results, self.folder.clone()).await?;
        printed.and(progress::verdict(self.coordinator, &status).await)
    }

    /// Afterwards the worker takes the campaigns that are submitted on the dashboard.
    async fn complete_and_stay(&self) -> Result<(), Failure> {
        self.complete().await?;
        output::note("The dashboard stays up; press Ctrl-C to end.");
        self.work(None, self.stop.clone()).await.map(drop)
    }

    async fn simulate(
        &self,
        submitted: &CampaignStatus,
    ) -> Result<(CampaignStatus, Summary), Failure> {
        let name = &self.campaign.name;
        let done = self.stop.child_token();
        let following = async {
            let _stops_the_worker = done.drop_guard_ref();
            let follower = Follower {
                control: self.coordinator,
                campaign: self.campaign,
                source_revision: submitted.source_revision,
                interval: POLL_INTERVAL,
                // This process brings its own worker.
                shows_notices: false,
                style: self.args.progress,
            };
            done.run_until_cancelled(follower.follow()).await.transpose()
        };
        let (status, summary) = tokio::try_join!(following, self.work(Some(name), done.clone()))?;
        Ok((status.ok_or_else(interrupted)?, summary))
    }

    async fn work(
        &self,
        campaign: Option<&str>,
        stop: CancellationToken,
    ) -> Result<Summary, Failure> {
        let queue = self.coordinator.local_queue(campaign);
        let mut settings = Settings::from(self.args.kernel.options()?);
        settings.launcher = self.loaded.launcher.clone();
        Ok(bmust_worker::work(queue, settings, stop).await?)
    }
}

fn interrupted() -> Failure {
    Failure::other(
        "stopped before the end; finished chunks are saved, and the same command resumes",
    )
}

/// The tables that the file declares, or else one for each study.
fn print_tables(results: &CampaignResults) -> Result<(), Failure> {
    let mut tables = declared_tables(results)?;
    if tables.is_empty() {
        tables = results.studies.iter().map(Table::of_study).collect();
    }
    tables
        .iter()
        .try_for_each(|table| output::print(format!("\n{}", table.to_string().trim_end())))?;
    output::print("")
}
