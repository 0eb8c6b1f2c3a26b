//! The problem that the solver is given.

use crate::channels::{Channels, Power};

/// The layers that a channel may carry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layers {
    Both,
    Common,
    Unicast,
}

/// A problem, with rates in nats.
pub(super) struct Problem<'a> {
    pub(super) channels: &'a Channels,
    pub(super) layers: &'a [Layers],
    pub(super) reward: f64,
    pub(super) floor: f64,
}

impl Problem<'_> {
    pub(super) fn has_common(layers: &[Layers]) -> bool {
        layers.iter().any(|&layers| layers != Layers::Unicast)
    }

    /// Each user's limit on R0. With no common layer R0 earns nothing, and any limit will do.
    pub(super) fn common_limits(&self, powers: &[Power]) -> Vec<f64> {
        if Self::has_common(self.layers) {
            self.channels.common_nats(powers)
        } else {
            vec![1.0; self.channels.users]
        }
    }
}
