//! One suite for both databases, through the coordinator's public interface.

#[macro_use]
mod rig;

mod access;
mod archives;
mod databases;
mod faults;
mod invariants;
mod lineages;
mod merge;
mod models;
mod notes;
#[path = "../support/postgres.rs"]
mod postgres;
mod released;
mod results;
mod revisions;
mod scheduling;
#[path = "../support/skip.rs"]
mod skip;
mod time_limit;
mod upgrades;
