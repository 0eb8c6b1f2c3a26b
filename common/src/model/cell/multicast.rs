//! Multicast with unicast on static channels (Figure 4).

use std::num::NonZeroUsize;

use bmust_capacity::{Draws, KERNEL_VERSION, MulticastDrop, PowerRule, Scheme};

use super::keys::{self, CHANNELS, Receivers, USERS};
use super::rows::{POWER, SCHEME, numbered, rate};
use crate::measure::{Cells, Measure, PointRow, Quantity, Recorder};
use crate::model::interface::{Model, Trials};
use crate::parameter::{Conflict, Domain, Fallback, Parameter, Settings, Usage, units};

/// Handsets in cars. The budget is assumed.
static RECEIVERS: Receivers = Receivers::new(8.0, 143.0);

const SHARE: Parameter = Parameter {
    key: "share",
    description: "The shares of the channels that OM gives to the common message.",
    domain: Domain::Number { min: 0.0, max: 1.0 },
    default: Fallback::Numbers(&[0.1, 0.5, 0.9]),
    usage: Usage::List,
    doubt: units::fraction,
    ..Parameter::AXIS
};

const COMMON_REWARD: Parameter = Parameter {
    key: "common_reward",
    label: "Common reward",
    description: "What a bit of the common message is worth. By default, the number of users.",
    domain: Domain::Number { min: 0.0, max: 1e6 },
    ..Parameter::AXIS
};

const WEIGHTED_SUM: Measure = rate("weighted_sum_rate", "Weighted sum-rate").with_figure();
const CELL_EDGE: Measure = rate("cell_edge_rate", "Cell-edge rate").interleaved().with_figure();
const COMMON: Measure = rate("common_rate", "Common rate").interleaved().detail();

/// One row of a point.
struct ComparedScheme {
    name: &'static str,
    share: Option<f64>,
    scheme: Scheme,
    rule: PowerRule,
}

fn compared_schemes(settings: &Settings) -> Vec<ComparedScheme> {
    let orthogonal = |share: f64| Scheme::Orthogonal {
        common_channels: (share * settings.number(&CHANNELS)).round() as usize,
    };
    let splits = settings.numbers(&SHARE).into_iter().map(|x| ("om", Some(x), orthogonal(x)));
    let schemes = [("two-layer", None, Scheme::TwoLayer)].into_iter().chain(splits);
    let schemes = schemes.chain([("unicast-only", None, orthogonal(0.0))]);
    let both_rules = |(name, share, scheme)| {
        [PowerRule::Optimal, PowerRule::Equal].map(|rule| ComparedScheme {
            name,
            share,
            scheme,
            rule,
        })
    };
    schemes.flat_map(both_rules).collect()
}

/// A trial is one drop of users, which every scheme sees.
pub(crate) struct MulticastCell;

impl Model for MulticastCell {
    fn name(&self) -> &str {
        "multicast-cell"
    }

    fn version(&self) -> u32 {
        KERNEL_VERSION
    }

    fn parameters(&self) -> Vec<Parameter<'_>> {
        [&[USERS, CHANNELS, COMMON_REWARD, SHARE][..], &RECEIVERS.parameters()].concat()
    }

    fn measures(&self) -> Vec<Measure<'_>> {
        vec![WEIGHTED_SUM, CELL_EDGE, COMMON]
    }

    fn length(&self, settings: &Settings, _: &Measure) -> usize {
        compared_schemes(settings).len()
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
        keys::check(settings, &SHARE)
    }

    fn seconds_per_trial(&self, settings: &Settings) -> f64 {
        // The solver works on the weakest and the best users, and only checks the others.
        let (users, channels) = (settings.number(&USERS), settings.number(&CHANNELS));
        let active = users.min(10.0 + channels) + 2.0;
        let solve = channels * (1e-7 * users + active * (5e-7 + 8e-9 * active));
        solve * (settings.list(&SHARE).len() + 2) as f64
    }

    fn simulate(&self, trials: Trials, recorder: &mut Recorder) -> Result<(), String> {
        let settings = trials.settings;
        let [users, channels] = [&USERS, &CHANNELS].map(|key| {
            NonZeroUsize::new(settings.count(key) as usize).unwrap_or(NonZeroUsize::MIN)
        });
        let reward = settings.value(&COMMON_REWARD).as_f64().unwrap_or(users.get() as f64);
        let (cell, compared_schemes) = (RECEIVERS.cell(settings), compared_schemes(settings));
        for trial in trials.range {
            let drop =
                MulticastDrop::draw(&cell, users, channels, &mut Draws::new(trials.key, trial));
            for (row, ComparedScheme { scheme, rule, .. }) in compared_schemes.iter().enumerate() {
                let rates = scheme.rates(&drop.channels, *rule, reward);
                let rates = rates.map_err(|error| format!("realisation {trial}: {error}"))?;
                recorder.values(&WEIGHTED_SUM, row, &[rates.weighted_sum(reward)]);
                recorder.values(&CELL_EDGE, row, &[rates.common + rates.unicast[drop.edge_user]]);
                recorder.values(&COMMON, row, &[rates.common]);
            }
        }
        Ok(())
    }

    fn properties(&self) -> Vec<Quantity<'_>> {
        vec![SCHEME, POWER, Quantity::parameter(SHARE.key, "Share")]
    }

    fn rows(&self, settings: &Settings) -> Vec<PointRow<'_>> {
        let row = |ComparedScheme { name, share, rule, .. }| {
            let power = if rule == PowerRule::Optimal { "optimal" } else { "equal" };
            Cells::default().with(SCHEME.name, name).with(POWER.name, power).with(SHARE.key, share)
        };
        numbered(compared_schemes(settings).into_iter().map(row))
    }

    fn axes(&self) -> &[&str] {
        &["users", "link_budget_db"]
    }
}
