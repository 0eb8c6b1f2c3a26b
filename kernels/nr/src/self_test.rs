//! Known answers, by which a machine checks its vector path before it is trusted with work.

use bmust_phy::sampling::Plan;
use bmust_phy::simd::VectorPath;

use crate::coding::McsTable;
use crate::config::{
    Cancellation, ChannelProfile, Demapper, Detector, Estimation, Layer, LinkConfig, Sampling,
    Scheme,
};
use crate::link::Link;

/// Of each link, the lost blocks and the bits of the sum of their squared shares of wrong bits.
/// Those change with the slightest change in a lost block's LLRs.
const ANSWERS: [(u64, u64); 5] = [
    (8, 0x3fd45657dba51cc6),
    (14, 0x3ff6c238e38e38e3),
    (6, 0x3fb670019324b647),
    (10, 0x3f9a13fd3b7ddbb9),
    (4, 0x3f50267fdd52f5dd),
];

/// Small links within their waterfalls, which between them run every vector kernel.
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

fn answer(config: &LinkConfig, path: VectorPath) -> Option<(u64, u64)> {
    // Importance sampling decodes only some of its trials.
    let trials = if config.sampling == Sampling::Importance { 160 } else { 16 };
    let tally = Link::with_plan(config, Some(&Plan::for_self_test()), path)
        .ok()?
        .simulate([1; 32], 0..trials);
    Some((tally.errors().count, tally.wrong_bits.squares.to_bits()))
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
    fn every_answer_notices_an_error_of_a_twentieth_of_a_decibel() {
        for (mut config, known) in links().into_iter().zip(ANSWERS) {
            assert!(known.0 > 0, "{config:?}");
            config.snr_db += 0.05;
            assert_ne!(answer(&config, VectorPath::detect()), Some(known), "{config:?}");
        }
    }
}
