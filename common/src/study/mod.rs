//! Which trials to run, and what to make of them. A new kind of study is one module here that
//! implements `Kind`, and one entry in [`registry`].

mod capacity;
mod distribution;
mod error_rate;
mod kind;
mod mean;
mod registry;
mod replay;
mod tasks;

pub(crate) use distribution::PROBABILITY;
pub(crate) use kind::{MODEL_KEY, Plot, SEED_KEY};
pub(crate) use registry::{Design, KINDS, KindEntry};
pub(crate) use tasks::Seeds;
pub use tasks::Study;
