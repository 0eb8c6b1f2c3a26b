//! Known answers, by which a machine checks its vector path before it is trusted with work.

use bmust_phy::sampling::Plan;

use crate::config::{
    Bandwidth, Cancellation, ChannelProfile, Demapper, Estimation, Layer, LinkConfig, Sampling,
    Scheme, Waveform,
};
use crate::link::Link;
use crate::wrappers::VectorPath;

/// Two batches, so that the decoder merges their slow blocks.
const TRIALS: u64 = 32;

/// Of each link, the lost blocks and the bits of [`bit_squares`](crate::LinkTally::bit_squares).
/// The wrong bits of a lost block change with the slightest change in its LLRs.
const ANSWERS: [(u64, u64); 6] = [
    (14, 0x3fdcb00949b92ddc),
    (28, 0x3fffd9e06522c3f3),
    (4, 0x3fa272685286ed46),
    (24, 0x3ffe100000000000),
    (3, 0x3fbe1e4bbd595f6f),
    (6, 0x3f724cf89d2822fc),
];

/// Small links within their waterfalls, which between them run every vector kernel.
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

fn answer(config: &LinkConfig, path: VectorPath) -> Option<(u64, u64)> {
    // Importance sampling decodes only some of its trials.
    let trials = if config.sampling == Sampling::Importance { 4 * TRIALS } else { TRIALS };
    let tally = Link::with_plan(config, Some(&Plan::for_self_test()), path)
        .ok()?
        .simulate([1; 32], 0..trials);
    Some((tally.errors, tally.bit_squares.to_bits()))
}

/// Whether `path` gives the known results of a few small links on this machine. It takes some
/// milliseconds.
pub fn passes_self_test(path: VectorPath) -> bool {
    links().iter().zip(ANSWERS).all(|(config, known)| answer(config, path) == Some(known))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// If the answers change, raise `KERNEL_VERSION` and pin the new ones.
    #[test]
    fn every_path_of_this_machine_gives_the_known_answers() {
        assert_eq!(links().map(|config| answer(&config, VectorPath::PLAIN).unwrap()), ANSWERS);
        for path in VectorPath::available() {
            let start = cpu_time::ThreadTime::now();
            assert!(passes_self_test(path), "{path}");
            println!("{path}: {:?}", start.elapsed());
        }
    }

    #[test]
    fn every_answer_notices_an_error_of_a_hundredth_of_a_decibel() {
        for (mut config, known) in links().into_iter().zip(ANSWERS) {
            assert!((1..TRIALS).contains(&known.0), "{config:?}");
            config.snr_db += 0.01;
            assert_ne!(answer(&config, VectorPath::detect()), Some(known), "{config:?}");
        }
    }
}
