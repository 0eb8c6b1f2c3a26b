//! Runs the trials of an operating point, and counts their errors.

use std::ops::Range;

use crate::chain::{Batch, Chain};
use crate::config::{ConfigError, LinkConfig, Sampling};
use crate::sampling::Sampler;
use crate::simd::VectorPath;
use crate::tally::{LinkTally, LostBlock};

/// A link that is ready to run trials. A trial is one subframe, from payload to decoded payload.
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
            Sampling::Importance => Sampler::new(config, &mut chain, path)?,
        };
        Ok(Self { chain, sampler })
    }

    /// Runs `trials`. Trial `i` depends on nothing but the configuration, `key` and `i`.
    pub fn simulate(&mut self, key: [u8; 32], trials: Range<u64>) -> LinkTally {
        if let Some(sampler) = &mut self.sampler {
            return sampler.simulate(&mut self.chain, &key, trials);
        }
        // Whole numbers, so that the order in which blocks leave the decoder cannot matter.
        let (mut errors, mut bits, mut bit_squares) = (0u64, 0u128, 0u128);
        let mut count = |lost: LostBlock| {
            errors += 1;
            bits += u128::from(lost.wrong_bits);
            bit_squares += u128::from(lost.wrong_bits).pow(2);
        };
        for batch in Batch::cover(trials.clone()) {
            self.chain.send(&key, batch, |_| {}, &mut count);
        }
        self.chain.finish(&mut count);

        let trials = trials.end.saturating_sub(trials.start);
        let payload_bits = self.chain.payload_bits() as f64;
        LinkTally {
            trials,
            errors,
            decoded: trials,
            weight_sum: errors as f64,
            weight_squares: errors as f64,
            bit_sum: bits as f64 / payload_bits,
            bit_squares: bit_squares as f64 / (payload_bits * payload_bits),
        }
    }
}
