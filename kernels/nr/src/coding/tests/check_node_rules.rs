//! Check-node rules in floating point, and the decoder that is built, on the same noise.

use std::sync::Arc;

use bmust_phy::modulation::Modulation;
use bmust_phy::simd::{LlrRow, VectorPath};

use crate::coding::*;

const ITERATIONS: u32 = 25;

#[derive(Clone, Copy, Debug)]
enum Rule {
    SumProduct,
    ApproximateMinStar,
    /// With a factor, and an offset in nats.
    MinSum(f32, f32),
    Built,
}

/// Turns the magnitudes of a check's inputs into those of its messages.
fn check_node(rule: Rule, magnitudes: &mut [f32]) {
    let least = (0..magnitudes.len()).min_by(|&a, &b| magnitudes[a].total_cmp(&magnitudes[b]));
    let least = least.unwrap();
    if let Rule::MinSum(factor, offset) = rule {
        let first = std::mem::replace(&mut magnitudes[least], f32::MAX);
        let second = magnitudes.iter().copied().fold(f32::MAX, f32::min);
        magnitudes.fill((first * factor - offset).max(0.0));
        magnitudes[least] = (second * factor - offset).max(0.0);
        return;
    }
    // tanh(x / 2) is (1 - e^-x) / (1 + e^-x).
    let swap = |x: f32| (1.0 - x) / (1.0 + x);
    magnitudes.iter_mut().for_each(|it| *it = swap(libm::expf(-*it)).max(1e-12));
    let product: f64 = magnitudes.iter().map(|&it| f64::from(it)).product();
    for (edge, magnitude) in magnitudes.iter_mut().enumerate() {
        let is_exact = edge == least || matches!(rule, Rule::SumProduct);
        let others = if is_exact { product / f64::from(*magnitude) } else { product };
        *magnitude = -libm::logf(swap(others as f32).max(1e-8));
    }
}

/// Whether layered decoding ever finds the message of lane 0.
fn decodes(rule: Rule, format: &TransportFormat, llrs: &[f32], payload: &[u16]) -> bool {
    let (code, selection) = (&format.code, format.selection(0, 0));
    let mut posteriors = vec![0.0; code.length()];
    posteriors[code.fillers()].fill(1e4);
    for ((&bit, llr), &flip) in selection.bits.iter().zip(llrs).zip(&format.scrambling) {
        posteriors[usize::from(bit)] += if flip { -llr } else { *llr };
    }
    let mut checks = Vec::new();
    for (row, edges) in code.rows.iter().enumerate().filter(|it| selection.rows >> it.0 & 1 == 1) {
        for check in 0..code.z {
            let core = edges.iter().map(|it| it.column * code.z + (check + it.shift) % code.z);
            let bits = core.chain(code.extension(row).map(|first| first + check));
            checks.push(bits.map(|bit| (bit, 0.0)).collect::<Vec<(usize, f32)>>());
        }
    }
    let mut magnitudes = Vec::new();
    (0..ITERATIONS).any(|_| {
        for edges in &mut checks {
            let mut sign = 1.0;
            magnitudes.clear();
            for &(bit, message) in &*edges {
                posteriors[bit] -= message;
                sign *= posteriors[bit].signum();
                magnitudes.push(posteriors[bit].abs());
            }
            check_node(rule, &mut magnitudes);
            for ((bit, message), magnitude) in edges.iter_mut().zip(&magnitudes) {
                *message = magnitude * sign * posteriors[*bit].signum();
                posteriors[*bit] += *message;
            }
        }
        payload.iter().zip(&posteriors).all(|(bits, &llr)| (bits & 1 == 1) == (llr <= 0.0))
    })
}

/// The Es/N0 at which QPSK loses a tenth of the blocks, by a staircase: an error raises the SNR
/// nine times as much as a success lowers it.
fn threshold_db(rule: Rule, rate_x1024: usize, prbs: usize, start_db: f64) -> f64 {
    const SETTLING: usize = 100;
    const BLOCKS: usize = 700;
    let (mcs, path) =
        (Mcs { modulation: Modulation::Qpsk, rate: 2 * rate_x1024 }, VectorPath::detect());
    let format = Arc::new(TransportFormat::new(&Grant {
        mcs,
        payload_bits: transport_block_bits(mcs, prbs, 132, 1),
        elements: prbs * 132,
        streams: 1,
        limited_buffer_bits: None,
        transmissions: 1,
        scrambling_seed: 1,
    }));
    let mut encoder = TransportEncoder::new(&format, path);
    let mut decoder = TransportDecoder::new(&format, ITERATIONS, false, path);
    let (mut random, mut coded) = (fastrand::Rng::with_seed(5), vec![0; format.coded_bits()]);
    let (mut snr_db, mut sum_db) = (start_db, 0.0);
    for block in 0..SETTLING + BLOCKS {
        encoder.encode(|payload| payload.fill_with(|| random.u16(..)));
        encoder.rate_match(0, &mut coded);
        let mean = 2.0 * libm::exp10(snr_db / 10.0);
        let llr = |bits: &u16| {
            let radius = (-2.0 * libm::log(1.0 - random.f64())).sqrt();
            let noise = radius * libm::cos(std::f64::consts::TAU * random.f64());
            (if bits & 1 == 0 { mean } else { -mean } + (2.0 * mean).sqrt() * noise) as f32
        };
        let llrs: Vec<f32> = coded.iter().map(llr).collect();
        let is_delivered = if let Rule::Built = rule {
            let row = |llr: &f32| LlrRow([(llr * STEPS_PER_NAT).round() as i16; _]);
            decoder.decode(0, &llrs.iter().map(row).collect::<Vec<_>>(), 1) == 1
        } else {
            decodes(rule, &format, &llrs, encoder.payload())
        };
        sum_db += if block < SETTLING { 0.0 } else { snr_db };
        snr_db +=
            if is_delivered { -1.0 } else { 9.0 } * if block < SETTLING { 0.01 } else { 0.002 };
    }
    sum_db / BLOCKS as f64
}

#[test]
#[ignore = "takes a minute; prints the table in docs/nr-decoder.md"]
fn the_built_rule_loses_less_than_a_fifth_of_a_decibel() {
    let min_sums = [(1.0, 0.0), (0.75, 0.0), (0.875, 0.0), (1.0, 0.25), (1.0, 0.5)];
    for (rate, prbs, start_db) in
        [(64, 25, -8.9), (308, 6, -1.6), (449, 12, 0.2), (679, 14, 3.0), (910, 10, 6.2)]
    {
        let reference_db = threshold_db(Rule::SumProduct, rate, prbs, start_db);
        println!("rate {rate}/1024 on {prbs} PRBs: sum-product needs {reference_db:.2} dB");
        let min_sums = min_sums.map(|(factor, offset)| Rule::MinSum(factor, offset));
        for rule in min_sums.into_iter().chain([Rule::ApproximateMinStar, Rule::Built]) {
            let loss_db = threshold_db(rule, rate, prbs, reference_db) - reference_db;
            println!("  {rule:?} loses {loss_db:.2} dB");
            assert!(!matches!(rule, Rule::Built) || loss_db < 0.2);
        }
    }
}
