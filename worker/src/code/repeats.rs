//! Whether the outputs of two calls with different seeds show repeated draws, beyond chance.
//!
//! The values of one trial may well be equal or follow a curve. So only whole trials are compared.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::{DefaultHasher, Hasher};

use super::protocol::Reply;

/// An agreement whose surprisal, `-ln p`, is below this is put down to chance: `p` is about 1e-6.
const MIN_SURPRISAL_NATS: f64 = 14.0;
/// The same for a stretch that comes twice in a call, which is looked for far more often.
const MIN_STRETCH_SURPRISAL_NATS: f64 = 30.0;
/// A batch smaller than this says too little about how its values are spread.
const FEW_TRIALS: usize = 16;
/// Stands for NaN, which equals nothing.
const MISSING: f64 = -1.0;
/// An output with one of these words in its name is taken to be measured by the clock.
const TIME_WORDS: [&str; 10] =
    ["time", "runtime", "elapsed", "duration", "latency", "cpu", "seconds", "sec", "ms", "us"];

/// How trials repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Repeat {
    /// Each call gives the same.
    Batch,
    /// A call gives some of its trials several times.
    Trials,
}

impl Repeat {
    /// What the model does, as the rest of a sentence, and then `; ` and the remedy.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Batch => {
                "draws the same values for two seeds, so it repeats one batch for ever and its \
                 intervals are too narrow; remove any `seed(0)` or `default_rng(0)` from the \
                 function, and in each call draw anew from the generator or the seed that it is given"
            }
            Self::Trials => {
                "repeats trials within a call, so its intervals are too narrow; give each process \
                 or block a generator of its own, as `rng.spawn(4)` does, and not a copy of one"
            }
        }
    }
}

/// The little that must be kept of one call's outputs, to compare the next call with it.
#[derive(Debug)]
pub struct Summary(BTreeMap<String, OutputSummary>);

#[derive(Debug)]
struct OutputSummary {
    hash: u64,
    /// The first values, if they come again later in the call.
    repeated_start: Option<Vec<f64>>,
}

impl Summary {
    pub fn new(reply: &Reply) -> Self {
        let summarise = |(name, values): (&String, &Vec<f64>)| {
            let trials = by_trial(values, reply.trials);
            let start = || trials.iter().copied().take(FEW_TRIALS).collect();
            let repeated_start = starts_again(&trials).then(start);
            (name.clone(), OutputSummary { hash: hash(values), repeated_start })
        };
        Self(reply.outputs.iter().filter(|(name, _)| !is_time(name)).map(summarise).collect())
    }

    /// `reply` is of a call of the same size at the same point, with another seed.
    pub fn repeat(&self, reply: &Reply) -> Option<Repeat> {
        let pairs =
            || self.0.iter().filter_map(|(name, own)| Some((name, own, reply.outputs.get(name)?)));
        let (equal, different): (Vec<_>, Vec<_>) =
            pairs().partition(|(_, own, values)| own.hash == hash(values));
        // An output that is the same beside others that differ is mostly a parameter or an index.
        let mut telling =
            equal.iter().filter(|(name, ..)| different.is_empty() || *name == "error");
        if telling.any(|(.., values)| looks_drawn(&by_trial(values, reply.trials))) {
            return Some(Repeat::Batch);
        }
        let repeats_within = |(_, own, values): &(_, &OutputSummary, &Vec<f64>)| {
            // In a small call, only values that never come twice by chance are telling.
            own.repeated_start.as_ref().is_some_and(|start| {
                let values = by_trial(values, reply.trials);
                starts_again(&values)
                    && (values.len() > FEW_TRIALS || !values.iter().any(|it| start.contains(it)))
            })
        };
        different.iter().any(repeats_within).then_some(Repeat::Trials)
    }
}

/// One number for each trial: a weighted sum of its values. Equal trials give equal numbers, counts
/// stay whole, and a curve over the trials stays smooth.
pub fn by_trial(values: &[f64], trials: u64) -> Vec<f64> {
    let width = (values.len() / trials.max(1) as usize).max(1);
    // The weights differ, since the values of a trial may have a fixed sum.
    let term = |(place, value): (usize, &f64)| {
        (place + 1) as f64 * if value.is_nan() { MISSING } else { *value }
    };
    values.chunks(width).map(|trial| trial.iter().enumerate().map(term).sum()).collect()
}

