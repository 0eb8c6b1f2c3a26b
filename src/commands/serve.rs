//! `bmust serve`

use std::time::Duration;

use bmust_coordinator::Options;

use crate::failure::Failure;
use crate::logging::LogArgs;
use crate::server::ServerArgs;
use crate::signal;
use crate::target::DatabaseArg;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    database: DatabaseArg,
    #[command(flatten)]
    server: ServerArgs,
    /// How long a silent worker keeps its chunks
    #[arg(long, env = "BMUST_LEASE_SECONDS", value_name = "N")]
    #[arg(default_value_t = Options::default().lease.as_secs_f64())]
    lease_seconds: f64,
    /// The share of chunks that a second worker runs too, to find bad machines
    #[arg(long, env = "BMUST_AUDIT_SHARE", value_name = "X")]
    #[arg(default_value_t = Options::default().audit_share)]
    audit_share: f64,
    /// Let idle workers rest, and not run ahead on chunks that will probably be needed
    #[arg(long, env = "BMUST_NO_RUN_AHEAD", value_parser = clap::builder::BoolishValueParser::new())]
    no_run_ahead: bool,
    #[command(flatten)]
    log: LogArgs,
}

pub(crate) async fn run(args: Args) -> Result<(), Failure> {
    args.log.start();
    let options = Options {
        // The coordinator refuses zero, and says what it allows.
        lease: Duration::try_from_secs_f64(args.lease_seconds).unwrap_or_default(),
        audit_share: args.audit_share,
        admin_token: args.server.token.secret()?,
        ..Options::default()
    };
    let listener = args.server.bind().await?;
    let coordinator = args.database.open(options).await?;
    coordinator.set_run_ahead(!args.no_run_ahead);
    if coordinator.is_new() {
        warn_of_new_database(coordinator.location());
    }
    if coordinator.is_read_only() {
        tracing::warn!(
            "{} is read-only, so its results show but no work runs",
            coordinator.location()
        );
    }
    let stop = signal::stop_token()?;
    args.server.announce(&listener, &coordinator).await?;
    let ending = args.server.serve(listener, &coordinator, &stop).await;
    // A database that is out of reach must not keep the process from ending.
    tokio::time::timeout(Duration::from_secs(5), coordinator.close()).await.ok();
    tracing::info!("stopped");
    ending
}

/// A typo in `--db`, or another working folder, would otherwise look like lost results.
fn warn_of_new_database(location: &str) {
    let file = std::fs::canonicalize(location).map(|path| path.display().to_string());
    tracing::warn!(
        "made a new, empty database at {}; if you expected earlier results, check --db",
        file.as_deref().unwrap_or(location)
    );
}
