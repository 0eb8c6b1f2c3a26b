//! The settings of a worker.

use std::num::NonZeroUsize;
use std::time::Duration;

use bmust_common::VectorPath;

use crate::code::{Interpreters, Launcher};

/// Long enough to restart a coordinator, and short enough not to waste a batch allocation.
const BATCH_GIVE_UP_AFTER: Duration = Duration::from_secs(600);

/// The basic settings of a worker. [`Settings`] has the rest.
#[derive(Clone, Debug)]
pub struct Options {
    pub name: String,
    pub threads: NonZeroUsize,
    pub vector_path: VectorPath,
    /// End once no campaign is running, and on a quarantine.
    pub exit_when_idle: bool,
    /// Wait for a full disk or a broken database to be mended, in place of ending with the error.
    pub waits_for_disk: bool,
}

/// All the settings of a worker. Make it from [`Options`], and then change its fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    pub options: Options,
    /// End with an error once an outage has lasted this long. By default ten minutes with
    /// [`Options::exit_when_idle`], and otherwise never.
    pub give_up_after: Option<Duration>,
    /// Runs users' simulators. By default it allows none, and the worker is given none.
    pub launcher: Launcher,
}

impl From<Options> for Settings {
    fn from(options: Options) -> Self {
        let give_up_after = options.exit_when_idle.then_some(BATCH_GIVE_UP_AFTER);
        Self {
            options,
            give_up_after,
            launcher: Launcher::new(Interpreters::default(), Vec::new()),
        }
    }
}
