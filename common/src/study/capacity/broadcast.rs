//! The studies `bu-capacity` and `bu-tradeoff`: broadcast with unicast under fading (Figure 5).

use std::ops::Range;

use bmust_capacity::{BroadcastPlan, KERNEL_VERSION};

use super::cell::{self, CHANNELS, REALISATIONS, Receivers, USERS};
use super::moments::{self, Means};
use crate::campaign::parameter::{Domain, Fallback, Parameter, Usage};
use crate::campaign::settings::Settings;
use crate::plan::Ledger;
use crate::study::{Cells, Conflict, Kind, Model, Plot};
use crate::{Column, Role, Tally, VectorPath};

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

const FLOOR: Parameter = Parameter {
    key: "broadcast_floor",
    label: "Broadcast floor",
    description: "The share of the edge user's capacity that the broadcast rate must keep.",
    domain: Domain::Number { min: 0.0, max: 1.0 },
    default: Fallback::Numbers(&[0.9, 0.7, 0.5]),
    usage: Usage::List,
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
const SCHEMES: [(&str, &str); 3] = [("two-layer", "optimal"), ("om", "equal"), ("om", "optimal")];

/// A trial is one drop of users. It gives the share of them in coverage, and then the sum-rate and
/// the unicast rate for each floor and scheme.
struct Drops {
    name: &'static str,
    users: &'static Parameter,
    floor: &'static Parameter,
}

const CAPACITY_DROPS: Drops = Drops { name: "broadcast-cell", users: &USERS, floor: &FLOOR };
const TRADEOFF_DROPS: Drops = Drops { name: "tradeoff-cell", users: &ONE_USER, floor: &ALL_FLOORS };

impl Drops {
    fn plans(&self, settings: &Settings) -> Vec<BroadcastPlan> {
        let (edge_rate, channels) =
            (settings.number(&EDGE_RATE), settings.count(&CHANNELS) as usize);
        let floors = settings.numbers(self.floor).into_iter();
        floors.map(|floor| BroadcastPlan::new(edge_rate, floor, channels)).collect()
    }

    /// The rows, with the cells that `results` gives for the place of a sum-rate in the tally.
    fn rows(
        &self,
        settings: &Settings,
        ledger: &mut Ledger<'_>,
        results: impl Fn(&Means, usize, &BroadcastPlan) -> Cells,
    ) -> Vec<Cells> {
        let means = Means::gather(self, settings, ledger);
        let mut rows = Vec::new();
        for (floor, plan) in settings.numbers(self.floor).into_iter().zip(self.plans(settings)) {
            for (scheme, power) in SCHEMES {
                let mut cells: Cells = vec![
                    (FLOOR.key, floor.into()),
                    ("scheme", scheme.into()),
                    ("power", power.into()),
                    ("share", (power == "equal").then_some(floor).into()),
                    ("alpha", (scheme == "two-layer").then_some(plan.alpha).into()),
                    ("status", means.status.into()),
                ];
                cells.extend(results(&means, 1 + 2 * rows.len(), &plan));
                rows.push(cells);
            }
        }
        rows
    }
}

impl Model for Drops {
    fn name(&self) -> &'static str {
        self.name
    }

    fn kernel_version(&self) -> u32 {
        KERNEL_VERSION
    }

    fn parameters(&self) -> Vec<&'static Parameter> {
        [&[self.users, self.floor, &EDGE_RATE, &CHANNELS][..], &RECEIVERS.parameters()].concat()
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

    fn check(&self, settings: &Settings, tally: &Tally) -> Result<(), String> {
        moments::check(tally, 1 + 2 * SCHEMES.len() * settings.list(self.floor).len())
    }
}

fn columns(results: &[&[Column]]) -> Vec<Column> {
    let opening = [
        Column::new(Role::Parameter, "scheme", "Scheme", ""),
        Column::new(Role::Parameter, "power", "Power", ""),
        Column::new(Role::Result, "share", "Broadcast share", ""),
        Column::new(Role::Result, "alpha", "α", ""),
    ];
    [&opening[..], &results.concat(), &[Column::new(Role::Result, "status", "Status", "")]].concat()
}

pub(super) struct BuCapacity;

impl Kind for BuCapacity {
    fn name(&self) -> &'static str {
        "bu-capacity"
    }

    fn description(&self) -> &'static str {
        "The mean sum-rate of broadcast with unicast in a cell, under a floor on the broadcast rate."
    }

    fn parameters(&self) -> Vec<&'static Parameter> {
        [CAPACITY_DROPS.parameters(), vec![&REALISATIONS]].concat()
    }

    fn columns(&self) -> Vec<Column> {
        columns(&[
            &Column::new(Role::Result, "sum_rate", "Sum-rate", "bits/RE").with_interval(),
            &Column::new(Role::Detail, "coverage", "Coverage", "").with_interval(),
        ])
    }

    fn plots(&self) -> &'static [Plot] {
        &[Plot { x: &["users", "link_budget_db", "broadcast_floor"], y: "sum_rate", log_y: false }]
    }

    fn model(&self) -> Option<&'static dyn Model> {
        Some(&CAPACITY_DROPS)
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        cell::check(settings, &FLOOR)
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        CAPACITY_DROPS.rows(settings, ledger, |means, place, _| {
            let mut coverage = means.of(0);
            coverage.high = coverage.high.clamp(0.0, 1.0);
            let sum_rate = means.of(place).cells(["sum_rate", "sum_rate_low", "sum_rate_high"]);
            [sum_rate, coverage.cells(["coverage", "coverage_low", "coverage_high"])].concat()
        })
    }
}

pub(super) struct BuTradeoff;

impl Kind for BuTradeoff {
    fn name(&self) -> &'static str {
        "bu-tradeoff"
    }

    fn description(&self) -> &'static str {
        "The mean unicast rate in a cell at each broadcast rate."
    }

    fn parameters(&self) -> Vec<&'static Parameter> {
        [TRADEOFF_DROPS.parameters(), vec![&REALISATIONS]].concat()
    }

    fn columns(&self) -> Vec<Column> {
        columns(&[
            &[Column::new(Role::Result, "broadcast_rate", "Broadcast rate", "bits/RE")],
            &Column::new(Role::Result, "unicast_rate", "Unicast rate", "bits/RE").with_interval(),
        ])
    }

    fn plots(&self) -> &'static [Plot] {
        &[Plot { x: &["broadcast_rate"], y: "unicast_rate", log_y: false }]
    }

    fn model(&self) -> Option<&'static dyn Model> {
        Some(&TRADEOFF_DROPS)
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        cell::check(settings, &ALL_FLOORS)
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        TRADEOFF_DROPS.rows(settings, ledger, |means, place, plan| {
            let names = ["unicast_rate", "unicast_rate_low", "unicast_rate_high"];
            let broadcast = vec![("broadcast_rate", plan.broadcast_rate.into())];
            [broadcast, means.of(place + 1).cells(names)].concat()
        })
    }
}
