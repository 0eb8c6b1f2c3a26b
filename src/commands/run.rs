//! `bmust run`: a coordinator and a worker in one process.

use std::io::{IsTerminal, stdout};
use std::path::PathBuf;
use std::time::Duration;

use bmust_common::Campaign;
use bmust_common::wire::{CampaignStatus, Control, PackedResults};
use bmust_coordinator::{Coordinator, Options};
use bmust_dashboard::tables_to_print;
use bmust_worker::{Settings, Summary};
use tokio::time::{Instant, sleep_until, timeout};
use tokio_util::sync::CancellationToken;

use super::worker::KernelArgs;
use crate::failure::Failure;
use crate::input::{CampaignArg, Loaded};
use crate::logging::LogArgs;
use crate::out::{self, OutArg};
use crate::output::{self, JsonFlag, counted, duration};
use crate::progress::{self, Follower, ProgressArg};
use crate::server::ServerArgs;
use crate::simulators::Scrutiny;
use crate::target::DatabaseArg;
use crate::time_limit::MaxTimeArg;
use crate::{signal, summary};

const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// After Ctrl-C: for the worker's last results and for closing the database. A transaction that
/// takes longer is rolled back, as after a crash.
const SHUTDOWN_TIMEOUT: Duration = Duration::from_millis(1500);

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
    limit: MaxTimeArg,
    /// Print every table on a terminal too, in place of a summary
    #[arg(long, env = "BMUST_TABLES", value_parser = clap::builder::BoolishValueParser::new())]
    tables: bool,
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
    let time_is_up = args.limit.max_time.map(|limit| Instant::now() + limit);
    let token = args.server.token.secret().ok().flatten();
    let secrets = token.into_iter().chain(args.database.secrets()).collect();
    let loaded = args.campaign.load(Scrutiny::Run, secrets)?;
    args.kernel.allow_code(&loaded.launcher);
    LogArgs::WARNINGS.start();
    let stop = signal::stop_token()?;
    let deadline = async {
        stop.cancelled().await;
        tokio::time::sleep(SHUTDOWN_TIMEOUT).await;
    };
    let ending = tokio::select! {
        ending = open_and_run(&args, &loaded, time_is_up, &stop) => ending,
        () = deadline => Err(interrupted()),
    };
    loaded.launcher.end_idle();
    ending
}

async fn open_and_run(
    args: &Args,
    loaded: &Loaded,
    time_is_up: Option<Instant>,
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
        time_is_up,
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
    timeout(SHUTDOWN_TIMEOUT, coordinator.close()).await.ok();
    ending
}

struct Run<'a> {
    args: &'a Args,
    loaded: &'a Loaded,
    campaign: &'a Campaign,
    coordinator: &'a Coordinator,
    time_is_up: Option<Instant>,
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
        let (mut printed, mut summary) = (Ok(()), None);
        if self.args.format.json {
            printed = output::json(&results);
        } else if self.args.tables || !stdout().is_terminal() {
            printed = print_tables(&results);
        } else {
            summary = Some(summary::text(
                &results,
                tables_to_print(&results),
                &self.folder,
                summary::width(),
            ));
        }
        let strictness = self.loaded.judge_raised(&results.warnings);
        // The files are written even if stdout is not there to take the tables.
        out::write(self.coordinator, results, self.folder.clone(), &self.loaded.simulators.raised)
            .await?;
        let printed = printed.and(summary.map_or(Ok(()), output::print));
        printed.and(progress::verdict(self.coordinator, &status).await).and(strictness)
    }

    /// Afterwards the worker takes the campaigns that are submitted on the dashboard.
    async fn complete_and_stay(&self) -> Result<(), Failure> {
        match self.complete().await {
            Err(failure) if failure.is_out_of_time() => drop(failure.report()),
            ending => ending?,
        }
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
                shown: &self.loaded.simulators.raised,
                style: self.args.progress,
            };
            tokio::select! {
                status = follower.follow() => status.map(Some),
                () = done.cancelled() => Err(interrupted()),
                () = until(self.time_is_up) => Ok(None),
            }
        };
        // An interrupted worker still reports what it has finished.
        let working = async {
            let _stops_the_follower = done.drop_guard_ref();
            self.work(Some(name), done.clone()).await
        };
        let (status, summary) = tokio::join!(following, working);
        let summary = summary?;
        // The worker has made its last report, so the pause puts all its trials in the rows.
        let status = match status? {
            Some(status) => status,
            None => self.coordinator.limit_time(name, Duration::ZERO).await?,
        };
        Ok((status, summary))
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

async fn until(deadline: Option<Instant>) {
    match deadline {
        Some(deadline) => sleep_until(deadline).await,
        None => std::future::pending().await,
    }
}

fn print_tables(results: &PackedResults) -> Result<(), Failure> {
    for table in tables_to_print(results) {
        output::print(format!("\n{}", table.to_string().trim_end()))?;
    }
    output::print("")
}
