//! Multicast with unicast (section IV.B): two layers and their baselines, on static channels.

use std::num::NonZeroUsize;

use crate::cell::{Cell, Draws};
use crate::channels::{Channels, Power, Rates};
use crate::error::Error;
use crate::solver::{Goal, Layers, allocate, solve};

/// How the channels are shared between the common message and unicast.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    TwoLayer,
    /// The channels with the best users carry unicast, and this many others the common message.
    /// With none, that is unicast only.
    Orthogonal {
        common_channels: usize,
    },
}

/// How power is shared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PowerRule {
    Optimal,
    /// The same on each channel, and on each of a channel's layers.
    Equal,
}

impl Scheme {
    pub fn rates(
        self,
        channels: &Channels,
        rule: PowerRule,
        common_reward: f64,
    ) -> Result<Rates, Error> {
        let goal = Goal { common_reward, common_floor: 0.0 };
        let layers = self.layers(channels);
        let equal = |layers: &Layers| match layers {
            Layers::Both => Power { common: 0.5, unicast: 0.5 },
            Layers::Common => Power { common: 1.0, unicast: 0.0 },
            Layers::Unicast => Power { common: 0.0, unicast: 1.0 },
        };
        Ok(match (rule, self) {
            (PowerRule::Equal, _) => channels.rates(&layers.iter().map(equal).collect::<Vec<_>>()),
            (PowerRule::Optimal, Self::TwoLayer) => allocate(channels, goal)?.rates,
            // With only the common message to send, its reward changes no power, and may be zero.
            (PowerRule::Optimal, _) if !layers.contains(&Layers::Unicast) => {
                solve(channels, &layers, Goal { common_reward: 1.0, ..goal })?.rates
            }
            (PowerRule::Optimal, _) => solve(channels, &layers, goal.checked()?)?.rates,
        })
    }

    fn layers(self, channels: &Channels) -> Vec<Layers> {
        let Self::Orthogonal { common_channels } = self else {
            return vec![Layers::Both; channels.count()];
        };
        let mut worst_first: Vec<usize> = (0..channels.count()).collect();
        worst_first.sort_by(|&a, &b| channels.best_snr(a).total_cmp(&channels.best_snr(b)));
        let mut layers = vec![Layers::Unicast; channels.count()];
        worst_first.into_iter().take(common_channels).for_each(|i| layers[i] = Layers::Common);
        layers
    }
}

/// One drop of users.
pub struct MulticastDrop {
    pub channels: Channels,
    /// The user with the lowest mean gain over the channels.
    pub edge_user: usize,
}

impl MulticastDrop {
    pub fn draw(
        cell: &Cell,
        users: NonZeroUsize,
        channels: NonZeroUsize,
        draws: &mut Draws,
    ) -> Self {
        let channels = cell.draw_channels(users.get(), channels.get(), draws);
        let gain = |user: usize| (0..channels.count()).map(|i| channels.snrs(i)[user]).sum::<f64>();
        let edge_user = (0..users.get()).min_by(|&a, &b| gain(a).total_cmp(&gain(b))).unwrap_or(0);
        Self { channels, edge_user }
    }
}
