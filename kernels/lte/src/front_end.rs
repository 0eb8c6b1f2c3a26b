//! The link from payload to LLRs.

use bmust_phy::lanes::IqRow;
use bmust_phy::propagation::Propagation;
use bmust_phy::random::Streams;
use bmust_phy::simd::{LaneMask, LlrRow, VectorPath};

use crate::config::{ConfigError, LinkConfig};
use crate::interleaver::Deinterleaver;
use crate::receiver::{Receiver, Subframes};
use crate::transmitter::Transmitter;

/// Everything before the counted layer's decoder, with the buffers of one batch.
pub(crate) struct FrontEnd {
    pub(crate) transmitter: Transmitter,
    pub(crate) channel: Propagation,
    pub(crate) receiver: Receiver,
    /// `None` if the block fills one subframe in the order of its bits.
    deinterleaver: Option<Deinterleaver>,
    parts: usize,
    /// The subframes before each part whose pilots the receiver reads.
    earlier_subframes: usize,
}

impl FrontEnd {
    pub(crate) fn new(config: &LinkConfig, path: VectorPath) -> Result<Self, ConfigError> {
        config.validate()?;
        let transmitter = Transmitter::new(config, path)?;
        let (parts, earlier_subframes) = (config.parts(config.layer), config.earlier_subframes());
        let start_s = |visit: usize| {
            let (part, age) = (visit / (earlier_subframes + 1), visit % (earlier_subframes + 1));
            ((part * config.interleaving_gap) as f64 - age as f64)
                * config.numerology().subframe_s()
        };
        let starts_s: Vec<f64> = (0..parts * (earlier_subframes + 1)).map(start_s).collect();
        let interleaver = transmitter.counted.interleaver();
        let (prbs, correlation) = (config.simulated_prbs(), config.correlation());
        let channel =
            Propagation::with_visits(&config.statistics(), prbs, correlation, &starts_s, path);
        Ok(Self {
            receiver: Receiver::new(config, &transmitter, path)?,
            channel: if config.has_steady_paths() { channel.with_steady_paths() } else { channel },
            deinterleaver: interleaver.map(|it| Deinterleaver::new(it.clone(), parts)),
            transmitter,
            parts,
            earlier_subframes,
        })
    }

    /// Receives a batch up to its [`llrs`](Self::llrs), and returns those of `lanes` that have any.
    /// The channel is drawn, unless its `coefficients` are given.
    pub(crate) fn run(
        &mut self,
        streams: &mut Streams,
        mut lanes: LaneMask,
        coefficients: Option<&[IqRow]>,
    ) -> LaneMask {
        let Self { transmitter, channel, receiver, deinterleaver, parts, earlier_subframes } = self;
        transmitter.encode(&mut streams.payload);
        match coefficients {
            Some(given) => channel.drawn_mut().copy_from_slice(given),
            None => channel.draw(&mut streams.fading),
        }
        for part in 0..*parts {
            let visit = part * (*earlier_subframes + 1);
            for age in 1..=*earlier_subframes {
                channel.visit(visit + age);
                channel.send(|ofdm| transmitter.map_earlier(age, &mut streams.filler, ofdm));
                receiver.receive_pilots(age, &mut Subframes { transmitter, channel, streams });
            }
            transmitter.counted.select(part);
            channel.visit(visit);
            channel.send(|ofdm| transmitter.map(&mut streams.filler, ofdm));
            lanes = receiver.receive(Subframes { transmitter, channel, streams }, lanes);
            if let Some(deinterleaver) = deinterleaver {
                deinterleaver.collect(part, &receiver.demapper.llrs, receiver.demapper.scale);
            }
        }
        if let Some(deinterleaver) = deinterleaver {
            deinterleaver.equalise_scales();
        }
        lanes
    }

    /// Of the counted block, still scrambled, in the order of its coded bits.
    pub(crate) fn llrs(&self) -> &[LlrRow] {
        self.deinterleaver.as_ref().map_or(&self.receiver.demapper.llrs, |whole| &whole.llrs)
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
