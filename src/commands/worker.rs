//! `bmust worker`

use std::num::NonZeroUsize;

use bmust_common::VectorPath;
use bmust_worker::Options;
use clap::builder::BoolishValueParser;

use crate::failure::Failure;
use crate::logging::LogArgs;
use crate::signal;
use crate::target::Credentials;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The coordinator's URL
    #[arg(long, env = "BMUST_SERVER", hide_env_values = true, value_name = "URL")]
    server: String,
    #[command(flatten)]
    credentials: Credentials,
    #[command(flatten)]
    kernel: KernelArgs,
    /// End once no campaign is running
    #[arg(long, env = "BMUST_EXIT_WHEN_IDLE", value_parser = BoolishValueParser::new())]
    exit_when_idle: bool,
    /// The name on the dashboard, by which a bad machine stays quarantined [default: HOST-PID]
    #[arg(long, env = "BMUST_NAME")]
    name: Option<String>,
    #[command(flatten)]
    log: LogArgs,
}

/// How this machine runs the kernels. None of it changes a result.
#[derive(clap::Args)]
pub(crate) struct KernelArgs {
    /// The threads that simulate [default: one for each core]
    #[arg(long, env = "BMUST_THREADS", value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The instruction set: auto, plain, or one that this CPU has, such as avx2
    #[arg(long, env = "BMUST_SIMD", default_value = "auto", value_name = "PATH")]
    simd: VectorPath,
}

impl KernelArgs {
    pub(crate) fn options(&self) -> Options {
        let given = self.threads.and_then(|threads| NonZeroUsize::new(threads.into()));
        let cores = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        Options {
            name: format!(
                "{}-{}",
                gethostname::gethostname().to_string_lossy(),
                std::process::id()
            ),
            threads: given.unwrap_or_else(cores),
            vector_path: self.simd,
            exit_when_idle: false,
            waits_for_disk: false,
        }
    }
}

pub(crate) async fn run(args: Args) -> Result<(), Failure> {
    args.log.start();
    let client = args.credentials.client(&args.server)?;
    let defaults = args.kernel.options();
    let options = Options {
        name: args.name.unwrap_or(defaults.name),
        exit_when_idle: args.exit_when_idle,
        waits_for_disk: true,
        ..defaults
    };
    let summary = bmust_worker::work(client, options, signal::stop_token()?).await?;
    tracing::info!(chunks = summary.chunks, cpu_seconds = summary.cpu_seconds, "stopped");
    Ok(())
}
