use bmust_capacity::{Channels, Error, Fading, Goal, PowerRule, Scheme, Solution, allocate};
use fastrand::Rng;
use serde_json::Value as Json;

use crate::problems;

fn best(channels: &Channels, common_reward: f64) -> Solution {
    allocate(channels, Goal { common_reward, common_floor: 0.0 }).unwrap()
}

fn assert_close(value: f64, expected: f64, what: impl std::fmt::Display) {
    assert!((value / expected - 1.0).abs() < 1e-6, "{what}: {value} is not {expected}");
}

fn highest_common_rate(channels: &Channels) -> f64 {
    match allocate(channels, Goal { common_reward: 1.0, common_floor: 1e3 }) {
        Err(Error::Floor { highest, .. }) => highest,
        other => panic!("{other:?}"),
    }
}

#[test]
fn every_reference_optimum_is_met() {
    let cases: Vec<Json> = serde_json::from_str(include_str!("../data/static.json")).unwrap();
    assert_eq!(cases.len(), 20);
    for case in cases {
        let snr_db: Vec<Vec<f64>> = serde_json::from_value(case["snr_db"].clone()).unwrap();
        let (channels, number) =
            (Channels::from_db(&snr_db).unwrap(), |key: &str| case[key].as_f64().unwrap());
        let optimum = best(&channels, number("common_reward")).weighted_sum_rate;
        assert_close(optimum, number("weighted_sum_rate"), &case["name"]);
        let unicast_only = best(&channels, 0.0).weighted_sum_rate;
        assert_close(unicast_only, number("unicast_only_sum_rate"), &case["name"]);
    }
}

/// `BMUST_TEST_PROBLEMS=100000` gives the long form; add `--nocapture` to see the worst gap.
#[test]
fn random_problems_are_solved_and_use_all_power() {
    let count = std::env::var("BMUST_TEST_PROBLEMS").map_or(1500, |count| count.parse().unwrap());
    let mut worst: f64 = 0.0;
    for seed in 0..count {
        let (channels, common_reward) = problems::random(&mut Rng::with_seed(seed), 100.0);
        let solution = allocate(&channels, Goal { common_reward, common_floor: 0.0 });
        let solution = solution.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let powers = || solution.powers.iter().flat_map(|power| [power.common, power.unicast]);
        assert!(
            powers().all(|power| power >= 0.0) && solution.weighted_sum_rate > 0.0,
            "seed {seed}"
        );
        assert!(
            (powers().sum::<f64>() / channels.count() as f64 - 1.0).abs() < 1e-12,
            "seed {seed}"
        );
        assert!(solution.duality_gap < 1e-6, "seed {seed}");
        worst = worst.max(solution.duality_gap);
    }
    println!("the worst relative gap of {count} problems is {worst:e}");
}

#[test]
fn two_layers_are_never_below_a_baseline() {
    let mut random = Rng::with_seed(2);
    for _ in 0..300 {
        let (channels, reward) = problems::random(&mut random, 20.0);
        let optimum = best(&channels, reward).weighted_sum_rate;
        let split = Scheme::Orthogonal { common_channels: random.usize(..=channels.count()) };
        for scheme in [Scheme::TwoLayer, split] {
            let [optimal, equal] = [PowerRule::Optimal, PowerRule::Equal]
                .map(|rule| scheme.rates(&channels, rule, reward).unwrap().weighted_sum(reward));
            assert!(
                equal <= optimal * (1.0 + 1e-6) && optimal <= optimum * (1.0 + 1e-6),
                "{scheme:?}"
            );
        }
    }
}

