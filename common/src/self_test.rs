//! Checks this machine's vector instructions against known answers, before they are given work.

use std::panic::{AssertUnwindSafe, catch_unwind};

use bmust_lte::VectorPath;

/// The self-test of each kernel that has vector code. Together they must take under 0.2 s.
const SELF_TESTS: &[fn(VectorPath) -> bool] =
    &[bmust_lte::passes_self_test, |path| bmust_nr::passes_self_test(path.into())];

/// A vector path that gave every known answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CheckedPath {
    pub path: VectorPath,
    /// What to tell the user, if it is not the path that was asked for.
    pub warning: Option<String>,
}

/// No vector path gave the known answers.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "this machine gave wrong answers in the self-test on every vector path ({failed}), so it will \
     not simulate; its hardware or this build of bmust is faulty"
)]
pub struct SelfTestError {
    failed: String,
}

/// Tests `wanted`, and then each slower path, until one gives the known answers.
pub fn check_vector_path(wanted: VectorPath) -> Result<CheckedPath, SelfTestError> {
    first_passing(wanted, |path| SELF_TESTS.iter().all(|passes| passes(path)))
}

fn first_passing(
    wanted: VectorPath,
    passes: impl Fn(VectorPath) -> bool,
) -> Result<CheckedPath, SelfTestError> {
    let mut failed = Vec::new();
    for path in VectorPath::available().into_iter().rev().skip_while(|&path| path != wanted) {
        // A wrong number can also end in a panic, as an index out of bounds.
        if catch_unwind(AssertUnwindSafe(|| passes(path))).unwrap_or(false) {
            let warning = (!failed.is_empty()).then(|| {
                format!("this machine gave wrong answers in the self-test on {}; using {path}, which passed", failed.join(" and "))
            });
            return Ok(CheckedPath { path, warning });
        }
        failed.push(path.name());
    }
    Err(SelfTestError { failed: failed.join(", ") })
}

#[cfg(test)]
mod tests {
    use bmust_lte::{Link, LinkConfig};

    use super::*;

    #[test]
    fn a_sound_machine_keeps_the_path_that_was_asked_for() {
        for path in VectorPath::available() {
            assert_eq!(check_vector_path(path), Ok(CheckedPath { path, warning: None }));
        }
    }

    #[test]
    fn a_path_that_computes_wrongly_or_panics_gives_way_to_the_next() {
        let [.., next, fastest] = VectorPath::available()[..] else { return };
        let tally = |path, snr_db| {
            let mut config = LinkConfig::default();
            config.snr_db = snr_db;
            Link::new(&config, path).unwrap().simulate([1; 32], 0..16)
        };
        let known = tally(fastest, 2.0);
        // One fault gives slightly less noise, and the other an SNR that the link refuses.
        for faulty_snr_db in [2.01, f64::NAN] {
            let passes =
                |path| tally(path, if path == fastest { faulty_snr_db } else { 2.0 }) == known;
            let checked = first_passing(fastest, passes).unwrap();
            assert_eq!(checked.path, next);
            assert!(checked.warning.unwrap().contains(&format!("on {fastest}; using {next},")));
        }
    }
}
