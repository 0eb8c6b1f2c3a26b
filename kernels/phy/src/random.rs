//! Random numbers that depend on nothing but a key and a trial's index.
//!
//! One ChaCha8 block of the key and the index seeds four xoshiro128++ generators, one for each
//! purpose. So what one stage draws never moves the draws of another.

use std::array;

use fearless_simd::i8x32;
use fearless_simd::prelude::*;

use crate::grid::MAX_RUN;
use crate::lanes::{
    AllLanes, IqRow, Lanes, Real, Row, Word, exponential_of_word, ln, on_lanes, rough_half_circle,
    unit_half_circle,
};
use crate::simd::{BitRow, LANES, VectorPath, dispatch};

/// The generators of a batch.
pub struct Streams {
    pub fading: Generator,
    pub payload: Generator,
    /// The symbols that are sent but not decoded.
    pub filler: Generator,
    pub noise: Generator,
}

impl Streams {
    /// Lane `l` runs trial `trials[l]`.
    pub fn new(path: VectorPath, key: &[u8; 32], trials: &[u64; LANES]) -> Self {
        let (constants, key) = (b"expand 32-byte k".as_chunks().0, key.as_chunks().0);
        let mut block = [Row([0; LANES]); 16];
        for (row, &word) in block.iter_mut().zip(constants.iter().chain(key)) {
            row.0.fill(u32::from_le_bytes(word));
        }
        block[12].0 = trials.map(|trial| trial as u32);
        block[13].0 = trials.map(|trial| (trial >> 32) as u32);
        on_lanes!(path, lanes => chacha8(lanes, &mut block));
        let [fading, payload, filler, noise] =
            array::from_fn(|index| Generator { path, state: block.as_chunks().0[index] });
        Self { fading, payload, filler, noise }
    }

    /// The streams of batch number `batch` under a fixed key, for tests and benchmarks.
    pub fn for_batch(path: VectorPath, batch: u64) -> Self {
        Self::new(path, &[7; 32], &array::from_fn(|lane| batch * LANES as u64 + lane as u64))
    }
}

#[inline(always)]
fn chacha8<L: Lanes>(lanes: L, block: &mut [Row<u32>; 16]) {
    const COLUMNS: [[usize; 4]; 4] = [[0, 4, 8, 12], [1, 5, 9, 13], [2, 6, 10, 14], [3, 7, 11, 15]];
    const DIAGONALS: [[usize; 4]; 4] =
        [[0, 5, 10, 15], [1, 6, 11, 12], [2, 7, 8, 13], [3, 4, 9, 14]];
    let mut x = [lanes.splat_word(0); 16];
    for (word, row) in x.iter_mut().zip(&*block) {
        *word = lanes.load_word(row);
    }
    for round in 0..8 {
        for &[a, b, c, d] in if round % 2 == 0 { &COLUMNS } else { &DIAGONALS } {
            let (mut xa, mut xb, mut xc, mut xd) = (x[a], x[b], x[c], x[d]);
            for (first, second) in [(16, 12), (8, 7)] {
                xa = xa.plus(xb);
                xd = (xd ^ xa).rotated_left(first);
                xc = xc.plus(xd);
                xb = (xb ^ xc).rotated_left(second);
            }
            (x[a], x[b], x[c], x[d]) = (xa, xb, xc, xd);
        }
    }
    for (word, row) in x.into_iter().zip(block) {
        lanes.store_word(word.plus(lanes.load_word(row)), row);
    }
}

/// One xoshiro128++ generator in each lane.
#[derive(Clone)]
pub struct Generator {
    path: VectorPath,
    state: [Row<u32>; 4],
}

impl Generator {
    /// Uniform words.
    pub fn fill_words(&mut self, words: &mut [Row<u32>]) {
        on_lanes!(self.path, lanes => {
            let mut state = Xoshiro::load(lanes, &self.state);
            for row in words.iter_mut() {
                lanes.store_word(state.next(), row);
            }
            state.store(lanes, &mut self.state);
        });
    }

