//! The least-squares estimates at the pilots, from which every estimator starts.

use num_complex::Complex32;

use crate::grid::Pilots;
use crate::lanes::{IqRow, Lanes, on_lanes};
use crate::propagation::Samples;
use crate::simd::VectorPath;

/// The channel's gain at each pilot, with the noise that fell on it.
pub struct PilotGains {
    /// For each antenna, by the pilots' [numbers](Pilots::numbers).
    pub antennas: Vec<Vec<IqRow>>,
}

impl PilotGains {
    /// Room for the pilots of the resource blocks below `prb_end`.
    pub fn new(pilots: &Pilots, prb_end: usize, antennas: usize) -> Self {
        Self { antennas: vec![vec![IqRow::default(); pilots.numbers(&(0..prb_end)).end]; antennas] }
    }

    /// Divides each antenna's samples by the pilots that were `sent`, which have unit power and the
    /// numbers from `first` up.
    pub fn record(
        &mut self,
        path: VectorPath,
        first: usize,
        sent: &[Complex32],
        received: &[Samples],
    ) {
        on_lanes!(path, lanes => for (gains, samples) in self.antennas.iter_mut().zip(received) {
            for ((gain, sample), pilot) in gains[first..].iter_mut().zip(samples).zip(sent) {
                lanes.store_iq(lanes.load_iq(sample).times_constant(pilot.conj()), gain);
            }
        });
    }
}
