use super::super::synthetic::{Shape, SyntheticCurve};
use super::*;

fn goal(bler: f64, tolerance_db: f64) -> Goal {
    let max_blocks = (10_000.0 / bler) as u64;
    let max_errors = f64::INFINITY;
    Goal { bler, tolerance_db, max_blocks, max_errors, start_db: 3.0, blocks_per_error: 1.0 / bler }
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
        let truth_db = shape.snr_db_at(goal.bler);
        let (mut covered, mut narrow, mut blocks) = (0, 0, 0);
        for seed in 0..1000 {
            let (report, _) = run(shape, goal, seed);
            blocks += report.blocks;
            if let Some(found) = report.threshold {
                covered += u32::from((found.low..=found.high).contains(&truth_db));
                narrow += u32::from(found.high - found.low <= 2.0 * goal.tolerance_db);
            }
        }
        let cost = blocks as f64 * goal.bler / 1000.0;
        println!(
            "{shape:?} at {}: {covered} covered, {narrow} narrow, {cost:.0} / target",
            goal.bler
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
        assert!(near * 5 >= report.blocks * 4, "{near} of {}", report.blocks);
    }
}

#[test]
fn a_floor_above_the_target_is_not_reached_at_bounded_cost() {
    for (floor, max_blocks) in [(1.0, 10_000), (1e-2, 50_000), (2e-3, 400_000), (1.1e-3, 1_500_000)]
    {
        for seed in 0..50 {
            let (report, _) = run(Shape::floored(floor), goal(1e-3, 0.1), seed);
            let gave_up =
                matches!(report.finding, Ok(Finding::NotReached { highest_tried_db: 70.0, .. }));
            assert!(gave_up, "floor {floor}, seed {seed}");
            assert_eq!(report.threshold, None);
            assert!(report.blocks <= max_blocks, "{floor}: {}", report.blocks);
        }
    }
}

#[test]
fn a_spent_budget_gives_a_wider_interval_that_still_holds() {
    let goal = Goal { max_blocks: 200_000, ..goal(1e-3, 0.01) };
    let truth_db = Shape::TYPICAL.snr_db_at(goal.bler);
    let covers = |&seed: &u64| {
        let (report, _) = run(Shape::TYPICAL, goal, seed);
        assert!(report.blocks < 260_000, "{}", report.blocks);
        report.threshold.is_some_and(|found| (found.low..=found.high).contains(&truth_db))
    };
    assert!((0..1000).filter(covers).count() >= 930);
}

#[test]
fn the_start_may_lie_on_either_side() {
    let truth_db = Shape::TYPICAL.snr_db_at(1e-2);
    for start_db in [-100.0, truth_db, 55.0, 1e9] {
        let (report, _) = run(Shape::TYPICAL, Goal { start_db, ..goal(1e-2, 0.1) }, 1);
        assert!((report.threshold.unwrap().value - truth_db).abs() < 0.2, "from {start_db}");
    }
}

fn run_from(shape: Shape, goal: Goal, [shift_db, width_db]: [f64; 2], seed: u64) -> Report {
    let mut curve = SyntheticCurve::new(shape, seed, u64::MAX);
    let (snr_db, blocks_per_error) = (shape.snr_db_at(goal.bler) + shift_db, 1.0 / goal.bler);
    curve.forecast = Forecast::Crossing(Crossing { snr_db, width_db, blocks_per_error });
    search(&mut curve, goal)
}

#[test]
fn intervals_hold_the_truth_however_wrong_the_forecast_is() {
    let cases = [
        (Shape::TYPICAL, [0.15, 1.0]),
        (Shape::TYPICAL, [-0.8, 0.5]),
        (Shape::TYPICAL, [6.0, 1.0]),
        (Shape::TYPICAL, [-9.0, 3.0]),
        (Shape::STEEP, [0.2, 1.0]),
        (Shape::floored(5e-4), [-1.0, 1.0]),
    ];
    for (shape, forecast) in cases {
        let (goal, truth_db) = (goal(1e-3, 0.1), shape.snr_db_at(1e-3));
        let covers = |&seed: &u64| {
            let found = run_from(shape, goal, forecast, seed).threshold.unwrap();
            (found.low..=found.high).contains(&truth_db)
        };
        let covered = (0..300).filter(covers).count();
        println!("{shape:?} from {forecast:?}: {covered} of 300");
        assert!(covered >= 273, "{shape:?} from {forecast:?}: {covered}");
    }
}

#[test]
fn a_flat_curve_ends_at_its_budget_of_errors_with_a_wide_interval_that_holds() {
    let shape = Shape::floored(8e-4);
    let goal = Goal { max_blocks: u64::MAX, max_errors: 3000.0, ..goal(1e-3, 0.1) };
    let (mut covered, mut wide) = (0, 0);
    for seed in 0..300 {
        let report = run_from(shape, goal, [0.0, 2.0], seed);
        assert!(report.blocks < 12_000_000, "{}", report.blocks);
        let found = report.threshold.unwrap();
        wide += u32::from(found.high - found.low > 2.0 * goal.tolerance_db);
        covered += u32::from((found.low..=found.high).contains(&shape.snr_db_at(1e-3)));
    }
    assert!(covered >= 276 && wide >= 270, "{covered}, {wide}");
}

#[test]
fn a_forecast_that_spends_the_budget_in_vain_does_not_hide_the_threshold() {
    let goal = Goal { max_blocks: 100_000, ..goal(1e-3, 0.1) };
    for seed in 0..50 {
        let report = run_from(Shape::TYPICAL, goal, [8.0, 1.0], seed);
        assert_eq!(report.finding, Ok(Finding::Found), "seed {seed}");
    }
}
