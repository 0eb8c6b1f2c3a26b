//! Receives a batch run by run, and combines the antennas.

use bmust_phy::combiner::{Combiner, Equalised, Workspace};
use bmust_phy::estimation::Estimator;
use bmust_phy::grid::Run;
use bmust_phy::propagation::{Propagation, Samples};
use bmust_phy::random::Streams;
use bmust_phy::simd::VectorPath;

use crate::reference_signal::PilotRun;
use crate::transmitter::Transmitter;

/// A batch as the receiver meets it.
pub(crate) struct Subframes<'a> {
    pub(crate) transmitter: &'a Transmitter,
    pub(crate) channel: &'a Propagation,
    pub(crate) streams: &'a mut Streams,
}

/// Combines with the estimator's gains, or else with the true ones.
pub(crate) fn combiner<'a>(
    path: VectorPath,
    channel: &'a Propagation,
    estimator: Option<&'a Estimator>,
) -> Combiner<'a> {
    Combiner { path, truth: &channel.response, noise_variance: channel.noise_variance, estimator }
}

/// Space for one run at the antennas.
pub(super) struct Antennas {
    samples: Vec<Samples>,
    scratch: Samples,
    pub(super) workspace: Workspace,
}

impl Antennas {
    pub(super) fn new(count: usize) -> Self {
        Self {
            samples: vec![Samples::default(); count],
            scratch: Samples::default(),
            workspace: Workspace::default(),
        }
    }

    /// Each antenna's samples of a run of pilots.
    pub(super) fn receive_pilots(
        &mut self,
        pilots: PilotRun,
        subframes: &mut Subframes<'_>,
    ) -> &[Samples] {
        let Subframes { transmitter, channel, streams } = subframes;
        transmitter.pilots(pilots, &mut self.scratch);
        channel.receive(pilots.run, &self.scratch, &mut streams.noise, &mut self.samples);
        &self.samples
    }

    /// Each antenna's samples of a data run.
    pub(super) fn receive_data(&mut self, run: Run, subframes: &mut Subframes<'_>) -> &[Samples] {
        let Subframes { transmitter, channel, streams } = subframes;
        // The time-domain waveform has sent the whole subframe already.
        if channel.ofdm().is_none() {
            transmitter.data(run, &mut streams.filler, &mut self.scratch[..run.len()]);
        }
        channel.receive(run, &self.scratch, &mut streams.noise, &mut self.samples);
        &self.samples
    }

    /// Receives a data run and combines it, in one step where the waveform allows.
    pub(super) fn equalise(
        &mut self,
        run: Run,
        subframes: &mut Subframes<'_>,
        combiner: Combiner<'_>,
        out: &mut Equalised,
    ) {
        if subframes.channel.ofdm().is_none() {
            let Streams { filler, noise, .. } = subframes.streams;
            subframes.transmitter.data(run, filler, &mut out.symbols[..run.len()]);
            combiner.pass_with_noise(run, noise, &mut self.workspace, out);
        } else {
            combiner.combine(run, self.receive_data(run, subframes), out);
        }
    }
}
