//! The demodulation reference signal (DM-RS) of the PDSCH, of type 1 and one symbol at a time:
//! TS 38.211 7.4.1.1.

use std::f32::consts::FRAC_1_SQRT_2;

use bmust_phy::gold::gold_sequence;
use num_complex::Complex32;

/// Ports 1000 and 1001 take the even subcarriers.
pub(crate) const PILOTS_PER_PRB: usize = 6;

/// The symbols of a slot that carry `count` DM-RS when the PDSCH ends before symbol `end`: table
/// 7.4.1.1.2-3, mapping type A with the first in symbol 2. `None` if there is no room for so many.
pub(crate) fn positions(count: usize, end: usize) -> Option<&'static [usize]> {
    match (count, end) {
        (1, 3..=14) => Some(&[2]),
        (2, 8..=9) => Some(&[2, 7]),
        (2, 10..=12) => Some(&[2, 9]),
        (2, 13..=14) => Some(&[2, 11]),
        (3, 10..=12) => Some(&[2, 6, 9]),
        (3, 13..=14) => Some(&[2, 7, 11]),
        (4, 12..=14) => Some(&[2, 5, 8, 11]),
        _ => None,
    }
}

/// c_init of one symbol of a slot.
fn seed(slot: u64, symbol: u64, n_id: u64, n_scid: u64) -> u32 {
    ((((14 * slot + symbol + 1) * (2 * n_id + 1)) << 17) + 2 * n_id + n_scid) as u32 & !(1 << 31)
}

/// What port 1000 sends on the even subcarriers, from common resource block 0 up.
pub(crate) fn sequence(
    slot: usize,
    symbol: usize,
    n_id: u32,
    n_scid: u32,
) -> impl Iterator<Item = Complex32> {
    let mut parts = gold_sequence(seed(slot as u64, symbol as u64, n_id.into(), n_scid.into()))
        .map(|bit| if bit { -FRAC_1_SQRT_2 } else { FRAC_1_SQRT_2 });
    std::iter::from_fn(move || Some(Complex32::new(parts.next()?, parts.next()?)))
}

#[cfg(test)]
mod tests {
    use bmust_phy::grid::Pilots;

    use super::*;
    use crate::test_data::{cases, number};

    #[test]
    fn the_sequences_and_their_places_match() {
        for case in cases("dmrs") {
            let at = |key| number(&case[key]);
            let symbols = case["symbols"].as_array().unwrap();
            let places: Vec<_> = symbols.iter().map(|symbol| number(&symbol["l"])).collect();
            assert_eq!(positions(at("additional_position") + 1, 14).unwrap(), places);
            for (symbol, place) in symbols.iter().zip(places) {
                let pilots = sequence(at("slot"), place, at("n_id") as u32, at("n_scid") as u32);
                let own = pilots.enumerate().skip(PILOTS_PER_PRB * at("first_prb"));
                let ours = own.take(PILOTS_PER_PRB * at("n_prb")).map(|(index, value)| {
                    let parts = [value.re, value.im].map(|part| (part / FRAC_1_SQRT_2) as i64);
                    [2 * index as i64, parts[0], parts[1], Pilots::cover(1, index) as i64]
                });
                let columns = ["subcarrier", "i", "q", "port_1001_sign"]
                    .map(|key| symbol[key].as_array().unwrap());
                let theirs = (0..columns[0].len())
                    .map(|row| columns.each_ref().map(|it| it[row].as_i64().unwrap()));
                assert!(ours.eq(theirs), "slot {}, symbol {place}", at("slot"));
            }
        }
    }
}
