//! What each place in the NR link's tally holds, and the rates that follow from it.
//!
//! Blocks fall into classes by whether they were delivered or lost, and after how many
//! transmissions. A tally has each class's count, and its sum of weights and of their squares. Two
//! more sums weigh each lost block by its share of wrong bits.

use bmust_nr::limits::TRANSMISSIONS;
use bmust_nr::{LinkTally, Weighted};

use crate::model::assumed_floor;
use crate::model::tally::Tally;
use crate::statistics::Rate;

const CLASSES: usize = 2 * TRANSMISSIONS;
const SUMS: usize = 2 * CLASSES + 2;
/// If all blocks so far have fared alike, a variance would come out as zero. So the variance of a
/// mean `v` of scores is taken as at least this times `v^2 (1 - v)`.
const LEAST_VARIANCE_SHARE: f64 = 0.01;

pub(super) fn pack(link: &LinkTally) -> Tally {
    let classes = || link.delivered.iter().chain(&link.lost);
    let mut tally = Tally {
        trials: link.trials,
        counts: classes().map(|class| class.count).collect(),
        sums: classes().chain([&link.wrong_bits]).flat_map(|it| [it.sum, it.squares]).collect(),
    };
    assumed_floor::append(&mut tally, link.assumed_floor);
    tally
}

pub(super) struct Outcomes(LinkTally);

impl Outcomes {
    pub(super) fn of(tally: &Tally) -> Self {
        let mut link = LinkTally::default();
        (link.trials, link.assumed_floor) = (tally.trials, assumed_floor::read(tally, SUMS));
        let all = link.delivered.iter_mut().chain(&mut link.lost).chain([&mut link.wrong_bits]);
        for (index, class) in all.enumerate() {
            (class.count, class.sum, class.squares) =
                (tally.count(index), tally.sum(2 * index), tally.sum(2 * index + 1));
        }
        Self(link)
    }

    /// Each class with the slots that one of its blocks takes, and how many of those deliver nothing.
    fn classes(&self) -> impl Iterator<Item = (&Weighted, f64, f64)> {
        let slots = || (1..=TRANSMISSIONS as u32).map(f64::from);
        let delivered =
            self.0.delivered.iter().zip(slots()).map(|(class, slots)| (class, slots, slots - 1.0));
        delivered.chain(self.0.lost.iter().zip(slots()).map(|(class, slots)| (class, slots, slots)))
    }

    fn rate(&self, part: Weighted) -> Rate {
        let plain = Rate::plain(part.count, self.0.trials);
        Rate { weight_sum: part.sum, weight_squares: part.squares, ..plain }
            .allowing_for(self.0.assumed_floor)
    }

    /// The blocks that went through the receiver.
    pub(super) fn decoded(&self) -> u64 {
        self.classes().fold(0, |sum, (class, ..)| sum.saturating_add(class.count))
    }

    pub(super) fn block_errors_after(&self, transmissions: usize) -> Rate {
        self.rate(self.0.errors_after(transmissions))
    }

    pub(super) fn block_errors(&self) -> Rate {
        self.rate(self.0.errors())
    }

    pub(super) fn bit_errors(&self) -> Rate {
        self.block_errors().of_bits(self.0.wrong_bits.sum, self.0.wrong_bits.squares)
    }

    /// The mean of a score that each block gets from its slots and its wasted slots.
    fn mean(&self, score: impl Fn(f64, f64) -> f64) -> Rate {
        let mut rate = Rate::plain(0, self.0.trials);
        for (class, slots, wasted) in self.classes() {
            let score = score(slots, wasted);
            rate.errors += if score == 0.0 { 0 } else { class.count };
            rate.weight_sum += class.sum * score;
            rate.weight_squares += class.squares * score * score;
        }
        rate
    }

    /// The share that is used of the `allowed` retransmissions.
    pub(super) fn retransmissions(&self, allowed: f64) -> Rate {
        with_least_variance(self.mean(|slots, _| (slots - 1.0) / allowed))
    }

    /// The share of the slots that deliver nothing. It is a ratio of two means, whose variance
    /// follows from the delta method.
    pub(super) fn throughput_loss(&self) -> Rate {
        let (wasted, extra) = (self.mean(|_, wasted| wasted), self.mean(|slots, _| slots - 1.0));
        if extra.errors == 0 {
            return self.block_errors();
        }
        let trials = self.0.trials as f64;
        let mean_slots = 1.0 + extra.weight_sum / trials;
        let loss = wasted.weight_sum / trials / mean_slots;
        let squares = self.mean(|slots, wasted| wasted - loss * (slots - 1.0)).weight_squares;
        let variance = (squares / trials - loss * loss) / (mean_slots * mean_slots);
        with_least_variance(Rate {
            weight_sum: trials * loss,
            weight_squares: trials * (variance + loss * loss),
            ..wasted
        })
    }
}

fn with_least_variance(rate: Rate) -> Rate {
    let value = rate.value();
    let least = rate.trials as f64 * value * value * (1.0 + LEAST_VARIANCE_SHARE * (1.0 - value));
    Rate { weight_squares: rate.weight_squares.max(least), ..rate }
}

/// Says why no run with at most so many `transmissions` could give this tally.
pub(super) fn check(tally: &Tally, transmissions: usize, max_weight: f64) -> Result<(), String> {
    if tally.counts.len() != CLASSES || assumed_floor::own_sums(tally, SUMS, max_weight).is_none() {
        return Err(format!("a tally of the NR link has {CLASSES} counts and {SUMS} sums"));
    }
    let outcomes = Outcomes::of(tally);
    let is_plain = max_weight == 1.0;
    if outcomes.decoded() > tally.trials || is_plain && outcomes.decoded() < tally.trials {
        return Err(format!("{} decoded of {} blocks", outcomes.decoded(), tally.trials));
    }
    let is_within = |sum: f64, most: f64| (0.0..=most * (1.0 + 1e-6)).contains(&sum);
    let fits = |(class, slots, _): (&Weighted, f64, f64)| {
        let count = class.count as f64;
        let weights_fit = if is_plain {
            class.sum == count && class.squares == count
        } else {
            is_within(class.sum, count * max_weight)
                && is_within(class.squares, class.sum * max_weight)
        };
        weights_fit && (class.count == 0 || slots <= transmissions as f64)
    };
    let (bits, lost) = (outcomes.0.wrong_bits, outcomes.0.errors());
    if outcomes.classes().all(fits)
        && is_within(bits.sum, lost.sum)
        && is_within(bits.squares, lost.squares)
    {
        Ok(())
    } else {
        Err(format!("the sums {:?} cannot come from the counts {:?}", tally.sums, tally.counts))
    }
}
