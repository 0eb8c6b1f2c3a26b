//! What lies between the transmitter's resource grid and the receiver's: fading, OFDM and noise.

use crate::channel::{AntennaCorrelation, Fading, Response, Statistics, TimeCorrelation, Waveform};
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
    /// `None` if a trial sends the grid once.
    time_correlation: Option<TimeCorrelation>,
    /// Whether each path keeps its mean power.
    has_steady_paths: bool,
}

impl Propagation {
    /// The time-domain waveform needs the whole band, and symbols with no gaps between them.
    pub fn new(
        statistics: &Statistics,
        prbs: Prbs,
        correlation: AntennaCorrelation,
        path: VectorPath,
    ) -> Self {
        Self::with_visits(statistics, prbs, correlation, &[0.0], path)
    }

    /// For a trial that sends the grid at each of `starts_s`, while the channel moves on. Each is
    /// chosen by [`visit`](Self::visit).
    pub fn with_visits(
        statistics: &Statistics,
        prbs: Prbs,
        correlation: AntennaCorrelation,
        starts_s: &[f64],
        path: VectorPath,
    ) -> Self {
        let is_repeated = starts_s.len() > 1;
        let fading = if is_repeated || !statistics.paths.lie_within(prbs.grid().prefix_s) {
            Fading::with_every_frequency_mode(statistics, &prbs)
        } else {
            Fading::new(statistics, &prbs)
        };
        let antennas = correlation.antennas();
        let ofdm = match statistics.waveform {
            Waveform::FrequencyDomain => None,
            Waveform::TimeDomain { fft_size } => {
                Some(Ofdm::new(&prbs, fft_size, &statistics.paths, &fading, antennas, path))
            }
        };
        Self {
            path,
            coefficients: vec![IqRow::default(); antennas * fading.coefficients()],
            response: fading.response(&prbs, antennas),
            noise_variance: statistics.noise_variance as f32,
            time_correlation: is_repeated
                .then(|| TimeCorrelation::new(&fading, statistics.doppler_hz, starts_s, antennas)),
            has_steady_paths: false,
            correlation,
            ofdm,
            fading,
            prbs,
        }
    }

    /// Makes the channel static: each path has exactly its mean power, and only its phase is drawn.
    ///
    /// # Panics
    /// Unless the Doppler shift is zero, and a path lies outside the prefix. Then there is one
    /// coefficient for each path.
    pub fn with_steady_paths(self) -> Self {
        assert_eq!(self.fading.coefficients(), self.fading.path_weights(0).len());
        assert_eq!(self.fading.time.count(), 1);
        Self { has_steady_paths: true, ..self }
    }

    /// Draws the coefficients: independent Gaussians of unit power.
    pub fn draw(&mut self, source: &mut Generator) {
        source.fill_gaussian(self.drawn_mut());
    }

    /// The independent coefficients of a whole trial. They start with those of its first visit.
    pub fn drawn_mut(&mut self) -> &mut [IqRow] {
        self.time_correlation.as_mut().map_or(&mut self.coefficients, |it| &mut it.drawn)
    }

    /// The length of [`drawn_mut`](Self::drawn_mut).
    pub fn draws(&self) -> usize {
        self.time_correlation.as_ref().map_or(&self.coefficients, |it| &it.drawn).len()
    }

    /// Makes the response that of one of the trial's visits. They may be taken in any order.
    pub fn visit(&mut self, visit: usize) {
        if let Some(visits) = &self.time_correlation {
            visits.mix(self.path, visit, &mut self.coefficients);
            self.fading.start_at(visits.starts_s[visit]);
        }
        self.fade();
    }

    /// Turns the drawn coefficients into the response.
    pub fn fade(&mut self) {
        let Self { path, fading, coefficients, .. } = self;
        self.correlation.apply(*path, fading.coefficients(), coefficients);
        if self.has_steady_paths {
            coefficients
                .chunks_mut(fading.coefficients())
                .for_each(|antenna| fading.keep_phases(antenna));
        }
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
