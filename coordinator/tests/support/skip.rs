//! Skips a test that needs a program which this machine lacks.

use std::io::Write;

/// Says that a test is skipped, or fails it where all tests must run.
pub(crate) fn skip(reason: &str) {
    let must_run = std::env::var_os("BMUST_REQUIRE_ALL_TESTS").is_some_and(|flag| flag == "1");
    assert!(!must_run, "{reason}, and BMUST_REQUIRE_ALL_TESTS is 1");
    // Written directly, since the test harness hides what `eprintln!` prints.
    writeln!(std::io::stderr(), "SKIPPED: {reason}").ok();
}
