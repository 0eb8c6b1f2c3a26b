//! A channel estimator's error as a function of the channel, so that a rating can follow it.

use std::array;

use num_complex::Complex32;

use crate::channel::Response;
use crate::grid::Element;
use crate::lanes::IqRow;
use crate::math::to_f32;
use crate::simd::LANES;

/// The batches of noise on which an estimator's noise gain is measured.
const NOISE_BATCHES: usize = 2;

/// What an estimator gets wrong at one resource element of one antenna.
#[derive(Clone, Debug, Default)]
pub struct EstimationError {
    /// With no noise on the pilots, the error is `sum bias c` over the channel's coefficients `c`.
    pub bias: Vec<Complex32>,
    /// The power of the error from the pilots' noise, over the power of that noise.
    pub noise_gain: f32,
}

impl EstimationError {
    /// An estimator is linear, so its error on any channel follows from its errors on each
    /// coefficient alone, and on noise alone. The first antenna stands for all: it has the first
    /// `count` of a trial's `coefficients`.
    ///
    /// `estimate` gets a batch's number, its coefficients and its noise's variance, and gives the
    /// [misses](Self::misses) at the probes.
    #[doc(hidden)]
    pub fn measure(
        count: usize,
        coefficients: usize,
        mut estimate: impl FnMut(u64, &[IqRow], f32) -> Vec<[Complex32; LANES]>,
    ) -> Vec<Self> {
        let (mut errors, bias_batches) = (Vec::new(), count.div_ceil(LANES));
        for batch in 0..bias_batches + NOISE_BATCHES {
            let mut drawn = vec![IqRow::default(); coefficients];
            let alone = drawn[..count].iter_mut().skip(batch * LANES).take(LANES);
            alone.enumerate().for_each(|(lane, row)| row.re.0[lane] = 1.0);
            let misses = estimate(batch as u64, &drawn, f32::from(batch >= bias_batches));
            errors.resize(misses.len(), Self::default());
            for (error, misses) in errors.iter_mut().zip(misses) {
                if batch < bias_batches {
                    error.bias.extend(misses.iter().take(count - error.bias.len()));
                } else {
                    let power: f32 = misses.iter().map(|miss| miss.norm_sqr()).sum();
                    error.noise_gain += power / (NOISE_BATCHES * LANES) as f32;
                }
            }
        }
        errors
    }

    /// The estimate less the truth at each probe of the first antenna, by lane. The probes'
    /// subcarriers count from `first_subcarrier`.
    #[doc(hidden)]
    pub fn misses(
        [estimate, truth]: [&Response; 2],
        probes: &[Element],
        first_subcarrier: usize,
    ) -> Vec<[Complex32; LANES]> {
        let miss = |&(symbol, subcarrier): &Element| {
            let element = (symbol, first_subcarrier + subcarrier);
            array::from_fn(|lane| {
                to_f32(estimate.lane_gain(lane, element, 0) - truth.lane_gain(lane, element, 0))
            })
        };
        probes.iter().map(miss).collect()
    }
}
