//! The studies of any model that counts errors: `bler` and `threshold`.

mod bler;
mod curve;
mod search;
mod sweep;
#[cfg(test)]
mod synthetic;
mod threshold;
mod watched;

pub(super) use bler::Bler;
pub(super) use threshold::Threshold;
