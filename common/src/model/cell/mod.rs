//! The cell models of sections III to V of the paper. A trial is one drop of users.

mod broadcast;
mod keys;
mod multicast;
mod rows;

pub(crate) use broadcast::BroadcastCell;
pub(crate) use multicast::MulticastCell;
