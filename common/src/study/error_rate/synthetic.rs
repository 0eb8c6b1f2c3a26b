//! BLER curves with a known answer, for testing the stop rules.

use std::collections::BTreeMap;

use super::curve::Curve;
use crate::statistics::Rate;
use crate::work::{Chunking, Halt, Prediction, Span};

/// A waterfall that may end in a floor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    waterfall: Waterfall,
    floor: f64,
}

#[derive(Clone, Copy, Debug)]
enum Waterfall {
    /// A normal tail, as a long code has on a static channel.
    Gaussian { width_db: f64 },
    /// A power law, as in fading.
    Diversity { order: f64 },
}

impl Shape {
    /// A decade in 0.1 dB at BLER 1e-3.
    pub(super) const STEEP: Self =
        Self { waterfall: Waterfall::Gaussian { width_db: 0.15 }, floor: 0.0 };
    /// A decade in 2 dB.
    pub(super) const TYPICAL: Self =
        Self { waterfall: Waterfall::Diversity { order: 5.0 }, floor: 0.0 };
    /// A decade in 10 dB.
    pub(super) const SHALLOW: Self =
        Self { waterfall: Waterfall::Diversity { order: 1.0 }, floor: 0.0 };

    pub(super) fn floored(floor: f64) -> Self {
        Self { floor, ..Self::TYPICAL }
    }

    pub(super) fn bler(&self, snr_db: f64) -> f64 {
        let past_middle_db = snr_db - 7.123;
        let waterfall = match self.waterfall {
            Waterfall::Gaussian { width_db } => {
                0.5 * libm::erfc(past_middle_db / width_db / 2f64.sqrt())
            }
            Waterfall::Diversity { order } => {
                (-libm::expm1(-libm::exp10(-past_middle_db / 10.0))).powf(order)
            }
        };
        self.floor + (1.0 - self.floor) * waterfall
    }

    pub(super) fn snr_db_at(&self, bler: f64) -> f64 {
        let (mut low, mut high) = (-50.0, 100.0);
        for _ in 0..60 {
            let middle = 0.5 * (low + high);
            *(if self.bler(middle) > bler { &mut low } else { &mut high }) = middle;
        }
        low
    }
}

/// Draws block errors in the chunks that a real link would have.
pub(super) struct SyntheticCurve {
    shape: Shape,
    max_blocks: u64,
    random: fastrand::Rng,
    rates: BTreeMap<u64, Rate>,
    pub(super) prediction: Prediction,
}

impl SyntheticCurve {
    pub(super) fn new(shape: Shape, seed: u64, max_blocks: u64) -> Self {
        let random = fastrand::Rng::with_seed(seed);
        Self { shape, max_blocks, random, rates: BTreeMap::new(), prediction: Prediction::Unknown }
    }

    /// The blocks run at SNRs where the true BLER passes `filter`.
    pub(super) fn blocks(&self, filter: impl Fn(f64) -> bool) -> u64 {
        let chosen =
            self.rates.iter().filter(|(bits, _)| filter(self.shape.bler(f64::from_bits(**bits))));
        chosen.map(|(_, rate)| rate.trials).sum()
    }

    /// Jumps from error to error, whose distances are geometric.
    fn draw_errors(&mut self, bler: f64, blocks: u64) -> u64 {
        let (mut position, mut errors) = (0.0, 0);
        loop {
            position += (libm::log(self.random.f64()) / libm::log1p(-bler)).abs().floor() + 1.0;
            if position > blocks as f64 {
                return errors;
            }
            errors += 1;
        }
    }
}

impl Curve for SyntheticCurve {
    fn predict(&mut self, _: f64, _: f64) -> Result<Prediction, Halt> {
        Ok(self.prediction)
    }

    fn extend(&mut self, snr_db: f64, blocks: u64) -> Result<Vec<Rate>, Halt> {
        let mut rate = self.rates.get(&snr_db.to_bits()).copied().unwrap_or_default();
        while rate.trials < blocks.min(self.max_blocks) {
            let end =
                Chunking::new(1e-5).reach(rate.trials, blocks, self.max_blocks, Span::MAX_CHUNKS);
            let errors = self.draw_errors(self.shape.bler(snr_db), end - rate.trials);
            rate = Rate::plain(rate.errors + errors, end);
        }
        self.rates.insert(snr_db.to_bits(), rate);
        Ok(vec![rate])
    }
}
