//! `bmust serve`

use std::time::Duration;

use bmust_coordinator::Options;

use super::compat::IgnoredServeFlags;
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
    #[command(flatten)]
    _ignored: IgnoredServeFlags,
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

#[cfg(test)]
mod tests {
    use clap::Args as _;

    /// `tests/cli/commands.txt` holds only the flags that the help shows.
    #[test]
    fn a_hidden_flag_of_an_earlier_release_is_accepted() {
        let serve = super::Args::augment_args(clap::Command::new("serve"));
        assert!(serve.try_get_matches_from(["serve", "--no-run-ahead"]).is_ok());
    }
}
