//! Figures, tables and exports, made from rows with known values.
//!
//! With `BMUST_TEST_PICTURES=FOLDER`, the figures of these tests are also written there.

// The functions that earlier releases had are the shortest way in, and so stay tested.
#![allow(deprecated)]

mod axes;
mod conditions;
mod drawn;
mod export;
mod figures;
mod fixture;
mod folder;
mod journal;
mod overlays;
mod paper;
mod readings;
mod simulated;
#[path = "../../../coordinator/tests/support/skip.rs"]
mod skip;
mod tables;
mod types;
mod typesetting;
mod vectors;
