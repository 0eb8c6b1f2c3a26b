//! The channels that a link can choose.

use bmust_phy::channel::{Paths, TDL_A, TDL_B, TDL_C, TDL_D, TDL_E, Tdl};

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

impl ChannelProfile {
    /// Whether the profile is scaled to a delay spread, as the TDL profiles are.
    pub fn takes_delay_spread(&self) -> bool {
        self.tdl().is_some()
    }

    fn tdl(&self) -> Option<&'static Tdl> {
        match self {
            Self::TdlA => Some(&TDL_A),
            Self::TdlB => Some(&TDL_B),
            Self::TdlC => Some(&TDL_C),
            Self::TdlD => Some(&TDL_D),
            Self::TdlE => Some(&TDL_E),
            _ => None,
        }
    }

    pub(crate) fn paths(&self, delay_spread_ns: f64) -> Paths {
        match self {
            Self::Rayleigh => Paths::from_taps(None, &[(0.0, 0.0)]),
            Self::Epa => Paths::from_taps(None, EPA),
            Self::Eva => Paths::from_taps(None, EVA),
            Self::Etu => Paths::from_taps(None, ETU),
            Self::Taps(taps) => {
                let taps: Vec<_> = taps.iter().map(|tap| (tap.delay_ns, tap.power_db)).collect();
                Paths::from_taps(None, &taps)
            }
            _ => self.tdl().map_or(Paths::AWGN, |tdl| tdl.paths(delay_spread_ns)),
        }
    }
}

/// TS 36.101 annex B.2.1, as (delay in ns, power in dB).
#[rustfmt::skip]
const EPA: &[(f64, f64)] = &[
    (0.0, 0.0), (30.0, -1.0), (70.0, -2.0), (90.0, -3.0), (110.0, -8.0),
    (190.0, -17.2), (410.0, -20.8),
];

/// TS 36.101 annex B.2.1, as (delay in ns, power in dB).
#[rustfmt::skip]
const EVA: &[(f64, f64)] = &[
    (0.0, 0.0), (30.0, -1.5), (150.0, -1.4), (310.0, -3.6), (370.0, -0.6),
    (710.0, -9.1), (1090.0, -7.0), (1730.0, -12.0), (2510.0, -16.9),
];

/// TS 36.101 annex B.2.1, as (delay in ns, power in dB).
#[rustfmt::skip]
const ETU: &[(f64, f64)] = &[
    (0.0, -1.0), (50.0, -1.0), (120.0, -1.0), (200.0, 0.0), (230.0, 0.0),
    (500.0, 0.0), (1600.0, -3.0), (2300.0, -5.0), (5000.0, -7.0),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn profiles_have_their_published_delay_spreads() {
        use ChannelProfile::*;
        let tdl = [TdlA, TdlB, TdlC, TdlD, TdlE].map(|profile| (profile, 300.0));
        for (profile, expected_ns) in
            tdl.into_iter().chain([(Epa, 43.0), (Eva, 357.0), (Etu, 991.0)])
        {
            let paths = profile.paths(300.0).scattered;
            let moment =
                |n| paths.iter().map(|path| path.power * path.delay_s.powi(n)).sum::<f64>();
            let spread_ns = (moment(2) - moment(1).powi(2)).sqrt() * 1e9;
            assert!((spread_ns / expected_ns - 1.0).abs() < 0.007, "{profile:?}: {spread_ns}");
        }
    }
}
