//! Symbol-level successive interference cancellation (SIC): it removes a layer without decoding it.

use super::quantiser::{SIGN_STEPS_PER_NAT, hard_decisions};
use super::soft_demapper::SoftDemapper;
use crate::combiner::Equalised;
use crate::grid::{MAX_RUN, Run};
use crate::lanes::Row;
use crate::modulation::Modulation;
use crate::simd::{LANES, LlrRow, VectorPath};
use crate::superposition::Superposition;

/// Subtracts the symbols of a demapper's hard decisions.
pub struct SymbolCanceller {
    path: VectorPath,
    demapper: SoftDemapper,
    superposition: Superposition,
}

impl SymbolCanceller {
    /// `demapper` is that of the layer to remove.
    pub fn new(path: VectorPath, demapper: SoftDemapper) -> Self {
        Self { path, demapper, superposition: Superposition::Sum }
    }

    /// For layers that are not simply summed.
    pub fn with_superposition(self, superposition: Superposition) -> Self {
        Self { superposition, ..self }
    }

    pub fn cancel(&self, run: Run, equalised: &mut Equalised) {
        const MAX_RUN_BITS: usize = MAX_RUN * Modulation::Qam256.order();
        const STEPS_PER_NAT: Row = Row([SIGN_STEPS_PER_NAT; LANES]);
        let constellation = self.demapper.constellation();
        let count = run.len() * constellation.modulation.order();
        let (mut llrs, mut bits) = ([LlrRow::default(); MAX_RUN_BITS], [0; MAX_RUN_BITS]);
        let Equalised { symbols, variances } = equalised;
        self.demapper.demap(symbols, variances, &STEPS_PER_NAT, &mut llrs[..count]);
        for (bits, llrs) in bits.iter_mut().zip(&llrs[..count]) {
            *bits = hard_decisions(llrs);
        }
        self.superposition.remove(self.path, constellation, &bits[..count], symbols);
    }
}
