//! Runs the trials of an operating point, and counts their outcomes.

use std::ops::Range;

use bmust_phy::sampling::{PilotRun, Sampler, segments};
use bmust_phy::simd::{VectorPath, lanes_of};
use bmust_phy::trials::{Batch, Chain as _};

use crate::chain::Chain;
use crate::config::{ConfigError, Layer, LinkConfig, Sampling};
use crate::rating::layer_metrics;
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
    chain: Chain,
    /// `None` if every trial is an ordinary one.
    sampler: Option<Sampler>,
}

impl Link {
    /// Prepares the tables and buffers of one operating point.
    pub fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        let mut chain = Chain::new(config, path)?;
        let sampler = match config.sampling {
            Sampling::Plain => None,
            Sampling::Importance => sampler(config, &mut chain, path),
        };
        Ok(Self { chain, sampler })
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
        let Self { chain, sampler } = self;
        let payload_bits = chain.payload_bits();
        let mut tally =
            LinkTally { trials: trials.end.saturating_sub(trials.start), ..LinkTally::default() };
        let Some(sampler) = sampler else {
            for batch in Batch::cover(trials) {
                let outcomes = chain.run(&key, batch, None, lap);
                lanes_of(batch.lanes).for_each(|lane| tally.add(outcomes[lane], 1.0, payload_bits));
            }
            return tally;
        };
        for segment in segments(trials) {
            let mut outcomes = Vec::new();
            let chosen = sampler.choose(&key, segment, &mut |batch, coefficients| {
                let by_lane = chain.run(&key, batch, Some(coefficients), lap);
                outcomes.extend(lanes_of(batch.lanes).map(|lane| by_lane[lane]));
            });
            for (outcome, &(_, weight)) in outcomes.into_iter().zip(chosen) {
                tally.add(outcome, weight, payload_bits);
            }
        }
        tally
    }
}

/// Makes the pilot runs on `chain`, the link of `config`. `None` where plain sampling is as good.
fn sampler(config: &LinkConfig, chain: &mut Chain, path: VectorPath) -> Option<Sampler> {
    // Shrinking the scattered paths cannot fade a line of sight.
    if config.statistics().paths.line_of_sight > 0.0 {
        return None;
    }
    let pilot_run = |config: &LinkConfig, chain: &mut Chain| {
        let metrics = layer_metrics(config, chain.channel.trial_fading(), path).ok()?;
        PilotRun::new(chain, metrics, path)
    };
    // With retransmissions no single broadcast block decides the trial, so those get no tilt.
    let cancelled = || {
        let broadcast = LinkConfig { layer: Layer::Broadcast, ..config.clone() };
        let is_decisive = config.cancels_codeword() && config.transmissions == 1;
        is_decisive.then(|| pilot_run(&broadcast, &mut Chain::new(&broadcast, path).ok()?))?
    };
    Sampler::new(pilot_run(config, chain)?, cancelled, chain.coefficients(), path)
}
