//! Runs the trials of an operating point, and counts their outcomes.

use std::ops::Range;

use bmust_phy::sampling::{Cause, Importance, Plan, Survey, segments};
use bmust_phy::simd::{VectorPath, lanes_of};
use bmust_phy::trials::Batch;

use crate::chain::Chain;
use crate::config::{ConfigError, LinkConfig};
use crate::sampling::Sampled;
use crate::tally::LinkTally;

/// A link that is ready to run trials. A trial is one transport block, with its retransmissions.
///
/// ```
/// use bmust_nr::{Layer, Link, LinkConfig, Scheme, VectorPath};
///
/// let mut config = LinkConfig::default();
/// config.layer = Layer::Unicast;
/// config.scheme = Scheme::Om;
/// config.transmissions = 2;
/// config.snr_db = 3.0;
/// let tally = Link::new(&config, VectorPath::detect())?.simulate([1; 32], 0..1000);
/// assert!(tally.errors_after(1).count > 10 * tally.errors().count);
/// # Ok::<(), bmust_nr::ConfigError>(())
/// ```
pub struct Link {
    trials: Trials,
    payload_bits: usize,
}

enum Trials {
    Plain(Box<Chain>),
    Weighted(Importance<Chain>),
}

impl Link {
    /// Prepares the tables and buffers of one operating point. Under importance sampling it makes
    /// a pilot run too.
    pub fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        let plan = Self::survey(config, &[0; 32], path)?.plan(0.0);
        Self::with_plan(config, plan.as_ref(), path)
    }

    /// Whether `config` asks for importance sampling, on a channel where that can help.
    #[doc(hidden)]
    pub fn has_survey(config: &LinkConfig) -> bool {
        Sampled::of(config).is_some()
    }

    /// Makes the pilot runs at the SNR of `config`, for links near it to share.
    #[doc(hidden)]
    pub fn survey(
        config: &LinkConfig,
        key: &[u8; 32],
        path: VectorPath,
    ) -> Result<Survey, ConfigError> {
        config.validate()?;
        Ok(Sampled::of(config).map(|link| Survey::run(&link, key, path)).unwrap_or_default())
    }

    /// Makes no pilot run. With no plan that suits it, every trial is an ordinary one.
    #[doc(hidden)]
    pub fn with_plan(
        config: &LinkConfig,
        plan: Option<&Plan>,
        path: VectorPath,
    ) -> Result<Self, ConfigError> {
        config.validate()?;
        let trials = match plan.and_then(|plan| Importance::new(&Sampled::of(config)?, plan, path))
        {
            Some(importance) => Trials::Weighted(importance),
            None => Trials::Plain(Box::new(Chain::new(config, path)?)),
        };
        Ok(Self { trials, payload_bits: config.payload_bits()? })
    }

    /// Runs `trials`. Trial `i` depends on nothing but the configuration, `key` and `i`.
    pub fn simulate(&mut self, key: [u8; 32], trials: Range<u64>) -> LinkTally {
        self.simulate_in_stages(key, trials, &mut |_| {})
    }

    /// The same, and tells `lap` the name of each stage as it ends. For the benchmark.
    #[doc(hidden)]
    pub fn simulate_in_stages(
        &mut self,
        key: [u8; 32],
        trials: Range<u64>,
        lap: &mut dyn FnMut(&'static str),
    ) -> LinkTally {
        let payload_bits = self.payload_bits;
        let mut tally =
            LinkTally { trials: trials.end.saturating_sub(trials.start), ..LinkTally::default() };
        let importance = match &mut self.trials {
            Trials::Weighted(importance) => importance,
            Trials::Plain(chain) => {
                for batch in Batch::cover(trials) {
                    let outcomes = chain.run(&key, batch, None, lap);
                    lanes_of(batch.lanes)
                        .for_each(|lane| tally.add(outcomes[lane], 1.0, payload_bits));
                }
                return tally;
            }
        };
        for segment in segments(trials) {
            let mut outcomes = Vec::new();
            let chosen = importance.choose(&key, segment, |cause, chain, batch, drawn| {
                let mut by_lane = chain.run(&key, batch, Some(drawn), lap);
                // With no broadcast block to cancel, the user can only guess its bits.
                for outcome in by_lane.iter_mut().filter(|_| cause == Cause::Cancelled) {
                    outcome.wrong_bits = outcome.wrong_bits.map(|_| payload_bits as u32 / 2);
                }
                outcomes.extend(lanes_of(batch.lanes).map(|lane| by_lane[lane]));
            });
            let mut all: Vec<_> = chosen.into_iter().zip(outcomes).collect();
            all.sort_unstable_by_key(|((trial, _), _)| *trial);
            for ((_, weight), outcome) in all {
                tally.add(outcome, weight, payload_bits);
            }
        }
        tally.assumed_floor = importance.take_assumed_floor();
        tally
    }
}
