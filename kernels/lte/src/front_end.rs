//! The link from payload to soft bits.

use crate::air::Air;
use crate::config::{ConfigError, LinkConfig};
use crate::lanes::IqRow;
use crate::random::Streams;
use crate::receiver::{Receiver, Subframes};
use crate::simd::{LaneMask, VectorPath};
use crate::transmitter::Transmitter;

/// Everything before the counted layer's decoder, with the buffers of one batch.
pub(crate) struct FrontEnd {
    pub(crate) transmitter: Transmitter,
    pub(crate) air: Air,
    pub(crate) receiver: Receiver,
}

impl FrontEnd {
    pub(crate) fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        config.validate()?;
        let transmitter = Transmitter::new(config, path)?;
        Ok(Self {
            receiver: Receiver::new(config, &transmitter, path)?,
            air: Air::new(config, path),
            transmitter,
        })
    }

    /// Leaves a batch's soft bits in the receiver, and returns those of `lanes` that have any.
    /// `reshape` may change the channel's coefficients once they are drawn.
    pub(crate) fn run(
        &mut self,
        streams: &mut Streams,
        lanes: LaneMask,
        reshape: impl FnOnce(&mut [IqRow]),
    ) -> LaneMask {
        let Self { transmitter, air, receiver } = self;
        transmitter.encode(&mut streams.payload);
        air.draw(&mut streams.fading);
        reshape(&mut air.coefficients);
        air.fade();
        air.send(transmitter, &mut streams.filler);
        receiver.receive(Subframes { transmitter, air, streams }, lanes)
    }
}

#[cfg(test)]
impl FrontEnd {
    pub(crate) fn for_test(config: &LinkConfig) -> Self {
        Self::new(config, VectorPath::detect()).unwrap()
    }

    pub(crate) fn run_test_batch(&mut self, batch: u64) {
        self.run(&mut Streams::for_test(VectorPath::detect(), batch), LaneMask::MAX, |_| {});
    }
}
