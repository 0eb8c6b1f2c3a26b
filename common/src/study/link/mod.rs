//! The studies of the LTE link: `bler` and `threshold`.

mod bler;
mod curve;
mod model;
mod parameters;
mod search;
mod sweep;
#[cfg(test)]
mod synthetic;
mod threshold;

use super::Kind;

pub(super) const KINDS: &[&dyn Kind] = &[&bler::Bler, &threshold::Threshold];
