//! The `bmust` command, as a user or a script runs it.

#![cfg(unix)]

mod allocate;
mod archive;
mod database_names;
mod doubts;
mod folder;
mod interface;
mod manage;
mod manual;
mod overlays;
mod refusals;
mod run;
mod seeds;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod self_test;
mod simulators;
#[path = "../support/mod.rs"]
mod support;
#[cfg(target_os = "linux")]
mod terminal;
mod time_limit;
mod warnings;
