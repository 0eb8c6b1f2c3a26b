//! From combined symbols to soft bits.

use super::combiner::{Combiner, Equalised, LEAST_GAIN};
use super::joint::{JointConstellation, MAX_NATS};
use super::linear::Interpolator;
use super::lmmse::first_window;
use crate::channel::from_db;
use crate::coding::Modulation;
use crate::config::{ConfigError, Demapper, Estimation, Layer, LinkConfig};
use crate::grid::{PRB_SUBCARRIERS, Prbs};
use crate::lanes::{Lanes, Real, Row, Word, on_lanes};
use crate::modulation::Constellation;
use crate::ofdm::effective_channel;
use crate::simd::{SoftRow, VectorPath};
use crate::transmitter::constellation;

/// The largest soft bit that the decoder tells apart.
const SOFT_LIMIT: f32 = 511.0;
/// The finest scale of soft bits, in steps per nat.
const MAX_SCALE: f32 = 16.0;
/// At high SNR the scale shrinks, so that a nearest neighbour is this far away on average.
/// Fewer steps blur the faded elements that decide a block at a high code rate.
const NEIGHBOUR_STEPS: f32 = 192.0;
/// Linear estimation gives overconfident ratios. Clipping them as early would flatter the receiver.
const NEIGHBOUR_STEPS_IF_LINEAR: f32 = 64.0;

/// The demapper of one layer.
pub(super) struct SoftDemapper {
    path: VectorPath,
    pub(super) constellation: Constellation,
    /// The power of a layer that is still superposed.
    interference: f32,
    /// The factor by which the combiner's variances are too small.
    noise_factor: f32,
    neighbour_steps: f32,
    joint: Option<JointConstellation>,
}

impl SoftDemapper {
    /// For a layer that is received alone, or after cancellation.
    pub(super) fn alone(
        config: &LinkConfig,
        path: VectorPath,
        constellation: Constellation,
    ) -> Self {
        let neighbour_steps = match config.estimation {
            Estimation::Linear => NEIGHBOUR_STEPS_IF_LINEAR,
            Estimation::Ideal | Estimation::Lmmse => NEIGHBOUR_STEPS,
        };
        Self {
            path,
            constellation,
            interference: 0.0,
            noise_factor: 1.0,
            neighbour_steps,
            joint: None,
        }
    }

    /// For a layer that still has the other on it, if any is sent.
    pub(super) fn superposed(
        config: &LinkConfig,
        layer: Layer,
        path: VectorPath,
    ) -> Result<Self, ConfigError> {
        let mut demapper = Self::alone(config, path, constellation(config, layer)?);
        demapper.interference = config.power(layer.other()) as f32;
        if demapper.interference > 0.0 {
            // Max-log ratios of a layer alone only scale with the noise, so those need no floor.
            demapper.noise_factor =
                (unknown_disturbance(config, path) / from_db(-config.snr_db)).max(1.0) as f32;
        }
        if demapper.interference > 0.0 && config.demapper == Demapper::Joint {
            let other = constellation(config, layer.other())?;
            demapper.joint = Some(JointConstellation::new(demapper.constellation, other));
        }
        Ok(demapper)
    }

    /// The steps per nat that suit each subframe, from the SINR of two elements per resource block.
    pub(super) fn scale(&self, combiner: Combiner<'_>, prbs: &Prbs) -> Row {
        const PROBES: [(usize, usize); 2] = [(2, 3), (7, 9)];
        let distance = 2.0 * self.constellation.unit;
        let wanted_sum =
            self.neighbour_steps / (distance * distance) * (PROBES.len() * prbs.len()) as f32;
        // The joint demapper's ratios end at `MAX_NATS`, and a coarser scale would round them away.
        let least = if self.joint.is_some() { SOFT_LIMIT / MAX_NATS } else { 0.0 };
        let (response, mut scale) = (combiner.response(), Row::default());
        on_lanes!(self.path, lanes => {
            let mut sinr_sum = lanes.splat(0.0);
            for prb in prbs.iter() {
                for (symbol, offset) in PROBES {
                    let subcarrier = prb * PRB_SUBCARRIERS + offset;
                    let mut gain = lanes.splat(LEAST_GAIN);
                    for antenna in 0..response.antennas() {
                        gain += response.symbol(symbol).gain(lanes, subcarrier, antenna).norm_sqr();
                    }
                    sinr_sum += gain / (gain * self.interference + combiner.disturbance(symbol, subcarrier) * self.noise_factor);
                }
            }
            let wanted = lanes.splat(wanted_sum) / sinr_sum;
            lanes.store(wanted.at_most(lanes.splat(MAX_SCALE)).at_least(lanes.splat(least)), &mut scale);
        });
        scale
    }

