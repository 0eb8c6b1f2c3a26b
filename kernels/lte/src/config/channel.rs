//! The channels that a link can choose.

use bmust_phy::channel::Paths;

use super::broadcast::SubcarrierSpacing;

bmust_phy::channel_profiles! {
    Epa,
    Eva,
    Etu,
    /// Rayleigh paths of the user's own.
    Taps(Vec<Tap>),
    /// The single-frequency network of the standard's tests at the link's subcarrier spacing.
    Mbsfn,
}

/// One Rayleigh path with a Jakes spectrum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tap {
    pub delay_ns: f64,
    /// Relative to the other taps.
    pub power_db: f64,
}

impl ChannelProfile {
    pub(crate) fn paths(&self, delay_spread_ns: f64, spacing: SubcarrierSpacing) -> Paths {
        match self {
            Self::Epa => Paths::from_taps(None, EPA),
            Self::Eva => Paths::from_taps(None, EVA),
            Self::Etu => Paths::from_taps(None, ETU),
            Self::Taps(taps) => own_paths(taps),
            Self::Mbsfn => Paths::from_taps(None, &mbsfn_taps(spacing)),
            _ => self.shared_paths(delay_spread_ns),
        }
    }
}

pub(super) fn own_paths(taps: &[Tap]) -> Paths {
    let taps: Vec<_> = taps.iter().map(|tap| (tap.delay_ns, tap.power_db)).collect();
    Paths::from_taps(None, &taps)
}

/// TS 36.101 annex B.2.6, as (delay in ns, power in dB). All but the last are three transmitters,
/// each 10 dB below the one before and each with six paths.
#[rustfmt::skip]
fn mbsfn_taps(spacing: SubcarrierSpacing) -> Vec<(f64, f64)> {
    const PATHS: [(f64, f64); 6] =
        [(0.0, 0.0), (30.0, -1.5), (150.0, -1.4), (310.0, -3.6), (370.0, -0.6), (1090.0, -7.0)];
    let network = |delays_ns: [f64; 3]| -> Vec<(f64, f64)> {
        let transmitters = delays_ns.into_iter().zip([0.0, -10.0, -20.0]);
        transmitters.flat_map(|(ns, db)| PATHS.map(|path| (ns + path.0, db + path.1))).collect()
    };
    match spacing {
        SubcarrierSpacing::Khz15 | SubcarrierSpacing::Khz7_5 => network([0.0, 12_490.0, 27_490.0]),
        SubcarrierSpacing::Khz1_25 => network([0.0, 49_960.0, 109_960.0]),
        SubcarrierSpacing::Khz2_5 => {
            // In this table the first transmitter's first and fourth paths have changed places.
            let mut taps = network([-310.0, 49_650.0, 109_650.0]);
            (taps[0].1, taps[3].1) = (taps[3].1, taps[0].1);
            taps
        }
        SubcarrierSpacing::Khz0_37 => vec![
            (0.0, -11.0), (130e3, -10.0), (220e3, -4.5), (240e3, -3.5),
            (400e3, 0.0), (520e3, -13.0), (650e3, -20.0), (800e3, -25.0),
        ],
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
            let paths = profile.paths(300.0, SubcarrierSpacing::Khz15).scattered;
            let moment =
                |n| paths.iter().map(|path| path.power * path.delay_s.powi(n)).sum::<f64>();
            let spread_ns = (moment(2) - moment(1).powi(2)).sqrt() * 1e9;
            assert!((spread_ns / expected_ns - 1.0).abs() < 0.007, "{profile:?}: {spread_ns}");
        }
    }
}
