//! Power delay profiles.

use super::tables::{self, Tdl};

/// The paths of a channel. Their powers are scaled to sum to 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ChannelProfile {
    /// No fading: a gain of 1 at every antenna.
    Awgn,
    /// One fading path, so the same gain on all subcarriers.
    Rayleigh,
    TdlA,
    TdlB,
    TdlC,
    TdlD,
    TdlE,
    Epa,
    Eva,
    Etu,
    /// Rayleigh paths of the user's own.
    Taps(Vec<Tap>),
}

/// One Rayleigh path with a Jakes spectrum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tap {
    pub delay_ns: f64,
    /// Relative to the other taps.
    pub power_db: f64,
}

/// A profile in seconds and shares of the power.
#[derive(Clone, Debug)]
pub(crate) struct Paths {
    /// The power of a path that does not fade, at delay zero.
    pub(crate) line_of_sight: f64,
    pub(crate) scattered: Vec<Path>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Path {
    pub(crate) delay_s: f64,
    pub(crate) power: f64,
}

impl ChannelProfile {
    /// Whether the profile is scaled to a delay spread, as the TDL profiles are.
    pub fn takes_delay_spread(&self) -> bool {
        self.tdl().is_some()
    }

    fn tdl(&self) -> Option<&'static Tdl> {
        match self {
            Self::TdlA => Some(&tables::TDL_A),
            Self::TdlB => Some(&tables::TDL_B),
            Self::TdlC => Some(&tables::TDL_C),
            Self::TdlD => Some(&tables::TDL_D),
            Self::TdlE => Some(&tables::TDL_E),
            _ => None,
        }
    }

    pub(crate) fn paths(&self, delay_spread_ns: f64) -> Paths {
        if let Some(tdl) = self.tdl() {
            let taps = tdl.taps.iter().map(|&(delay, db)| (delay * delay_spread_ns, db));
            return Paths::normalised(tdl.line_of_sight_db, taps);
        }
        let scattered = |taps: &[(f64, f64)]| Paths::normalised(None, taps.iter().copied());
        match self {
            Self::Rayleigh => scattered(&[(0.0, 0.0)]),
            Self::Epa => scattered(tables::EPA),
            Self::Eva => scattered(tables::EVA),
            Self::Etu => scattered(tables::ETU),
            Self::Taps(taps) => {
                Paths::normalised(None, taps.iter().map(|tap| (tap.delay_ns, tap.power_db)))
            }
            _ => Paths { line_of_sight: 1.0, scattered: Vec::new() },
        }
    }
}

impl Paths {
    /// From taps as (delay in ns, power in dB).
    fn normalised(line_of_sight_db: Option<f64>, taps: impl Iterator<Item = (f64, f64)>) -> Self {
        let line_of_sight = line_of_sight_db.map_or(0.0, from_db);
        let mut scattered: Vec<Path> =
            taps.map(|(ns, db)| Path { delay_s: ns * 1e-9, power: from_db(db) }).collect();
        let total = line_of_sight + scattered.iter().map(|path| path.power).sum::<f64>();
        for path in &mut scattered {
            path.power /= total;
        }
        Self { line_of_sight: line_of_sight / total, scattered }
    }

    /// With the line of sight as one more fading path, as a receiver takes it that does not know
    /// its phase.
    pub(crate) fn all_fading(mut self) -> Self {
        self.scattered.push(Path { delay_s: 0.0, power: self.line_of_sight });
        Self { line_of_sight: 0.0, ..self }
    }

    pub(crate) fn longest_delay_s(&self) -> f64 {
        self.scattered.iter().map(|path| path.delay_s).fold(0.0, f64::max)
    }
}

/// The power ratio of a level in dB.
pub(crate) fn from_db(level_db: f64) -> f64 {
    libm::exp10(level_db / 10.0)
}
