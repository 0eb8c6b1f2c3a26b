//! `bmust worker`

use std::num::NonZeroUsize;
use std::time::Duration;

use bmust_common::{VectorPath, check_vector_path};
use bmust_worker::code::Launcher;
use bmust_worker::{Options, Settings};
use clap::builder::BoolishValueParser;

use crate::failure::Failure;
use crate::logging::LogArgs;
use crate::signal;
use crate::simulators::InterpreterArgs;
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
    #[command(flatten)]
    interpreters: InterpreterArgs,
    /// End once no campaign is running, or on a fault that waiting cannot mend
    #[arg(long, env = "BMUST_EXIT_WHEN_IDLE", value_parser = BoolishValueParser::new())]
    exit_when_idle: bool,
    /// End after an outage this long [default: 600 with --exit-when-idle, otherwise never]
    #[arg(long, env = "BMUST_GIVE_UP_SECONDS", value_name = "N", value_parser = seconds)]
    #[arg(allow_negative_numbers = true)]
    give_up_seconds: Option<Duration>,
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
    /// Run the simulators of any campaign that an admin submits; this is no sandbox
    #[arg(long, env = "BMUST_ALLOW_CODE", value_parser = BoolishValueParser::new())]
    allow_code: bool,
}

impl KernelArgs {
    pub(crate) fn allow_code(&self, launcher: &Launcher) {
        if self.allow_code {
            launcher.allow_any_code();
        }
    }

    /// Tests the vector path, and takes a slower one if it gives wrong answers.
    pub(crate) fn options(&self) -> Result<Options, Failure> {
        let checked = check_vector_path(self.simd).map_err(Failure::other)?;
        if let Some(warning) = checked.warning {
            tracing::warn!("{warning}");
        }
        let given = self.threads.and_then(|threads| NonZeroUsize::new(threads.into()));
        let cores = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        Ok(Options {
            name: format!(
                "{}-{}",
                gethostname::gethostname().to_string_lossy(),
                std::process::id()
            ),
            threads: given.unwrap_or_else(cores),
            vector_path: checked.path,
            exit_when_idle: false,
            waits_for_disk: false,
        })
    }
}

pub(crate) async fn run(args: Args) -> Result<(), Failure> {
    args.log.start();
    let client = args.credentials.client(&args.server)?;
    // Nobody watches a batch job, so it must not wait for someone to mend a URL or certificate.
    let client = if args.exit_when_idle { client.fail_fast() } else { client };
    let defaults = args.kernel.options()?;
    let options = Options {
        name: args.name.unwrap_or(defaults.name),
        exit_when_idle: args.exit_when_idle,
        waits_for_disk: true,
        ..defaults
    };
    let mut settings = Settings::from(options);
    settings.give_up_after = args.give_up_seconds.or(settings.give_up_after);
    settings.launcher = args.interpreters.launcher(args.credentials.secret());
    args.kernel.allow_code(&settings.launcher);
    let launcher = settings.launcher.clone();
    let summary = bmust_worker::work(client, settings, signal::stop_token()?).await;
    launcher.end_idle();
    let summary = summary.map_err(Failure::other)?;
    tracing::info!(chunks = summary.chunks, cpu_seconds = summary.cpu_seconds, "stopped");
    Ok(())
}

/// `inf` means never.
fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|&seconds| seconds >= 0.0);
    let seconds = seconds.ok_or("give 0 or more seconds, or inf for never")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
