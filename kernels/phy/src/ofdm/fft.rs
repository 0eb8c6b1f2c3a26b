//! The Fourier transform between subcarriers and samples, with one plan on every CPU.

use std::sync::Arc;

use num_complex::Complex;
use rustfft::algorithm::Radix4;
use rustfft::algorithm::butterflies::{Butterfly8, Butterfly16, Butterfly24};
use rustfft::{Fft, FftDirection, Length};

use super::quad::Quad;
use crate::grid::Prbs;

/// One sample or subcarrier of four trials.
pub(super) type Sample = Complex<Quad>;

/// Neither direction is normalised.
pub(super) struct Transform {
    forward: Radix4<Quad>,
    inverse: Radix4<Quad>,
    /// Each subcarrier's place in the spectrum.
    places: Vec<usize>,
    spectrum: Vec<Sample>,
}

/// rustfft's own planner picks by CPU and by release, which would change the last bits of results.
fn plan(size: usize, direction: FftDirection) -> Radix4<Quad> {
    let base: Arc<dyn Fft<Quad>> = if size.is_multiple_of(3) {
        Arc::new(Butterfly24::new(direction))
    } else if size.ilog2().is_multiple_of(2) {
        Arc::new(Butterfly16::new(direction))
    } else {
        Arc::new(Butterfly8::new(direction))
    };
    let plan = Radix4::new_with_base((size / base.len()).ilog(4), base);
    assert_eq!(plan.len(), size, "no FFT plan has this size");
    plan
}

impl Transform {
    pub(super) fn new(band: &Prbs, size: usize) -> Self {
        let place = |subcarrier| band.grid().bin(subcarrier).rem_euclid(size as i32) as usize;
        Self {
            forward: plan(size, FftDirection::Forward),
            inverse: plan(size, FftDirection::Inverse),
            places: band.subcarriers().into_iter().map(place).collect(),
            spectrum: vec![Sample::default(); size],
        }
    }

    /// The window's samples of the signal whose subcarriers have these values.
    pub(super) fn modulate(
        &mut self,
        values: impl Iterator<Item = Sample>,
        samples: &mut [Sample],
    ) {
        self.spectrum.fill(Sample::default());
        for (value, &place) in values.zip(&self.places) {
            self.spectrum[place] = value;
        }
        self.inverse.process_outofplace_with_scratch(&mut self.spectrum, samples, &mut []);
    }

    /// The value of each subcarrier in a window, whose samples are used up.
    pub(super) fn demodulate(&mut self, samples: &mut [Sample]) -> impl Iterator<Item = Sample> {
        self.forward.process_outofplace_with_scratch(samples, &mut self.spectrum, &mut []);
        self.places.iter().map(|&place| self.spectrum[place])
    }
}
