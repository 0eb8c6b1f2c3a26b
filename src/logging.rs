//! Logs, on stderr.

use std::io::{IsTerminal, stderr};

use tracing::level_filters::LevelFilter;
use tracing_subscriber::Layer;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(clap::Args)]
pub(crate) struct LogArgs {
    /// The least severe level to log: error, warn, info or debug
    #[arg(long, env = "BMUST_LOG_LEVEL", default_value = "info", value_name = "LEVEL")]
    log_level: LevelFilter,
    /// How to write each line of the log
    #[arg(long, env = "BMUST_LOG_FORMAT", default_value = "text", value_name = "FORMAT")]
    log_format: Format,
}

impl LogArgs {
    /// For a command that shows its progress in another way.
    pub(crate) const WARNINGS: Self =
        Self { log_level: LevelFilter::WARN, log_format: Format::Text };

    pub(crate) fn start(&self) {
        // Libraries stay silent: their messages may quote requests and connection settings.
        let ours = Targets::new().with_target("bmust", self.log_level);
        let lines = tracing_subscriber::fmt::layer()
            .with_writer(stderr)
            .with_target(false)
            .log_internal_errors(false);
        let lines = match self.log_format {
            Format::Text => lines.with_ansi(stderr().is_terminal()).boxed(),
            Format::Json => lines.json().flatten_event(true).boxed(),
        };
        tracing_subscriber::registry().with(lines).with(ours).init();
    }
}
