//! The power of the channel, summed over the antennas, on a few subcarriers.
//!
//! A gain is a weighted sum of time modes, so its power is a quadratic form in the weights. With
//! three modes that form has six terms, however many antennas there are, and all symbols share them.

use super::response::Response;
use crate::grid::{MAX_RUN, Run};
use crate::lanes::{IqRow, Lanes, Real, Row};

/// The modes that each term multiplies.
const PAIRS: [(usize, usize); 6] = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)];
/// With fewer symbols, the terms cost more than they save.
const LEAST_SYMBOLS: usize = 5;

/// The terms of the subcarriers that the last run started on.
#[derive(Default)]
pub(crate) struct PowerTerms {
    start: Option<usize>,
    terms: [[Row; PAIRS.len()]; MAX_RUN],
}

impl PowerTerms {
    /// Whether they are faster than the gains themselves.
    pub(crate) fn suit(response: &Response) -> bool {
        response.mode_count() == 3 && response.antennas() > 1 && response.symbols() >= LEAST_SYMBOLS
    }

    /// Must be called when the response has changed.
    pub(crate) fn forget(&mut self) {
        self.start = None;
    }

    /// Moves to the subcarriers of `run`, and returns whether they must be [computed](Self::compute).
    pub(crate) fn move_to(&mut self, run: Run) -> bool {
        self.start.replace(run.start) != Some(run.start)
    }

    #[inline(always)]
    pub(crate) fn compute<L: Lanes>(&mut self, lanes: L, response: &Response, run: Run) {
        for (subcarrier, terms) in (run.start..response.subcarrier_end()).zip(&mut self.terms) {
            let antennas = response.all_modes(subcarrier).as_chunks::<3>().0;
            // Two antennas are the usual case, so that case is unrolled.
            match <&[[IqRow; 3]; 2]>::try_from(antennas) {
                Ok(antennas) => sum_products(lanes, antennas, terms),
                Err(_) => sum_products(lanes, antennas, terms),
            }
        }
    }

    /// Fills `out` with `numerator` over the power of each element of `run`, which spans
    /// [`MAX_RUN`] subcarriers at most. A power counts as at least `least`.
    #[inline(always)]
    pub(crate) fn divide<L: Lanes>(
        &self,
        lanes: L,
        (response, run): (&Response, Run),
        (numerator, least): (f32, f32),
        out: &mut [Row; MAX_RUN],
    ) {
        let weights = &response.symbol_weights(run.symbol)[..3];
        let w = PAIRS.map(|(a, b)| weights[a] * weights[b] * if a == b { 1.0 } else { 2.0 });
        for (subcarrier, row) in run.subcarriers().zip(out) {
            let [a, b, c, d, e, f] = &self.terms[subcarrier - run.start];
            let power = (lanes.load(a) * w[0] + lanes.load(b) * w[1])
                + (lanes.load(c) * w[2] + lanes.load(d) * w[3])
                + (lanes.load(e) * w[4] + lanes.load(f) * w[5]);
            lanes.store(lanes.splat(numerator) / power.at_least(lanes.splat(least)), row);
        }
    }
}

#[inline(always)]
fn sum_products<L: Lanes>(lanes: L, antennas: &[[IqRow; 3]], terms: &mut [Row; PAIRS.len()]) {
    for (term, (first, second)) in terms.iter_mut().zip(PAIRS) {
        let mut sum = product(lanes, &antennas[0][first], &antennas[0][second]);
        for modes in &antennas[1..] {
            sum = sum + product(lanes, &modes[first], &modes[second]);
        }
        lanes.store(sum, term);
    }
}

/// The real part of one times the other's conjugate.
#[inline(always)]
fn product<L: Lanes>(lanes: L, a: &IqRow, b: &IqRow) -> L::Real {
    lanes.load_iq(a).times_conjugate(lanes.load_iq(b)).re
}
