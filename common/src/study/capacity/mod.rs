//! The capacity studies: sections III to V of the paper.

mod broadcast;
mod cell;
mod moments;
mod multicast;
#[cfg(test)]
mod tests;
mod utility;

use super::Kind;

pub(super) const KINDS: &[&dyn Kind] =
    &[&multicast::MuCapacity, &broadcast::BuCapacity, &broadcast::BuTradeoff, &utility::Utility];
