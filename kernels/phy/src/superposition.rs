//! How two layers share a resource element.
//!
//! The near layer is the unicast one, which a user receives after it has removed the far, or
//! broadcast, layer.

use crate::grid::MAX_RUN;
use crate::lanes::{Iq, IqRow, Lanes, on_lanes};
use crate::modulation::{Constellation, Modulation};
use crate::random::Generator;
use crate::simd::{BitRow, VectorPath};

/// The mapping of two layers' symbols to one. Both give the same points, with other labels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Superposition {
    /// The sum of the two symbols.
    #[default]
    Sum,
    /// The near symbol is mirrored from each far point to the next, so that neighbouring points
    /// differ in one bit. With a QPSK far layer this is MUST: TS 36.211 6.3.3.
    Gray,
}

impl Superposition {
    /// Puts the far layer's `bits` on `symbols`, which hold the near layer.
    pub fn add(self, path: VectorPath, far: Constellation, bits: &[BitRow], symbols: &mut [IqRow]) {
        self.mirror(path, far, bits, symbols);
        far.add(path, bits, symbols);
    }

    /// The same with uniformly drawn bits.
    pub fn add_random(
        self,
        path: VectorPath,
        far: Constellation,
        source: &mut Generator,
        symbols: &mut [IqRow],
    ) {
        if self == Self::Sum {
            return far.add_random(path, source, symbols);
        }
        let mut bits = [0; MAX_RUN * Modulation::Qam256.order()];
        for run in symbols.chunks_mut(MAX_RUN) {
            let bits = &mut bits[..run.len() * far.modulation.order()];
            source.fill_bits(bits);
            self.add(path, far, bits, run);
        }
    }

    /// Undoes [`add`](Self::add), which leaves the near layer.
    pub fn remove(
        self,
        path: VectorPath,
        far: Constellation,
        bits: &[BitRow],
        symbols: &mut [IqRow],
    ) {
        far.subtract(path, bits, symbols);
        self.mirror(path, far, bits, symbols);
    }

    /// Whether the near layer is negated on an axis where the far layer's bits have this value.
    pub(crate) fn mirrors(self, far: Constellation, label: usize) -> bool {
        self == Self::Gray && (far.axis_bits() + label.count_ones() as usize) % 2 == 1
    }

    /// Turns the near layer as it is sent into its own symbols, or back.
    pub fn mirror(
        self,
        path: VectorPath,
        far: Constellation,
        bits: &[BitRow],
        symbols: &mut [IqRow],
    ) {
        if self == Self::Sum {
            return;
        }
        let for_zeros = if self.mirrors(far, 0) { BitRow::MAX } else { 0 };
        let by_symbol = || bits.chunks_exact(far.modulation.order());
        on_lanes!(path, lanes => for (bits, symbol) in by_symbol().zip(symbols.iter_mut()) {
            let (mut flip_re, mut flip_im) = (for_zeros, for_zeros);
            for &[i, q] in bits.as_chunks().0 {
                (flip_re, flip_im) = (flip_re ^ i, flip_im ^ q);
            }
            let Iq { re, im } = lanes.load_iq(symbol);
            let (re, im) = (lanes.negate_where(flip_re, re), lanes.negate_where(flip_im, im));
            lanes.store_iq(Iq { re, im }, symbol);
        });
    }
}
