//! The small links of the [`SelfTest`], and their known answers.

use bmust_phy::link::SelfTest;
use bmust_phy::simd::VectorPath;

use crate::coding::McsTable;
use crate::config::{
    Cancellation, ChannelProfile, Demapper, Detector, Estimation, Layer, LinkConfig, Sampling,
    Scheme,
};

/// If they change, raise `KERNEL_VERSION` and pin the new ones.
const ANSWERS: [(u64, u64); 5] = [
    (8, 0x3fd45657dba51cc6),
    (14, 0x3ff6c238e38e38e3),
    (6, 0x3fb670019324b647),
    (10, 0x3f9a13fd3b7ddbb9),
    (4, 0x3f50267fdd52f5dd),
];

fn links() -> [LinkConfig; ANSWERS.len()] {
    let small = LinkConfig {
        layer: Layer::Unicast,
        subcarrier_spacing_khz: 30,
        bandwidth_mhz: 5,
        unicast_prbs: 1,
        symbols: 6,
        dmrs_symbols: 1,
        channel: ChannelProfile::Tdlb100,
        iterations: 3,
        ..LinkConfig::default()
    };
    let two = LinkConfig { transmit_antennas: 2, streams: 2, ..small.clone() };
    let om = |config: &LinkConfig| LinkConfig { scheme: Scheme::Om, ..config.clone() };
    [
        LinkConfig {
            snr_db: 14.0,
            estimation: Estimation::Linear,
            broadcast_mcs: 0,
            ..small.clone()
        },
        LinkConfig {
            snr_db: 14.0,
            unicast_mcs: 5,
            cancellation: Cancellation::Symbol,
            demapper: Demapper::Joint,
            estimation: Estimation::Lmmse,
            antenna_correlation: 0.5,
            transmissions: 2,
            ..two.clone()
        },
        LinkConfig { snr_db: 19.0, unicast_mcs: 19, detector: Detector::Ml, ..om(&two) },
        // Graph 1, with an odd number of groups of checks.
        LinkConfig {
            snr_db: 22.0,
            mcs_table: McsTable::Table2,
            unicast_mcs: 22,
            unicast_prbs: 5,
            ..om(&small)
        },
        LinkConfig { snr_db: 12.0, unicast_mcs: 2, sampling: Sampling::Importance, ..om(&small) },
    ]
}

fn self_test() -> SelfTest<LinkConfig, { ANSWERS.len() }> {
    SelfTest {
        links: links(),
        answers: ANSWERS,
        summary: |tally| (tally.errors().count, tally.wrong_bits.squares),
        plain_trials: 16,
        weighted_trials: 160,
    }
}

/// Whether `path` gives the known results of a few small links on this machine. It takes some
/// milliseconds.
pub fn passes_self_test(path: VectorPath) -> bool {
    self_test().passes(path)
}

#[test]
fn every_path_gives_the_known_answers_which_notice_a_twentieth_of_a_decibel() {
    self_test().assert_sound(0.05);
}
