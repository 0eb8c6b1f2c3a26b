//! The decoders on 8 and on 16 bits beside floating point, at every code block size.

use bmust_phy::modulation::Modulation;
use bmust_phy::simd::{VectorPath, lanes_of};
use bmust_phy::trials::{Chain, LostBlock};
use fastrand::Rng;

use super::differential::{Effort, FAST, Format, PlainChain, Table, pick, report_lost};
use super::floating_point;
use crate::chain::LteChain;
use crate::coding::{Width, qpp};
use crate::config::{
    Allocation, Bandwidth, Cancellation, ChannelProfile, Demapper, Estimation, Layer, LinkConfig,
    Scheme, Waveform,
};
use crate::front_end::FrontEnd;

const ESTIMATIONS: [Estimation; 3] = [Estimation::Ideal, Estimation::Linear, Estimation::Lmmse];
const CRC_BITS: usize = 24;
const RES_PER_PRB: usize = 102;

const SHORT: Effort = Effort {
    waterfall_bits: 100_000,
    floor_bits: 100_000,
    both_ways: true,
    failing_db: 0.0,
    failing_share: 0.0,
};
const LONG: Effort = Effort { waterfall_bits: 200_000, floor_bits: 600_000, ..SHORT };

/// The floating-point demapper of the 16-bit link, and then the floating-point decoder.
fn floating_point_chain(config: LinkConfig) -> PlainChain<LteChain> {
    let settings = (config.iterations, config.extrinsic_scaling);
    let config = LinkConfig { forced_width: Some(Width::Words), ..config };
    PlainChain {
        link: LteChain::new(&config, VectorPath::detect()).unwrap(),
        send: Box::new(move |LteChain { front_end, .. }, streams, batch, fading, lost| {
            let demapped = front_end.run(streams, batch.lanes, fading);
            let (sent, ratios) =
                (&front_end.transmitter.counted, floating_point::to_ratios(front_end.llrs()));
            let (failed, decisions) =
                floating_point::decode(&sent.format, &ratios, &sent.payload, settings);
            report_lost(batch, failed & demapped, &decisions, &sent.payload, lost);
            let wrong_bits = sent.payload.len() as u32 / 2;
            for lane in lanes_of(batch.lanes & !demapped) {
                lost(LostBlock { trial: batch.trials[lane], wrong_bits });
            }
        }),
    }
}

/// A link with one code block of `block_bits`, whose other keys are drawn. `None` if even one PRB
/// would give a code rate below any that the standard uses with this modulation.
fn any_link(
    random: &mut Rng,
    block_bits: usize,
    modulation: Modulation,
    estimation: Estimation,
) -> Option<LinkConfig> {
    use ChannelProfile::{Epa, Etu, Eva, Rayleigh, TdlA, TdlB, TdlC};
    let least_rate = [0.1, 0.3, 0.4, 0.6][modulation.order() / 2 - 1];
    let prbs_at =
        |rate: f64| block_bits as f64 / (rate * (RES_PER_PRB * modulation.order()) as f64);
    if prbs_at(least_rate) < 1.0 {
        return None;
    }
    // Half of the rates lie on either side of the switch to 16 bits, where 8 are at their worst.
    let [lowest, highest] = pick(random, [[least_rate, 0.98], [0.6, 0.75]]);
    let prbs = prbs_at(lowest + (highest - lowest) * random.f64()).ceil().min(100.0) as usize;
    let mut config = LinkConfig {
        layer: Layer::Unicast,
        scheme: Scheme::Om,
        forced_payload_bits: Some(block_bits - CRC_BITS),
        bandwidth: Bandwidth::ALL.into_iter().find(|band| band.prbs() >= prbs)?,
        unicast_prbs: prbs,
        allocation: pick(random, [Allocation::Adjacent, Allocation::Distributed]),
        channel: pick(random, [Rayleigh, TdlA, TdlB, TdlB, TdlC, Epa, Eva, Etu]),
        doppler_hz: pick(random, [5.0, 70.0, 220.0, 220.0]),
        antennas: pick(random, [1, 2, 2, 4]),
        estimation,
        iterations: pick(random, [2, 4, 8, 8, 8, 12]),
        extrinsic_scaling: pick(random, [1.0, 1.0, 0.75]),
        ..LinkConfig::default()
    };
    let has_modulation =
        |&index: &u8| config.mcs_table.mcs(index).unwrap().modulation() == modulation;
    config.unicast_mcs = (0..28).find(has_modulation)?;
    match random.u8(..10) {
        0 if prbs <= 15 => config.waveform = Waveform::TimeDomain,
        1 if prbs <= 15 => (config.scheme, config.broadcast_mcs) = (Scheme::Bmust, 0),
        // The counted layer is the strong one here, and is demapped with the other on it.
        2 => {
            (config.scheme, config.cancellation) = (Scheme::Bmust, Cancellation::Off);
            config.alpha = 0.2 / f64::from(1 << modulation.order());
            config.demapper = pick(random, [Demapper::Gaussian, Demapper::Joint]);
        }
        _ => {}
    }
    Some(config)
}

