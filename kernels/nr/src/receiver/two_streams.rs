//! The matched filter and the MMSE detector of two streams (MIMO layers).
//!
//! With estimated gains `E`, the outputs `z = E^H y` and the matrix `G = E^H E` hold all that the
//! receiver knows of a resource element. The antennas' noise reaches `z` with the covariance `N0 G`,
//! so two Gaussian samples give it exactly, whatever the number of antennas.

use bmust_phy::combiner::{Combiner, Equalised};
use bmust_phy::grid::{MAX_RUN, Run};
use bmust_phy::lanes::{Iq, IqRow, Lanes, Real, Row, on_lanes};
use bmust_phy::simd::VectorPath;

/// Added to each stream's energy, so that a null divides nothing by zero.
const LEAST_ENERGY: f32 = 1e-18;
/// The receiver expects noise of at least this share of the signal. Single precision could not
/// part two nearly parallel streams any better.
const ROUNDING_SHARE: f32 = 1e-6;

/// One resource element after the matched filter.
#[derive(Clone, Copy, Default)]
pub(super) struct MatchedElement {
    /// `z`, by stream.
    pub(super) outputs: [IqRow; 2],
    /// The diagonal of `G`.
    pub(super) energies: [Row; 2],
    /// For each stream, the entry of `G` by which the other stream reaches its output.
    pub(super) couplings: [IqRow; 2],
    /// The variance of noise and estimation error at one antenna, as far as the receiver knows it.
    pub(super) noise: Row,
}

/// A run after the matched filter.
#[derive(Default)]
pub(super) struct Matched {
    elements: [MatchedElement; MAX_RUN / 2],
    len: usize,
}

impl Matched {
    pub(super) fn elements(&self) -> &[MatchedElement] {
        &self.elements[..self.len]
    }

    /// Takes the symbols that were `sent` through channel and matched filter. `noise` has unit power.
    pub(super) fn receive(
        &mut self,
        link: Combiner<'_>,
        run: Run,
        sent: &[IqRow],
        noise: &[IqRow],
    ) {
        self.len = run.len();
        let inputs = || run.subcarriers().zip(sent.as_chunks().0).zip(noise.as_chunks().0);
        on_lanes!(link.path, lanes => for (((subcarrier, sent), noise), out) in inputs().zip(&mut self.elements) {
            out.receive(lanes, &link, (run.symbol, subcarrier), sent, noise);
        });
    }

    /// Takes known symbols, by resource element and stream, out of what was received.
    pub(super) fn subtract(&mut self, path: VectorPath, symbols: &[IqRow]) {
        on_lanes!(path, lanes => for (element, symbols) in self.elements.iter_mut().zip(symbols.as_chunks::<2>().0) {
            for (own, other) in [(0, 1), (1, 0)] {
                let energy = lanes.load(&element.energies[own]);
                let direct = lanes.load_iq(&symbols[own]) * Iq { re: energy, im: lanes.splat(0.0) };
                let crossed = lanes.load_iq(&symbols[other]) * lanes.load_iq(&element.couplings[own]);
                let rest = lanes.load_iq(&element.outputs[own]) - direct - crossed;
                lanes.store_iq(rest, &mut element.outputs[own]);
            }
        });
    }

    /// The unbiased MMSE estimate of each symbol, and the variance of the noise and the other
    /// stream on it. Each stream still carries symbols of this `power`.
    pub(super) fn equalise(&self, path: VectorPath, power: f32, out: &mut Equalised) {
        on_lanes!(path, lanes => self.mmse(lanes, power, out));
    }

