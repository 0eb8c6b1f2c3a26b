//! Broadcast with unicast under fading (Figure 5).

use bmust_capacity::{BroadcastPlan, Draws, KERNEL_VERSION};

use super::keys::{self, CHANNELS, Receivers, USERS};
use super::rows::{POWER, SCHEME, numbered, rate};
use crate::measure::{Cells, Measure, PointRow, Quantity, Recorder, Statistic};
use crate::model::interface::{Model, Trials};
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

const FLOOR: Parameter = Parameter {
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

/// The scheme and the power of each row of a floor.
const SCHEMES: [(&str, &str); 3] = [("two-layer", "optimal"), ("om", "equal"), ("om", "optimal")];

const COVERAGE: Measure = Measure::new(
    Quantity::estimate("coverage", "Coverage", "").detail(),
    Statistic::BoundedMean(1.0),
);
const SUM_RATE: Measure = rate("sum_rate", "Sum-rate").with_figure();
const UNICAST_RATE: Measure = rate("unicast_rate", "Unicast rate").interleaved().with_figure();

const SHARE: Quantity = Quantity::exact("share", "Broadcast share", "");
const ALPHA: Quantity = Quantity::exact("alpha", "α", "");
const BROADCAST_RATE: Quantity = Quantity::exact("broadcast_rate", "Broadcast rate", "bits/RE");

/// A trial is one drop of users, which every floor and scheme sees.
pub(crate) struct BroadcastCell {
    name: &'static str,
    users: &'static Parameter<'static>,
    floor: &'static Parameter<'static>,
    /// Both studies store the same three, and show different ones.
    measures: [Measure<'static>; 3],
    properties: &'static [Quantity<'static>],
    axes: &'static [&'static str],
}

impl BroadcastCell {
    /// Figure 5a.
    pub(crate) const SUM_RATE: Self = Self {
        name: "broadcast-cell",
        users: &USERS,
        floor: &FLOOR,
        measures: [COVERAGE, SUM_RATE, UNICAST_RATE.without_column()],
        properties: &[SCHEME, POWER, SHARE, ALPHA],
        axes: &["users", "link_budget_db", FLOOR.key],
    };

    /// Figure 5b.
    pub(crate) const TRADEOFF: Self = Self {
        name: "tradeoff-cell",
        users: &ONE_USER,
        floor: &ALL_FLOORS,
        measures: [COVERAGE.without_column(), SUM_RATE.without_column(), UNICAST_RATE],
        properties: &[SCHEME, POWER, SHARE, ALPHA, BROADCAST_RATE],
        axes: &[BROADCAST_RATE.name],
    };

    fn plans(&self, settings: &Settings) -> Vec<BroadcastPlan> {
        let (edge_rate, channels) =
            (settings.number(&EDGE_RATE), settings.count(&CHANNELS) as usize);
        let floors = settings.numbers(self.floor).into_iter();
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

    fn measures(&self) -> Vec<Measure<'_>> {
        self.measures.to_vec()
    }

    fn length(&self, settings: &Settings, measure: &Measure) -> usize {
        measure.quantity.along.map_or(1, |_| SCHEMES.len() * settings.list(self.floor).len())
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        keys::check(settings, self.floor)
    }

    fn seconds_per_trial(&self, settings: &Settings) -> f64 {
        let rates = settings.list(self.floor).len() as f64 * (settings.number(&CHANNELS) + 2.0);
        2e-7 * (settings.number(self.users) + rates)
    }

    fn simulate(&self, trials: Trials, recorder: &mut Recorder) -> Result<(), String> {
        let settings = trials.settings;
        let (cell, plans) = (RECEIVERS.cell(settings), self.plans(settings));
        let (users, edge_rate) = (settings.count(self.users), settings.number(&EDGE_RATE));
        let edge_snr = plans.first().ok_or("the point has no floor")?.edge_snr;
        for trial in trials.range {
            let draws = &mut Draws::new(trials.key, trial);
            let snrs: Vec<f64> = (0..users).map(|_| cell.draw_mean_snr(draws)).collect();
            let covered = snrs.iter().filter(|&&snr| snr >= edge_snr).count();
            recorder.values(&COVERAGE, 0, &[covered as f64 / users as f64]);
            let best = snrs.into_iter().fold(0.0, f64::max);
            let rows = plans.iter().flat_map(|plan| match plan.unicast_rates(best) {
                Some(rates) => [rates.two_layer, rates.orthogonal_equal, rates.orthogonal_optimal]
                    .map(|unicast| (plan.broadcast_rate + unicast, unicast)),
                // With no user in coverage, all goes to broadcast.
                None => [(edge_rate, 0.0); 3],
            });
            for (row, (sum, unicast)) in rows.enumerate() {
                recorder.values(&SUM_RATE, row, &[sum]);
                recorder.values(&UNICAST_RATE, row, &[unicast]);
            }
        }
        Ok(())
    }

    fn properties(&self) -> Vec<Quantity<'_>> {
        self.properties.to_vec()
    }

    fn rows(&self, settings: &Settings) -> Vec<PointRow<'_>> {
        let rows = |(floor, plan): (f64, BroadcastPlan)| {
            SCHEMES.map(|(scheme, power)| {
                let cells = Cells::default()
                    .with(FLOOR.key, floor)
                    .with(SCHEME.name, scheme)
                    .with(POWER.name, power)
                    .with(SHARE.name, (power == "equal").then_some(floor))
                    .with(ALPHA.name, (scheme == "two-layer").then_some(plan.alpha));
                let has_rate = self.properties.iter().any(|it| it.name == BROADCAST_RATE.name);
                if has_rate { cells.with(BROADCAST_RATE.name, plan.broadcast_rate) } else { cells }
            })
        };
        numbered(settings.numbers(self.floor).into_iter().zip(self.plans(settings)).flat_map(rows))
    }

    fn axes(&self) -> &[&str] {
        self.axes
    }
}
