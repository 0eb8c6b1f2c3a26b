//! The MBSFN reference signals of antenna port 4: TS 36.211 6.10.2.

use std::f32::consts::FRAC_1_SQRT_2;

use bmust_phy::gold::gold_sequence;
use bmust_phy::grid::{Comb, MAX_RUN, Pilots, Prbs, Run};
use num_complex::Complex32;

use crate::numerology::Numerology;

/// N_RB^max,DL. The sequence is laid out for this many resource blocks.
const MAX_PRBS: usize = 110;

/// The pilots of one subframe, or of a few in a row.
pub(crate) struct ReferenceSignal {
    /// On the grid of all those subframes.
    pub(crate) pilots: Pilots,
    /// By the pilots' numbers.
    values: Vec<Complex32>,
    /// For the last subframe, and then for each one before it.
    runs: Vec<Vec<PilotRun>>,
}

/// A few neighbouring pilots, on the grid of their own subframe.
#[derive(Clone, Copy)]
pub(crate) struct PilotRun {
    pub(crate) run: Run,
    /// The [number](Pilots::numbers) of the first.
    pub(crate) first: usize,
}

impl ReferenceSignal {
    /// On `prbs`, in the subframe that has the number `last` and in so many `earlier` ones.
    pub(crate) fn new(
        numerology: &Numerology,
        prbs: &Prbs,
        last: usize,
        earlier: usize,
        mbsfn_area_id: u32,
    ) -> Self {
        let (band_prbs, symbols) = (prbs.grid().band_prbs, numerology.symbols);
        let (mut combs, mut sequences) = (Vec::new(), vec![Vec::new(); (earlier + 1) * symbols]);
        for (index, subframe) in (last - earlier..=last).enumerate() {
            for comb in numerology.combs(subframe) {
                let symbol = index * symbols + comb.symbol;
                let skipped = numerology.skipped_pilots_per_prb * (MAX_PRBS - band_prbs) as f64;
                let bits = gold_sequence(seed(numerology, subframe, comb.symbol, mbsfn_area_id));
                let count = prbs.subcarrier_end().div_ceil(comb.step);
                sequences[symbol] = bits.skip(2 * skipped as usize).take(2 * count).collect();
                combs.push(Comb { symbol, ..comb });
            }
        }
        let pilots = Pilots::new(prbs.grid(), &combs);
        let value = |&(symbol, subcarrier): &(usize, usize)| {
            let bits = &sequences[symbol][2 * (subcarrier / combs[0].step)..];
            let level = |bit: bool| if bit { -FRAC_1_SQRT_2 } else { FRAC_1_SQRT_2 };
            Complex32::new(level(bits[0]), level(bits[1]))
        };
        let values =
            pilots.elements()[pilots.numbers(&(0..prbs.span().end))].iter().map(value).collect();

        let mut runs = vec![Vec::new(); earlier + 1];
        for numbers in prbs.iter().map(|prb| pilots.numbers(&(prb..prb + 1))) {
            let mut first = numbers.start;
            let elements = &pilots.elements()[numbers];
            for group in elements.chunk_by(|a, b| a.0 == b.0 && a.1 / MAX_RUN == b.1 / MAX_RUN) {
                let (symbol, start) = group[0];
                let mask = group.iter().fold(0, |mask, (_, at)| mask | 1 << (at - start));
                let run = Run::new(symbol % symbols, start, mask);
                runs[earlier - symbol / symbols].push(PilotRun { run, first });
                first += group.len();
            }
        }
        Self { pilots, values, runs }
    }

    /// The pilots of the subframe that lies `age` before the last.
    pub(crate) fn runs(&self, age: usize) -> &[PilotRun] {
        &self.runs[age]
    }

    pub(crate) fn values(&self, pilots: PilotRun) -> &[Complex32] {
        &self.values[pilots.first..][..pilots.run.len()]
    }
}

