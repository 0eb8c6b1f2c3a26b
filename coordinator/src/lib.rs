//! The planner, store and HTTP API of bmust.
//!
//! A [`Coordinator`] keeps all its state in SQLite or Postgres. It serves workers as a
//! [`Queue`](bmust_common::wire::Queue) and users as a [`Control`](bmust_common::wire::Control),
//! in its own process or through the [`router`].
//!
//! This crate is a part of the `bmust` binary, whose commands, files and routes are the stable
//! interface.

mod access;
mod api;
mod batcher;
mod control;
mod coordinator;
mod counters;
mod db;
mod ids;
mod planner;
mod queue;
mod store;
mod upkeep;

use bmust_common::wire::{Error, ErrorKind};

pub use self::api::router;
pub use self::coordinator::{Coordinator, Options};

fn random_bytes<const N: usize>() -> Result<[u8; N], Error> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(|error| {
        Error::new(ErrorKind::Internal, format!("the system gives no random numbers: {error}"))
    })?;
    Ok(bytes)
}
