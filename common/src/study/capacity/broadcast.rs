//! The studies `bu-capacity` and `bu-tradeoff`: broadcast with unicast under fading (Figure 5).

use bmust_capacity::BroadcastPlan;

use super::means::{Means, REALISATIONS};
use crate::model::cell::broadcast::{BroadcastCell, FLOOR, SCHEMES};
use crate::model::cell::{BROADCAST_CELL, TRADEOFF_CELL};
use crate::model::{Cells, Model, ModelRef};
use crate::parameter::{Parameter, Settings};
use crate::plan::Ledger;
use crate::study::kind::{Kind, Plot};
use crate::{Column, Role};

/// The rows, with the cells that `results` gives for the place of a sum-rate in the tally.
fn rows(
    cell: &'static BroadcastCell,
    settings: &Settings,
    ledger: &mut Ledger<'_>,
    results: impl Fn(&Means, usize, &BroadcastPlan) -> Cells,
) -> Vec<Cells> {
    let means = Means::gather(cell, settings, ledger);
    let mut rows = Vec::new();
    for (floor, plan) in cell.floors(settings).into_iter().zip(cell.plans(settings)) {
        for (scheme, power) in SCHEMES {
            let cells = results(&means, 1 + 2 * rows.len(), &plan)
                .with(FLOOR.key, floor)
                .with("scheme", scheme)
                .with("power", power)
                .with("share", (power == "equal").then_some(floor))
                .with("alpha", (scheme == "two-layer").then_some(plan.alpha))
                .with("status", means.status);
            rows.push(cells);
        }
    }
    rows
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

pub(crate) struct BuCapacity;

impl Kind for BuCapacity {
    fn parameters(&self) -> Vec<Parameter<'_>> {
        [BROADCAST_CELL.parameters(), vec![REALISATIONS]].concat()
    }

    fn columns(&self) -> Vec<Column> {
        columns(&[
            &Column::new(Role::Result, "sum_rate", "Sum-rate", "bits/RE").with_interval(),
            &Column::new(Role::Detail, "coverage", "Coverage", "").with_interval(),
        ])
    }

    fn plots(&self) -> Vec<Plot<'_>> {
        vec![Plot {
            x: vec!["users", "link_budget_db", "broadcast_floor"],
            y: "sum_rate",
            log_y: false,
        }]
    }

    fn model(&self) -> Option<ModelRef> {
        Some(ModelRef::BuiltIn(&BROADCAST_CELL))
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        rows(&BROADCAST_CELL, settings, ledger, |means, place, _| {
            let mut coverage = means.of(0);
            coverage.high = coverage.high.clamp(0.0, 1.0);
            Cells::default()
                .with_interval("sum_rate", means.of(place))
                .with_interval("coverage", coverage)
        })
    }
}

pub(crate) struct BuTradeoff;

impl Kind for BuTradeoff {
    fn parameters(&self) -> Vec<Parameter<'_>> {
        [TRADEOFF_CELL.parameters(), vec![REALISATIONS]].concat()
    }

    fn columns(&self) -> Vec<Column> {
        columns(&[
            &[Column::new(Role::Result, "broadcast_rate", "Broadcast rate", "bits/RE")],
            &Column::new(Role::Result, "unicast_rate", "Unicast rate", "bits/RE").with_interval(),
        ])
    }

    fn plots(&self) -> Vec<Plot<'_>> {
        vec![Plot { x: vec!["broadcast_rate"], y: "unicast_rate", log_y: false }]
    }

    fn model(&self) -> Option<ModelRef> {
        Some(ModelRef::BuiltIn(&TRADEOFF_CELL))
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        rows(&TRADEOFF_CELL, settings, ledger, |means, place, plan| {
            Cells::default()
                .with("broadcast_rate", plan.broadcast_rate)
                .with_interval("unicast_rate", means.of(place + 1))
        })
    }
}
