//! The variables that a simulator sees: the worker's own, without its secrets.

use std::env;
use std::process::Command;

/// Variables with these beginnings say where bmust's coordinator or database is, or how to get in.
const WITHHELD_PREFIXES: [&str; 9] = [
    "BMUST_",
    "DATABASE_URL",
    "PGPASS",
    "PGHOST",
    "PGPORT",
    "PGUSER",
    "PGDATABASE",
    "PGSERVICE",
    "PGSSL",
];
const DATABASE_SCHEMES: [&str; 2] = ["postgres://", "postgresql://"];

/// bmust runs a simulator on each core, so more threads in each would only get in each other's way.
const THREAD_COUNTS: [&str; 7] = [
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "NUMBA_NUM_THREADS",
];

/// The order of a Python set must not differ between runs, and a plot must not wait for a click.
const OTHER_DEFAULTS: [(&str, &str); 2] = [("PYTHONHASHSEED", "0"), ("MPLBACKEND", "Agg")];

/// Also withholds any variable that holds one of `secrets`.
pub(super) fn prepare(command: &mut Command, secrets: &[String]) {
    for (name, value) in env::vars_os() {
        let (spelt, value) = (name.to_string_lossy(), value.to_string_lossy());
        let mut hidden = secrets.iter().map(String::as_str).chain(DATABASE_SCHEMES);
        if WITHHELD_PREFIXES.iter().any(|prefix| spelt.starts_with(prefix))
            || hidden.any(|secret| value.contains(secret))
        {
            command.env_remove(&name);
        }
    }
    // The libraries fall back on OpenMP's count, so a user who sets that has spoken for all.
    let is_unset = |name: &str| env::var_os(name).is_none();
    let threads =
        THREAD_COUNTS.into_iter().filter(|_| is_unset(THREAD_COUNTS[0])).map(|name| (name, "1"));
    command.envs(threads.chain(OTHER_DEFAULTS).filter(|(name, _)| is_unset(name)));
    command.envs([("BMUST_REQUESTS", "/dev/fd/3"), ("BMUST_REPLIES", "/dev/fd/4")]);
}
