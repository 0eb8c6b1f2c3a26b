//! The error floor that a run may not have seen.
//!
//! Good channels are seldom decoded, so an error on one is rare and heavy. A run that has met none
//! would report too low a rate, and too narrow an interval. So each run assumes a floor under the
//! fitted waterfall, and adds up what errors at that floor would score. The estimate never includes
//! them, but the upper end of its confidence interval does.

use super::rating::LayerBudget;
use crate::lanes::Real;

/// Above this code rate, a few wrong bits can lose a block.
const WEAK_CODE_RATE: f64 = 0.8;
/// A disturbance that the rating does not follow counts as none below this power.
const NEGLIGIBLE_DISTURBANCE: f64 = 1e-6;

/// A channel that lies `x` widths of the waterfall past its edge is assumed to lose its block with
/// the chance `exp(log_at_edge - x / fall_widths)`.
#[derive(Clone, Copy)]
pub(super) struct Floor {
    log_at_edge: f64,
    fall_widths: f64,
}

impl Floor {
    /// The constants follow the highest tails that were measured on random links of each kind.
    pub(super) fn of(budget: &LayerBudget) -> Self {
        let has_long_tail =
            budget.code_rate() > WEAK_CODE_RATE || budget.floor > NEGLIGIBLE_DISTURBANCE;
        let (at_edge, fall_widths) = if has_long_tail { (3e-3, 3.5) } else { (1e-3, 2.5) };
        Self { log_at_edge: libm::log(at_edge), fall_widths }
    }

    /// From this `x` on, the floor lies above the waterfall, which is `exp(-x)`.
    pub(super) fn onset(self) -> f64 {
        -self.log_at_edge / (1.0 - 1.0 / self.fall_widths)
    }

    #[inline(always)]
    pub(super) fn log_chance<R: Real>(self, x: R) -> R {
        x * (-1.0 / self.fall_widths) as f32 + self.log_at_edge as f32
    }
}
