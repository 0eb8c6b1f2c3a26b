//! Power delay profiles.

use crate::math::from_db;

/// A power delay profile, in seconds and shares of the power.
#[derive(Clone, Debug)]
pub struct Paths {
    /// The power of a path that does not fade, at delay zero.
    pub line_of_sight: f64,
    pub scattered: Vec<Path>,
}

/// One Rayleigh path.
#[derive(Clone, Copy, Debug)]
pub struct Path {
    pub delay_s: f64,
    pub power: f64,
}

impl Paths {
    /// A line of sight alone. With no Doppler shift, that is a gain of 1.
    pub const AWGN: Self = Self { line_of_sight: 1.0, scattered: Vec::new() };

    /// From taps as (delay in ns, power in dB). The powers are scaled to sum to 1.
    pub fn from_taps(line_of_sight_db: Option<f64>, taps: &[(f64, f64)]) -> Self {
        let line_of_sight = line_of_sight_db.map_or(0.0, from_db);
        let mut scattered: Vec<Path> =
            taps.iter().map(|&(ns, db)| Path { delay_s: ns * 1e-9, power: from_db(db) }).collect();
        let total = line_of_sight + scattered.iter().map(|path| path.power).sum::<f64>();
        for path in &mut scattered {
            path.power /= total;
        }
        Self { line_of_sight: line_of_sight / total, scattered }
    }

    /// An exponential profile of this RMS delay spread, cut off at `longest_s`. Its 64 paths lie too
    /// close together for a few resource blocks to tell apart.
    pub fn exponential(spread_s: f64, longest_s: f64) -> Self {
        const PATHS: u32 = 64;
        const MAX_SPREADS: f64 = 16.0;
        let step = MAX_SPREADS.min(longest_s / spread_s) / f64::from(PATHS);
        let spreads = (0..PATHS).map(|index| f64::from(index) * step);
        let total: f64 = spreads.clone().map(|at| libm::exp(-at)).sum();
        let path = |at: f64| Path { delay_s: at * spread_s, power: libm::exp(-at) / total };
        Self { line_of_sight: 0.0, scattered: spreads.map(path).collect() }
    }

    /// Turns the line of sight into one more fading path, as a receiver must that does not know its
    /// phase.
    pub fn all_fading(mut self) -> Self {
        self.scattered.push(Path { delay_s: 0.0, power: self.line_of_sight });
        Self { line_of_sight: 0.0, ..self }
    }

    /// Whether every path arrives within a cyclic prefix of this length.
    pub fn lie_within(&self, prefix_s: f64) -> bool {
        self.scattered.iter().all(|path| (0.0..=prefix_s).contains(&path.delay_s))
    }

    pub fn longest_delay_s(&self) -> f64 {
        self.scattered.iter().map(|path| path.delay_s).fold(0.0, f64::max)
    }
}
