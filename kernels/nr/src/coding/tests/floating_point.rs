//! Layered A-Min* decoding in floating point, to measure what the integers and their limits cost.

use std::f32::consts::LOG2_E;

use bmust_phy::lanes::{Lanes, Real, Row, exp2, ln, on_lanes};
use bmust_phy::simd::{BitRow, LANES, LaneMask, VectorPath};

use crate::coding::ldpc::{CORE_ROWS, LdpcCode, MAX_DEGREE, RowSet};

/// No input of a check counts for more, so that products stay normal numbers. It is four times the
/// limit of the built decoder.
const MAX_NATS: f32 = 42.0;

/// Decodes `posteriors`, which start as the channel's LLRs in nats. As in the built decoder, a lane
/// may end once its core checks hold. Returns those of `lanes` that never ended with a message that
/// `is_right`, and the last decisions.
pub(super) fn decode(
    (code, rows): (&LdpcCode, RowSet),
    mut posteriors: Vec<Row>,
    iterations: u32,
    mut lanes: LaneMask,
    mut is_right: impl FnMut(&[BitRow]) -> LaneMask,
) -> (LaneMask, Vec<BitRow>) {
    posteriors[code.fillers()].fill(Row([1e4; LANES]));
    let mut checks: Vec<Vec<usize>> = Vec::new();
    for (row, edges) in code.rows.iter().enumerate().filter(|(row, _)| rows >> row & 1 == 1) {
        checks.extend((0..code.z).map(|check| {
            let core = edges.iter().map(|it| it.column * code.z + (check + it.shift) % code.z);
            core.chain(code.extension(row).map(|first| first + check)).collect()
        }));
    }
    let mut messages = vec![Row::default(); checks.iter().map(Vec::len).sum()];
    let mut decisions: Vec<BitRow> = Vec::new();
    for iteration in 1..=iterations {
        on_lanes!(VectorPath::detect(), lanes => {
            let mut rest = &mut messages[..];
            for bits in &checks {
                let own = rest.split_off_mut(..bits.len()).unwrap();
                update_check(lanes, bits, own, &mut posteriors);
            }
        });
        let decide = |row: &Row| (0..LANES).map(|it| BitRow::from(row.0[it] <= 0.0) << it).sum();
        decisions = posteriors[..code.graph.core_columns() * code.z].iter().map(decide).collect();
        let parity = |bits: &Vec<usize>| bits.iter().fold(0, |sum, &bit| sum ^ decisions[bit]);
        let is_open = checks[..CORE_ROWS * code.z].iter().map(parity).fold(0, |any, it| any | it);
        decisions.truncate(code.message_bits);
        lanes &= !is_right(&decisions) | if iteration < iterations { is_open } else { 0 };
        if lanes == 0 {
            break;
        }
    }
    (lanes, decisions)
}

/// It works on the odds `e^-|x|` of each input, whose box-plus is `(a + b) / (1 + ab)`.
#[inline(always)]
fn update_check<L: Lanes>(lanes: L, bits: &[usize], messages: &mut [Row], posteriors: &mut [Row]) {
    let (zero, one) = (lanes.splat(0.0), lanes.splat(1.0));
    let (mut weakest, mut others, mut sign) = (zero, zero, one);
    let mut all_odds = [zero; MAX_DEGREE + 1];
    for ((&bit, message), odds) in bits.iter().zip(&*messages).zip(&mut all_odds) {
        let input = lanes.load(&posteriors[bit]) - lanes.load(message);
        lanes.store(input, &mut posteriors[bit]);
        *odds = exp2(input.magnitude().at_most(lanes.splat(MAX_NATS)) * -LOG2_E);
        let stronger = odds.at_most(weakest);
        others = (others + stronger) / (others * stronger + 1.0);
        (weakest, sign) = (odds.at_least(weakest), sign.times_sign_of(input));
    }
    let to_weakest = -ln(lanes, others);
    let to_others = -ln(lanes, (others + weakest) / (others * weakest + 1.0));
    for ((&bit, message), &odds) in bits.iter().zip(messages).zip(&all_odds) {
        let is_weakest = ((odds - weakest) * 1e30 + 1.0).at_least(zero);
        let input = lanes.load(&posteriors[bit]);
        let magnitude = to_others + (to_weakest - to_others) * is_weakest;
        let value = (magnitude * sign).times_sign_of(input);
        lanes.store(value, message);
        lanes.store(input + value, &mut posteriors[bit]);
    }
}
