//! Power delay profiles.

use bmust_phy::channel::Paths;

bmust_phy::channel_profiles! {
    Tdla30,
    Tdlb100,
    Tdlc300,
    Tdld30,
    /// Rayleigh paths of the user's own, as (delay in ns, power in dB).
    Taps(Vec<(f64, f64)>),
}

// The test channels of TS 38.101-4 B.2.1.1, as (delay in ns, power in dB).
#[rustfmt::skip]
const TDLA30: &[(f64, f64)] = &[
    (0.0, -15.5), (10.0, 0.0), (15.0, -5.1), (20.0, -5.1), (25.0, -9.6), (50.0, -8.2),
    (65.0, -13.1), (75.0, -11.5), (105.0, -11.0), (135.0, -16.2), (150.0, -16.6), (290.0, -26.2),
];
#[rustfmt::skip]
const TDLB100: &[(f64, f64)] = &[
    (0.0, 0.0), (10.0, -2.2), (20.0, -0.6), (30.0, -0.6), (35.0, -0.3), (45.0, -1.2),
    (55.0, -5.9), (120.0, -2.2), (170.0, -0.8), (245.0, -6.3), (330.0, -7.5), (480.0, -7.1),
];
#[rustfmt::skip]
const TDLC300: &[(f64, f64)] = &[
    (0.0, -6.9), (65.0, 0.0), (70.0, -7.7), (190.0, -2.5), (195.0, -2.4), (200.0, -9.9),
    (240.0, -8.0), (325.0, -6.6), (520.0, -7.1), (1045.0, -13.0), (1510.0, -14.2), (2595.0, -16.0),
];
#[rustfmt::skip]
const TDLD30: &[(f64, f64)] = &[
    (0.0, -12.4), (20.0, -21.0), (40.0, -16.7), (55.0, -18.3), (80.0, -21.9), (120.0, -27.8),
    (240.0, -23.6), (285.0, -24.8), (290.0, -30.0), (375.0, -27.6),
];
const TDLD30_LINE_OF_SIGHT_DB: f64 = -0.2;

impl ChannelProfile {
    pub(crate) fn paths(&self, delay_spread_ns: f64) -> Paths {
        match self {
            Self::Tdla30 => Paths::from_taps(None, TDLA30),
            Self::Tdlb100 => Paths::from_taps(None, TDLB100),
            Self::Tdlc300 => Paths::from_taps(None, TDLC300),
            Self::Tdld30 => Paths::from_taps(Some(TDLD30_LINE_OF_SIGHT_DB), TDLD30),
            Self::Taps(taps) => Paths::from_taps(None, taps),
            _ => self.shared_paths(delay_spread_ns),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_test_channel_has_the_delay_spread_in_its_name() {
        use ChannelProfile::*;
        for (profile, nominal_ns) in
            [(Tdla30, 30.0), (Tdlb100, 100.0), (Tdlc300, 300.0), (Tdld30, 30.0)]
        {
            let paths = profile.paths(0.0).scattered;
            let moment =
                |n| paths.iter().map(|it| it.power * (it.delay_s * 1e9).powi(n)).sum::<f64>();
            let spread_ns = (moment(2) - moment(1).powi(2)).sqrt();
            assert!((spread_ns / nominal_ns - 1.0).abs() < 0.02, "{profile:?}: {spread_ns}");
        }
    }
}