/// Whether an output differs from run to run by its nature.
pub fn is_time(name: &str) -> bool {
    name.to_lowercase().split(['_', '-', ' ']).any(|word| TIME_WORDS.contains(&word))
}

/// Whether an output, [`by_trial`], would show it if some of its trials came twice.
pub fn would_show_repeats(values: &[f64]) -> bool {
    let distinct: HashSet<u64> = values.iter().map(|value| value.to_bits()).collect();
    (values.len() >= 4 && distinct.len() == values.len())
        || surprisal(values, values) > 4.0 * MIN_STRETCH_SURPRISAL_NATS
}

/// Whether a value is unlikely to be a count, a flag or a parameter.
pub fn has_many_digits(value: f64) -> bool {
    f64::from(value as f32) != value && value.to_string().len() > 12
}

fn hash(values: &[f64]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytemuck::cast_slice(values));
    hasher.finish()
}

/// Whether the values are random ones that no second batch would equal. Those of a closed form are
/// constant, follow a curve, or go round a fixed list.
fn looks_drawn(values: &[f64]) -> bool {
    if values.len() < FEW_TRIALS {
        // A curve over so few points may turn once. Rates such as 1/3 have many digits too, but
        // they take few values.
        let long = values.iter().filter(|value| has_many_digits(**value));
        return turns(values) >= 2
            && long.map(|it| it.to_bits()).collect::<HashSet<_>>().len() >= 3;
    }
    let is_cycle = || {
        let (lag, length) = longest_repeat(values);
        lag + length == values.len()
            && 2 * lag <= values.len()
            && !values.iter().copied().any(has_many_digits)
    };
    is_jagged(values) && surprisal(values, values) > MIN_SURPRISAL_NATS && !is_cycle()
}

/// Whether the call's first values come again in it, as when processes share a generator's state.
fn starts_again(values: &[f64]) -> bool {
    let (lag, length) = longest_repeat(values);
    let stretch = &values[..length];
    if values.len() <= FEW_TRIALS {
        return lag >= 2 && length >= lag.max(4) && values[0] != values[1];
    }
    length >= 4
        && is_jagged(stretch)
        && surprisal(stretch, values) > MIN_STRETCH_SURPRISAL_NATS + (values.len() as f64).ln()
}

/// Where the longest copy of the values' start begins, and its length (the Z algorithm).
fn longest_repeat(values: &[f64]) -> (usize, usize) {
    let mut lengths = vec![0u32; values.len()];
    let (mut window, mut best) = (0..0, (0, 0));
    for lag in 1..values.len() {
        let known = || (lengths[lag - window.start] as usize).min(window.end - lag);
        let mut length = if lag < window.end { known() } else { 0 };
        while values.get(lag + length).is_some_and(|value| *value == values[length]) {
            length += 1;
        }
        lengths[lag] = length as u32;
        if lag + length > window.end {
            window = lag..lag + length;
        }
        if length > best.1 {
            best = (lag, length);
        }
    }
    best
}

/// How often the values change between rising and falling.
fn turns(values: &[f64]) -> usize {
    let steps = values.windows(2).filter(|pair| pair[0] != pair[1]);
    let mut directions: Vec<bool> = steps.map(|pair| pair[0] < pair[1]).collect();
    directions.dedup();
    directions.len().saturating_sub(1)
}

/// Independent values turn at two in three of the places where they can be expected to change.
fn is_jagged(values: &[f64]) -> bool {
    let turns = turns(values);
    turns >= 2 && {
        let shares = shares(values).into_values();
        let changes = values.len() as f64 * (1.0 - shares.map(|share| share * share).sum::<f64>());
        turns as f64 >= 0.3 * changes
    }
}

fn shares(values: &[f64]) -> HashMap<u64, f64> {
    let mut shares = HashMap::new();
    let step = 1.0 / values.len() as f64;
    values.iter().for_each(|value| *shares.entry(value.to_bits()).or_default() += step);
    shares
}

