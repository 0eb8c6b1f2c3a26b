//! The cell models of sections III to V of the paper. A trial is one drop of users.

pub(crate) mod broadcast;
mod keys;
mod moments;
pub(crate) mod multicast;

pub(crate) use broadcast::{BROADCAST_CELL, TRADEOFF_CELL};
pub(crate) use multicast::MulticastCell;
