//! The demapper of one layer, and its choice of the LLRs' scale.

use super::exact::Exact;
use super::fixed_point;
use super::joint::{JointConstellation, MAX_NATS};
use super::max_log::MaxLog;
use super::quantiser::{FINE_LLR_LIMIT, LLR_LIMIT, SIGN_STEPS_PER_NAT};
use crate::combiner::{Combiner, LEAST_GAIN};
use crate::grid::Element;
use crate::lanes::{IqRow, Lanes, Real, Row, on_lanes};
use crate::modulation::Constellation;
use crate::simd::{LANES, LlrRow, VectorPath};
use crate::superposition::Superposition;

/// The finest scale of LLRs, in steps per nat.
const MAX_SCALE: f32 = 16.0;
/// At high SNR the scale shrinks, so that the mean LLR between neighbouring points is this many
/// steps. With fewer, rounding would blur the faded elements that decide a block at a high code rate.
const NEIGHBOUR_STEPS: f32 = 192.0;
/// The same, for [`SoftDemapper::with_late_clipping`].
const NEIGHBOUR_STEPS_IF_CLIPPED_LATE: f32 = 64.0;

/// Gives the LLRs of one layer's bits.
pub struct SoftDemapper {
    path: VectorPath,
    max_log: MaxLog,
    neighbour_steps: f32,
    /// Takes the place of the scale that suits each trial.
    fixed_scale: Option<f32>,
    /// Takes the place of `max_log`, if it is there.
    joint: Option<JointConstellation>,
    /// The same, unless `joint` is there.
    exact: Option<Exact>,
}

impl SoftDemapper {
    /// A max-log demapper for a layer that is received alone, or after cancellation.
    pub fn new(path: VectorPath, constellation: Constellation) -> Self {
        let max_log =
            MaxLog { constellation, interference: 0.0, noise_factor: 1.0, limit: LLR_LIMIT };
        Self {
            path,
            max_log,
            neighbour_steps: NEIGHBOUR_STEPS,
            fixed_scale: None,
            joint: None,
            exact: None,
        }
    }

    /// Takes another layer of this power, which is still superposed, as Gaussian noise.
    pub fn with_gaussian_layer(mut self, power: f64) -> Self {
        self.max_log.interference = power as f32;
        self
    }

    /// Gives exact LLRs over the sum of this layer's constellation and `other`, of this power.
    pub fn with_joint_layer(self, other: Constellation, power: f64) -> Self {
        self.with_joint_far_layer(other, power, Superposition::Sum)
    }

    /// The same for a near layer, which `far` may mirror. A far layer has no need of this, since
    /// mirroring only renames the near layer's points.
    pub fn with_joint_far_layer(
        self,
        far: Constellation,
        power: f64,
        superposition: Superposition,
    ) -> Self {
        let joint = Some(JointConstellation::new(self.constellation(), far, superposition));
        Self { joint, ..self.with_gaussian_layer(power) }
    }

    /// Sums over all points in place of max-log, which costs a sum-product decoder up to 0.2 dB.
    /// The LLRs of QPSK and those under a joint layer are exact already.
    pub fn exact(self) -> Self {
        let constellation = self.constellation();
        Self {
            exact: (constellation.axis_bits() > 1).then(|| Exact(constellation.amplitudes())),
            ..self
        }
    }

    /// Multiplies the variances that it is given by `factor`, for errors that they leave out.
    pub fn with_noise_factor(mut self, factor: f64) -> Self {
        self.max_log.noise_factor = factor as f32;
        self
    }

    /// Clips three times later. An estimator that does not know its error gives overconfident LLRs,
    /// and early clipping would hide that fault of the receiver.
    pub fn with_late_clipping(self) -> Self {
        Self { neighbour_steps: NEIGHBOUR_STEPS_IF_CLIPPED_LATE, ..self }
    }

    /// Makes the steps eight times as fine, and clips at as many nats as before. A weak code is lost
    /// or saved by its few faded bits, whose LLRs are far below the mean.
    #[doc(hidden)]
    pub fn with_fine_steps(mut self) -> Self {
        self.max_log.limit = FINE_LLR_LIMIT;
        self
    }

    /// Gives every trial so many steps per nat. That suits LLRs which are as sure as they claim.
    /// Max-log then works on integers, which is faster.
    pub fn with_fixed_scale(self, steps_per_nat: f32) -> Self {
        Self { fixed_scale: Some(steps_per_nat), ..self }
    }

    /// From now on, [`Self::scale`] suits hard decisions and no decoder.
    #[doc(hidden)]
    pub fn keep_only_signs(&mut self) {
        self.fixed_scale = Some(SIGN_STEPS_PER_NAT);
    }

    #[inline]
    pub fn constellation(&self) -> Constellation {
        self.max_log.constellation
    }

    /// The steps per nat that suit each trial, from its mean SINR on a few of the layer's elements.
    pub fn scale(&self, combiner: Combiner<'_>, probes: &[Element]) -> Row {
        if let Some(scale) = self.fixed_scale {
            return Row([scale; LANES]);
        }
        let MaxLog { constellation, interference, noise_factor, limit } = self.max_log;
        let fineness = f32::from(limit / LLR_LIMIT);
        let distance = 2.0 * constellation.unit;
        let wanted_sum = self.neighbour_steps / (distance * distance) * probes.len() as f32;
        // The joint demapper's LLRs end at `MAX_NATS`, and a coarser scale would round them away.
        let least = if self.joint.is_some() { f32::from(LLR_LIMIT) / MAX_NATS } else { 0.0 };
        let (response, mut scale) = (combiner.response(), Row::default());
        on_lanes!(self.path, lanes => {
            let mut sinr_sum = lanes.splat(0.0);
            for &(symbol, subcarrier) in probes {
                let mut gain = lanes.splat(LEAST_GAIN);
                for antenna in 0..response.antennas() {
                    gain += response.symbol(symbol).gain(lanes, subcarrier, antenna).norm_sqr();
                }
                let noise = combiner.disturbance(symbol, subcarrier) * noise_factor;
                sinr_sum += gain / (gain * interference + noise);
            }
            let wanted = lanes.splat(wanted_sum) / sinr_sum;
            lanes.store(wanted.at_most(lanes.splat(MAX_SCALE)).at_least(lanes.splat(least)) * fineness, &mut scale);
        });
        scale
    }

    /// Fills `llrs`, for as many `symbols` as it has room. `variances` are those of the noise on
    /// them, and `scale` is in steps per nat.
    pub fn demap(&self, symbols: &[IqRow], variances: &[Row], scale: &Row, llrs: &mut [LlrRow]) {
        let max_log = self.max_log;
        let fits_integers = self.fixed_scale.is_some_and(|steps| steps != SIGN_STEPS_PER_NAT);
        match (&self.joint, &self.exact) {
            (Some(joint), _) => on_lanes!(self.path, lanes => {
                joint.demap(lanes, symbols, variances, &max_log, scale, llrs);
            }),
            (None, Some(exact)) => on_lanes!(self.path, lanes => {
                exact.demap(lanes, &max_log, (symbols, variances), scale, llrs);
            }),
            (None, None) if fits_integers => on_lanes!(self.path, lanes => {
                fixed_point::demap(lanes, &max_log, (symbols, variances), scale, llrs);
            }),
            (None, None) => {
                on_lanes!(self.path, lanes => self.max_log.demap(lanes, symbols, variances, scale, llrs))
            }
        }
    }
}
