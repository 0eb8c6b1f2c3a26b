//! What the NR link measures. Blocks fall into classes by whether they were delivered or lost, and
//! after how many transmissions. Every rate follows from those.

use bmust_nr::LinkTally;
use bmust_nr::limits::TRANSMISSIONS;

use super::keys;
use crate::Value;
use crate::measure::{Cell, Measure, Measured, Quantity, Recorder, Statistic};
use crate::model::interface::THROUGHPUT_LOSS;
use crate::model::link::keys::share;
use crate::model::link::measures::{
    ASSUMED_FLOOR, BER, BLER, DECODED, EFFECTIVE_BLOCKS, RAW_BER, RAW_ERRORS, THROUGHPUT,
};
use crate::statistics::Rate;

/// If all blocks so far have fared alike, a variance would come out as zero. So the variance of a
/// mean `v` of scores is taken as at least this times `v^2 (1 - v)`.
const LEAST_VARIANCE_SHARE: f64 = 0.01;

const DELIVERED: Measure = Measure::hidden("delivered", Statistic::Flag).along("transmissions");
const LOST: Measure = Measure::hidden("lost", Statistic::Flag).along("transmissions");

pub(super) const ALL: &[Measure] = &[
    DELIVERED,
    LOST,
    Measure::new(BLER, Statistic::Rate(|it| errors_after(it, TRANSMISSIONS))),
    BER,
    Measure::hidden(THROUGHPUT_LOSS, Statistic::Rate(throughput_loss)),
    Measure::new(THROUGHPUT, Statistic::Derived(|it| throughput(it, peak_mbps(it)))),
    EFFECTIVE_BLOCKS,
    Measure::new(DECODED, Statistic::Derived(|it| decoded(it).into())),
    derived("throughput_share", "Share of the peak throughput", |it| throughput(it, 1.0)),
    derived("mean_transmissions", "Mean transmissions", mean_transmissions),
    bler_after::<1>("bler_1", "BLER after transmission 1"),
    bler_after::<2>("bler_2", "BLER after transmission 2"),
    bler_after::<3>("bler_3", "BLER after transmission 3"),
    bler_after::<4>("bler_4", "BLER after transmission 4"),
    RAW_ERRORS,
    RAW_BER,
    ASSUMED_FLOOR,
];

const fn derived(
    name: &'static str,
    label: &'static str,
    derive: fn(&dyn Measured) -> Cell,
) -> Measure<'static> {
    Measure::new(Quantity::estimate(name, label, "").detail(), Statistic::Derived(derive))
}

const fn bler_after<const COUNT: usize>(
    name: &'static str,
    label: &'static str,
) -> Measure<'static> {
    let measure = derived(name, label, |it| match COUNT <= allowed(it) {
        true => errors_after(it, COUNT).interval(it.max_weight()).into(),
        false => Value::Missing.into(),
    });
    Measure { quantity: measure.quantity.log(), ..measure }
}

pub(super) fn record(link: &LinkTally, recorder: &mut Recorder) {
    for (measure, classes) in [(DELIVERED, link.delivered), (LOST, link.lost)] {
        for (element, class) in classes.iter().enumerate() {
            recorder.sums(&measure, element, &[class.count], &[class.sum, class.squares]);
        }
    }
    recorder.sums(&BER, 0, &[], &[link.wrong_bits.sum, link.wrong_bits.squares]);
    recorder.sums(&ASSUMED_FLOOR, 0, &[], &link.assumed_floor);
}

pub(super) fn is_consistent(measured: &dyn Measured) -> bool {
    let (trials, most) = (measured.rate(BLER.name).trials, allowed(measured) as f64);
    let least = if measured.max_weight() == 1.0 { trials } else { 0 };
    (least..=trials).contains(&decoded(measured))
        && classes(measured).all(|(class, slots, _)| class.errors == 0 || slots <= most)
}

/// The transmissions that a block may take.
fn allowed(measured: &dyn Measured) -> usize {
    measured.settings().count(&keys::TRANSMISSIONS) as usize
}

