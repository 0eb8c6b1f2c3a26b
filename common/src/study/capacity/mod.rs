//! The capacity studies: sections III to V of the paper.

mod broadcast;
mod means;
mod multicast;
#[cfg(test)]
mod tests;
mod utility;

pub(super) use broadcast::{BuCapacity, BuTradeoff};
pub(super) use multicast::MuCapacity;
pub(super) use utility::Utility;