    /// Uniform bits.
    pub fn fill_bits(&mut self, bits: &mut [BitRow]) {
        match self.path.level() {
            None => {
                for rows in bits.chunks_mut(64) {
                    let mut words = [Row::default(); 2];
                    self.fill_words(&mut words);
                    for (index, row) in rows.iter_mut().enumerate() {
                        let (word, place) = (&words[index / 2 % 2], index / 4 + index % 2 * 16);
                        let bit = |lane: usize| ((word.0[lane] >> place & 1) as BitRow) << lane;
                        *row = (0..LANES).map(bit).sum();
                    }
                }
            }
            Some(level) => dispatch!(level, simd => vector_bits(simd, &mut self.state, bits)),
        }
    }

    /// Circular Gaussian samples of unit power, by Box and Muller's method. The radius comes from
    /// 31 bits, so each part follows the normal law out to 6.5 standard deviations.
    pub fn fill_gaussian(&mut self, samples: &mut [IqRow]) {
        on_lanes!(self.path, lanes => gaussian(lanes, &mut self.state, samples));
    }

    /// Adds circular Gaussian noise of these `variances` to a run of `symbols`.
    ///
    /// It is faster than [`fill_gaussian`](Self::fill_gaussian), and has the same tails. The angle
    /// has 16 bits, and a sample is exact to 1e-4 of its radius.
    pub fn add_noise(
        &mut self,
        variances: &[Row; MAX_RUN],
        symbols: &mut [IqRow],
        draws: &mut NoiseDraws,
    ) {
        let draws = &mut draws.0[..symbols.len()];
        on_lanes!(self.path, lanes => add_noise(lanes, &mut self.state, variances, symbols, draws));
    }
}

/// Space for [`Generator::add_noise`] to work in.
#[derive(Default)]
pub struct NoiseDraws([Polar; MAX_RUN]);

#[derive(Clone, Copy, Default)]
struct Polar {
    /// Never zero. Its magnitude gives the power, and its sign picks the half of the circle.
    word: Row,
    /// From -1 to 1.
    angle: Row,
    power: Row,
}

const WORD_TO_UNIT: f32 = 1.0 / (1u32 << 31) as f32;

/// Three short loops overlap better in the CPU than one long chain would.
#[inline(always)]
fn gaussian<L: Lanes>(lanes: L, state: &mut [Row<u32>; 4], samples: &mut [IqRow]) {
    let mut generator = Xoshiro::load(lanes, state);
    for sample in samples.iter_mut() {
        // Uniform between -1 and 1; the first is never zero.
        lanes.store((generator.next() | 1).signed_to_real() * WORD_TO_UNIT, &mut sample.re);
        lanes.store(generator.next().signed_to_real() * WORD_TO_UNIT, &mut sample.im);
    }
    generator.store(lanes, state);
    for sample in samples.iter_mut() {
        let uniform = lanes.load(&sample.re);
        let radius = (-ln(lanes, uniform.magnitude())).square_root();
        // The sign picks the half of the circle.
        lanes.store(radius.times_sign_of(uniform), &mut sample.re);
    }
    for sample in samples.iter_mut() {
        let point = unit_half_circle(lanes.load(&sample.im));
        lanes.store_iq(point.scale::<L::Real>(lanes.load(&sample.re)), sample);
    }
}

/// Like [`gaussian`], with one word for the angles of two samples and with shorter polynomials.
#[inline(always)]
fn add_noise<L: Lanes>(
    lanes: L,
    state: &mut [Row<u32>; 4],
    variances: &[Row; MAX_RUN],
    symbols: &mut [IqRow],
    draws: &mut [Polar],
) {
    let mut generator = Xoshiro::load(lanes, state);
    let (pairs, rest) = draws.as_chunks_mut::<2>();
    for [first, second] in pairs {
        let angles = generator.next_for_float();
        first.set(lanes, generator.next_for_float(), angles);
        second.set(lanes, generator.next_for_float(), angles << 16);
    }
    for last in rest {
        let angle = generator.next_for_float();
        last.set(lanes, generator.next_for_float(), angle);
    }
    generator.store(lanes, state);
    for (draw, variance) in draws.iter_mut().zip(variances) {
        let power = exponential_of_word(lanes, lanes.load(&draw.word).magnitude());
        lanes.store(power * lanes.load(variance), &mut draw.power);
    }
    for (draw, symbol) in draws.iter().zip(symbols) {
        let radius = lanes.load(&draw.power).square_root().times_sign_of(lanes.load(&draw.word));
        let noise = rough_half_circle(lanes.load(&draw.angle)).scale::<L::Real>(radius);
        lanes.store_iq(lanes.load_iq(symbol) + noise, symbol);
    }
}

