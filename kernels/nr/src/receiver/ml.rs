//! The maximum-likelihood (ML) detector of two streams, in its max-log form.
//!
//! The distance of a pair of symbols `x` is `x^H G x - 2 Re(z^H x)`. For each symbol of one stream,
//! the nearest symbol of the other follows by rounding, so the search takes `2 M` steps and not `M^2`.

use bmust_phy::demapper::quantise;
use bmust_phy::lanes::{Iq, Lanes, Real, Word, on_lanes};
use bmust_phy::modulation::Constellation;
use bmust_phy::simd::{LlrRow, VectorPath};

use super::two_streams::{Matched, MatchedElement};

/// The most levels on one axis: 256QAM's.
const MAX_LEVELS: usize = 16;

pub(super) struct MlDetector {
    path: VectorPath,
    constellation: Constellation,
    /// Of one axis, by the value of its bits.
    amplitudes: Vec<f32>,
}

impl MlDetector {
    pub(super) fn new(constellation: Constellation, path: VectorPath) -> Self {
        Self { path, constellation, amplitudes: constellation.amplitudes() }
    }

    /// Fills `llrs`, at so many steps per nat.
    pub(super) fn demap(&self, matched: &Matched, scale: f32, llrs: &mut [LlrRow]) {
        let order = self.constellation.modulation.order();
        on_lanes!(self.path, lanes => for (index, llrs) in llrs.chunks_exact_mut(order).enumerate() {
            self.demap_symbol(lanes, &matched.elements()[index / 2], index % 2, scale, llrs);
        });
    }

    #[inline(always)]
    fn demap_symbol<L: Lanes>(
        &self,
        lanes: L,
        element: &MatchedElement,
        own: usize,
        scale: f32,
        llrs: &mut [LlrRow],
    ) {
        let (output, other_output) =
            (lanes.load_iq(&element.outputs[own]), lanes.load_iq(&element.outputs[1 - own]));
        let (energy, other_energy) =
            (lanes.load(&element.energies[own]), lanes.load(&element.energies[1 - own]));
        let coupling = lanes.load_iq(&element.couplings[1 - own]);
        let unit = self.constellation.unit;
        let (to_index, highest) = (
            lanes.splat(0.5 / unit) / other_energy,
            lanes.splat((self.amplitudes.len() / 2 - 1) as f32),
        );

        // The least distance at each level of each axis.
        let mut least = [[lanes.splat(f32::MAX); MAX_LEVELS]; 2];
        for (i, &re) in self.amplitudes.iter().enumerate() {
            let from_re = (energy * re - output.re * 2.0) * re;
            let rest = other_output - coupling.scale(re);
            for (q, &im) in self.amplitudes.iter().enumerate() {
                let mut distance = from_re + (energy * im - output.im * 2.0) * im;
                let rest = rest - Iq { re: -coupling.im, im: coupling.re }.scale(im);
                for part in [rest.re.magnitude(), rest.im.magnitude()] {
                    let index = (part * to_index).at_most(highest).to_signed().signed_to_real();
                    let level = index * (2.0 * unit) + unit;
                    distance = distance + (other_energy * level - part * 2.0) * level;
                }
                least[0][i] = least[0][i].at_most(distance);
                least[1][q] = least[1][q].at_most(distance);
            }
        }

        let (weight, bits) =
            (lanes.splat(scale) / lanes.load(&element.noise), self.constellation.axis_bits());
        for (place, llr) in llrs.iter_mut().enumerate() {
            let mut by_value = [lanes.splat(f32::MAX); 2];
            for (label, &distance) in least[place % 2][..1 << bits].iter().enumerate() {
                let value = label >> (bits - 1 - place / 2) & 1;
                by_value[value] = by_value[value].at_most(distance);
            }
            let ratio = (by_value[1] - by_value[0]) * weight;
            quantise(lanes, ratio.magnitude(), ratio, llr);
        }
    }
}
