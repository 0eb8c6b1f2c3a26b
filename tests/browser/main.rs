//! The dashboard of the real binary, in headless Chromium and over plain HTTP.

mod access;
mod editor;
mod journey;
mod names;
#[allow(dead_code, reason = "other test binaries use the rest")]
#[path = "../support/process.rs"]
mod process;
mod proxy;
mod reach;
mod site;
mod views;
mod webdriver;

use std::io::Write;

fn skip(reason: &str) {
    assert!(std::env::var_os("BMUST_REQUIRE_ALL_TESTS").is_none(), "{reason}");
    // Written directly, since the test harness hides what `eprintln!` prints.
    writeln!(std::io::stderr(), "SKIPPED in a browser: {reason}").ok();
}
