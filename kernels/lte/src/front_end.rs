//! The link from payload to LLRs.

use bmust_phy::lanes::IqRow;
use bmust_phy::propagation::Propagation;
use bmust_phy::random::Streams;
use bmust_phy::simd::{LaneMask, VectorPath};

use crate::config::{ConfigError, LinkConfig};
use crate::receiver::{Receiver, Subframes};
use crate::transmitter::Transmitter;

/// Everything before the counted layer's decoder, with the buffers of one batch.
pub(crate) struct FrontEnd {
    pub(crate) transmitter: Transmitter,
    pub(crate) channel: Propagation,
    pub(crate) receiver: Receiver,
}

impl FrontEnd {
    pub(crate) fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        config.validate()?;
        let transmitter = Transmitter::new(config, path)?;
        Ok(Self {
            receiver: Receiver::new(config, &transmitter, path)?,
            channel: Propagation::new(
                &config.statistics(),
                config.simulated_prbs(),
                config.correlation(),
                path,
            ),
            transmitter,
        })
    }

    /// Leaves a batch's LLRs in the receiver, and returns those of `lanes` that have any. The
    /// channel is drawn, unless its `coefficients` are given.
    pub(crate) fn run(
        &mut self,
        streams: &mut Streams,
        lanes: LaneMask,
        coefficients: Option<&[IqRow]>,
    ) -> LaneMask {
        let Self { transmitter, channel, receiver } = self;
        transmitter.encode(&mut streams.payload);
        match coefficients {
            Some(given) => channel.coefficients.copy_from_slice(given),
            None => channel.draw(&mut streams.fading),
        }
        channel.fade();
        channel.send(|ofdm| transmitter.map(&mut streams.filler, ofdm));
        receiver.receive(Subframes { transmitter, channel, streams }, lanes)
    }
}

#[cfg(test)]
impl FrontEnd {
    pub(crate) fn for_test(config: &LinkConfig) -> Self {
        Self::new(config, VectorPath::detect()).unwrap()
    }

    pub(crate) fn run_test_batch(&mut self, batch: u64) {
        self.run(&mut Streams::for_batch(VectorPath::detect(), batch), LaneMask::MAX, None);
    }
}