impl Polar {
    #[inline(always)]
    fn set<L: Lanes>(&mut self, lanes: L, word: L::Word, angle: L::Word) {
        lanes.store((word | 1).signed_to_real(), &mut self.word);
        lanes.store(angle.signed_to_real() * WORD_TO_UNIT, &mut self.angle);
    }
}

struct Xoshiro<W>([W; 4]);

impl<W: Word> Xoshiro<W> {
    #[inline(always)]
    fn load(lanes: impl Lanes<Word = W>, [a, b, c, d]: &[Row<u32>; 4]) -> Self {
        Self([lanes.load_word(a), lanes.load_word(b), lanes.load_word(c), lanes.load_word(d)])
    }

    #[inline(always)]
    fn store(self, lanes: impl Lanes<Word = W>, rows: &mut [Row<u32>; 4]) {
        for (word, row) in self.0.into_iter().zip(rows) {
            lanes.store_word(word, row);
        }
    }

    #[inline(always)]
    fn next(&mut self) -> W {
        let first = self.0[0];
        self.next_for_float().rotated_left(7).plus(first)
    }

    /// xoshiro128+, which is quicker. Its lowest four bits are weak, so it suits only numbers that
    /// hardly depend on them.
    #[inline(always)]
    fn next_for_float(&mut self) -> W {
        let [a, b, c, d] = self.0;
        self.0 = [a ^ d ^ b, b ^ c ^ a, c ^ a ^ (b << 9), (d ^ b).rotated_left(11)];
        a.plus(d)
    }
}

