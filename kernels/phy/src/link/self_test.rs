//! Known answers, by which a machine checks its vector path before it is trusted with work.

use super::options::Options;
use super::standard::Standard;
use crate::sampling::Plan;
use crate::simd::VectorPath;

/// Small links within their waterfalls, which between them run every vector kernel of a standard.
pub struct SelfTest<S: Standard, const LINKS: usize> {
    pub links: [S; LINKS],
    /// Each link's `summary`, with the sum as its bits.
    pub answers: [(u64, u64); LINKS],
    /// The lost blocks, and the sum of their squared shares of wrong bits. That sum changes with
    /// the slightest change in a lost block's LLRs.
    pub summary: fn(S::Tally) -> (u64, f64),
    pub plain_trials: u64,
    /// Importance sampling decodes only some of its trials, so it needs more.
    pub weighted_trials: u64,
}

impl<S: Standard, const LINKS: usize> SelfTest<S, LINKS> {
    pub fn passes(&self, path: VectorPath) -> bool {
        self.links.iter().map(|link| self.answer(link, path)).eq(self.answers.map(Some))
    }

    /// For a standard's tests: every path of this machine gives the answers, and each answer
    /// notices an SNR that is off by `error_db`.
    pub fn assert_sound(&self, error_db: f64) {
        for path in VectorPath::available() {
            let answers = self.links.each_ref().map(|link| self.answer(link, path));
            assert_eq!(answers, self.answers.map(Some), "{path}");
        }
        for (mut link, known) in self.links.clone().into_iter().zip(self.answers) {
            let options = link.options();
            assert!((1..self.plain_trials).contains(&known.0), "{options:?}");
            link.set_options(&Options { snr_db: options.snr_db + error_db, ..options });
            assert_ne!(self.answer(&link, VectorPath::detect()), Some(known), "{options:?}");
        }
    }

    fn answer(&self, link: &S, path: VectorPath) -> Option<(u64, u64)> {
        let trials = if link.has_pilot_run() { self.weighted_trials } else { self.plain_trials };
        let tally = link.simulate(Some(&Plan::for_self_test()), [1; 32], 0..trials, path).ok()?;
        let (lost, squares) = (self.summary)(tally);
        Some((lost, squares.to_bits()))
    }
}
