//! Runs the trials of an operating point, and counts their errors.

use std::ops::Range;

use bmust_phy::sampling::{Importance, Plan, Survey};
use bmust_phy::trials;

use crate::chain::LteChain;
use crate::config::{ConfigError, LinkConfig};
use crate::sampling::Sampled;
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
pub struct Link(Trials);

enum Trials {
    Plain(Box<LteChain>),
    Weighted(Importance<LteChain>),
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
        Ok(Sampled::of(config).map(|link| Survey::run(&link, key, path.into())).unwrap_or_default())
    }

    /// Makes no pilot run. With no plan that suits it, every trial is an ordinary one.
    #[doc(hidden)]
    pub fn with_plan(
        config: &LinkConfig,
        plan: Option<&Plan>,
        path: VectorPath,
    ) -> Result<Self, ConfigError> {
        let weighted = plan.and_then(|plan| {
            config.validate().ok()?;
            Importance::new(&Sampled::of(config)?, plan, path.into())
        });
        Ok(Self(match weighted {
            Some(importance) => Trials::Weighted(importance),
            None => Trials::Plain(Box::new(LteChain::new(config, path.into())?)),
        }))
    }

    /// Runs `trials`. Trial `i` depends on nothing but the configuration, `key` and `i`.
    pub fn simulate(&mut self, key: [u8; 32], trials: Range<u64>) -> LinkTally {
        let tally = match &mut self.0 {
            Trials::Plain(chain) => trials::simulate(&mut **chain, &key, trials),
            Trials::Weighted(importance) => importance.simulate(&key, trials),
        };
        tally.into()
    }
}
