//! The arithmetic of the check nodes, which all paths share.
//!
//! The rule is approximate min* (A-Min*). The least reliable edge gets the exact sum-product
//! message. All other edges share one magnitude, the box-plus of every input, their own included.

/// How many of the decoder's steps make a nat of a log-likelihood ratio (LLR).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Resolution {
    pub(crate) steps_per_nat: u8,
    /// ln(1 + e^-x), in steps. It reaches zero within one byte shuffle's 16 entries.
    pub(super) correction: [u8; 16],
}

impl Resolution {
    /// The finest that the table allows. LLRs end at 10.5 nats.
    pub(crate) const FINE: Self =
        Self { steps_per_nat: 6, correction: [4, 4, 3, 3, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 0] };
    /// For LLRs that can be large and wrong, which larger ones must outweigh. They end at 21 nats.
    pub(crate) const WIDE: Self =
        Self { steps_per_nat: 3, correction: [2, 2, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0] };

    /// The magnitude of the LLR of the sum of two bits, from the magnitudes of theirs.
    pub(super) fn box_plus(self, a: u8, b: u8) -> u8 {
        let correction = |x: u8| self.correction[usize::from(x).min(self.correction.len() - 1)];
        a.min(b) + correction(a.saturating_add(b)) - correction(a.abs_diff(b))
    }
}

/// The largest message. The difference of two fits a byte, and a posterior that is
/// clipped to a byte stays above this when a message is taken out of it.
pub(crate) const MAX_MESSAGE: u8 = 63;
/// The LLR of a filler bit. All the messages of a column together cannot bring it below the largest
/// message, nor make it overflow.
pub(super) const CERTAIN: i16 = 8192;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn box_plus_is_within_a_step_of_the_tanh_rule() {
        for resolution in [Resolution::FINE, Resolution::WIDE] {
            let steps = f64::from(resolution.steps_per_nat);
            let odds = |x: u8| libm::exp(-f64::from(x) / steps);
            for (a, b) in (0..=128).flat_map(|a| (0..=128).map(move |b| (a, b))) {
                let exact = steps * libm::log((1.0 + odds(a) * odds(b)) / (odds(a) + odds(b)));
                assert!((f64::from(resolution.box_plus(a, b)) - exact).abs() < 1.0, "{a} and {b}");
            }
        }
    }
}
