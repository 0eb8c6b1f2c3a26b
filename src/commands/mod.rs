//! A module for each command, with its flags and its output.

pub(crate) mod allocate;
pub(crate) mod backup;
pub(crate) mod check;
mod compat;
pub(crate) mod completions;
pub(crate) mod export;
pub(crate) mod manage;
pub(crate) mod merge;
pub(crate) mod preset;
pub(crate) mod run;
pub(crate) mod serve;
pub(crate) mod status;
pub(crate) mod submit;
pub(crate) mod token;
pub(crate) mod worker;
pub(crate) mod workers;
