//! How a tally holds histograms.
//!
//! Each has two counts with fixed places: its values, and the trials that gave any. The place of the
//! first also keys its bins. A bin has up to three counts, of which those that are zero take no room.
//! A value that is the j-th smallest of the m in its trial adds 1, 2(j - 1) and m - 1. Added up to a
//! bin, they give the Σc, Σc² - Σc and Σcm - Σc that [`Distribution`] needs.

use std::collections::BTreeMap;

use crate::statistics::{Bin, Distribution, bin_of};

const BIN_BITS: u32 = 22;
const PARTS: u64 = 3;
const PAGE: u64 = 512;

fn key(place: usize, part: u64, bin: u64) -> u64 {
    (place as u64 * PARTS + part) << BIN_BITS | bin
}

/// The place of the histogram that a key belongs to, and whether it counts values.
pub(super) fn owner(key: u64) -> (usize, bool) {
    let part = key >> BIN_BITS;
    ((part / PARTS) as usize, part.is_multiple_of(PARTS))
}

/// The bins of all histograms of a chunk, while it runs. Near keys share a page.
#[derive(Default)]
pub(super) struct Bins(BTreeMap<u64, Box<[u64; PAGE as usize]>>);

impl Bins {
    /// Adds one trial's values but for any NaN, and returns their number.
    pub(super) fn add(&mut self, place: usize, values: &[f64], sorted: &mut Vec<u64>) -> u64 {
        sorted.clear();
        sorted.extend(values.iter().copied().filter(|it| !it.is_nan()).map(bin_of));
        sorted.sort_unstable();
        let others = (sorted.len() as u64).saturating_sub(1);
        for (&bin, smaller) in sorted.iter().zip(0..) {
            let parts = [1, 2 * smaller, others];
            for (count, part) in parts.into_iter().zip(0..).filter(|(count, _)| *count > 0) {
                let key = key(place, part, bin);
                let page = self.0.entry(key / PAGE).or_insert_with(|| Box::new([0; PAGE as usize]));
                page[(key % PAGE) as usize] += count;
            }
        }
        sorted.len() as u64
    }

    pub(super) fn into_pairs(self) -> impl Iterator<Item = (u64, u64)> {
        let pairs = self.0.into_iter().flat_map(|(page, counts)| (page * PAGE..).zip(*counts));
        pairs.filter(|(_, count)| *count > 0)
    }
}

/// The histogram at `place`, from all the bins of a tally.
pub(super) fn read(pairs: &[(u64, u64)], place: usize, trials: u64) -> Distribution {
    let mut parts = [0, 1, 2].map(|part| {
        let start = |part| pairs.partition_point(|pair| pair.0 < key(place, part, 0));
        pairs[start(part)..start(part + 1)].iter().peekable()
    });
    let (mut bins, mut sums) = (Vec::new(), [0.0; 3]);
    while let Some(number) = parts[0].peek().map(|pair| pair.0 % (1 << BIN_BITS)) {
        for (part, (pairs, sum)) in (0..).zip(parts.iter_mut().zip(&mut sums)) {
            *sum +=
                pairs.next_if(|it| it.0 == key(place, part, number)).map_or(0.0, |it| it.1 as f64);
        }
        let [values, more_squares, more_products] = sums;
        bins.push(Bin {
            number,
            values,
            squares: values + more_squares,
            products: values + more_products,
        });
    }
    Distribution { bins, trials }
}
