//! The max-log LLRs of square QAM in Gaussian noise.

use super::quantiser::quantise_within;
use crate::lanes::{IqRow, Lanes, Real, Row, Word};
use crate::modulation::{Constellation, Modulation};
use crate::simd::LlrRow;

/// Takes each LLR from the nearest point with the bit 0 and the nearest with it 1.
#[derive(Clone, Copy)]
pub(super) struct MaxLog {
    pub(super) constellation: Constellation,
    /// The power of a layer that is still superposed.
    pub(super) interference: f32,
    /// The factor by which the given variances are too small.
    pub(super) noise_factor: f32,
    /// The largest magnitude of an LLR.
    pub(super) limit: i16,
}

impl MaxLog {
    #[inline(always)]
    pub(super) fn demap<L: Lanes>(
        self,
        lanes: L,
        symbols: &[IqRow],
        variances: &[Row],
        scale: &Row,
        llrs: &mut [LlrRow],
    ) {
        match self.constellation.modulation {
            Modulation::Qpsk => self.fold::<_, 2>(lanes, symbols, variances, scale, llrs),
            Modulation::Qam16 => self.fold::<_, 4>(lanes, symbols, variances, scale, llrs),
            Modulation::Qam64 => self.fold::<_, 6>(lanes, symbols, variances, scale, llrs),
            Modulation::Qam256 => self.fold::<_, 8>(lanes, symbols, variances, scale, llrs),
        }
    }

    /// A Gray-coded axis is its own mirror image, so folding it in two turns each bit into the
    /// sign bit of a smaller constellation.
    #[inline(always)]
    fn fold<L: Lanes, const ORDER: usize>(
        self,
        lanes: L,
        symbols: &[IqRow],
        variances: &[Row],
        scale: &Row,
        llrs: &mut [LlrRow],
    ) {
        let unit = self.constellation.unit;
        let (to_levels, interference) = (1.0 / unit, self.interference / self.noise_factor);
        let steps = lanes.load(scale) * (4.0 * unit * unit / self.noise_factor);
        let symbols = symbols.iter().zip(variances);
        for (llrs, (symbol, variance)) in llrs.as_chunks_mut::<ORDER>().0.iter_mut().zip(symbols) {
            let weight = steps / (lanes.load(variance) + interference);
            for (axis, part) in [&symbol.re, &symbol.im].into_iter().enumerate() {
                let mut level = lanes.load(part) * to_levels;
                for bit in 0..ORDER / 2 {
                    let positive_levels = 1 << (ORDER / 2 - 1 - bit);
                    let margin = sign_margin(lanes, level.magnitude(), positive_levels);
                    quantise_within(
                        lanes,
                        self.limit,
                        margin * weight,
                        level,
                        &mut llrs[2 * bit + axis],
                    );
                    level = lanes.splat(positive_levels as f32) - level.magnitude();
                }
            }
        }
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