/// c_init of a symbol after the control region.
fn seed(numerology: &Numerology, subframe: usize, symbol: usize, mbsfn_area_id: u32) -> u32 {
    let Numerology { control_symbols, symbols, seed_symbols, .. } = *numerology;
    let in_frame = subframe * (control_symbols + symbols) + control_symbols + symbol;
    let (slot, in_slot) = ((in_frame / seed_symbols) as u32, (in_frame % seed_symbols) as u32);
    (((7 * (slot + 1) + in_slot + 1) * (2 * mbsfn_area_id + 1)) << 9) + mbsfn_area_id
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::numerology::{KHZ_0_37_TYPE_1, KHZ_0_37_TYPE_2, KHZ_1_25, KHZ_2_5, KHZ_7_5, KHZ_15};

    /// The subcarriers of a symbol's pilots, and the signs of their two parts.
    fn listed(signal: &ReferenceSignal, age: usize, symbol: usize) -> (Vec<usize>, Vec<[i32; 2]>) {
        let runs = signal.runs(age).iter().filter(|pilots| pilots.run.symbol == symbol);
        let signs = |value: &Complex32| [value.re, value.im].map(|it| (it / FRAC_1_SQRT_2) as i32);
        runs.flat_map(|&it| it.run.subcarriers().zip(signal.values(it).iter().map(signs))).unzip()
    }

    #[test]
    fn values_and_places_match_the_reference_vectors() {
        let file: Value =
            serde_json::from_str(include_str!("../tests/data/mbsfn_rs.json")).unwrap();
        let cases = file["cases"].as_array().unwrap();
        assert_eq!(cases.len(), 8);
        for case in cases {
            let [prbs, subframe, area] = ["n_prb", "subframe", "mbsfn_area_id"]
                .map(|key| case[key].as_u64().unwrap() as usize);
            let band = Prbs::all(&KHZ_15.grid(prbs, 1));
            let signal = ReferenceSignal::new(&KHZ_15, &band, subframe, 0, area as u32);
            for expected in case["symbols"].as_array().unwrap() {
                let symbol = expected["symbol"].as_u64().unwrap() as usize - KHZ_15.control_symbols;
                let (subcarriers, signs) = listed(&signal, 0, symbol);
                let (i, q): (Vec<i32>, Vec<i32>) = signs.into_iter().map(|[i, q]| (i, q)).unzip();
                assert_eq!(expected["subcarrier"], json!(subcarriers));
                assert_eq!((&expected["i"], &expected["q"]), (&json!(i), &json!(q)));
            }
        }
    }

    /// Each row is worked out from its clause, for 35 resource blocks and subframe 3 - age.
    #[test]
    fn narrow_spacings_follow_their_clauses() {
        const AREA: u32 = 5;
        // (numerology, age, symbol), (first subcarrier, step, count), (ns, l, first of the sequence)
        for ((numerology, age, symbol), (offset, step, count), (ns, l, skipped)) in [
            ((&KHZ_7_5, 0, 1), (0, 4, 210), (6, 1, 225)),
            ((&KHZ_7_5, 0, 3), (2, 4, 210), (7, 0, 225)),
            ((&KHZ_7_5, 0, 5), (0, 4, 210), (7, 2, 225)),
            ((&KHZ_2_5, 0, 0), (0, 4, 630), (3, 0, 675)),
            ((&KHZ_2_5, 0, 1), (2, 4, 630), (3, 1, 675)),
            ((&KHZ_1_25, 0, 0), (3, 6, 840), (3, 0, 225)),
            ((&KHZ_1_25, 1, 0), (0, 6, 840), (2, 0, 225)),
            ((&KHZ_0_37_TYPE_1, 0, 0), (9, 12, 1417), (3, 0, 1518)),
            ((&KHZ_0_37_TYPE_1, 2, 0), (3, 12, 1418), (1, 0, 1518)),
            ((&KHZ_0_37_TYPE_2, 1, 0), (0, 6, 2835), (2, 0, 3037)),
        ] {
            let band = Prbs::all(&numerology.grid(35, 1));
            let signal =
                ReferenceSignal::new(numerology, &band, 3, numerology.pilot_period - 1, AREA);
            let (subcarriers, signs) = listed(&signal, age, symbol);
            assert!(subcarriers.into_iter().eq((0..count).map(|m| offset + step * m)));
            let bits = gold_sequence(512 * (7 * (ns + 1) + l + 1) * (2 * AREA + 1) + AREA);
            let expected = bits.skip(2 * skipped).take(2 * count).map(|bit| 1 - 2 * i32::from(bit));
            assert!(signs.into_iter().flatten().eq(expected), "{numerology:?}");
        }
    }
}
