//! The MBSFN reference signals of antenna port 4, at 15 kHz: TS 36.211 6.10.2.

use std::f32::consts::FRAC_1_SQRT_2;

use num_complex::Complex32;

use crate::subframe::{CONTROL_SYMBOLS, PILOT_COMBS, PRB_PILOTS};
use bmust_phy::gold::gold_sequence;

/// N_RB^max,DL. The sequence is laid out for this many resource blocks, and a band takes its middle.
const MAX_PRBS: usize = 110;
const SLOT_SYMBOLS: usize = 6;

/// The pilots of one subframe.
pub(crate) struct ReferenceSignal([Vec<Complex32>; PILOT_COMBS.len()]);

impl ReferenceSignal {
    pub(crate) fn new(band_prbs: usize, subframe: u32, mbsfn_area_id: u32) -> Self {
        Self(PILOT_COMBS.map(|comb| {
            let symbol = CONTROL_SYMBOLS + comb.symbol;
            let slot = 2 * subframe + (symbol / SLOT_SYMBOLS) as u32;
            let in_slot = (symbol % SLOT_SYMBOLS) as u32;
            let c_init =
                (((7 * (slot + 1) + in_slot + 1) * (2 * mbsfn_area_id + 1)) << 9) + mbsfn_area_id;
            let parts: Vec<f32> = gold_sequence(c_init)
                .skip(PRB_PILOTS * (MAX_PRBS - band_prbs))
                .take(2 * PRB_PILOTS * band_prbs)
                .map(|bit| if bit { -FRAC_1_SQRT_2 } else { FRAC_1_SQRT_2 })
                .collect();
            parts.as_chunks().0.iter().map(|&[re, im]| Complex32::new(re, im)).collect()
        }))
    }

    /// The values of [`pilot_run(prb, comb)`](crate::subframe::pilot_run).
    pub(crate) fn values(&self, prb: usize, comb: usize) -> &[Complex32] {
        &self.0[comb][prb * PRB_PILOTS..][..PRB_PILOTS]
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::subframe::pilot_run;
    use bmust_phy::grid::Run;

    #[test]
    fn values_and_places_match_the_reference_vectors() {
        let file: Value =
            serde_json::from_str(include_str!("../tests/data/mbsfn_rs.json")).unwrap();
        let cases = file["cases"].as_array().unwrap();
        assert_eq!(cases.len(), 8);
        for case in cases {
            let [prbs, subframe, area] = ["n_prb", "subframe", "mbsfn_area_id"]
                .map(|key| case[key].as_u64().unwrap() as u32);
            let signal = ReferenceSignal::new(prbs as usize, subframe, area);
            for (index, expected) in case["symbols"].as_array().unwrap().iter().enumerate() {
                let runs = (0..prbs as usize).map(|prb| pilot_run(prb, index));
                let subcarriers: Vec<usize> = runs.flat_map(Run::subcarriers).collect();
                let (i, q): (Vec<i32>, Vec<i32>) = (0..prbs as usize)
                    .flat_map(|prb| signal.values(prb, index))
                    .map(|value| value / FRAC_1_SQRT_2)
                    .map(|level| (level.re as i32, level.im as i32))
                    .unzip();
                assert_eq!(expected["symbol"], CONTROL_SYMBOLS + pilot_run(0, index).symbol);
                assert_eq!(expected["subcarrier"], json!(subcarriers));
                assert_eq!((&expected["i"], &expected["q"]), (&json!(i), &json!(q)));
            }
        }
    }
}
