//! The arithmetic of the check nodes, which all paths share.
//!
//! The rule is approximate min* (A-Min*). The least reliable edge gets the exact sum-product
//! message. All other edges share one magnitude, the box-plus of every input, their own included.

/// The decoder's log-likelihood ratios (LLRs) are whole multiples of a nat over this. It is the
/// finest scale at which [`CORRECTION`] reaches zero within one byte shuffle's 16 entries.
pub(crate) const STEPS_PER_NAT: u8 = 6;
/// ln(1 + e^-x), in steps.
pub(super) const CORRECTION: [u8; 16] = [4, 4, 3, 3, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 0];
/// The largest message: 10.5 nats. The difference of two fits a byte, and a posterior that is
/// clipped to a byte stays above this when a message is taken out of it.
pub(crate) const MAX_MESSAGE: u8 = 63;
/// The LLR of a filler bit. All the messages of a column together cannot bring it below the largest
/// message, nor make it overflow.
pub(super) const CERTAIN: i16 = 8192;

/// The magnitude of the LLR of the sum of two bits, from the magnitudes of theirs.
pub(super) fn box_plus(a: u8, b: u8) -> u8 {
    let correction = |x: u8| CORRECTION[usize::from(x).min(CORRECTION.len() - 1)];
    a.min(b) + correction(a.saturating_add(b)) - correction(a.abs_diff(b))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn box_plus_is_within_a_step_of_the_tanh_rule() {
        let steps = f64::from(STEPS_PER_NAT);
        let tanh = |x: u8| libm::tanh(f64::from(x) / steps / 2.0);
        for (a, b) in (0..=128).flat_map(|a| (0..=128).map(move |b| (a, b))) {
            let exact = 2.0 * steps * libm::atanh(tanh(a) * tanh(b));
            assert!((f64::from(box_plus(a, b)) - exact).abs() < 1.0, "{a} and {b}");
        }
    }
}