/// The fast chain has the width that the link chooses, so the SNRs cover both sides of the switch.
fn compare(table: &mut Table, config: &LinkConfig, seed: u64, effort: Effort) -> Option<()> {
    let chain = |which: usize, snr_db: f64| -> Box<dyn Chain> {
        let config = LinkConfig { snr_db, ..config.clone() };
        if which == FAST {
            return Box::new(LteChain::new(&config, VectorPath::detect()).unwrap());
        }
        Box::new(floating_point_chain(config))
    };
    let modulation = config.mcs(config.layer).unwrap().modulation();
    let group = format!("{modulation:?}, {:?}", config.estimation);
    let description =
        format!("code rate {:.2}, {config:?}", config.code_rate(config.layer).unwrap());
    table.add(&Format { group, description, chain: &chain }, seed, effort)
}

/// A link that cannot work, as at a high code rate on an estimation floor, is drawn again.
fn compare_any(
    table: &mut Table,
    random: &mut Rng,
    (block_bits, modulation, estimation): (usize, Modulation, Estimation),
    effort: Effort,
) -> Option<()> {
    (0..10).find_map(|_| {
        let config = any_link(random, block_bits, modulation, estimation)?;
        compare(table, &config, random.u64(..), effort)
    })
}

#[test]
fn the_widths_agree_at_every_size() {
    let (mut random, mut table) = (Rng::with_seed(1), Table::default());
    for block_bits in qpp::block_lengths() {
        let mut any = |_| {
            let format =
                (block_bits, pick(&mut random, Modulation::ALL), pick(&mut random, ESTIMATIONS));
            compare_any(&mut table, &mut random, format, SHORT)
        };
        assert!((0..40).find_map(&mut any).is_some(), "K = {block_bits}");
    }
    table.assert_no_fault();
}

/// `BMUST_TEST_SEED` draws other links.
#[test]
#[ignore = "takes eight minutes; prints the table in docs/performance.md"]
fn the_widths_agree_at_every_size_with_every_modulation_and_estimator() {
    let seed = std::env::var("BMUST_TEST_SEED").map_or(2, |text| text.parse().unwrap());
    let (mut random, mut table) = (Rng::with_seed(seed), Table::default());
    for block_bits in qpp::block_lengths() {
        for format in
            Modulation::ALL.into_iter().flat_map(|it| ESTIMATIONS.map(|by| (block_bits, it, by)))
        {
            compare_any(&mut table, &mut random, format, LONG);
        }
    }
    table.assert_no_fault();
}

/// At these sizes rate matching drops all that the second encoder says of its last bit, so the
/// first decoder alone must overrule a large LLR of the wrong sign. Linear estimation makes many.
#[test]
fn a_bit_that_only_one_decoder_protects_makes_no_floor() {
    let mut table = Table::default();
    for unicast_prbs in [2, 4] {
        let config = LinkConfig {
            layer: Layer::Unicast,
            scheme: Scheme::Om,
            estimation: Estimation::Linear,
            unicast_mcs: 8,
            unicast_prbs,
            forced_width: Some(Width::Bytes),
            ..LinkConfig::default()
        };
        compare(
            &mut table,
            &config,
            3,
            Effort { floor_bits: 10_000_000, both_ways: false, ..LONG },
        )
        .unwrap();
    }
    table.assert_no_fault();
}

/// Interference that the LLRs know nothing of makes the link take 16 bits from some SNR on. Just
/// below that, 8 bits are at their worst.
#[test]
fn the_widths_agree_where_one_takes_over_from_the_other() {
    let (mut random, mut table) = (Rng::with_seed(4), Table::default());
    let width = |config: &LinkConfig, snr_db: f64| {
        let config = LinkConfig { snr_db, ..config.clone() };
        FrontEnd::for_test(&config).receiver.decoder_settings.width
    };
    let mut compared = 0;
    while compared < 12 {
        let estimation = pick(&mut random, [Estimation::Ideal, Estimation::Lmmse]);
        let block_bits = random.choice(Vec::from_iter(qpp::block_lengths().take(100))).unwrap();
        let modulation = pick(&mut random, Modulation::ALL);
        let Some(mut config) = any_link(&mut random, block_bits, modulation, estimation) else {
            continue;
        };
        if config.code_rate(config.layer).unwrap() > 0.7 {
            continue;
        }
        config.waveform = Waveform::TimeDomain;
        // The Doppler shift sets the interference. It puts the switch near the waterfall.
        config.doppler_hz =
            2500.0 / f64::from(1 << (modulation.order() / 2 - 1)) * (0.5 + 0.5 * random.f64());
        assert_eq!([-10.0, 40.0].map(|it| width(&config, it)), [Width::Bytes, Width::Words]);
        compared += usize::from(compare(&mut table, &config, random.u64(..), SHORT).is_some());
    }
    table.assert_no_fault();
}
