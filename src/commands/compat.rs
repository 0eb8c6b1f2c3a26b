//! What exists only so that scripts written for an earlier release keep working.

// A doc comment here would replace the help text of `serve`.
#[derive(clap::Args)]
pub(super) struct IgnoredServeFlags {
    #[arg(long, hide = true)]
    no_run_ahead: bool,
}