/// Propositions 1 and 2. The search must also come near the optimum, or it would show nothing.
#[test]
fn no_search_over_all_layers_beats_two() {
    let mut random = Rng::with_seed(3);
    let mut near = 0;
    for fading in [Fading::Static, Fading::Static, Fading::Rayleigh].repeat(10) {
        let (channels, reward) = problems::random(&mut random, 4.0);
        let channels = channels.with_fading(fading);
        let solution = best(&channels, reward);
        let layers = solution.rates.unicast.len() + 1;
        let value = |logs: &[f64]| {
            let mean = logs.iter().map(|log| log.exp()).sum::<f64>() / channels.count() as f64;
            let powers: Vec<f64> = logs.iter().map(|log| log.exp() / mean).collect();
            let (common, unicast): (Vec<_>, Vec<_>) =
                powers.chunks(layers).map(|p| (p[0], p[1..].to_vec())).unzip();
            channels.layered_rates(&common, &unicast).weighted_sum(reward)
        };
        let mut logs = vec![0.0; layers * channels.count()];
        let mut found = value(&logs);
        for _ in 0..1500 {
            let (mut tried, size) = (logs.clone(), 8.0 * random.f64().powi(3));
            tried.iter_mut().for_each(|log| *log += size * (random.f64() - 0.5));
            if value(&tried) > found {
                (found, logs) = (value(&tried), tried);
            }
        }
        assert!(found <= solution.weighted_sum_rate * (1.0 + solution.duality_gap + 1e-9));
        near += usize::from(found > 0.99 * solution.weighted_sum_rate);
    }
    assert!(near >= 25, "{near}");
}

#[test]
fn a_layer_that_is_not_worth_any_power_gets_none() {
    let solution = best(&Channels::from_db(&[vec![10.0, -20.0]]).unwrap(), 2.0);
    let powers: Vec<_> =
        solution.powers.iter().map(|power| (power.common, power.unicast)).collect();
    assert_eq!(powers, [(2.0, 0.0), (0.0, 0.0)]);
}

#[test]
fn a_channel_of_twice_the_size_is_worth_two() {
    let twice = Channels::from_db(&[vec![3.0, 20.0, 20.0], vec![12.0, 1.0, 1.0]]).unwrap();
    let sized = Channels::from_db(&[vec![3.0, 20.0], vec![12.0, 1.0]]).unwrap();
    let sized = sized.with_sizes(&[5.0, 10.0]).unwrap();
    assert_close(best(&sized, 2.0).weighted_sum_rate, best(&twice, 2.0).weighted_sum_rate, "sizes");
}

#[test]
fn a_floor_is_met_up_to_the_highest_rate_that_a_refusal_names() {
    let mut random = Rng::with_seed(4);
    for index in 0..400 {
        let (channels, common_reward) = problems::random(&mut random, 20.0);
        let channels =
            channels.with_fading(if index % 8 == 0 { Fading::Rayleigh } else { Fading::Static });
        let (highest, free) = (highest_common_rate(&channels), best(&channels, common_reward));
        let common_floor = highest * random.choice([0.1, 0.5, 0.9, 0.9999, 1.0]).unwrap();
        let floored = allocate(&channels, Goal { common_reward, common_floor });
        let floored =
            floored.unwrap_or_else(|e| panic!("{index}, {}: {e}", common_floor / highest));
        assert!(floored.rates.common >= common_floor * (1.0 - 1e-9), "{index}");
        assert!(floored.weighted_sum_rate <= free.weighted_sum_rate * (1.0 + 1e-6), "{index}");
        if free.rates.common >= common_floor {
            assert_close(floored.weighted_sum_rate, free.weighted_sum_rate, index);
        }
    }
}

#[test]
fn bad_problems_are_refused() {
    assert_eq!(Channels::from_db(&[]).unwrap_err(), Error::Shape);
    assert_eq!(Channels::from_db(&[vec![1.0], vec![]]).unwrap_err(), Error::Shape);
    assert!(matches!(Channels::from_db(&[vec![f64::NAN]]), Err(Error::Snr(_))));
    let channels = Channels::from_db(&[vec![1.0, 2.0]]).unwrap();
    for sizes in [&[1.0][..], &[1.0, 0.0], &[-1.0, -1.0], &[1.0, f64::INFINITY]] {
        assert_eq!(channels.clone().with_sizes(sizes).unwrap_err(), Error::Sizes);
    }
    for (common_reward, common_floor) in
        [(-1.0, 0.0), (f64::NAN, 0.0), (1.0, -1.0), (1.0, f64::NAN)]
    {
        assert_eq!(
            allocate(&channels, Goal { common_reward, common_floor }).unwrap_err(),
            Error::Goal
        );
    }
}