    /// Fills `soft` with log-likelihood ratios times `scale`, for as many symbols as it has room.
    pub(super) fn demap(&self, run: &Equalised, scale: &Row, soft: &mut [SoftRow]) {
        if let Some(joint) = &self.joint {
            return on_lanes!(self.path, lanes => joint.demap(lanes, run, self.noise_factor, scale, soft));
        }
        on_lanes!(self.path, lanes => match self.constellation.modulation {
            Modulation::Qpsk => self.max_log::<_, 2>(lanes, run, scale, soft),
            Modulation::Qam16 => self.max_log::<_, 4>(lanes, run, scale, soft),
            Modulation::Qam64 => self.max_log::<_, 6>(lanes, run, scale, soft),
            Modulation::Qam256 => self.max_log::<_, 8>(lanes, run, scale, soft),
        });
    }

    /// The exact max-log ratios: from the nearest point with the bit 0 and the nearest with it 1.
    ///
    /// A Gray-coded axis is its own mirror image, so folding it in two turns each bit into the
    /// sign bit of a smaller constellation.
    #[inline(always)]
    fn max_log<L: Lanes, const ORDER: usize>(
        &self,
        lanes: L,
        run: &Equalised,
        scale: &Row,
        soft: &mut [SoftRow],
    ) {
        let unit = self.constellation.unit;
        let (to_levels, steps) =
            (1.0 / unit, lanes.load(scale) * (4.0 * unit * unit / self.noise_factor));
        let interference = self.interference / self.noise_factor;
        let symbols = run.symbols.iter().zip(&run.variances);
        for (soft, (symbol, variance)) in soft.as_chunks_mut::<ORDER>().0.iter_mut().zip(symbols) {
            let weight = steps / (lanes.load(variance) + interference);
            for (axis, part) in [&symbol.re, &symbol.im].into_iter().enumerate() {
                let mut level = lanes.load(part) * to_levels;
                for bit in 0..ORDER / 2 {
                    let positive_levels = 1 << (ORDER / 2 - 1 - bit);
                    let margin = sign_margin(lanes, level.magnitude(), positive_levels);
                    quantise(lanes, margin * weight, level, &mut soft[2 * bit + axis]);
                    level = lanes.splat(positive_levels as f32) - level.magnitude();
                }
            }
        }
    }
}

/// The mean power of the interference and estimation error that remain with no noise, as far as the
/// combiner's variances leave them out.
fn unknown_disturbance(config: &LinkConfig, path: VectorPath) -> f64 {
    let channel = effective_channel(config);
    match config.estimation {
        Estimation::Ideal => channel.interference + channel.late_gain_error,
        Estimation::Linear => {
            let window = first_window(&config.prbs(config.layer));
            channel.interference + Interpolator::bias(&channel.statistics, &window, path)
        }
        Estimation::Lmmse => 0.0,
    }
}

/// A quarter of `(x + 1)^2 - (x - nearest)^2`, where `nearest` is among the positive odd levels.
#[inline(always)]
fn sign_margin<L: Lanes>(lanes: L, x: L::Real, positive_levels: u32) -> L::Real {
    match positive_levels {
        1 => x,
        2 => x.at_least(x + x - 2.0),
        _ => {
            let highest = lanes.splat((positive_levels - 1) as f32);
            let nearest = (x * 0.5).at_most(highest).to_signed().signed_to_real();
            (nearest + 1.0) * (x - nearest)
        }
    }
}

/// Rounds and clips `magnitude`, and gives it the sign of `sign`.
#[inline(always)]
pub(super) fn quantise<L: Lanes>(lanes: L, magnitude: L::Real, sign: L::Real, soft: &mut SoftRow) {
    lanes.store_soft((magnitude + 0.5).at_most(lanes.splat(SOFT_LIMIT)).times_sign_of(sign), soft);
}
