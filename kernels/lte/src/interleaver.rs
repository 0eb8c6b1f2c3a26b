//! Between a PMCH's coded bits and its subframes: the parts of time interleaving (TS 36.213 11.1),
//! and the frequency interleaver (TS 36.211 6.5.2).

use std::sync::Arc;

use bmust_phy::demapper::FINE_LLR_LIMIT;
use bmust_phy::lanes::Row;
use bmust_phy::simd::{BitRow, LANES, LlrRow};

/// The order in which each part of a block fills its subframe.
#[derive(Clone)]
pub(crate) struct Interleaver {
    /// Bits in a modulation symbol.
    order: usize,
    /// For each data resource element, the symbol of the part that it carries.
    sources: Arc<[u32]>,
}

impl Interleaver {
    /// Leaves the symbols in their order.
    pub(crate) fn straight(order: usize, elements: usize) -> Self {
        Self { order, sources: (0..elements as u32).collect() }
    }

    /// Spreads each of so many code blocks over the band. `symbol_lengths` are the data resource
    /// elements of each OFDM symbol.
    pub(crate) fn over_frequency(
        order: usize,
        symbol_lengths: &[usize],
        code_blocks: usize,
    ) -> Self {
        let columns = code_blocks / greatest_common_divisor(symbol_lengths.len(), code_blocks);
        let mut sources = Vec::new();
        for &length in symbol_lengths {
            let first = sources.len();
            sources.extend(permutation(length, columns).map(|index| (first + index) as u32));
        }
        Self { order, sources: sources.into() }
    }

    fn part_bits(&self) -> usize {
        self.order * self.sources.len()
    }

    /// Fills `sent` with one part of the whole block's `coded` bits.
    pub(crate) fn interleave(&self, part: usize, coded: &[BitRow], sent: &mut [BitRow]) {
        let coded = &coded[part * self.part_bits()..];
        for (bits, &source) in sent.chunks_exact_mut(self.order).zip(&*self.sources) {
            bits.copy_from_slice(&coded[source as usize * self.order..][..self.order]);
        }
    }
}

/// Gathers the LLRs of a block's parts.
pub(crate) struct Deinterleaver {
    interleaver: Interleaver,
    /// Of all parts, in the order of the coded bits.
    pub(crate) llrs: Vec<LlrRow>,
    /// The steps per nat of each part.
    scales: Vec<Row>,
}

impl Deinterleaver {
    pub(crate) fn new(interleaver: Interleaver, parts: usize) -> Self {
        let llrs = vec![LlrRow::default(); parts * interleaver.part_bits()];
        Self { interleaver, llrs, scales: vec![Row::default(); parts] }
    }

    /// Takes one subframe's LLRs, which have `scale` steps per nat.
    pub(crate) fn collect(&mut self, part: usize, received: &[LlrRow], scale: Row) {
        let Interleaver { order, sources } = &self.interleaver;
        let llrs = &mut self.llrs[part * self.interleaver.part_bits()..];
        for (rows, &source) in received.chunks_exact(*order).zip(&**sources) {
            llrs[source as usize * order..][..*order].copy_from_slice(rows);
        }
        self.scales[part] = scale;
    }

    /// Brings all parts to the finest of their scales, which is that of the most faded part. The
    /// others may then clip, but no sooner than that part does.
    pub(crate) fn equalise_scales(&mut self) {
        let finest =
            |lane: usize| self.scales.iter().map(|scale| scale.0[lane]).fold(0.0, f32::max);
        let finest: [f32; LANES] = std::array::from_fn(finest);
        let parts = self.llrs.chunks_exact_mut(self.interleaver.part_bits());
        for (part, scale) in parts.zip(&self.scales).filter(|(_, scale)| scale.0 != finest) {
            // In 256ths. A factor of the limit already takes every LLR but zero to the limit.
            let factors: [u32; LANES] = std::array::from_fn(|lane| {
                ((finest[lane] / scale.0[lane]).min(FINE_LLR_LIMIT.into()) * 256.0 + 0.5) as u32
            });
            for (llr, factor) in part.iter_mut().flat_map(|row| row.0.iter_mut().zip(factors)) {
                let magnitude = (u32::from(llr.unsigned_abs()) * factor + 128) >> 8;
                *llr = llr.signum() * magnitude.min(FINE_LLR_LIMIT as u32) as i16;
            }
        }
    }
}

/// One OFDM symbol's modulation symbols in the order in which they are sent. They are written
/// column by column; the rows are shuffled, each is rotated, and they are read row by row.
fn permutation(length: usize, columns: usize) -> impl Iterator<Item = usize> {
    let rows = length.div_ceil(columns);
    let read_row = move |(place, row): (usize, usize)| {
        let turn = place.div_ceil(2) % columns;
        let to_the_right = if place % 2 == 0 { turn } else { columns - turn };
        (0..columns).map(move |column| (column + columns - to_the_right) % columns * rows + row)
    };
    row_order(rows, columns)
        .into_iter()
        .enumerate()
        .flat_map(read_row)
        .filter(move |&index| index < length)
}

/// The old row that each new row is.
fn row_order(rows: usize, columns: usize) -> Vec<usize> {
    let distance = ((rows * columns) as f64).sqrt() - columns as f64 + 1.0;
    if distance <= 0.0 {
        return (0..rows).collect();
    }
    let step = rows / (rows / distance.ceil() as usize);
    let mut order = vec![0];
    for place in 1..rows {
        let next = order[place - 1] + step;
        order.push(if next < rows { next } else { place * step / rows });
    }
    order
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_symbol_is_interleaved_as_the_clause_says() {
        // 5 rows of 3 columns, with one null. The step is 2, so the rows go 0, 2, 4, 1, 3, and they
        // turn by 0, -1, 1, -2 and 2.
        let sent: Vec<usize> = permutation(14, 3).collect();
        assert_eq!(sent, [0, 5, 10, 7, 12, 2, 4, 9, 11, 1, 6, 8, 13, 3]);
    }

    #[test]
    fn every_size_gives_a_permutation() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..1000 {
            let (length, columns) = (random.usize(1..5000), random.usize(1..90));
            let mut sent: Vec<usize> = permutation(length, columns).collect();
            sent.sort_unstable();
            assert!(sent.into_iter().eq(0..length), "{length} in {columns} columns");
        }
    }

    #[test]
    fn parts_come_back_in_order_and_at_one_scale() {
        let interleaver = Interleaver::over_frequency(2, &[20, 30], 3);
        let coded: Vec<BitRow> = (0..200).collect();
        let (mut deinterleaver, mut sent) = (Deinterleaver::new(interleaver.clone(), 2), [0; 100]);
        for (part, scale) in [(0, 2.0), (1, 0.0625)] {
            interleaver.interleave(part, &coded, &mut sent);
            assert!(!sent.is_sorted());
            let llrs = sent.map(|value| LlrRow([-(value as i16); LANES]));
            deinterleaver.collect(part, &llrs, Row([scale; LANES]));
        }
        deinterleaver.equalise_scales();
        let expected = (0..100).chain((100..200).map(|value| (32 * value).min(FINE_LLR_LIMIT)));
        assert!(deinterleaver.llrs.iter().map(|row| -row.0[7]).eq(expected));
    }
}
