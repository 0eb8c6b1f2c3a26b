//! The whole link.

use std::ops::Range;

use crate::{ConfigError, LinkConfig, LinkTally, VectorPath};

/// A link that is ready to run trials.
pub struct Link {}

impl Link {
    /// Prepares the tables and buffers of one operating point.
    pub fn new(config: &LinkConfig, _path: VectorPath) -> Result<Self, ConfigError> {
        config.validate()?;
        Ok(Self {})
    }

    /// Runs `trials`. Trial `i` depends on nothing but the configuration, `key` and `i`.
    pub fn simulate(&mut self, _key: [u8; 32], _trials: Range<u64>) -> LinkTally {
        unimplemented!("the receiver chain")
    }
}
