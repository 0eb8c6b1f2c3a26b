//! Runs the trials of an operating point, and counts their outcomes.

use std::ops::Range;

use bmust_phy::link::{ChannelBits, Refusal, Standard, Trials};
use bmust_phy::sampling::{Cause, LayerMetrics, segments};
use bmust_phy::simd::{VectorPath, lanes_of};
use bmust_phy::trials::{Batch, Chain as _};

use crate::chain::{Chain, Lap};
use crate::config::{ConfigError, Layer, LinkConfig};
use crate::sampling::layer_metrics;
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
pub struct Link(Trials<LinkConfig>);

impl Link {
    /// Prepares the tables and buffers of one operating point. Under importance sampling it makes
    /// a pilot run too.
    pub fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        Ok(Self(Trials::new(config, path)?))
    }

    /// Runs `trials`. Trial `i` depends on nothing but the configuration, `key` and `i`.
    pub fn simulate(&mut self, key: [u8; 32], trials: Range<u64>) -> LinkTally {
        LinkConfig::run(&mut self.0, key, trials)
    }

    /// The same, and tells `lap` the name of each stage as it ends. For the benchmark.
    #[doc(hidden)]
    pub fn simulate_in_stages(&mut self, key: [u8; 32], trials: Range<u64>, lap: Lap) -> LinkTally {
        run_in_stages(&mut self.0, key, trials, lap)
    }
}

#[doc(hidden)]
impl Standard for LinkConfig {
    type Chain = Chain;
    type Tally = LinkTally;

    bmust_phy::standard_methods!();

    fn chain(&self, path: VectorPath) -> Result<Chain, Refusal> {
        Ok(Chain::new(self, path)?)
    }

    /// HARQ reports first transmissions, which fail on ordinary channels, and a wrong block that
    /// passes its CRC ends it early. A precoder can cancel a strong channel.
    fn can_be_tilted(&self) -> bool {
        self.transmissions <= 1
            && self.transmit_antennas <= 1
            && self.statistics().paths.line_of_sight == 0.0
    }

    /// The receiver is never given the broadcast layer, so `OwnAlone` is the same as `Own`.
    fn chain_for(&self, cause: Cause, path: VectorPath) -> Option<(Chain, LayerMetrics)> {
        let layer = if cause == Cause::Cancelled { Layer::Broadcast } else { self.layer };
        let config = Self { layer, ..self.clone() };
        let mut chain = Chain::new(&config, path).ok()?;
        chain.counts_cancelled = false;
        let metrics = layer_metrics(&config, &mut chain, path).ok()?;
        Some((chain, metrics))
    }

    fn channel_bits<'a>(chain: &'a mut Chain, key: &[u8; 32], batch: Batch) -> ChannelBits<'a> {
        chain.channel_bits(key, batch)
    }

    fn run(link: &mut Trials<Self>, key: [u8; 32], trials: Range<u64>) -> LinkTally {
        run_in_stages(link, key, trials, &mut |_| {})
    }
}

fn run_in_stages(
    link: &mut Trials<LinkConfig>,
    key: [u8; 32],
    trials: Range<u64>,
    lap: Lap<'_>,
) -> LinkTally {
    let mut tally =
        LinkTally { trials: trials.end.saturating_sub(trials.start), ..LinkTally::default() };
    let importance = match link {
        Trials::Weighted(importance) => importance,
        Trials::Plain(chain) => {
            for batch in Batch::cover(trials) {
                let (results, bits) = (chain.run(&key, batch, None, lap), chain.payload_bits());
                lanes_of(batch.lanes).for_each(|lane| tally.add(results[lane], 1.0, bits));
            }
            return tally;
        }
    };
    let payload_bits = importance.payload_bits();
    for segment in segments(trials) {
        let mut results = Vec::new();
        let chosen = importance.choose(&key, segment, |cause, chain, batch, drawn| {
            let mut by_lane = chain.run(&key, batch, Some(drawn), lap);
            // With no broadcast block to cancel, the user can only guess its bits.
            for result in by_lane.iter_mut().filter(|_| cause == Cause::Cancelled) {
                result.wrong_bits = result.wrong_bits.map(|_| payload_bits as u32 / 2);
            }
            results.extend(lanes_of(batch.lanes).map(|lane| by_lane[lane]));
        });
        let mut all: Vec<_> = chosen.into_iter().zip(results).collect();
        all.sort_unstable_by_key(|((trial, _), _)| *trial);
        for ((_, weight), result) in all {
            tally.add(result, weight, payload_bits);
        }
    }
    tally.assumed_floor = importance.take_assumed_floor();
    tally
}