/// Gathers the top bits of 32 bytes at a time, which makes two rows.
#[inline(always)]
fn vector_bits<S: Simd>(simd: S, state: &mut [Row<u32>; 4], bits: &mut [BitRow]) {
    let mut generator = Xoshiro::load(AllLanes(simd), state);
    for wanted in bits.chunks_mut(64) {
        let mut rows = [[[0; 2]; 2]; 16];
        for half in 0..2 {
            let word = generator.next();
            let (low, high) = (word.split(), (word >> 16).split());
            let (low, high) = (low.0.narrow(low.1), high.0.narrow(high.1));
            let (early, late) = rows.split_at_mut(8);
            for (rows, mut bytes) in
                [(early, low.narrow(high)), (late, (low >> 8).narrow(high >> 8))]
            {
                for rows in rows.iter_mut().rev() {
                    let tops = bytes.bitcast::<i8x32<S>>().simd_lt(0).to_bitmask();
                    rows[half] = [tops as BitRow, (tops >> LANES) as BitRow];
                    bytes = bytes + bytes;
                }
            }
        }
        wanted.copy_from_slice(&rows.as_flattened().as_flattened()[..wanted.len()]);
    }
    generator.store(AllLanes(simd), state);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_seeds_are_the_chacha8_key_stream() {
        let streams = Streams::new(VectorPath::detect(), &[0; 32], &[0; LANES]);
        let bytes: Vec<u8> =
            streams.fading.state.iter().flat_map(|w| w.0[5].to_le_bytes()).collect();
        assert_eq!(hex::encode(bytes), "3e00ef2f895f40d67f5bb8e81f09a5a1");
    }

    #[test]
    fn the_generator_is_xoshiro128_plus_plus() {
        let mut state = Xoshiro([1u32, 2, 3, 4]);
        let outputs: [u32; 4] = array::from_fn(|_| state.next());
        assert_eq!(outputs, [641, 1_573_767, 3_222_811_527, 3_517_856_514]);
    }

    #[test]
    fn a_trial_draws_the_same_in_any_lane_and_on_any_path() {
        const TRIAL: u64 = (1 << 40) + 3;
        let draw = |path, lane: usize| {
            let mut trials = [3; LANES];
            trials[lane] = TRIAL;
            let mut streams = Streams::new(path, &[9; 32], &trials);
            let (mut bits, mut samples) = ([0; 150], [IqRow::default(); 300]);
            streams.payload.fill_bits(&mut bits);
            streams.noise.fill_gaussian(&mut samples[..150]);
            fill_by_adding(&mut streams.noise, &mut samples[150..]);
            assert_ne!(samples[0].lane(lane), samples[0].lane((lane + 1) % LANES));
            (bits.map(|row| row >> lane & 1), samples.map(|row| row.lane(lane)))
        };
        let expected = draw(VectorPath::PLAIN, 0);
        assert!((55..95).contains(&expected.0.iter().sum::<u16>()));
        for path in VectorPath::available() {
            for lane in 0..LANES {
                assert_eq!(draw(path, lane), expected, "{path}, lane {lane}");
            }
        }
    }

    type Fill = fn(&mut Generator, &mut [IqRow]);

    /// Runs of an odd length, so that some samples have no partner for their angle's word.
    fn fill_by_adding(source: &mut Generator, samples: &mut [IqRow]) {
        let mut draws = NoiseDraws::default();
        samples.fill(IqRow::default());
        for run in samples.chunks_mut(MAX_RUN - 1) {
            source.add_noise(&[Row([1.0; LANES]); MAX_RUN], run, &mut draws);
        }
    }

    #[test]
    fn the_noise_has_gaussian_tails_out_to_five_sigma() {
        assert_gaussian_tails(Generator::fill_gaussian);
        assert_gaussian_tails(fill_by_adding);
    }

    fn assert_gaussian_tails(fill: Fill) {
        const BATCHES: u64 = 8000;
        let mut samples = [IqRow::default(); 1024];
        let limits = [1.0, 2.0, 3.0, 4.0, 4.5, 5.0];
        let (mut above, mut below) = ([0u64; 6], [0u64; 6]);
        for batch in 0..BATCHES {
            fill(&mut Streams::for_batch(VectorPath::detect(), batch).noise, &mut samples);
            for part in samples.iter().flat_map(|sample| [&sample.re, &sample.im]) {
                for (index, &sigmas) in limits.iter().enumerate() {
                    let limit = sigmas * std::f32::consts::FRAC_1_SQRT_2;
                    let high: u32 = part.0.iter().map(|&x| u32::from(x > limit)).sum();
                    let low: u32 = part.0.iter().map(|&x| u32::from(x < -limit)).sum();
                    if high + low == 0 {
                        break;
                    }
                    above[index] += u64::from(high);
                    below[index] += u64::from(low);
                }
            }
        }
        let draws = (BATCHES as usize * samples.len() * LANES * 2) as f64;
        for (index, sigmas) in limits.into_iter().enumerate() {
            let expected = draws * libm::erfc(f64::from(sigmas) / std::f64::consts::SQRT_2) / 2.0;
            println!("{sigmas} sigma: {} and {} for {expected:.1}", above[index], below[index]);
            for count in [above[index], below[index]] {
                assert!((count as f64 - expected).abs() < 3.5 * expected.sqrt(), "{sigmas} sigma");
            }
        }
    }

    #[test]
    fn the_noise_is_circular_white_and_independent_between_trials() {
        assert_white(Generator::fill_gaussian);
        assert_white(fill_by_adding);
    }

    fn assert_white(fill: Fill) {
        let mut samples = vec![IqRow::default(); 1 << 15];
        fill(&mut Streams::for_batch(VectorPath::detect(), 0).noise, &mut samples);
        let mut sums = [num_complex::Complex64::ZERO; 5];
        for pair in samples.windows(2) {
            for lane in 0..LANES {
                let (x, later) = (pair[0].lane(lane), pair[1].lane(lane));
                let beside = pair[0].lane((lane + 1) % LANES);
                let terms = [x, x * x, x.powi(4) / 5.0, x * later.conj(), x * beside.conj()];
                sums = array::from_fn(|index| sums[index] + terms[index]);
            }
        }
        let limit = 16.0 * (samples.len() * LANES) as f64;
        assert!(sums.iter().all(|sum| sum.norm_sqr() < limit), "{sums:?}");
    }
}
