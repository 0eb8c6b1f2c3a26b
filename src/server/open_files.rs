//! The limit on open files, which bounds the connections that a server can hold.

/// Linux allows no more by default, and it is far more than one coordinator can feed.
const MOST_WANTED: u64 = 1 << 20;

/// Raises this process's soft limit as far as the hard limit allows, and gives the result.
#[cfg(unix)]
pub(super) fn raise_limit() -> u64 {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let [soft, mut wanted] =
        [current, maximum].map(|limit| limit.unwrap_or(u64::MAX).min(MOST_WANTED));
    // macOS refuses more than a ceiling of its own, whatever the hard limit says.
    while wanted > soft {
        if setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), maximum }).is_ok() {
            return wanted;
        }
        wanted /= 2;
    }
    soft
}

#[cfg(not(unix))]
pub(super) fn raise_limit() -> u64 {
    MOST_WANTED
}