/// Each class with the slots that one of its blocks takes, and how many of those deliver nothing.
fn classes(measured: &dyn Measured) -> impl Iterator<Item = (Rate, f64, f64)> {
    [(DELIVERED, 1.0), (LOST, 0.0)].into_iter().flat_map(move |(measure, useful)| {
        (0..TRANSMISSIONS).map(move |element| {
            let slots = (element + 1) as f64;
            (measured.rate_at(measure.name(), element), slots, slots - useful)
        })
    })
}

fn decoded(measured: &dyn Measured) -> u64 {
    classes(measured).fold(0, |sum, (class, ..)| sum.saturating_add(class.errors))
}

/// The blocks that are not yet right after so many transmissions.
pub(super) fn errors_after(measured: &dyn Measured, transmissions: usize) -> Rate {
    let later = classes(measured).skip(transmissions).map(|(class, ..)| class);
    let add = |all: Rate, class: Rate| Rate {
        errors: all.errors.saturating_add(class.errors),
        weight_sum: all.weight_sum + class.weight_sum,
        weight_squares: all.weight_squares + class.weight_squares,
        ..class
    };
    later.fold(Rate::default(), add)
}

/// The mean of a score that each block gets from its slots and its wasted slots.
fn mean(measured: &dyn Measured, score: impl Fn(f64, f64) -> f64) -> Rate {
    let mut rate = Rate::default();
    for (class, slots, wasted) in classes(measured) {
        let score = score(slots, wasted);
        rate.trials = class.trials;
        rate.errors += if score == 0.0 { 0 } else { class.errors };
        rate.weight_sum += class.weight_sum * score;
        rate.weight_squares += class.weight_squares * score * score;
    }
    rate
}

/// The share that is used of the `allowed` retransmissions.
pub(super) fn retransmissions(measured: &dyn Measured, allowed: f64) -> Rate {
    with_least_variance(mean(measured, |slots, _| (slots - 1.0) / allowed))
}

fn mean_transmissions(measured: &dyn Measured) -> Cell {
    let most = allowed(measured).saturating_sub(1) as f64;
    let used = retransmissions(measured, most.max(1.0)).interval_with_value(measured.max_weight());
    used.map(|share| 1.0 + most * share).into()
}

/// The share of the slots that deliver nothing. It is a ratio of two means, whose variance follows
/// from the delta method.
pub(super) fn throughput_loss(measured: &dyn Measured) -> Rate {
    let (wasted, extra) =
        (mean(measured, |_, wasted| wasted), mean(measured, |slots, _| slots - 1.0));
    if extra.errors == 0 {
        return errors_after(measured, TRANSMISSIONS);
    }
    let trials = wasted.trials as f64;
    let mean_slots = 1.0 + extra.weight_sum / trials;
    let loss = wasted.weight_sum / trials / mean_slots;
    let squares = mean(measured, |slots, wasted| wasted - loss * (slots - 1.0)).weight_squares;
    let variance = (squares / trials - loss * loss) / (mean_slots * mean_slots);
    with_least_variance(Rate {
        weight_sum: trials * loss,
        weight_squares: trials * (variance + loss * loss),
        ..wasted
    })
}

fn throughput(measured: &dyn Measured, peak: f64) -> Cell {
    let loss = throughput_loss(measured).interval_with_value(measured.max_weight());
    loss.map(|loss| peak - peak * loss).into()
}

fn peak_mbps(measured: &dyn Measured) -> f64 {
    let config = keys::config(measured.settings());
    let payload_bits = config.payload_bits().map_or(f64::NAN, |bits| bits as f64);
    payload_bits * share(measured.settings()) / (config.slot_s() * 1e6)
}

fn with_least_variance(rate: Rate) -> Rate {
    let value = rate.value();
    let least = rate.trials as f64 * value * value * (1.0 + LEAST_VARIANCE_SHARE * (1.0 - value));
    Rate { weight_squares: rate.weight_squares.max(least), ..rate }
}
