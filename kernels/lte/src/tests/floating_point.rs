//! A receiver with no rounding to integers and no limits, to measure what those cost.

use std::array;

use crate::coding::TransportFormat;
use crate::coding::turbo::{STATES, STREAMS, branch, stream_bits};
use crate::front_end::FrontEnd;
use bmust_phy::crc::{Crc, CrcDivider};
use bmust_phy::grid::MAX_RUN;
use bmust_phy::lanes::{IqRow, Lanes, Real, Row, on_lanes};
use bmust_phy::modulation::Constellation;
use bmust_phy::random::{NoiseDraws, Streams};
use bmust_phy::simd::{BitRow, LANES, LaneMask, LlrRow, VectorPath};

/// The metric of a state in which the trellis neither starts nor ends.
const IMPOSSIBLE: f32 = -1e30;

/// The max-log ratios of the batch that `front_end` last ran. Given that batch's streams
/// afresh, they hold the very noise that its own receiver saw.
pub(super) fn demap(front_end: &FrontEnd, streams: &mut Streams) -> Vec<Row> {
    let FrontEnd { transmitter, channel, .. } = front_end;
    let codeword = &transmitter.counted;
    let mut ratios = vec![Row::default(); codeword.format.coded_bits()];
    let levels = codeword.constellation.amplitudes();
    let (mut sent, mut draws) = ([IqRow::default(); MAX_RUN], NoiseDraws::default());
    for &run in &codeword.map.runs {
        transmitter.data(run, &mut streams.filler, &mut sent[..run.len()]);
        let mut noise = [IqRow::default(); MAX_RUN];
        streams.noise.add_noise(&[Row([1.0; LANES]); MAX_RUN], &mut noise[..run.len()], &mut draws);
        for lane in 0..LANES {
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
                    ratio.0[lane] =
                        (margin(codeword.constellation, &levels, part, bit / 2) / variance) as f32;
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

pub(crate) fn to_ratios(llrs: &[LlrRow]) -> Vec<Row> {
    llrs.iter().map(|row| Row(row.0.map(f32::from))).collect()
}

/// The lanes in which max-log-MAP never finds `payload` with its CRC, and its last decisions. The
/// format has one code block and no filler bits.
pub(crate) fn decode(
    format: &TransportFormat,
    ratios: &[Row],
    payload: &[BitRow],
    (iterations, scaling): (u8, f64),
) -> (LaneMask, Vec<BitRow>) {
    let (code, path) = (&format.codes[0], VectorPath::detect());
    let mut codeword = vec![Row::default(); STREAMS * stream_bits(code.bits())];
    let received = ratios.iter().zip(&format.scrambling);
    for ((ratio, &flip), &bit) in received.zip(code.transmit_order.iter().cycle()) {
        let (sum, sign) = (&mut codeword[usize::from(bit)], if flip { -1.0 } else { 1.0 });
        *sum = Row(array::from_fn(|lane| sum.0[lane] + sign * ratio.0[lane]));
    }
    let (body, tails) = codeword.split_at(STREAMS * code.bits());
    let mut informed: Vec<Row> = body.iter().step_by(STREAMS).copied().collect();
    let mut betas = vec![[Row::default(); STATES]; code.bits() + 4];
    let (mut steps, mut extrinsic) = (Vec::new(), vec![Row::default(); code.bits() + 3]);
    let (mut lost, mut decisions) = (LaneMask::MAX, vec![0; code.bits()]);
    for constituent in (0..2 * usize::from(iterations)).map(|half| half % 2) {
        let bit = |k: usize| if constituent == 0 { k } else { code.interleaver[k].into() };
        steps.clear();
        steps.extend(
            (0..code.bits()).map(|k| [informed[bit(k)], body[STREAMS * k + 1 + constituent]]),
        );
        steps.extend(tails.as_chunks().0.chunks(3).nth(constituent).unwrap());
        on_lanes!(path, lanes => bcjr(lanes, &steps, &mut betas, &mut extrinsic));
        for (k, (Row(value), [Row(input), _])) in
            extrinsic.iter().zip(&steps).enumerate().take(code.bits())
        {
            let Row(channel) = body[STREAMS * bit(k)];
            decisions[bit(k)] =
                (0..LANES).map(|it| BitRow::from(input[it] + value[it] < 0.0) << it).sum();
            informed[bit(k)] = Row(array::from_fn(|it| channel[it] + scaling as f32 * value[it]));
        }
        let wrong = decisions.iter().zip(payload).fold(0, |any, (ours, sent)| any | ours ^ sent);
        lost &= wrong | !CrcDivider::new(path).check(Crc::Crc24A, &decisions);
        if lost == 0 {
            break;
        }
    }
    (lost, decisions)
}

/// The max-log BCJR algorithm. `steps` hold the soft input and parity of a terminated trellis.
#[inline(always)]
fn bcjr<L: Lanes>(
    lanes: L,
    steps: &[[Row; 2]],
    betas: &mut [[Row; STATES]],
    extrinsic: &mut [Row],
) {
    let (zero, impossible) = (lanes.splat(0.0), lanes.splat(IMPOSSIBLE));
    let mut terminal = [impossible; STATES];
    terminal[0] = zero;
    let mut beta = terminal;
    for ([input, parity], kept) in steps.iter().zip(&mut *betas).rev() {
        let (input, parity) = ([zero, lanes.load(input)], [zero, lanes.load(parity)]);
        let mut earlier = [impossible; STATES];
        for state in 0..STATES {
            lanes.store(beta[state], &mut kept[state]);
            for (bit, input) in input.into_iter().enumerate() {
                let (next, output) = branch(state, bit);
                earlier[state] = earlier[state].at_least(beta[next] - input - parity[output]);
            }
        }
        beta = normalised(earlier);
    }
    let mut alpha = terminal;
    for (([input, parity], beta), extrinsic) in steps.iter().zip(&*betas).zip(extrinsic) {
        let (input, parity) = ([zero, lanes.load(input)], [zero, lanes.load(parity)]);
        let (mut later, mut best) = ([impossible; STATES], [impossible; 2]);
        for (state, metric) in alpha.into_iter().enumerate() {
            for (bit, input) in input.into_iter().enumerate() {
                let (next, output) = branch(state, bit);
                later[next] = later[next].at_least(metric - parity[output] - input);
                best[bit] = best[bit].at_least(metric - parity[output] + lanes.load(&beta[next]));
            }
        }
        lanes.store(best[0] - best[1], extrinsic);
        alpha = normalised(later);
    }
}

/// Keeps the metrics near zero, where floating point is finest.
#[inline(always)]
fn normalised<R: Real>(mut metrics: [R; STATES]) -> [R; STATES] {
    let reference = metrics[0];
    for metric in &mut metrics {
        *metric = *metric - reference;
    }
    metrics
}