    #[inline(always)]
    fn mmse<L: Lanes>(&self, lanes: L, power: f32, out: &mut Equalised) {
        for (index, element) in self.elements().iter().enumerate() {
            let noise = lanes.load(&element.noise);
            for (own, other) in [(0, 1), (1, 0)] {
                let coupling = lanes.load_iq(&element.couplings[own]);
                let (energy, gain) = element.mmse_gain(lanes, own, power);
                let weight = coupling.scale::<L::Real>(lanes.splat(1.0) / energy);
                let cleaned = lanes.load_iq(&element.outputs[own])
                    - weight * lanes.load_iq(&element.outputs[other]);
                let inverse = lanes.splat(1.0) / gain;
                lanes
                    .store_iq(cleaned.scale::<L::Real>(inverse), &mut out.symbols[2 * index + own]);
                lanes.store(noise * inverse, &mut out.variances[2 * index + own]);
            }
        }
    }
}

/// What is left of a stream's energy after the MMSE filter has suppressed the other stream.
/// `overlap` is the squared magnitude of their coupling, and `other` is the other stream's energy
/// plus the noise over the symbols' power.
#[inline(always)]
fn mmse_gain<R: Real>(own: R, other: R, overlap: R) -> R {
    (own - overlap / other).at_least(own * ROUNDING_SHARE)
}

impl MatchedElement {
    /// The other stream's energy with the noise, and the gain of stream `own`.
    #[inline(always)]
    fn mmse_gain<L: Lanes>(&self, lanes: L, own: usize, power: f32) -> (L::Real, L::Real) {
        let other = lanes.load(&self.energies[1 - own]) + lanes.load(&self.noise) * (1.0 / power);
        let overlap = lanes.load_iq(&self.couplings[own]).norm_sqr();
        (other, mmse_gain(lanes.load(&self.energies[own]), other, overlap))
    }

    #[inline(always)]
    fn receive<L: Lanes>(
        &mut self,
        lanes: L,
        link: &Combiner<'_>,
        (symbol, subcarrier): (usize, usize),
        sent: &[IqRow; 2],
        noise: &[IqRow; 2],
    ) {
        let (truth, estimate) = (link.truth.symbol(symbol), link.response().symbol(symbol));
        let (mut outputs, mut coupling) = ([lanes.zero_iq(); 2], lanes.zero_iq());
        let mut energies = [lanes.splat(LEAST_ENERGY); 2];
        for first in (0..link.truth.antennas()).step_by(2) {
            let mut gains =
                [truth.gain(lanes, subcarrier, first), truth.gain(lanes, subcarrier, first + 1)];
            let received = gains[0] * lanes.load_iq(&sent[0]) + gains[1] * lanes.load_iq(&sent[1]);
            for stream in 0..2 {
                if link.estimator.is_some() {
                    gains[stream] = estimate.gain(lanes, subcarrier, first + stream);
                }
                outputs[stream] = outputs[stream] + received.times_conjugate(gains[stream]);
                energies[stream] = energies[stream] + gains[stream].norm_sqr();
            }
            coupling = coupling + gains[1].times_conjugate(gains[0]);
        }

        // The Cholesky factor of N0 G colours the noise.
        let reverse = Iq { re: coupling.re, im: -coupling.im };
        let along = reverse.scale::<L::Real>(lanes.splat(1.0) / energies[0]);
        let across = (energies[1] - (along * coupling).re).at_least(lanes.splat(0.0));
        let shared = lanes
            .load_iq(&noise[0])
            .scale::<L::Real>((energies[0] * link.noise_variance).square_root());
        let own =
            lanes.load_iq(&noise[1]).scale::<L::Real>((across * link.noise_variance).square_root());
        lanes.store_iq(outputs[0] + shared, &mut self.outputs[0]);
        lanes.store_iq(outputs[1] + along * shared + own, &mut self.outputs[1]);

        lanes.store_iq(coupling, &mut self.couplings[0]);
        lanes.store_iq(reverse, &mut self.couplings[1]);
        lanes.store(energies[0], &mut self.energies[0]);
        lanes.store(energies[1], &mut self.energies[1]);
        let rounding = (energies[0] + energies[1]) * ROUNDING_SHARE;
        lanes.store(
            rounding.at_least(lanes.splat(link.disturbance(symbol, subcarrier))),
            &mut self.noise,
        );
    }
}
