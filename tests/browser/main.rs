//! The dashboard of the real binary, in headless Chromium and over plain HTTP.

mod access;
mod comparison;
mod doubts;
mod editor;
mod explore;
mod journey;
mod names;
mod notes;
#[allow(dead_code, reason = "other test binaries use the rest")]
#[path = "../support/process.rs"]
mod process;
mod proxy;
mod reach;
mod site;
#[path = "../../coordinator/tests/support/skip.rs"]
mod skip;
mod types;
mod views;
mod webdriver;
