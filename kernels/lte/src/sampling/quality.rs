//! A cheap forecast of how well a channel carries one layer. It only steers the effort: whether a
//! block is lost is always for the decoder to say.

use num_complex::Complex32;

use crate::channel::{Fading, correlate_antennas, from_db};
use crate::config::{ConfigError, Estimation, Layer, LinkConfig, Waveform};
use crate::lanes::{IqRow, Lanes, Real, Row, ln, on_lanes, single};
use crate::simd::{LANES, VectorPath};

/// The symbols that the probes visit in turn.
const PROBED_SYMBOLS: [usize; 3] = [1, 8, 5];
/// About the error of interpolation, or the interference between subcarriers, on the paper's channel.
const RECEIVER_FLOOR_DB: f64 = -35.0;

/// Rates a channel by the logarithm of the flat gain that has the same mutual information.
///
/// `ln((1 + s) / (1 + s / M))` stands for the information of M points at an SINR of `s`. As a
/// function of the gain `g`, that is a constant less `ln((g + saturation) / (g + onset))`.
pub(super) struct Quality {
    path: VectorPath,
    /// For each probed resource element, what each coefficient of an antenna adds to its gain.
    probes: Vec<Vec<Complex32>>,
    onset: f32,
    saturation: f32,
    antenna_correlation: f64,
    correlated: Vec<IqRow>,
    /// A flat channel with this gain is surely too weak.
    pub(super) hopeless_gain: f64,
}

impl Quality {
    pub(super) fn new(
        config: &LinkConfig,
        fading: &Fading,
        subcarriers: &[usize],
        path: VectorPath,
    ) -> Result<Self, ConfigError> {
        let is_exact =
            config.estimation == Estimation::Ideal && config.waveform == Waveform::FrequencyDomain;
        let noise =
            from_db(-config.snr_db) + if is_exact { 0.0 } else { from_db(RECEIVER_FLOOR_DB) };
        let signal = config.power(config.layer);
        let interference =
            if config.layer == Layer::Broadcast { config.power(Layer::Unicast) } else { 0.0 };
        let points = f64::from(1 << config.transport_block(config.layer)?.0.modulation().order());
        let shannon_sinr = libm::exp2(config.bits_per_re()?) - 1.0;

        let probe = |(&subcarrier, &symbol)| {
            fading.gains(symbol, subcarrier).into_iter().map(single).collect()
        };
        Ok(Self {
            path,
            probes: subcarriers.iter().zip(PROBED_SYMBOLS.iter().cycle()).map(probe).collect(),
            onset: (noise / (signal + interference)) as f32,
            saturation: (points * noise / (signal + points * interference)) as f32,
            antenna_correlation: config.antenna_correlation,
            correlated: Vec::new(),
            hopeless_gain: shannon_sinr * noise / signal / 2.0,
        })
    }

    /// The quality of each lane.
    pub(super) fn of<'a>(&'a mut self, mut coefficients: &'a [IqRow]) -> [f64; LANES] {
        let per_antenna = self.probes[0].len();
        if self.antenna_correlation > 0.0 {
            coefficients.clone_into(&mut self.correlated);
            correlate_antennas(
                self.path,
                self.antenna_correlation,
                per_antenna,
                &mut self.correlated,
            );
            coefficients = &self.correlated;
        }
        let mut shortfalls = Row::default();
        on_lanes!(self.path, lanes => {
            let mut sum = lanes.splat(0.0);
            for probe in &self.probes {
                let mut gain = lanes.splat(0.0);
                for antenna in coefficients.chunks_exact(per_antenna) {
                    let mut response = lanes.zero_iq();
                    for (coefficient, &weight) in antenna.iter().zip(probe) {
                        response = response + lanes.load_iq(coefficient).times_constant(weight);
                    }
                    gain += response.norm_sqr();
                }
                sum += ln(lanes, (gain + self.saturation) / (gain + self.onset));
            }
            let mean = sum * (1.0 / self.probes.len() as f32);
            lanes.store(mean.at_least(lanes.splat(1e-9)), &mut shortfalls);
        });
        let (onset, saturation) = (f64::from(self.onset), f64::from(self.saturation));
        shortfalls.0.map(|shortfall| {
            let gain = (saturation - onset) / libm::expm1(shortfall.into()) - onset;
            libm::log(gain.max(1e-6 * onset))
        })
    }
}
