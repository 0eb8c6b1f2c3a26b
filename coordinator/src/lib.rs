//! The scheduler, store and HTTP API of bmust.
//!
//! A [`Coordinator`] keeps all its state in SQLite or Postgres. It serves workers as a
//! [`Queue`](bmust_common::wire::Queue) and users as a [`Control`](bmust_common::wire::Control),
//! in its own process or through the [`router`].
//!
//! This crate is a part of the `bmust` binary, whose commands, files and routes are the stable
//! interface.

// Each group imports only from the groups above it.
mod batcher;
mod counters;
mod ids;
mod random;
mod versions;

mod db;
mod scheduler;

mod store;

mod access;

mod shared;

mod services;
mod upkeep;

mod coordinator;

mod compat;
mod control;
mod merge;
mod notes;
mod queue;
mod search;

mod api;

pub use self::api::router;
pub use self::coordinator::{Coordinator, Options};
#[doc(hidden)]
pub use self::db::database_passwords;
pub use self::merge::{MergeSummary, MergedCampaign, RefusedChunk};
