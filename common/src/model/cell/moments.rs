//! A tally of drops: for each of some quantities in turn, its sum and its sum of squares.

use std::ops::Range;

use bmust_capacity::Draws;

use crate::model::tally::Tally;

/// Tallies the quantities that `drop` gives for each trial.
pub(super) fn simulate(
    key: [u8; 32],
    trials: Range<u64>,
    drop: impl Fn(&mut Draws) -> Result<Vec<f64>, bmust_capacity::Error>,
) -> Result<Tally, String> {
    let mut tally = Tally::default();
    for trial in trials {
        let values = drop(&mut Draws::new(key, trial));
        let values = values.map_err(|error| format!("realisation {trial}: {error}"))?;
        let sums = values.into_iter().flat_map(|value| [value, value * value]).collect();
        tally.merge(&Tally { trials: 1, counts: Vec::new(), sums });
    }
    Ok(tally)
}

/// Refuses a tally that does not hold this many quantities, none of them negative.
pub(super) fn check(tally: &Tally, quantities: usize) -> Result<(), String> {
    if !tally.counts.is_empty() || tally.sums.len() != 2 * quantities {
        return Err(format!("this point's tally has no counts and {} sums", 2 * quantities));
    }
    let is_possible = |&[sum, squares]: &[f64; 2]| {
        let (square, slack) = (sum * sum, 1.0 + 1e-6);
        sum >= 0.0 && squares <= square * slack && square <= tally.trials as f64 * squares * slack
    };
    match tally.sums.as_chunks().0.iter().find(|pair| !is_possible(pair)) {
        Some(pair) => Err(format!("no {} rates have the sums {pair:?}", tally.trials)),
        None => Ok(()),
    }
}
