use crate::{Campaign, Evidence, StudyResults, Task, Value, VectorPath};

fn campaign(keys: &str) -> Result<Campaign, crate::CampaignError> {
    Campaign::parse(&format!("name = 'test'\n[[study]]\n{keys}"))
}

fn run(keys: &str) -> StudyResults {
    let study = &campaign(keys).unwrap().studies[0];
    study.results(study.tasks().iter().flat_map(Task::run).collect())
}

/// The column `name` of the first row that has all of `cells`.
fn find(results: &StudyResults, cells: &[Value], name: &str) -> f64 {
    let row = results.rows.iter().find(|row| cells.iter().all(|cell| row.contains(cell))).unwrap();
    row[results.column(name).unwrap()].as_f64().unwrap()
}

#[test]
fn the_broadcast_cell_gives_the_papers_figures() {
    let results = run("kind = 'bu-capacity'\nusers = 10");
    let two_layer = |floor: f64, name| find(&results, &["two-layer".into(), floor.into()], name);
    assert!((two_layer(0.5, "alpha") - 0.707).abs() < 5e-4);
    assert!((two_layer(0.9, "sum_rate") - 9.5).abs() < 0.2);
    assert!((two_layer(0.9, "coverage") - 0.997).abs() < 1e-3);
}

#[test]
fn all_schemes_see_the_same_drops() {
    let tradeoff = run("kind = 'bu-tradeoff'\nbroadcast_floor = [0, 1]\nrealisations = 50");
    let rate = tradeoff.column("unicast_rate").unwrap();
    let rates: Vec<f64> = tradeoff.rows.iter().map(|row| row[rate].as_f64().unwrap()).collect();
    assert!(rates[0] > 2.0 && rates[..3].iter().all(|rate| (rate - rates[0]).abs() < 1e-12));
    assert_eq!(rates[3..], [0.0; 3]);

    let mu = run("kind = 'mu-capacity'\nusers = 3\nshare = 0\nrealisations = 20");
    let sum = |scheme: &str| find(&mu, &[scheme.into(), "optimal".into()], "weighted_sum_rate");
    assert!(sum("om") == sum("unicast-only") && sum("two-layer") > sum("om"));
}

#[test]
fn the_greedy_powers_are_those_of_the_closed_form() {
    // The utilities cross at 3.5, and the common one is zero where x^2 - 5 x - 21 is.
    let results =
        run("kind = 'utility'\nnoise = [1, 4]\nunicast_reward = 0.8\nprice = 0.1\npower_level = 0");
    let power = |message: &str| find(&results, &[message.into()], "greedy_power");
    assert!((power("user-1") - 3.5).abs() < 1e-8 && power("user-2") == 0.0);
    assert!((power("common") - ((5.0 + 109f64.sqrt()) / 2.0 - 3.5)).abs() < 1e-8);
    assert!((find(&results, &["common".into()], "utility") - 0.525).abs() < 1e-12);
}

#[test]
fn what_the_models_cannot_serve_is_refused_with_a_remedy() {
    let cases = [
        ("kind = 'mu-capacity'\nchannels = 4", "multiples of 1/4"),
        ("kind = 'bu-capacity'\nradius_km = 0.5", "lower `inner_radius_km`"),
        (
            "kind = 'bu-tradeoff'\nbroadcast_floor = { from = 0, to = 1, step = 0.001 }",
            "larger step",
        ),
        (
            "kind = 'utility'\nnoise = [1, 2]\nunicast_reward = [1, 1, 1]\nprice = 1\npower_level = 0",
            "one for all",
        ),
    ];
    for (keys, remedy) in cases {
        let error = campaign(keys).unwrap_err();
        assert!(error.help.contains(remedy), "{error}");
    }
}

#[test]
fn a_tally_that_no_drops_could_give_is_refused() {
    let task = &campaign("kind = 'mu-capacity'\nusers = 2").unwrap().studies[0].tasks()[0];
    let point = &task.advance(&Evidence::new()).wanted[0].point;
    let tally = point.simulate(0..4, VectorPath::detect()).unwrap();
    point.check(0..4, &tally).unwrap();
    for factor in [-1.0, 0.1, 10.0] {
        let mut wrong = tally.clone();
        wrong.sums[0] *= factor;
        assert!(point.check(0..4, &wrong).is_err(), "{factor}");
    }
}

#[test]
fn the_ends_of_every_range_give_numbers() {
    for cell in [
        "link_budget_db = 80\nradius_km = 100",
        "link_budget_db = 220\ninner_radius_km = 0.01\nradius_km = 0.01",
    ] {
        let kinds = [
            (
                "kind = 'mu-capacity'\nusers = [1, 7]\nshare = [0, 0.5, 1]\ncommon_reward = [0, 1e6]",
                "weighted_sum_rate",
            ),
            (
                "kind = 'bu-capacity'\nedge_rate = [0.01, 15]\nchannels = [1, 1000]\nbroadcast_floor = [0, 1]",
                "sum_rate",
            ),
        ];
        for (kind, column) in kinds {
            let results = run(&format!("{kind}\n{cell}\nshadowing_db = 20\nrealisations = 5"));
            let column = results.column(column).unwrap();
            assert!(
                results.rows.iter().all(|row| row[column].as_f64() >= Some(0.0)),
                "{kind} {cell}"
            );
        }
    }
}
