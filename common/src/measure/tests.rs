use super::*;
use crate::Value;
use crate::parameter::Settings;
use crate::statistics::{Interval, Moments, Rate};

const FAILED: Measure = Measure::hidden("failed", Statistic::Flag);
const GAIN: Measure = Measure::hidden("gain", Statistic::Mean).along("user");
const RATE: Measure =
    Measure::hidden("rate", Statistic::BoundedMean(1.0)).along("user").interleaved();
const WRONG: Measure = Measure::hidden("wrong", Statistic::Count("failed"));
const SEEN: Measure = Measure::hidden("seen", Statistic::Total);
const ALL: [Measure; 6] =
    [FAILED, GAIN, RATE, WRONG, SEEN, Measure::hidden("", Statistic::AssumedFloor)];

fn layout() -> Layout<'static> {
    Layout::new(&ALL, |measure| measure.quantity.along.map_or(1, |_| 2))
}

/// Two users' values, and whether each trial fails, with half its bits wrong.
fn record(users: [&[f64]; 2], fails: &[f64]) -> Tally {
    let mut recorder = Recorder::new(layout(), fails.len() as u64);
    for (user, values) in users.into_iter().enumerate() {
        recorder.values(&GAIN, user, values);
        recorder.values(&RATE, user, values);
    }
    recorder.values(&FAILED, 0, fails);
    recorder.values(&SEEN, 0, fails);
    recorder.values(&WRONG, 0, &Vec::from_iter(fails.iter().map(|it| it / 2.0)));
    recorder.finish().unwrap()
}

fn read<T>(tally: &Tally, then: impl FnOnce(Measurements) -> T) -> T {
    let (layout, settings) = (layout(), &Settings::default());
    then(Measurements { layout, settings, tally, max_weight: 1.0 })
}

#[test]
fn interleaved_vectors_are_stored_element_by_element() {
    let tally = record([&[0.5], &[1.0]], &[1.0]);
    assert_eq!(tally.counts, [1, 1, 0, 0, 0, 0, 1, 0, 1]);
    let users = [[0.5, 0.25, 0.125, 0.0, 0.5, 0.25], [1.0, 1.0, 1.0, 0.0, 1.0, 1.0]];
    assert_eq!(tally.sums, [&[1.0, 1.0], users.as_flattened(), &[0.5, 0.25]].concat());
}

#[test]
fn merged_tallies_give_the_estimates_of_all_their_trials() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..50 {
        let count = random.usize(2..200);
        let mut draw =
            |each: fn(f64) -> f64| Vec::from_iter((0..count).map(|_| each(random.f64())));
        let (first, second, fails) = (draw(|it| it), draw(|it| it * it), draw(f64::round));
        let cut = random.usize(1..count);
        let mut tally = record([&first[..cut], &second[..cut]], &fails[..cut]);
        tally.merge(&record([&first[cut..], &second[cut..]], &fails[cut..]));
        let errors = fails.iter().sum::<f64>() as u64;
        read(&tally, |measured| {
            assert_eq!(measured.check(), Ok(()));
            assert_eq!(measured.rate("failed"), Rate::plain(errors, count as u64));
            assert_eq!(measured.rate("wrong").value(), measured.rate("failed").value() / 2.0);
            assert_eq!(measured.total("seen"), errors);
            let (ours, whole) =
                (measured.moments("gain", 1).interval(), Moments::of_batch(&second).interval());
            assert!((ours.value - whole.value).abs() + (ours.high - whole.high).abs() < 1e-9);
        });
    }
}

#[test]
fn each_count_and_sum_is_checked() {
    let tally = record([&[0.2, 0.4], &[0.9, 0.1]], &[1.0, 0.0]);
    let is_refused = |change: &dyn Fn(&mut Tally)| {
        let mut forged = tally.clone();
        change(&mut forged);
        read(&forged, |measured| measured.check().is_err())
    };
    assert!(!is_refused(&|_| {}));
    assert!((0..tally.counts.len()).all(|place| is_refused(&|it| it.counts[place] = 3)));
    // Any sum of cubes is taken.
    let mut sums = (0..tally.sums.len()).filter(|place| ![4, 10].contains(place));
    assert!(sums.all(|place| is_refused(&|it| it.sums[place] = -9.0)));
    assert!(is_refused(&|it| it.sums.truncate(3)) && is_refused(&|it| it.sums.extend([0.1, 0.1])));
}

#[test]
fn an_estimate_fills_its_bounds_and_a_unit_stays_last_in_their_names() {
    let columns = Quantity::estimate("snr_db", "", "dB").with_bounds_before("_db").columns();
    let names = Vec::from_iter(columns.iter().map(|column| column.name.as_str()));
    assert_eq!(names, ["snr_db", "snr_low_db", "snr_high_db"]);
    let cells = Cells::default().with("snr_db", Interval { value: f64::NAN, low: 1.0, high: 3.0 });
    assert_eq!(
        cells.fill(vec![Value::Missing; 3], &columns),
        [Value::Missing, 1.0.into(), 3.0.into()]
    );
}
