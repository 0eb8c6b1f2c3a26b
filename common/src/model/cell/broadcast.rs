//! Broadcast with unicast under fading (Figure 5).

use std::ops::Range;

use bmust_capacity::{BroadcastPlan, KERNEL_VERSION};
use bmust_lte::VectorPath;

use super::keys::{self, CHANNELS, Receivers, USERS};
use super::moments;
use crate::model::interface::Model;
use crate::model::tally::Tally;
use crate::parameter::{Conflict, Domain, Fallback, Parameter, Settings, Usage, units};

/// Receivers on cars. The budget is calibrated to put 99.7% of users above 2 bits/RE.
static RECEIVERS: Receivers = Receivers::new(5.5, 162.2);

const EDGE_RATE: Parameter = Parameter {
    key: "edge_rate",
    label: "Edge rate",
    unit: "bits/RE",
    description: "The capacity of the edge user, who stands for all receive-only terminals.",
    domain: Domain::Number { min: 0.01, max: 15.0 },
    default: Fallback::Number(2.0),
    ..Parameter::AXIS
};

pub(crate) const FLOOR: Parameter = Parameter {
    key: "broadcast_floor",
    label: "Broadcast floor",
    description: "The share of the edge user's capacity that the broadcast rate must keep.",
    domain: Domain::Number { min: 0.0, max: 1.0 },
    default: Fallback::Numbers(&[0.9, 0.7, 0.5]),
    usage: Usage::List,
    doubt: units::fraction,
    ..Parameter::AXIS
};

/// Figure 5b has one user, and the whole range of floors.
const ONE_USER: Parameter = Parameter { default: Fallback::Number(1.0), ..USERS };
const ALL_FLOORS: Parameter = Parameter {
    default: Fallback::Numbers(&[
        0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 1.0,
    ]),
    ..FLOOR
};

/// The scheme and the power of each row of a floor, in the order of the tally.
pub(crate) const SCHEMES: [(&str, &str); 3] =
    [("two-layer", "optimal"), ("om", "equal"), ("om", "optimal")];

/// A trial is one drop of users. It gives the share of them in coverage, and then the sum-rate and
/// the unicast rate for each floor and scheme.
pub(crate) struct BroadcastCell {
    name: &'static str,
    users: &'static Parameter<'static>,
    floor: &'static Parameter<'static>,
}

pub(crate) const BROADCAST_CELL: BroadcastCell =
    BroadcastCell { name: "broadcast-cell", users: &USERS, floor: &FLOOR };
pub(crate) const TRADEOFF_CELL: BroadcastCell =
    BroadcastCell { name: "tradeoff-cell", users: &ONE_USER, floor: &ALL_FLOORS };

impl BroadcastCell {
    pub(crate) fn floors(&self, settings: &Settings) -> Vec<f64> {
        settings.numbers(self.floor)
    }

    pub(crate) fn plans(&self, settings: &Settings) -> Vec<BroadcastPlan> {
        let (edge_rate, channels) =
            (settings.number(&EDGE_RATE), settings.count(&CHANNELS) as usize);
        let floors = self.floors(settings).into_iter();
        floors.map(|floor| BroadcastPlan::new(edge_rate, floor, channels)).collect()
    }
}

impl Model for BroadcastCell {
    fn name(&self) -> &str {
        self.name
    }

    fn version(&self) -> u32 {
        KERNEL_VERSION
    }

    fn parameters(&self) -> Vec<Parameter<'_>> {
        [&[*self.users, *self.floor, EDGE_RATE, CHANNELS][..], &RECEIVERS.parameters()].concat()
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        keys::check(settings, self.floor)
    }

    fn seconds_per_trial(&self, settings: &Settings) -> f64 {
        let rates = settings.list(self.floor).len() as f64 * (settings.number(&CHANNELS) + 2.0);
        2e-7 * (settings.number(self.users) + rates)
    }

    fn simulate(
        &self,
        settings: &Settings,
        key: [u8; 32],
        trials: Range<u64>,
        _: VectorPath,
    ) -> Result<Tally, String> {
        let (cell, plans) = (RECEIVERS.cell(settings), self.plans(settings));
        let (users, edge_rate) = (settings.count(self.users), settings.number(&EDGE_RATE));
        let edge_snr = plans.first().ok_or("the point has no floor")?.edge_snr;
        moments::simulate(key, trials, |draws| {
            let snrs: Vec<f64> = (0..users).map(|_| cell.draw_mean_snr(draws)).collect();
            let covered = snrs.iter().filter(|&&snr| snr >= edge_snr).count();
            let best = snrs.into_iter().fold(0.0, f64::max);
            let mut values = vec![covered as f64 / users as f64];
            for plan in &plans {
                values.extend(
                    match plan.unicast_rates(best) {
                        Some(rates) => {
                            [rates.two_layer, rates.orthogonal_equal, rates.orthogonal_optimal]
                                .map(|unicast| [plan.broadcast_rate + unicast, unicast])
                        }
                        // With no user in coverage, all goes to broadcast.
                        None => [[edge_rate, 0.0]; 3],
                    }
                    .as_flattened(),
                );
            }
            Ok(values)
        })
    }

    fn check_tally(&self, settings: &Settings, tally: &Tally) -> Result<(), String> {
        moments::check(tally, 1 + 2 * SCHEMES.len() * settings.list(self.floor).len())
    }
}
