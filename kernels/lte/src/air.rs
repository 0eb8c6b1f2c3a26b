//! What lies between the transmitter's resource grid and the receiver's.

use crate::channel::{Fading, Response, Statistics, correlate_antennas};
use crate::config::{LinkConfig, Waveform};
use crate::grid::{PRB_SUBCARRIERS, Prbs, Run};
use crate::lanes::{IqRow, Lanes, on_lanes};
use crate::ofdm::Ofdm;
use crate::random::{Generator, Streams};
use crate::simd::VectorPath;
use crate::transmitter::Transmitter;

/// One antenna's samples of a run.
pub(crate) type Samples = [IqRow; PRB_SUBCARRIERS];

/// The channel and the noise of a batch.
pub(crate) struct Air {
    path: VectorPath,
    /// The resource blocks on which the channel is simulated.
    pub(crate) prbs: Prbs,
    pub(crate) fading: Fading,
    /// The coefficients of `fading`, one antenna after another.
    pub(crate) coefficients: Vec<IqRow>,
    /// The true channel.
    pub(crate) response: Response,
    pub(crate) noise_variance: f32,
    antenna_correlation: f64,
    ofdm: Option<Ofdm>,
}

impl Air {
    pub(crate) fn new(config: &LinkConfig, path: VectorPath) -> Self {
        let (statistics, prbs) = (Statistics::of(config), config.simulated_prbs());
        let fading = Fading::new(&statistics, &prbs);
        Self {
            path,
            coefficients: vec![IqRow::default(); config.antennas * fading.coefficients()],
            response: fading.response(&prbs, config.antennas),
            noise_variance: statistics.noise_variance as f32,
            antenna_correlation: config.antenna_correlation,
            ofdm: (config.waveform == Waveform::TimeDomain)
                .then(|| Ofdm::new(config, &statistics.paths, &fading)),
            fading,
            prbs,
        }
    }

    /// Draws the coefficients: independent Gaussians of unit power.
    pub(crate) fn draw(&mut self, source: &mut Generator) {
        source.fill_gaussian(&mut self.coefficients);
    }

    /// Turns the drawn coefficients into the response.
    pub(crate) fn fade(&mut self) {
        let Self { path, fading, coefficients, .. } = self;
        if self.antenna_correlation > 0.0 {
            correlate_antennas(
                *path,
                self.antenna_correlation,
                fading.coefficients(),
                coefficients,
            );
        }
        let first_subcarrier = self.prbs.subcarriers().next().unwrap_or_default();
        fading.synthesise(*path, coefficients, first_subcarrier, &mut self.response);
    }

    /// Sends the whole subframe if the waveform is the time-domain one. In the frequency domain,
    /// each run is sent when it is received.
    pub(crate) fn send(&mut self, transmitter: &Transmitter, filler: &mut Generator) {
        if let Some(ofdm) = &mut self.ofdm {
            ofdm.map(self.path, transmitter, filler);
            ofdm.propagate(&self.response, &self.coefficients);
        }
    }

    /// Whether each resource element sees only its own symbol, times its own gain.
    pub(crate) fn is_diagonal(&self) -> bool {
        self.ofdm.is_none()
    }

    /// The noisy samples of a run at each antenna. `sent` gives its symbols, if they are needed.
    pub(crate) fn receive(
        &self,
        run: Run,
        streams: &mut Streams,
        sent: impl FnOnce(&mut Generator, &mut [IqRow]),
        scratch: &mut Samples,
        antennas: &mut [Samples],
    ) {
        let symbols = &mut scratch[..run.len()];
        if self.is_diagonal() {
            sent(&mut streams.filler, symbols);
        }
        let (noise_amplitude, response) =
            (self.noise_variance.sqrt(), self.response.symbol(run.symbol));
        for (antenna, samples) in antennas.iter_mut().enumerate() {
            streams.noise.fill_gaussian(&mut samples[..run.len()]);
            on_lanes!(self.path, lanes => {
                for ((subcarrier, sample), symbol) in run.subcarriers().zip(&mut *samples).zip(&*symbols) {
                    let faded = match &self.ofdm {
                        Some(ofdm) => lanes.load_iq(ofdm.received(run.symbol, subcarrier, antenna)),
                        None => response.gain(lanes, subcarrier, antenna) * lanes.load_iq(symbol),
                    };
                    lanes.store_iq(faded + lanes.load_iq(sample).scale(noise_amplitude), sample);
                }
            });
        }
    }
}
