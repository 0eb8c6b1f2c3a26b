//! The Fourier transform between subcarriers and samples: a mixed-radix Cooley-Tukey FFT on all
//! lanes.
//!
//! A library's FFT could not use the lanes, and its last bits would depend on the CPU and on the
//! platform's sine. This one works in place. It leaves the spectrum in digit-reversed order, which
//! costs nothing, since the subcarriers have to be put in their places anyway.

use num_complex::Complex32;

use crate::grid::Prbs;
use crate::lanes::{Iq, IqRow, Lanes, Real, on_lanes};
use crate::math::{phasor, to_f32};
use crate::simd::VectorPath;

/// A transform of so many rows stays in the first-level cache through all its stages.
const CACHED_ROWS: usize = 128;

/// Neither direction is normalised.
pub struct Transform {
    path: VectorPath,
    /// From the whole transform down to its shortest parts.
    stages: Vec<Stage>,
    /// Each subcarrier's place in the spectrum.
    pub places: Vec<usize>,
    /// The other places.
    guard_band: Vec<usize>,
}

/// Joins `radix` transforms into one of `length` points.
struct Stage {
    length: usize,
    radix: usize,
    /// By butterfly, for each of its inputs but the first.
    twiddles: Vec<Complex32>,
}

impl Transform {
    /// # Panics
    /// If `size` has a prime factor above 3.
    pub fn new(band: &Prbs, size: usize, path: VectorPath) -> Self {
        let (mut stages, mut length) = (Vec::new(), size);
        while length > 1 {
            let radix = [4, 2, 3].into_iter().find(|&radix| length.is_multiple_of(radix));
            let radix = radix.expect("the FFT's size has no factors but 2 and 3");
            let turns = (0..length / radix).flat_map(|k| (1..radix).map(move |part| k * part));
            let twiddles = turns.map(|turn| to_f32(phasor(turn as f64 / length as f64))).collect();
            stages.push(Stage { length, radix, twiddles });
            length /= radix;
        }
        let place = |subcarrier| {
            let (mut bin, mut place) =
                (band.grid().bin(subcarrier).rem_euclid(size as i32) as usize, 0);
            for Stage { length, radix, .. } in &stages {
                place += bin % radix * (length / radix);
                bin /= radix;
            }
            place
        };
        let places: Vec<usize> = band.subcarriers().into_iter().map(place).collect();
        let mut is_guard = vec![true; size];
        places.iter().for_each(|&place| is_guard[place] = false);
        let guard_band = (0..size).filter(|&place| is_guard[place]).collect();
        Self { path, stages, places, guard_band }
    }

    pub(super) fn clear_guard_band(&self, spectrum: &mut [IqRow]) {
        self.guard_band.iter().for_each(|&place| spectrum[place] = IqRow::default());
    }

    /// Turns a spectrum into the samples of a window.
    pub fn modulate(&self, rows: &mut [IqRow]) {
        self.inverse(&self.stages, rows);
    }

    /// Turns the samples of a window into its spectrum.
    pub fn demodulate(&self, rows: &mut [IqRow]) {
        self.forward(&self.stages, rows);
    }

    /// By decimation in time.
    fn inverse(&self, stages: &[Stage], rows: &mut [IqRow]) {
        let Some((stage, shorter)) = stages.split_first() else { return };
        rows.chunks_mut(stage.part(rows.len())).for_each(|part| self.inverse(shorter, part));
        on_lanes!(self.path, lanes => stage.run::<_, true>(lanes, rows));
    }

    /// By decimation in frequency: the same steps, backwards.
    fn forward(&self, stages: &[Stage], rows: &mut [IqRow]) {
        let Some((stage, shorter)) = stages.split_first() else { return };
        on_lanes!(self.path, lanes => stage.run::<_, false>(lanes, rows));
        rows.chunks_mut(stage.part(rows.len())).for_each(|part| self.forward(shorter, part));
    }
}

impl Stage {
    /// How many of so many rows go through the shorter stages together.
    fn part(&self, rows: usize) -> usize {
        if rows <= CACHED_ROWS { rows } else { self.length / self.radix }
    }

    #[inline(always)]
    fn run<L: Lanes, const INVERSE: bool>(&self, lanes: L, rows: &mut [IqRow]) {
        match self.radix {
            2 => self.butterflies::<L, 2, INVERSE>(lanes, rows),
            3 => self.butterflies::<L, 3, INVERSE>(lanes, rows),
            _ => self.butterflies::<L, 4, INVERSE>(lanes, rows),
        }
    }

    #[inline(always)]
    fn butterflies<L: Lanes, const RADIX: usize, const INVERSE: bool>(
        &self,
        lanes: L,
        rows: &mut [IqRow],
    ) {
        let stride = self.length / RADIX;
        for rows in rows.chunks_exact_mut(self.length) {
            for (k, twiddles) in self.twiddles.chunks_exact(RADIX - 1).enumerate() {
                let mut values = [lanes.zero_iq(); 4];
                for part in 0..RADIX {
                    values[part] = lanes.load_iq(&rows[k + part * stride]);
                    if INVERSE && part > 0 && k > 0 {
                        values[part] = values[part].times_constant(twiddles[part - 1]);
                    }
                }
                let values = butterfly::<_, RADIX, INVERSE>(values);
                for (part, &(mut value)) in values[..RADIX].iter().enumerate() {
                    if !INVERSE && part > 0 && k > 0 {
                        value = value.times_constant(twiddles[part - 1].conj());
                    }
                    lanes.store_iq(value, &mut rows[k + part * stride]);
                }
            }
        }
    }
}

/// The transform of the first `RADIX` values.
#[inline(always)]
fn butterfly<R: Real, const RADIX: usize, const INVERSE: bool>(
    [a, b, c, d]: [Iq<R>; 4],
) -> [Iq<R>; 4] {
    const ROOT_OF_THREE_QUARTERS: f32 = 0.866_025_4;
    match RADIX {
        2 => [a + b, a - b, c, d],
        3 => {
            let (even, odd) = (a - (b + c).scale(0.5), (b - c).scale(ROOT_OF_THREE_QUARTERS));
            let [second, third] = plus_and_minus_turned::<R, INVERSE>(even, odd);
            [a + (b + c), second, third, d]
        }
        _ => {
            let [second, fourth] = plus_and_minus_turned::<R, INVERSE>(a - c, b - d);
            [(a + c) + (b + d), second, (a + c) - (b + d), fourth]
        }
    }
}

/// `x + j y` and `x - j y` for the inverse transform, and the other way round for the forward one.
#[inline(always)]
fn plus_and_minus_turned<R: Real, const INVERSE: bool>(x: Iq<R>, y: Iq<R>) -> [Iq<R>; 2] {
    let (plus, minus) =
        (Iq { re: x.re - y.im, im: x.im + y.re }, Iq { re: x.re + y.im, im: x.im - y.re });
    if INVERSE { [plus, minus] } else { [minus, plus] }
}
