//! Running trials in batches, and counting their errors.

use std::array;
use std::ops::Range;

use crate::lanes::IqRow;
use crate::simd::{LANES, LaneMask};

/// Any trials, one to a lane.
#[derive(Clone, Copy, Debug)]
pub struct Batch {
    pub trials: [u64; LANES],
    /// The lanes in use.
    pub lanes: LaneMask,
}

impl Batch {
    /// Up to [`LANES`] trials, in order.
    pub fn of(trials: &[u64]) -> Self {
        Self {
            trials: array::from_fn(|lane| trials.get(lane).copied().unwrap_or_default()),
            lanes: (0..trials.len().min(LANES)).fold(0, |lanes, lane| lanes | 1 << lane),
        }
    }

    /// The trials of a range, in order.
    pub fn cover(trials: Range<u64>) -> impl Iterator<Item = Self> {
        trials.clone().step_by(LANES).map(move |first| Self {
            trials: array::from_fn(|lane| first.wrapping_add(lane as u64)),
            lanes: LaneMask::MAX >> (LANES as u64).saturating_sub(trials.end - first),
        })
    }
}

/// A trial whose block was not delivered.
#[derive(Clone, Copy, Debug)]
pub struct LostBlock {
    pub trial: u64,
    /// Of the payload.
    pub wrong_bits: u32,
}

/// A standard's whole link, from payload to decoded payload.
pub trait Chain {
    /// The size of the counted transport block.
    fn payload_bits(&self) -> usize;

    /// The number of independent Gaussian coefficients that make one trial's channel.
    fn coefficients(&self) -> usize;

    /// Runs a batch, on the channels of these `coefficients` if they are given. Its lost blocks
    /// reach `lost` in this call or a later one, and at the latest in [`Self::finish`].
    fn send(
        &mut self,
        key: &[u8; 32],
        batch: Batch,
        coefficients: Option<&[IqRow]>,
        lost: &mut dyn FnMut(LostBlock),
    );

    /// Decodes all that was sent.
    fn finish(&mut self, lost: &mut dyn FnMut(LostBlock));
}

/// Defines [`Tally`] under a name, for a crate that has released it as a type of its own.
#[doc(hidden)]
#[macro_export]
macro_rules! tally_struct {
    ($name:ident) => {
        /// Counts and sums over a range of trials. A trial's weight is 1 under plain sampling.
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub struct $name {
            pub trials: u64,
            /// Blocks that were decoded and lost.
            pub errors: u64,
            /// Blocks that went through the receiver.
            pub decoded: u64,
            /// Of the lost blocks' weights. Divided by `trials`, it estimates the BLER.
            pub weight_sum: f64,
            pub weight_squares: f64,
            /// Of each lost block's weight times the share of its payload that is wrong. Divided
            /// by `trials`, it estimates the bit error rate.
            pub bit_sum: f64,
            pub bit_squares: f64,
            /// What errors that importance sampling may have missed on good channels would add to
            /// the sum of the weights, and to that of their squares. It only widens the confidence
            /// intervals.
            #[doc(hidden)]
            pub assumed_floor: [f64; 2],
        }
    };
}

tally_struct!(Tally);

/// Plain sampling: every trial goes through the link.
pub fn simulate(chain: &mut dyn Chain, key: &[u8; 32], trials: Range<u64>) -> Tally {
    // Whole numbers, so that the order in which blocks leave the decoder cannot matter.
    let (mut errors, mut bits, mut bit_squares) = (0u64, 0u128, 0u128);
    let mut count = |lost: LostBlock| {
        errors += 1;
        bits += u128::from(lost.wrong_bits);
        bit_squares += u128::from(lost.wrong_bits).pow(2);
    };
    for batch in Batch::cover(trials.clone()) {
        chain.send(key, batch, None, &mut count);
    }
    chain.finish(&mut count);

    let trials = trials.end.saturating_sub(trials.start);
    let payload_bits = chain.payload_bits() as f64;
    Tally {
        trials,
        errors,
        decoded: trials,
        weight_sum: errors as f64,
        weight_squares: errors as f64,
        bit_sum: bits as f64 / payload_bits,
        bit_squares: bit_squares as f64 / (payload_bits * payload_bits),
        assumed_floor: [0.0; 2],
    }
}
