//! Random precoding from the type I single-panel codebooks of TS 38.214 5.2.2.2.1.

use std::ops::Range;

use bmust_phy::lanes::{Iq, IqRow, Row};
use bmust_phy::math::{phasor, to_f32};
use bmust_phy::random::Streams;
use num_complex::Complex32;

use crate::config::LinkConfig;

/// The precoders of a batch: a uniform draw for each bundle in each slot.
pub(crate) struct Precoding {
    pub(crate) streams: usize,
    pub(crate) bundles: Vec<Range<usize>>,
    codebook: Codebook,
    /// By transmission and bundle.
    choices: Vec<Row<u32>>,
}

impl Precoding {
    pub(crate) fn new(config: &LinkConfig) -> Self {
        let bundles = config.bundles();
        Self {
            streams: config.streams,
            codebook: Codebook::new(config.transmit_antennas, config.streams),
            choices: vec![Row::default(); config.transmissions * bundles.len()],
            bundles,
        }
    }

    /// `streams` must be fresh, so that importance sampling can repeat the draw.
    pub(crate) fn draw(&mut self, streams: &mut Streams) {
        streams.filler.fill_words(&mut self.choices);
    }

    /// One weight of each trial's precoder. They are numbered by stream and antenna.
    pub(crate) fn weight(&self, transmission: usize, bundle: usize, number: usize) -> IqRow {
        let (precoders, words) =
            (&self.codebook.0, self.choices[transmission * self.bundles.len() + bundle].0);
        let weights = words.map(|word| precoders[word as usize & (precoders.len() - 1)][number]);
        Iq { re: Row(weights.map(|it| it.re)), im: Row(weights.map(|it| it.im)) }
    }
}

/// Precoders of unit power, each by stream and antenna. Their number is a power of two.
struct Codebook(Vec<Vec<Complex32>>);

impl Codebook {
    /// Table 5.2.2.2.1-1 for two antennas. For four, tables -5 and -6 in codebook mode 1, with two
    /// antennas in each polarisation and four times as many beams.
    fn new(antennas: usize, streams: usize) -> Self {
        let (width, scale) = (antennas / 2, 1.0 / ((antennas * streams) as f64).sqrt());
        let beams = if width == 1 { 1 } else { 4 * width };
        // The second stream takes the first one's beam, or the one orthogonal to it.
        let beam_steps = if streams == 2 { width } else { 1 };
        let mut precoders = Vec::new();
        for beam in 0..beams {
            for beam_step in 0..beam_steps {
                for quarter_turns in 0..4 / streams {
                    let weight = |index: usize| {
                        let (stream, antenna) = (index / antennas, index % antennas);
                        let steering = (beam + 4 * beam_step * stream) * (antenna % width);
                        let cophasing = (quarter_turns + 2 * stream) * (antenna / width);
                        let cycles = steering as f64 / beams as f64 + cophasing as f64 / 4.0;
                        to_f32(phasor(cycles) * scale)
                    };
                    precoders.push((0..antennas * streams).map(weight).collect());
                }
            }
        }
        Self(precoders)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_antennas_have_the_precoders_of_the_standard() {
        let (one, j) = (Complex32::ONE, Complex32::I);
        let single = [vec![one, one], vec![one, j], vec![one, -one], vec![one, -j]];
        let double = [vec![one, one, one, -one], vec![one, j, one, -j]];
        for (streams, table, scale) in [(1, &single[..], 0.5f32.sqrt()), (2, &double[..], 0.5)] {
            let ours = Codebook::new(2, streams).0;
            assert_eq!(ours.len(), table.len());
            let mut pairs = ours.iter().flatten().zip(table.iter().flatten());
            assert!(pairs.all(|(ours, theirs)| (ours - theirs * scale).norm_sqr() < 1e-12));
        }
    }

    #[test]
    fn four_antennas_have_32_precoders_with_orthogonal_streams_and_no_favoured_direction() {
        for streams in [1, 2] {
            let precoders = Codebook::new(4, streams).0;
            assert_eq!(precoders.len(), 32);
            for (index, weights) in precoders.iter().enumerate() {
                let distance = |other: &Vec<Complex32>| -> f32 {
                    other.iter().zip(weights).map(|(a, b)| (a - b).norm_sqr()).sum()
                };
                assert!(precoders[..index].iter().all(|other| distance(other) > 0.01));
                let overlap: Complex32 =
                    weights.iter().zip(&weights[4..]).map(|(a, b)| a * b.conj()).sum();
                assert!(overlap.norm_sqr() < 1e-12);
            }
            for (a, b) in (0..4).flat_map(|a| (0..4).map(move |b| (a, b))) {
                let columns = precoders.iter().flat_map(|weights| weights.chunks(4));
                let mean = columns.map(|it| it[a] * it[b].conj()).sum::<Complex32>() / 32.0;
                assert!((mean - if a == b { 0.25 } else { 0.0 }).norm_sqr() < 1e-12);
            }
        }
    }
}
