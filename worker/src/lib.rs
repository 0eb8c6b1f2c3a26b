//! The worker and HTTP client of bmust.
//!
//! [`work`] pulls chunks from any [`Queue`](bmust_common::wire::Queue): a [`Client`] of a remote
//! coordinator, or one in this process.
//!
//! This crate is a part of the `bmust` binary, whose commands, files and routes are the stable
//! interface.

mod backlog;
mod backoff;
mod client;
pub mod code;
mod pull;
mod runner;
mod session;
mod settings;

pub use backlog::Summary;
pub use backoff::Backoff;
pub use client::Client;
pub use pull::work;
pub use settings::{Options, Settings};
