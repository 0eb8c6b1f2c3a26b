use super::super::synthetic::{Shape, SyntheticCurve};
use super::*;

fn goal(bler: f64, tolerance: f64) -> Goal {
    let max_trials = (10_000.0 / bler) as u64;
    let max_errors = f64::INFINITY;
    let (range, start, trials_per_error) = ([-30.0, 70.0], 3.0, 1.0 / bler);
    Goal {
        target: bler,
        tolerance,
        range,
        start,
        first_prediction: start,
        max_trials,
        max_errors,
        trials_per_error,
    }
}

fn run(shape: Shape, goal: Goal, seed: u64) -> (Report, SyntheticCurve) {
    let mut curve = SyntheticCurve::new(shape, seed, u64::MAX);
    (search(&mut curve, goal), curve)
}

#[test]
fn intervals_hold_the_truth_under_the_stop_rule() {
    let cases = [
        (Shape::STEEP, goal(1e-3, 0.1)),
        (Shape::STEEP, goal(1e-2, 0.01)),
        (Shape::TYPICAL, goal(1e-3, 0.1)),
        (Shape::TYPICAL, goal(0.1, 0.1)),
        (Shape::TYPICAL, goal(1e-5, 0.5)),
        (Shape::SHALLOW, goal(1e-3, 0.25)),
        (Shape::floored(3e-4), goal(1e-3, 0.1)),
        (Shape::floored(7e-4), goal(1e-3, 0.25)),
    ];
    let mut worst = 1000;
    for (shape, goal) in cases {
        let truth = shape.snr_db_at(goal.target);
        let (mut covered, mut narrow, mut trials) = (0, 0, 0);
        for seed in 0..1000 {
            let (report, _) = run(shape, goal, seed);
            trials += report.trials;
            if let Some(found) = report.threshold {
                covered += u32::from((found.low..=found.high).contains(&truth));
                narrow += u32::from(found.high - found.low <= 2.0 * goal.tolerance);
            }
        }
        let cost = trials as f64 * goal.target / 1000.0;
        println!(
            "{shape:?} at {}: {covered} covered, {narrow} narrow, {cost:.0} / target",
            goal.target
        );
        assert!(narrow >= 960);
        worst = worst.min(covered);
    }
    assert!(worst >= 930);
}

#[test]
fn most_blocks_run_near_the_crossing() {
    for seed in 0..20 {
        let (report, curve) = run(Shape::TYPICAL, goal(1e-3, 0.1), seed);
        let near = curve.blocks(|bler| (2.5e-4..4e-3).contains(&bler));
        assert!(near * 5 >= report.trials * 4, "{near} of {}", report.trials);
    }
}

#[test]
fn a_floor_above_the_target_is_not_reached_at_bounded_cost() {
    for (floor, max_trials) in [(1.0, 10_000), (1e-2, 50_000), (2e-3, 400_000), (1.1e-3, 1_500_000)]
    {
        for seed in 0..50 {
            let (report, _) = run(Shape::floored(floor), goal(1e-3, 0.1), seed);
            let gave_up =
                matches!(report.verdict, Ok(Verdict::NotReached { highest_tried: 70.0, .. }));
            assert!(gave_up, "floor {floor}, seed {seed}");
            assert_eq!(report.threshold, None);
            assert!(report.trials <= max_trials, "{floor}: {}", report.trials);
        }
    }
}

#[test]
fn a_spent_budget_gives_a_wider_interval_that_still_holds() {
    let goal = Goal { max_trials: 200_000, ..goal(1e-3, 0.01) };
    let truth = Shape::TYPICAL.snr_db_at(goal.target);
    let covers = |&seed: &u64| {
        let (report, _) = run(Shape::TYPICAL, goal, seed);
        assert!(report.trials < 260_000, "{}", report.trials);
        report.threshold.is_some_and(|found| (found.low..=found.high).contains(&truth))
    };
    assert!((0..1000).filter(covers).count() >= 930);
}

#[test]
fn the_start_may_lie_on_either_side() {
    let truth = Shape::TYPICAL.snr_db_at(1e-2);
    for start in [-100.0, truth, 55.0, 1e9] {
        let (report, _) = run(Shape::TYPICAL, Goal { start, ..goal(1e-2, 0.1) }, 1);
        assert!((report.threshold.unwrap().value - truth).abs() < 0.2, "from {start}");
    }
}

fn run_from(shape: Shape, goal: Goal, [shift, width]: [f64; 2], seed: u64) -> Report {
    let mut curve = SyntheticCurve::new(shape, seed, u64::MAX);
    let (position, trials_per_error) = (shape.snr_db_at(goal.target) + shift, 1.0 / goal.target);
    curve.prediction = Prediction::Crossing(Crossing { position, width, trials_per_error });
    search(&mut curve, goal)
}

#[test]
fn intervals_hold_the_truth_however_wrong_the_prediction_is() {
    let cases = [
        (Shape::TYPICAL, [0.15, 1.0]),
        (Shape::TYPICAL, [-0.8, 0.5]),
        (Shape::TYPICAL, [6.0, 1.0]),
        (Shape::TYPICAL, [-9.0, 3.0]),
        (Shape::STEEP, [0.2, 1.0]),
        (Shape::floored(5e-4), [-1.0, 1.0]),
    ];
    for (shape, prediction) in cases {
        let (goal, truth) = (goal(1e-3, 0.1), shape.snr_db_at(1e-3));
        let covers = |&seed: &u64| {
            let found = run_from(shape, goal, prediction, seed).threshold.unwrap();
            (found.low..=found.high).contains(&truth)
        };
        let covered = (0..300).filter(covers).count();
        println!("{shape:?} from {prediction:?}: {covered} of 300");
        assert!(covered >= 273, "{shape:?} from {prediction:?}: {covered}");
    }
}

#[test]
fn a_flat_curve_ends_at_its_budget_of_errors_with_a_wide_interval_that_holds() {
    let shape = Shape::floored(8e-4);
    let goal = Goal { max_trials: u64::MAX, max_errors: 3000.0, ..goal(1e-3, 0.1) };
    let (mut covered, mut wide) = (0, 0);
    for seed in 0..300 {
        let report = run_from(shape, goal, [0.0, 2.0], seed);
        assert!(report.trials < 12_000_000, "{}", report.trials);
        let found = report.threshold.unwrap();
        wide += u32::from(found.high - found.low > 2.0 * goal.tolerance);
        covered += u32::from((found.low..=found.high).contains(&shape.snr_db_at(1e-3)));
    }
    assert!(covered >= 276 && wide >= 270, "{covered}, {wide}");
}

#[test]
fn a_prediction_that_spends_the_budget_in_vain_does_not_hide_the_threshold() {
    let goal = Goal { max_trials: 100_000, ..goal(1e-3, 0.1) };
    for seed in 0..50 {
        let report = run_from(Shape::TYPICAL, goal, [8.0, 1.0], seed);
        assert_eq!(report.verdict, Ok(Verdict::Found), "seed {seed}");
    }
}
