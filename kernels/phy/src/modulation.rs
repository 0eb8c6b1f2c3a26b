//! The modulation mapper: TS 36.211 7.1 and TS 38.211 5.1.
//!
//! Each axis is a Gray-coded amplitude modulation on the odd integers. The even bits of a symbol
//! pick the in-phase level, and the odd bits the quadrature level.

use crate::grid::MAX_RUN;
use crate::lanes::{Iq, IqRow, Lanes, Row, Word, on_lanes};
use crate::random::Generator;
use crate::simd::{BitRow, VectorPath};

/// A square QAM constellation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Modulation {
    Qpsk,
    Qam16,
    Qam64,
    Qam256,
}

impl Modulation {
    /// From the sparsest up.
    pub const ALL: [Self; 4] = [Self::Qpsk, Self::Qam16, Self::Qam64, Self::Qam256];

    /// Bits a symbol, Qm.
    #[inline]
    pub const fn order(self) -> usize {
        match self {
            Self::Qpsk => 2,
            Self::Qam16 => 4,
            Self::Qam64 => 6,
            Self::Qam256 => 8,
        }
    }
}

/// A constellation at the power with which it is sent.
#[derive(Clone, Copy, Debug)]
pub struct Constellation {
    pub modulation: Modulation,
    /// The amplitude of level 1.
    pub unit: f32,
}

impl Constellation {
    pub fn new(modulation: Modulation, power: f64) -> Self {
        let mean_square = f64::from(2 * ((1u32 << modulation.order()) - 1) / 3);
        Self { modulation, unit: (power / mean_square).sqrt() as f32 }
    }

    /// The bits that pick the level of one axis.
    #[inline]
    pub fn axis_bits(self) -> usize {
        self.modulation.order() / 2
    }

    /// The amplitudes of one axis, by the value of its bits, the first bit highest.
    pub fn amplitudes(self) -> Vec<f32> {
        let bits = self.axis_bits();
        let level = |label: usize| {
            (0..bits).fold(0.0, |inner, place| {
                let level = (1 << place) as f32 - inner;
                if label >> place & 1 == 0 { level } else { -level }
            })
        };
        (0..1 << bits).map(|label| level(label) * self.unit).collect()
    }

    /// Replaces `symbols` with those of `bits`.
    pub fn map(self, path: VectorPath, bits: &[BitRow], symbols: &mut [IqRow]) {
        on_lanes!(path, lanes => self.put::<_, false>(lanes, bits, symbols));
    }

    /// Superposes the symbols of `bits` on `symbols`.
    pub fn add(self, path: VectorPath, bits: &[BitRow], symbols: &mut [IqRow]) {
        on_lanes!(path, lanes => self.put::<_, true>(lanes, bits, symbols));
    }

    #[inline(always)]
    fn put<L: Lanes, const ADDS: bool>(self, lanes: L, bits: &[BitRow], symbols: &mut [IqRow]) {
        match self.modulation {
            Modulation::Qpsk => put_mapped::<_, 2, ADDS>(lanes, self.unit, bits, symbols),
            Modulation::Qam16 => put_mapped::<_, 4, ADDS>(lanes, self.unit, bits, symbols),
            Modulation::Qam64 => put_mapped::<_, 6, ADDS>(lanes, self.unit, bits, symbols),
            Modulation::Qam256 => put_mapped::<_, 8, ADDS>(lanes, self.unit, bits, symbols),
        }
    }

    /// Takes the symbols of `bits` away from `symbols`.
    pub fn subtract(self, path: VectorPath, bits: &[BitRow], symbols: &mut [IqRow]) {
        Self { unit: -self.unit, ..self }.add(path, bits, symbols);
    }

    /// Superposes uniformly drawn symbols. They stand in for a scrambled codeword that no receiver
    /// decodes, which has the same distribution.
    pub fn add_random(self, path: VectorPath, source: &mut Generator, symbols: &mut [IqRow]) {
        for run in symbols.chunks_mut(MAX_RUN) {
            let mut words = [Row::default(); MAX_RUN / SYMBOLS_PER_WORD];
            source.fill_words(&mut words);
            on_lanes!(path, lanes => add_drawn(lanes, self, &words, run));
        }
    }
}

const SYMBOLS_PER_WORD: usize = 4;

#[inline(always)]
fn put_mapped<L: Lanes, const ORDER: usize, const ADDS: bool>(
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
        lanes.store_iq(if ADDS { lanes.load_iq(symbol) + levels } else { levels }, symbol);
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
