//! A cheap forecast of how well a channel carries one layer. It only steers the effort: whether a
//! block is lost is always for the decoder to say.

use std::f32::consts::LOG2_E;

use num_complex::Complex32;

use crate::channel::{Fading, correlate_antennas, from_db};
use crate::config::{ConfigError, Estimation, Layer, LinkConfig, Waveform};
use crate::lanes::{IqRow, Lanes, Real, Row, exp2, ln, on_lanes, single};
use crate::simd::VectorPath;

/// The symbols that the probes visit in turn.
const PROBED_SYMBOLS: [usize; 3] = [1, 8, 5];
/// About the error of interpolation, or the interference between subcarriers, on the paper's channel.
const RECEIVER_FLOOR_DB: f64 = -35.0;

/// Rates a channel by the logarithm of the flat gain that has the same effective SINR,
/// `-beta ln(mean(exp(-SINR / beta)))`.
pub(super) struct Quality {
    path: VectorPath,
    /// For each probed resource element, what each coefficient of an antenna adds to its gain.
    probes: Vec<Vec<Complex32>>,
    /// SINR / beta is `gain / (noise + interference gain)`.
    noise: f32,
    interference: f32,
    antenna_correlation: f64,
    correlated: Vec<IqRow>,
    /// A flat channel with this gain is surely too weak.
    pub(super) hopeless_gain: f64,
    pub(super) code_rate: f64,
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
        let order = config.transport_block(config.layer)?.0.modulation().order();
        let bits_per_re = config.bits_per_re()?;
        let code_rate = bits_per_re / order as f64;
        // A rule of thumb: the denser the constellation and the weaker the code, the later a
        // resource element stops gaining from more SINR.
        let beta = (0.55 * f64::from(1 << order) * code_rate).max(1.5);

        let probe = |(&subcarrier, &symbol)| {
            fading.gains(symbol, subcarrier).into_iter().map(single).collect()
        };
        Ok(Self {
            path,
            probes: subcarriers.iter().zip(PROBED_SYMBOLS.iter().cycle()).map(probe).collect(),
            noise: (beta * noise / signal) as f32,
            interference: (beta * interference / signal) as f32,
            antenna_correlation: config.antenna_correlation,
            correlated: Vec::new(),
            code_rate,
            hopeless_gain: (libm::exp2(bits_per_re) - 1.0) * noise / signal / 2.0,
        })
    }

    /// The quality of each lane.
    pub(super) fn of<'a>(&'a mut self, mut coefficients: &'a [IqRow]) -> Row {
        // Keeps rounding from taking a logarithm's argument to zero.
        const LEAST: f32 = 1e-4;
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
        let mut qualities = Row::default();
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
                let exponent = gain * -LOG2_E / (gain * self.interference + self.noise);
                sum += exp2(exponent.at_least(lanes.splat(-100.0)));
            }
            let mean = sum * (1.0 / self.probes.len() as f32);
            let effective = (-ln(lanes, mean)).at_least(lanes.splat(LEAST));
            let headroom = (-effective * self.interference + 1.0).at_least(lanes.splat(LEAST));
            lanes.store(ln(lanes, effective * self.noise / headroom), &mut qualities);
        });
        qualities
    }
}
