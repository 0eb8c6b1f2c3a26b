//! A figure as an address asks for it: its axes, its second campaign, and the block that declares it.

pub(super) mod axes;
pub(super) mod block;
pub(super) mod depiction;
mod drawing;
pub(super) mod filters;
pub(super) mod look;
pub(super) mod pairs;

pub(super) use self::drawing::{Compared, Drawing, find_figure};
