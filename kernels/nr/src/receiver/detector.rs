//! One run of resource elements on its way from the antennas to the demapper.

use bmust_phy::combiner::{Combiner, Equalised};
use bmust_phy::grid::MAX_RUN;
use bmust_phy::lanes::IqRow;
use bmust_phy::modulation::Constellation;
use bmust_phy::propagation::Samples;
use bmust_phy::random::Streams;
use bmust_phy::simd::{BitRow, VectorPath};
use bmust_phy::superposition::Superposition;

use super::two_streams::Matched;
use crate::slot::DataRun;
use crate::transmitter::Transmitter;

/// Maximum ratio combining of one stream, or MMSE detection of two.
pub(super) struct RunDetector {
    path: VectorPath,
    /// `None` for one stream.
    pub(super) matched: Option<Box<Matched>>,
    /// Whether the broadcast layer is subtracted, so that `equalised` holds the unicast layer.
    is_cancelled: bool,
    unicast_power: f32,
    superposition: Superposition,
    noise: Samples,
    equalised: Equalised,
}

impl RunDetector {
    pub(super) fn new(
        streams: usize,
        unicast_power: f64,
        superposition: Superposition,
        path: VectorPath,
    ) -> Self {
        Self {
            path,
            matched: (streams == 2).then(Box::default),
            is_cancelled: false,
            superposition,
            unicast_power: (unicast_power as f32).max(f32::EPSILON),
            noise: Samples::default(),
            equalised: Equalised::default(),
        }
    }

    /// Sends a run through the channel.
    pub(super) fn receive(
        &mut self,
        data: DataRun,
        transmitter: &Transmitter,
        link: Combiner<'_>,
        streams: &mut Streams,
    ) {
        let sent = &mut self.equalised.symbols[..data.symbols];
        transmitter.data(data, &mut streams.filler, sent);
        streams.noise.fill_gaussian(&mut self.noise[..data.symbols]);
        self.is_cancelled = false;
        match &mut self.matched {
            Some(matched) => matched.receive(link, data.run, sent, &self.noise),
            None => link.pass_through(data.run, &self.noise, &mut self.equalised),
        }
    }

    /// Subtracts the broadcast symbols of `bits`, times the gains that the receiver knows.
    pub(super) fn subtract(&mut self, constellation: Constellation, bits: &[BitRow]) {
        self.is_cancelled = true;
        let Some(matched) = &mut self.matched else {
            return self.superposition.remove(
                self.path,
                constellation,
                bits,
                &mut self.equalised.symbols,
            );
        };
        let mut symbols = [IqRow::default(); MAX_RUN];
        constellation.add(self.path, bits, &mut symbols);
        matched.subtract(self.path, &symbols);
        matched.equalise(self.path, self.unicast_power, &mut self.equalised);
        self.superposition.mirror(self.path, constellation, bits, &mut self.equalised.symbols);
    }

    /// The symbols by resource element and stream, and the variance of the noise on each.
    pub(super) fn equalised(&mut self) -> &Equalised {
        if let Some(matched) = self.matched.as_ref().filter(|_| !self.is_cancelled) {
            matched.equalise(self.path, 1.0, &mut self.equalised);
        }
        &self.equalised
    }
}
