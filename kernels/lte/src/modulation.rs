//! The modulation mapper: TS 36.211 7.1.
//!
//! Each axis is a Gray-coded amplitude modulation on the odd integers. The even bits of a symbol
//! pick the in-phase level, and the odd bits the quadrature level.

use crate::coding::Modulation;
use crate::grid::PRB_SUBCARRIERS;
use crate::lanes::{Iq, IqRow, Lanes, Row, Word, on_lanes};
use crate::random::Generator;
use crate::simd::{BitRow, VectorPath};

/// A constellation at the power with which it is sent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Constellation {
    pub(crate) modulation: Modulation,
    /// The amplitude of level 1.
    pub(crate) unit: f32,
}

impl Constellation {
    pub(crate) fn new(modulation: Modulation, power: f64) -> Self {
        let mean_square = f64::from(2 * ((1u32 << modulation.order()) - 1) / 3);
        Self { modulation, unit: (power / mean_square).sqrt() as f32 }
    }

    pub(crate) fn axis_bits(self) -> usize {
        self.modulation.order() / 2
    }

    /// The amplitudes of one axis, by the value of its bits, the first bit highest.
    pub(crate) fn amplitudes(self) -> Vec<f32> {
        let bits = self.axis_bits();
        let level = |label: usize| {
            (0..bits).fold(0.0, |inner, place| {
                let level = (1 << place) as f32 - inner;
                if label >> place & 1 == 0 { level } else { -level }
            })
        };
        (0..1 << bits).map(|label| level(label) * self.unit).collect()
    }

    /// Superposes the symbols of `bits` on `symbols`.
    pub(crate) fn add(self, path: VectorPath, bits: &[BitRow], symbols: &mut [IqRow]) {
        on_lanes!(path, lanes => match self.modulation {
            Modulation::Qpsk => add_mapped::<_, 2>(lanes, self.unit, bits, symbols),
            Modulation::Qam16 => add_mapped::<_, 4>(lanes, self.unit, bits, symbols),
            Modulation::Qam64 => add_mapped::<_, 6>(lanes, self.unit, bits, symbols),
            Modulation::Qam256 => add_mapped::<_, 8>(lanes, self.unit, bits, symbols),
        });
    }

    /// Takes the symbols of `bits` away from `symbols`.
    pub(crate) fn subtract(self, path: VectorPath, bits: &[BitRow], symbols: &mut [IqRow]) {
        Self { unit: -self.unit, ..self }.add(path, bits, symbols);
    }

    /// Superposes uniformly drawn symbols on a run. A scrambled codeword that nobody decodes is no
    /// different.
    pub(crate) fn add_random(self, path: VectorPath, source: &mut Generator, run: &mut [IqRow]) {
        let mut words = [Row::default(); PRB_SUBCARRIERS / SYMBOLS_PER_WORD];
        source.fill_words(&mut words);
        on_lanes!(path, lanes => add_drawn(lanes, self, &words, run));
    }
}

const SYMBOLS_PER_WORD: usize = 4;

#[inline(always)]
fn add_mapped<L: Lanes, const ORDER: usize>(
    lanes: L,
    unit: f32,
    bits: &[BitRow],
    symbols: &mut [IqRow],
) {
    for (bits, symbol) in bits.as_chunks::<ORDER>().0.iter().zip(symbols) {
        let mut levels = lanes.zero_iq();
        for (place, &[i, q]) in bits.as_chunks().0.iter().rev().enumerate() {
            let middle = lanes.splat((1 << place) as f32 * unit);
            levels.re = lanes.negate_where(i, middle - levels.re);
            levels.im = lanes.negate_where(q, middle - levels.im);
        }
        lanes.store_iq(lanes.load_iq(symbol) + levels, symbol);
    }
}

#[inline(always)]
fn add_drawn<L: Lanes>(lanes: L, from: Constellation, words: &[Row<u32>], symbols: &mut [IqRow]) {
    let highest = (1u32 << from.axis_bits()) - 1;
    let (spacing, lowest) = (2.0 * from.unit, -(highest as f32) * from.unit);
    for (word, symbols) in words.iter().zip(symbols.chunks_mut(SYMBOLS_PER_WORD)) {
        let mut word = lanes.load_word(word);
        for symbol in symbols {
            let re = (word & highest).signed_to_real() * spacing + lowest;
            let im = ((word >> 4) & highest).signed_to_real() * spacing + lowest;
            lanes.store_iq(lanes.load_iq(symbol) + Iq { re, im }, symbol);
            word = word >> 8;
        }
    }
}

#[cfg(test)]
pub(crate) const MODULATIONS: [Modulation; 4] =
    [Modulation::Qpsk, Modulation::Qam16, Modulation::Qam64, Modulation::Qam256];

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::random::Streams;
    use crate::simd::LANES;

    #[test]
    fn every_point_is_where_the_standard_puts_it() {
        let file: serde_json::Value =
            serde_json::from_str(include_str!("../tests/data/modulation.json")).unwrap();
        for (case, modulation) in file["cases"].as_array().unwrap().iter().zip(MODULATIONS) {
            let (order, constellation) = (modulation.order(), Constellation::new(modulation, 1.0));
            let points = case["points"].as_array().unwrap();
            assert_eq!(points.len(), 1 << order);
            for (point, path) in points.iter().flat_map(|point| {
                VectorPath::available().into_iter().map(move |path| (point, path))
            }) {
                let index = point["index"].as_u64().unwrap() as usize;
                let lane = index % LANES;
                let bits: Vec<BitRow> = (0..order)
                    .rev()
                    .map(|place| ((index >> place & 1) << lane) as BitRow)
                    .collect();
                let mut symbol = [IqRow::default()];
                constellation.add(path, &bits, &mut symbol);

                let levels = symbol[0].lane(lane) * case["normaliser"].as_f64().unwrap();
                let (i, q) = (point["i"].as_f64().unwrap(), point["q"].as_f64().unwrap());
                assert!((levels.re - i).abs() < 1e-5 && (levels.im - q).abs() < 1e-5, "{point}");

                let label = bits.iter().step_by(2).fold(0, |label, bit| 2 * label + (bit >> lane));
                let amplitude = constellation.amplitudes()[usize::from(label)];
                assert!((amplitude - symbol[0].re.0[lane]).abs() < 1e-6, "{point}");
            }
        }
    }

    #[test]
    fn random_symbols_cover_the_constellation_evenly() {
        const RUNS: usize = 500;
        let path = VectorPath::detect();
        for modulation in MODULATIONS {
            let constellation = Constellation::new(modulation, 0.25);
            let mut source = Streams::for_test(path, 0).filler;
            let (mut counts, mut power) = (BTreeMap::new(), 0.0);
            for _ in 0..RUNS {
                let mut run = [IqRow::default(); PRB_SUBCARRIERS];
                constellation.add_random(path, &mut source, &mut run);
                for symbol in run.iter().flat_map(|row| (0..LANES).map(|lane| row.lane(lane))) {
                    let levels = symbol / f64::from(constellation.unit);
                    let point = (levels.re.round() as i32, levels.im.round() as i32);
                    *counts.entry(point).or_insert(0.0) += 1.0;
                    power += symbol.norm_sqr();
                }
            }
            let total: f64 = counts.values().sum();
            let each = total / counts.len() as f64;
            assert_eq!(counts.len(), 1 << modulation.order());
            assert!(counts.values().all(|count| (count - each).abs() < 4.5 * each.sqrt()));
            assert!((power / total - 0.25).abs() < 0.002);
        }
    }
}
