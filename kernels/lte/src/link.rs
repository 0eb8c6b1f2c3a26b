//! Runs the trials of an operating point, and counts their errors.

use std::ops::Range;

use bmust_phy::link::{ChannelBits, Refusal, Standard, Trials};
use bmust_phy::sampling::{Cause, LayerMetrics};
use bmust_phy::{simd, trials};

use crate::chain::LteChain;
use crate::compat::{LinkTally, VectorPath};
use crate::config::{ConfigError, Layer, LinkConfig};
use crate::sampling::layer_metrics;

/// A link that is ready to run trials. A trial is one block, from payload to decoded payload.
///
/// ```
/// use bmust_lte::{Layer, Link, LinkConfig, Scheme, VectorPath};
///
/// let mut config = LinkConfig::default();
/// config.layer = Layer::Unicast;
/// config.scheme = Scheme::Om;
/// config.snr_db = 15.0;
/// let tally = Link::new(&config, VectorPath::detect())?.simulate([1; 32], 0..1000);
/// assert!((15..60).contains(&tally.errors));
/// # Ok::<(), bmust_lte::ConfigError>(())
/// ```
pub struct Link(Trials<LinkConfig>);

impl Link {
    /// Prepares the tables and buffers of one operating point. Under importance sampling it makes
    /// a pilot run too.
    pub fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        Ok(Self(Trials::new(config, path.into())?))
    }

    /// Runs `trials`. Trial `i` depends on nothing but the configuration, `key` and `i`.
    pub fn simulate(&mut self, key: [u8; 32], trials: Range<u64>) -> LinkTally {
        LinkConfig::run(&mut self.0, key, trials)
    }
}

#[doc(hidden)]
impl Standard for LinkConfig {
    type Chain = LteChain;
    type Tally = LinkTally;

    bmust_phy::standard_methods!();

    fn chain(&self, path: simd::VectorPath) -> Result<LteChain, Refusal> {
        Ok(LteChain::new(self, path)?)
    }

    /// Tilting one subframe's scattered paths cannot fade a line of sight, a static channel, or a
    /// block that is spread over several subframes. And the rating does not know of an estimator
    /// that reads earlier subframes.
    fn can_be_tilted(&self) -> bool {
        self.earlier_subframes() == 0
            && self.paths().line_of_sight == 0.0
            && !self.has_steady_paths()
            && self.parts(self.layer) == 1
    }

    fn chain_for(&self, cause: Cause, path: simd::VectorPath) -> Option<(LteChain, LayerMetrics)> {
        let own = self.clone();
        let config = match cause {
            Cause::Own => own,
            Cause::OwnAlone => Self { knows_broadcast: own.cancels_codeword(), ..own },
            Cause::Cancelled => Self {
                layer: Layer::Broadcast,
                interleaving_parts: 1,
                frequency_interleaving: None,
                ..own
            },
        };
        let mut chain = LteChain::new(&config, path).ok()?;
        chain.counts_cancelled = false;
        let metrics = layer_metrics(&config, &mut chain.front_end, path)?;
        Some((chain, metrics))
    }

    fn channel_bits<'a>(
        chain: &'a mut LteChain,
        key: &[u8; 32],
        batch: trials::Batch,
    ) -> ChannelBits<'a> {
        chain.channel_bits(key, batch)
    }

    fn run(link: &mut Trials<Self>, key: [u8; 32], trials: Range<u64>) -> LinkTally {
        match link {
            Trials::Plain(chain) => trials::simulate(&mut **chain, &key, trials).into(),
            Trials::Weighted(importance) => importance.simulate(&key, trials).into(),
        }
    }
}
