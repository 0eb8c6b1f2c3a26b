//! The study `mu-capacity`: multicast with unicast on static channels (Figure 4).

use std::num::NonZeroUsize;
use std::ops::Range;

use bmust_capacity::{KERNEL_VERSION, MulticastDrop, PowerRule, Scheme};

use super::cell::{self, CHANNELS, REALISATIONS, Receivers, USERS};
use super::moments::{self, Means};
use crate::campaign::parameter::{Domain, Fallback, Parameter, Usage};
use crate::campaign::settings::Settings;
use crate::plan::Ledger;
use crate::study::{Cells, Conflict, Kind, Model, Plot};
use crate::{Column, Role, Tally, VectorPath};

/// Handsets in cars. The budget is assumed.
static RECEIVERS: Receivers = Receivers::new(8.0, 143.0);

const SHARE: Parameter = Parameter {
    key: "share",
    description: "The shares of the channels that OM gives to the common message.",
    domain: Domain::Number { min: 0.0, max: 1.0 },
    default: Fallback::Numbers(&[0.1, 0.5, 0.9]),
    usage: Usage::List,
    ..Parameter::AXIS
};

const COMMON_REWARD: Parameter = Parameter {
    key: "common_reward",
    label: "Common reward",
    description: "What a bit of the common message is worth. By default, the number of users.",
    domain: Domain::Number { min: 0.0, max: 1e6 },
    ..Parameter::AXIS
};

/// The quantities of each scheme, by the names of their columns.
const RATES: [[&str; 3]; 3] = [
    ["weighted_sum_rate", "weighted_sum_rate_low", "weighted_sum_rate_high"],
    ["cell_edge_rate", "cell_edge_rate_low", "cell_edge_rate_high"],
    ["common_rate", "common_rate_low", "common_rate_high"],
];

/// One row of a point.
struct Contender {
    name: &'static str,
    share: Option<f64>,
    scheme: Scheme,
    rule: PowerRule,
}

fn contenders(settings: &Settings) -> Vec<Contender> {
    let orthogonal = |share: f64| Scheme::Orthogonal {
        common_channels: (share * settings.number(&CHANNELS)).round() as usize,
    };
    let splits = settings.numbers(&SHARE).into_iter().map(|x| ("om", Some(x), orthogonal(x)));
    let schemes = [("two-layer", None, Scheme::TwoLayer)].into_iter().chain(splits);
    let schemes = schemes.chain([("unicast-only", None, orthogonal(0.0))]);
    let both_rules = |(name, share, scheme)| {
        [PowerRule::Optimal, PowerRule::Equal].map(|rule| Contender { name, share, scheme, rule })
    };
    schemes.flat_map(both_rules).collect()
}

pub(super) struct MuCapacity;

impl Kind for MuCapacity {
    fn name(&self) -> &'static str {
        "mu-capacity"
    }

    fn description(&self) -> &'static str {
        "The mean rates of multicast with unicast in a cell, for two layers and their baselines."
    }

    fn parameters(&self) -> Vec<&'static Parameter> {
        [Drops.parameters(), vec![&REALISATIONS]].concat()
    }

    fn columns(&self) -> Vec<Column> {
        let rate = |role, index: usize, label| {
            Column::new(role, RATES[index][0], label, "bits/RE").with_interval()
        };
        [
            &[
                Column::new(Role::Parameter, "scheme", "Scheme", ""),
                Column::new(Role::Parameter, "power", "Power", ""),
                Column::new(Role::Parameter, SHARE.key, "Share", ""),
            ][..],
            &rate(Role::Result, 0, "Weighted sum-rate"),
            &rate(Role::Result, 1, "Cell-edge rate"),
            &rate(Role::Detail, 2, "Common rate"),
            &[Column::new(Role::Result, "status", "Status", "")],
        ]
        .concat()
    }

    fn plots(&self) -> &'static [Plot] {
        const X: &[&str] = &["users", "link_budget_db"];
        &[
            Plot { x: X, y: "weighted_sum_rate", log_y: false },
            Plot { x: X, y: "cell_edge_rate", log_y: false },
        ]
    }

    fn model(&self) -> Option<&'static dyn Model> {
        Some(&Drops)
    }

    fn check(&self, settings: &Settings) -> Result<(), Conflict> {
        let channels = settings.number(&CHANNELS);
        let is_split = |share: &f64| (share * channels - (share * channels).round()).abs() > 1e-6;
        if let Some(share) = settings.numbers(&SHARE).into_iter().find(is_split) {
            return Err(Conflict {
                keys: vec![SHARE.key, CHANNELS.key],
                reason: format!("a share of {share} is no whole number of the {channels} channels"),
                remedy: format!("set `share` to multiples of 1/{channels}"),
            });
        }
        cell::check(settings, &SHARE)
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        let means = Means::gather(&Drops, settings, ledger);
        let row = |(index, contender): (usize, Contender)| {
            let power = if contender.rule == PowerRule::Optimal { "optimal" } else { "equal" };
            let mut cells: Cells = vec![
                ("scheme", contender.name.into()),
                ("power", power.into()),
                (SHARE.key, contender.share.into()),
                ("status", means.status.into()),
            ];
            for (offset, names) in RATES.into_iter().enumerate() {
                cells.extend(means.of(index * RATES.len() + offset).cells(names));
            }
            cells
        };
        contenders(settings).into_iter().enumerate().map(row).collect()
    }
}

/// A trial is one drop of users, which every scheme sees.
struct Drops;

impl Model for Drops {
    fn name(&self) -> &'static str {
        "multicast-cell"
    }

    fn kernel_version(&self) -> u32 {
        KERNEL_VERSION
    }

    fn parameters(&self) -> Vec<&'static Parameter> {
        [&[&USERS, &CHANNELS, &COMMON_REWARD, &SHARE][..], &RECEIVERS.parameters()].concat()
    }

    fn seconds_per_trial(&self, settings: &Settings) -> f64 {
        // The solver works on the weakest and the best users, and only checks the others.
        let (users, channels) = (settings.number(&USERS), settings.number(&CHANNELS));
        let active = users.min(10.0 + channels) + 2.0;
        let solve = channels * (1e-7 * users + active * (5e-7 + 8e-9 * active));
        solve * (settings.list(&SHARE).len() + 2) as f64
    }

    fn simulate(
        &self,
        settings: &Settings,
        key: [u8; 32],
        trials: Range<u64>,
        _: VectorPath,
    ) -> Result<Tally, String> {
        let [users, channels] = [&USERS, &CHANNELS].map(|key| {
            NonZeroUsize::new(settings.count(key) as usize).unwrap_or(NonZeroUsize::MIN)
        });
        let reward = settings.value(&COMMON_REWARD).as_f64().unwrap_or(users.get() as f64);
        let (cell, contenders) = (RECEIVERS.cell(settings), contenders(settings));
        moments::simulate(key, trials, |draws| {
            let drop = MulticastDrop::draw(&cell, users, channels, draws);
            let mut values = Vec::new();
            for Contender { scheme, rule, .. } in &contenders {
                let rates = scheme.rates(&drop.channels, *rule, reward)?;
                let at_edge = rates.common + rates.unicast[drop.edge_user];
                values.extend([rates.weighted_sum(reward), at_edge, rates.common]);
            }
            Ok(values)
        })
    }

    fn check(&self, settings: &Settings, tally: &Tally) -> Result<(), String> {
        moments::check(tally, RATES.len() * contenders(settings).len())
    }
}
