//! What lies between the transmitter's resource grid and the receiver's: fading, OFDM and noise.

use crate::channel::{AntennaCorrelation, Fading, Response, Statistics, Waveform};
use crate::grid::{MAX_RUN, Prbs, Run};
use crate::lanes::{IqRow, Lanes, on_lanes};
use crate::ofdm::Ofdm;
use crate::random::Generator;
use crate::simd::VectorPath;

/// One antenna's samples of a run.
pub type Samples = [IqRow; MAX_RUN];

/// The channel and the noise of a batch, from one transmit antenna to each receive antenna.
pub struct Propagation {
    path: VectorPath,
    /// The resource blocks on which the channel is simulated.
    pub prbs: Prbs,
    pub fading: Fading,
    /// The coefficients of `fading`, one antenna after another.
    pub coefficients: Vec<IqRow>,
    /// The true channel.
    pub response: Response,
    pub noise_variance: f32,
    correlation: AntennaCorrelation,
    /// `None` for the frequency-domain waveform.
    ofdm: Option<Ofdm>,
}

impl Propagation {
    /// The time-domain waveform needs the whole band, and symbols with no gaps between them.
    pub fn new(
        statistics: &Statistics,
        prbs: Prbs,
        correlation: AntennaCorrelation,
        path: VectorPath,
    ) -> Self {
        let fading = if statistics.paths.longest_delay_s() > prbs.grid().prefix_s {
            Fading::with_every_frequency_mode(statistics, &prbs)
        } else {
            Fading::new(statistics, &prbs)
        };
        let antennas = correlation.antennas();
        let ofdm = match statistics.waveform {
            Waveform::FrequencyDomain => None,
            Waveform::TimeDomain { fft_size } => {
                Some(Ofdm::new(&prbs, fft_size, &statistics.paths, &fading, antennas))
            }
        };
        Self {
            path,
            coefficients: vec![IqRow::default(); antennas * fading.coefficients()],
            response: fading.response(&prbs, antennas),
            noise_variance: statistics.noise_variance as f32,
            correlation,
            ofdm,
            fading,
            prbs,
        }
    }

    /// Draws the coefficients: independent Gaussians of unit power.
    pub fn draw(&mut self, source: &mut Generator) {
        source.fill_gaussian(&mut self.coefficients);
    }

    /// Turns the drawn coefficients into the response.
    pub fn fade(&mut self) {
        let Self { path, fading, coefficients, .. } = self;
        self.correlation.apply(*path, fading.coefficients(), coefficients);
        fading.synthesise(*path, coefficients, self.prbs.first_subcarrier(), &mut self.response);
    }

    /// For the time-domain waveform, has `map` fill the whole grid, and sends it. In the frequency
    /// domain this does nothing: each run is sent when it is received.
    pub fn send(&mut self, map: impl FnOnce(&mut Ofdm)) {
        if let Some(ofdm) = &mut self.ofdm {
            map(ofdm);
            ofdm.propagate(&self.response, &self.coefficients);
        }
    }

    /// The grids of the time-domain waveform. With `None`, each resource element sees only its own
    /// symbol, times its own gain.
    #[inline]
    pub fn ofdm(&self) -> Option<&Ofdm> {
        self.ofdm.as_ref()
    }

    /// The noisy samples of a run at each antenna. Only the frequency-domain waveform reads `sent`.
    pub fn receive(
        &self,
        run: Run,
        sent: &Samples,
        noise: &mut Generator,
        antennas: &mut [Samples],
    ) {
        let (noise_amplitude, response) =
            (self.noise_variance.sqrt(), self.response.symbol(run.symbol));
        for (antenna, samples) in antennas.iter_mut().enumerate() {
            noise.fill_gaussian(&mut samples[..run.len()]);
            on_lanes!(self.path, lanes => {
                for ((subcarrier, sample), symbol) in run.subcarriers().zip(&mut *samples).zip(sent) {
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
