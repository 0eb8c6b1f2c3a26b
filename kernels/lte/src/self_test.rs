//! The small links of the [`SelfTest`], and their known answers.

use bmust_phy::link::SelfTest;

use crate::compat::VectorPath;
use crate::config::{
    Bandwidth, Cancellation, ChannelProfile, Demapper, Estimation, Layer, LinkConfig, Sampling,
    Scheme, Waveform,
};

/// If they change, raise `KERNEL_VERSION` and pin the new ones.
const ANSWERS: [(u64, u64); 6] = [
    (14, 0x3fdcb00949b92ddc),
    (28, 0x3fffd9e06522c3f3),
    (4, 0x3fa272685286ed46),
    (24, 0x3ffe100000000000),
    (3, 0x3fbe1e4bbd595f6f),
    (6, 0x3f724cf89d2822fc),
];

fn links() -> [LinkConfig; ANSWERS.len()] {
    let small = LinkConfig {
        layer: Layer::Unicast,
        bandwidth: Bandwidth::Mhz1_4,
        unicast_prbs: 1,
        iterations: 3,
        ..LinkConfig::default()
    };
    let om = LinkConfig { scheme: Scheme::Om, ..small.clone() };
    [
        LinkConfig { snr_db: 20.0, estimation: Estimation::Linear, ..small.clone() },
        LinkConfig {
            snr_db: 11.0,
            unicast_mcs: 5,
            cancellation: Cancellation::Symbol,
            demapper: Demapper::Joint,
            estimation: Estimation::Lmmse,
            antenna_correlation: 0.5,
            extrinsic_scaling: 0.75,
            ..small
        },
        // Two code blocks of 64QAM, on 8 bits.
        LinkConfig {
            snr_db: 12.0,
            unicast_mcs: 12,
            bandwidth: Bandwidth::Mhz5,
            unicast_prbs: 18,
            iterations: 8,
            extrinsic_scaling: 0.75,
            ..om.clone()
        },
        // A code rate below 1/3, so that bits are repeated.
        LinkConfig { snr_db: -6.0, unicast_mcs: 0, ..om.clone() },
        LinkConfig {
            snr_db: 14.0,
            waveform: Waveform::TimeDomain,
            delay_spread_ns: 4000.0,
            antennas: 1,
            unicast_mcs: 7,
            ..om.clone()
        },
        LinkConfig {
            snr_db: 11.0,
            unicast_mcs: 2,
            channel: ChannelProfile::Epa,
            estimation: Estimation::Linear,
            sampling: Sampling::Importance,
            ..om
        },
    ]
}

fn self_test() -> SelfTest<LinkConfig, { ANSWERS.len() }> {
    SelfTest {
        links: links(),
        answers: ANSWERS,
        summary: |tally| (tally.errors, tally.bit_squares),
        // Two batches, so that the decoder merges their slow blocks.
        plain_trials: 32,
        weighted_trials: 128,
    }
}

/// Whether `path` gives the known results of a few small links on this machine. It takes some
/// milliseconds.
pub fn passes_self_test(path: VectorPath) -> bool {
    self_test().passes(path.into())
}

#[test]
fn every_path_gives_the_known_answers_which_notice_a_hundredth_of_a_decibel() {
    self_test().assert_sound(0.01);
}
