//! The two sums that end a link's tally under importance sampling. They stand for errors on good
//! channels that the run may have missed, and only widen its intervals.

use super::tally::Tally;

pub(super) fn append(tally: &mut Tally, floor: [f64; 2]) {
    if floor != [0.0; 2] {
        tally.sums.extend(floor);
    }
}

/// From a tally whose model has so many sums of its own.
pub(super) fn read(tally: &Tally, own_sums: usize) -> [f64; 2] {
    [tally.sum(own_sums), tally.sum(own_sums + 1)]
}

/// The model's own sums. `None` if what follows them cannot be a floor.
pub(super) fn own_sums(tally: &Tally, own_sums: usize, max_weight: f64) -> Option<&[f64]> {
    let (own, floor) = tally.sums.split_at_checked(own_sums)?;
    let fits = match *floor {
        [] => true,
        [sum, squares] => {
            max_weight > 1.0
                && (0.0..=tally.trials as f64).contains(&sum)
                && (0.0..=sum * max_weight * (1.0 + 1e-3)).contains(&squares)
        }
        _ => false,
    };
    fits.then_some(own)
}
