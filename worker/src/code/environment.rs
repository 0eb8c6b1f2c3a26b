//! The variables that a simulator sees: the worker's own, without its secrets.

use std::env;
use std::process::Command;

/// Variables with these prefixes say where bmust's coordinator or database is, or how to get in.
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
/// `postgresql+` begins the URLs of SQLAlchemy.
const DATABASE_SCHEMES: [&str; 3] = ["postgres://", "postgresql://", "postgresql+"];
/// Variables whose whole value is a secret, whether or not this command uses it.
const SECRET_VARIABLES: [&str; 2] = ["BMUST_TOKEN", "PGPASSWORD"];
/// A secret of this length is in no text by chance, and one of half of it hardly is.
const UNMISTAKABLE_BYTES: usize = 16;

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

pub(super) fn secrets() -> impl Iterator<Item = String> {
    SECRET_VARIABLES.into_iter().filter_map(|name| Some(env::var(name).ok()?.trim().to_owned()))
}

/// A URL, or libpq's `key=value` pairs with a password among them.
fn is_database_address(value: &str) -> bool {
    let value = value.to_lowercase();
    let is_key = |(at, word): (usize, &str)| {
        !value[..at].ends_with(char::is_alphanumeric)
            && value[at + word.len()..].trim_start().starts_with('=')
    };
    DATABASE_SCHEMES.iter().any(|scheme| value.contains(scheme))
        || (value.match_indices("password").any(is_key)
            && ["host", "dbname", "user"].iter().any(|key| value.contains(key)))
}

/// A password such as `postgres` or `sim` must not cost the simulator its `PATH`.
fn holds(name: &str, value: &str, secret: &str) -> bool {
    let is_place = name.ends_with("PATH") || name.ends_with("HOME") || name == "TMPDIR";
    match secret.len() {
        UNMISTAKABLE_BYTES.. => value.contains(secret),
        _ if is_place => false,
        length if 2 * length >= UNMISTAKABLE_BYTES => value.contains(secret),
        _ => value.split([' ', '=', ':', '@', '\'', '"', ';']).any(|word| word == secret),
    }
}

/// Also withholds any variable that holds one of `secrets`.
pub(super) fn prepare(command: &mut Command, secrets: &[String]) {
    for (name, value) in env::vars_os() {
        let (spelt, value) = (name.to_string_lossy(), value.to_string_lossy());
        if WITHHELD_PREFIXES.iter().any(|prefix| spelt.starts_with(prefix))
            || is_database_address(&value)
            || secrets.iter().any(|secret| holds(&spelt, &value, secret))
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
