//! A receiver with no rounding to integers and no limits, to measure what those cost.

use std::array;

use crate::coding::TransportFormat;
use crate::coding::turbo::{STATES, STREAMS, branch, stream_bits};
use crate::front_end::FrontEnd;
use bmust_phy::grid::MAX_RUN;
use bmust_phy::lanes::{IqRow, Row};
use bmust_phy::modulation::Constellation;
use bmust_phy::random::{NoiseDraws, Streams};
use bmust_phy::simd::LANES;

/// The max-log ratios of the batch that `front_end` last ran, by lane. Given that batch's streams
/// afresh, they hold the very noise that its own receiver saw.
pub(super) fn demap(front_end: &FrontEnd, streams: &mut Streams) -> [Vec<f64>; LANES] {
    let FrontEnd { transmitter, channel, .. } = front_end;
    let codeword = &transmitter.counted;
    let mut ratios = array::from_fn(|_| vec![0.0; codeword.format.coded_bits()]);
    let levels = codeword.constellation.amplitudes();
    let (mut sent, mut draws) = ([IqRow::default(); MAX_RUN], NoiseDraws::default());
    for &run in &codeword.map.runs {
        transmitter.data(run, &mut streams.filler, &mut sent[..run.len()]);
        let mut noise = [IqRow::default(); MAX_RUN];
        streams.noise.add_noise(&[Row([1.0; LANES]); MAX_RUN], &mut noise[..run.len()], &mut draws);
        for (lane, ratios) in ratios.iter_mut().enumerate() {
            let symbols = ratios[codeword.bit_indices(run).unwrap()]
                .chunks_mut(codeword.constellation.modulation.order());
            for (index, (subcarrier, ratios)) in run.subcarriers().zip(symbols).enumerate() {
                let gain =
                    |antenna| channel.response.lane_gain(lane, (run.symbol, subcarrier), antenna);
                let gain: f64 =
                    (0..channel.response.antennas()).map(|it| gain(it).norm_sqr()).sum();
                let variance = f64::from(channel.noise_variance) / gain;
                let received = sent[index].lane(lane) + noise[index].lane(lane) * variance.sqrt();
                for (bit, ratio) in ratios.iter_mut().enumerate() {
                    let part = [received.re, received.im][bit % 2];
                    *ratio = margin(codeword.constellation, &levels, part, bit / 2) / variance;
                }
            }
        }
    }
    ratios
}

/// How much nearer, squared, the nearest level with `bit` 0 is than the nearest with it 1.
fn margin(constellation: Constellation, levels: &[f32], received: f64, bit: usize) -> f64 {
    let mut nearest = [f64::MAX; 2];
    for (label, &level) in levels.iter().enumerate() {
        let best = &mut nearest[label >> (constellation.axis_bits() - 1 - bit) & 1];
        *best = best.min((received - f64::from(level)).powi(2));
    }
    nearest[1] - nearest[0]
}

/// Whether max-log-MAP finds `payload` within 8 iterations. The format has one code block.
pub(super) fn decodes(format: &TransportFormat, ratios: &[f64], payload: &[bool]) -> bool {
    let code = &format.codes[0];
    let mut codeword = vec![0.0; STREAMS * stream_bits(code.bits())];
    let received = ratios.iter().zip(&format.scrambling);
    for ((ratio, &flip), &bit) in received.zip(code.transmit_order.iter().cycle()) {
        codeword[usize::from(bit)] += if flip { -ratio } else { *ratio };
    }
    let (body, tails) = codeword.split_at(STREAMS * code.bits());
    let mut extrinsic = vec![0.0; code.bits()];
    (0..16).map(|half| half % 2).any(|constituent| {
        let bit = |k: usize| if constituent == 0 { k } else { code.interleaver[k].into() };
        let step =
            |k| [body[STREAMS * bit(k)] + extrinsic[bit(k)], body[STREAMS * k + 1 + constituent]];
        let tail = tails.as_chunks().0.chunks(3).nth(constituent).unwrap();
        let steps: Vec<_> = (0..code.bits()).map(step).chain(tail.iter().copied()).collect();
        let posteriors = posteriors(&steps);
        (0..code.bits()).for_each(|k| extrinsic[bit(k)] = posteriors[k] - steps[k][0]);
        (0..code.bits())
            .all(|k| payload.get(bit(k)).is_none_or(|&one| one == (posteriors[k] < 0.0)))
    })
}

/// `steps` hold the soft input and parity of a terminated trellis.
fn posteriors(steps: &[[f64; 2]]) -> Vec<f64> {
    let branches = |[systematic, parity]: [f64; 2]| {
        (0..2 * STATES).map(move |index| {
            let (state, input) = (index / 2, index % 2);
            let (next, output) = branch(state, input);
            (state, input, next, -(input as f64) * systematic - output as f64 * parity)
        })
    };
    let terminal = array::from_fn(|state| if state == 0 { 0.0 } else { f64::NEG_INFINITY });
    let mut betas = vec![[f64::NEG_INFINITY; STATES]; steps.len()];
    betas.push(terminal);
    for (k, &step) in steps.iter().enumerate().rev() {
        for (state, _, next, gamma) in branches(step) {
            betas[k][state] = betas[k][state].max(gamma + betas[k + 1][next]);
        }
    }
    let mut alpha = terminal;
    let posterior = |(&step, beta): (_, &[f64; STATES])| {
        let earlier = std::mem::replace(&mut alpha, [f64::NEG_INFINITY; STATES]);
        let mut best = [f64::NEG_INFINITY; 2];
        for (state, input, next, gamma) in branches(step) {
            alpha[next] = alpha[next].max(earlier[state] + gamma);
            best[input] = best[input].max(earlier[state] + gamma + beta[next]);
        }
        best[0] - best[1]
    };
    steps.iter().zip(&betas[1..]).map(posterior).collect()
}