/// Minus the logarithm of the chance that a stretch as long as `stretch`, of values that are spread
/// as `all` are, equals another.
fn surprisal(stretch: &[f64], all: &[f64]) -> f64 {
    let match_chance: f64 = shares(all).into_values().map(|share| share * share).sum();
    -(stretch.len() as f64) * match_chance.ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn repeat(name: &str, first: Vec<f64>, second: Vec<f64>) -> Option<Repeat> {
        repeat_of_vectors(name, 1, [first, second])
    }

    fn repeat_of_vectors(name: &str, width: usize, calls: [Vec<f64>; 2]) -> Option<Repeat> {
        let [first, second] = calls.map(|values| Reply {
            trials: (values.len() / width) as u64,
            outputs: [(name.into(), values)].into(),
            ..Reply::default()
        });
        Summary::new(&first).repeat(&second)
    }

    #[test]
    fn the_values_of_one_trial_may_repeat_but_trials_may_not() {
        let kinds: [fn(f64) -> Vec<f64>; 5] = [
            |draw| vec![draw; 40],
            |draw| [draw, 0.5, draw * draw, f64::NAN].repeat(10),
            |draw| (1..=40).map(|step| 1.0 + draw / f64::from(step)).collect(),
            |draw| (0..40).map(|snr| f64::from(draw > f64::from(snr) / 40.0) / 3.0).collect(),
            |draw| [values(7, 39), vec![draw]].concat(),
        ];
        for (kind, trial) in kinds.into_iter().enumerate() {
            let judge = |draws: [Vec<f64>; 2]| {
                let calls = draws.map(|draws| draws.into_iter().flat_map(trial).collect());
                repeat_of_vectors("x", 40, calls)
            };
            for (seed, trials) in (0..50).flat_map(|seed| [1, 2, 8, 100].map(|it| (seed, it))) {
                let found = judge([values(seed, trials), values(seed + 1000, trials)]);
                assert_eq!(found, None, "{kind}, {seed}, {trials}");
            }
            assert_eq!(judge([1, 1].map(|seed| values(seed, 100))), Some(Repeat::Batch), "{kind}");
            let halves = [1, 2].map(|seed| values(seed, 50).repeat(2));
            assert_eq!(judge(halves), Some(Repeat::Trials), "{kind}");
            // A closed form is the same in every trial.
            assert_eq!(judge([vec![0.3; 8], vec![0.3; 8]]), None, "{kind}");
        }
    }

    fn flags(seed: u64, trials: usize, rate: f64) -> Vec<f64> {
        let mut rng = fastrand::Rng::with_seed(seed);
        (0..trials).map(|_| f64::from(rng.f64() < rate)).collect()
    }

    fn values(seed: u64, trials: usize) -> Vec<f64> {
        let mut rng = fastrand::Rng::with_seed(seed);
        (0..trials).map(|_| rng.f64()).collect()
    }

    #[test]
    fn repeated_draws_are_found() {
        let batch = Some(Repeat::Batch);
        assert_eq!(repeat("error", flags(1, 1000, 0.05), flags(1, 1000, 0.05)), batch);
        assert_eq!(repeat("x", values(1, 8), values(1, 8)), batch);
        assert_eq!(repeat("x", values(1, 250).repeat(4), values(1, 250).repeat(4)), batch);
        let trials = Some(Repeat::Trials);
        assert_eq!(repeat("x", values(1, 2).repeat(4), values(2, 2).repeat(4)), trials);
        let quarters = |seed| flags(seed, 250, 0.1).repeat(4);
        assert_eq!(repeat("error", quarters(1), quarters(2)), trials);
    }

    #[test]
    fn chance_and_closed_forms_are_no_repeat() {
        for seed in 0..500 {
            for (trials, rate) in [(8, 0.5), (16, 0.5), (40, 0.5), (200, 0.1), (500, 0.004)] {
                let [first, second] = [seed, seed + 1000].map(|seed| flags(seed, trials, rate));
                assert_eq!(repeat("error", first, second), None, "{seed}, {trials}");
            }
        }
        let sorted = |errors| (0..1000).map(|trial| f64::from(trial < errors)).collect::<Vec<_>>();
        assert_eq!(repeat("error", sorted(300), sorted(300)), None);
        assert_eq!(repeat("error", sorted(300), sorted(310)), None);
        let curve: Vec<f64> = (0..1000).map(|step| (f64::from(step) / 50.0).sin()).collect();
        let cycle: Vec<f64> = (0..1000).map(|trial| f64::from(trial % 3)).collect();
        for closed_form in [curve, cycle, vec![2f64.sqrt(); 4], vec![0.0; 1000]] {
            assert_eq!(repeat("x", closed_form.clone(), closed_form), None);
        }
    }
}
