//! Runs the trials of an operating point, and counts their errors.

use std::ops::Range;

use bmust_phy::sampling::Sampler;
use bmust_phy::trials;

use crate::chain::LteChain;
use crate::config::{ConfigError, LinkConfig, Sampling};
use crate::sampling::sampler;
use crate::wrappers::{LinkTally, VectorPath};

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
pub struct Link {
    chain: LteChain,
    /// `None` if every trial is an ordinary one.
    sampler: Option<Sampler>,
}

impl Link {
    /// Prepares the tables and buffers of one operating point.
    pub fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        let mut chain = LteChain::new(config, path.into())?;
        let sampler = match config.sampling {
            Sampling::Plain => None,
            Sampling::Importance => sampler(config, &mut chain, path.into()),
        };
        Ok(Self { chain, sampler })
    }

    /// Runs `trials`. Trial `i` depends on nothing but the configuration, `key` and `i`.
    pub fn simulate(&mut self, key: [u8; 32], trials: Range<u64>) -> LinkTally {
        let tally = match &mut self.sampler {
            Some(sampler) => sampler.simulate(&mut self.chain, &key, trials),
            None => trials::simulate(&mut self.chain, &key, trials),
        };
        tally.into()
    }
}
