//! The examples of vectors, bit errors, sweeps and single trials agree with their closed forms.

use super::{Row, assert_estimates, bmust, example, has_octave, has_python, number, rows};
use crate::support::Lab;

/// Runs an example, and gives the rows of one study, which has a figure.
fn run(language: &str, name: &str, study: &str) -> (Lab, Vec<Row>) {
    let lab = example(language);
    bmust(&lab, &format!("run {name}.toml --strict --out out")).succeeded();
    assert!(lab.path(&format!("out/{study}.pdf")).exists());
    let rows = rows(&lab, &format!("out/{study}.csv"));
    (lab, rows)
}

fn from_db(db: f64) -> f64 {
    10f64.powf(db / 10.0)
}

/// The chance that a sum of so many unit exponentials is below `x`.
fn gamma_cdf(terms: f64, x: f64) -> f64 {
    let term = |k: i32| x.powi(k) / libm::tgamma(f64::from(k + 1));
    1.0 - (-x).exp() * (0..terms as i32).map(term).sum::<f64>()
}

#[test]
fn the_users_rates_have_the_means_and_the_cdf_of_zero_forcing() {
    if !has_python() {
        return;
    }
    let cdf = |row: &Row, user: f64, rate: f64| {
        let snr = from_db(10.0 - 3.0 * (user - 1.0));
        gamma_cdf(number(row, "antennas") - 3.0, (rate.exp2() - 1.0) / snr)
    };
    let rates = || (0..12_000).map(|step| (f64::from(step) + 0.5) / 1000.0);
    let (lab, users) = run("python", "uplink", "users");
    assert_eq!(users.len(), 8);
    for row in &users {
        let mean: f64 = rates().map(|rate| 1.0 - cdf(row, number(row, "user"), rate)).sum();
        assert_estimates(row, "rate", mean / 1000.0);
    }
    let quantiles = rows(&lab, "out/cdf.csv");
    let inner = quantiles.iter().filter(|row| (0.01..=0.99).contains(&number(row, "probability")));
    assert!(inner.clone().count() > 20);
    for row in inner.step_by(7) {
        let pooled = |rate| [1.0, 2.0, 3.0, 4.0].map(|user| cdf(row, user, rate) / 4.0);
        let rates = Vec::from_iter(rates());
        let below = |rate: &f64| pooled(*rate).iter().sum::<f64>() < number(row, "probability");
        assert_estimates(row, "rate", rates.partition_point(below) as f64 / 1000.0);
    }
}

#[test]
fn detectors_on_one_draw_have_the_bit_errors_of_their_diversity() {
    if !has_python() {
        return;
    }
    let (_, curve) = run("python", "detectors", "ber");
    assert_eq!(curve.len(), 6);
    for row in &curve {
        let snr = from_db(number(row, "ebn0_db"));
        let one_branch = (1.0 - (snr / (1.0 + snr)).sqrt()) / 2.0;
        assert_estimates(row, "ber_zf", one_branch);
        assert_estimates(row, "ber_genie", one_branch.powi(2) * (3.0 - 2.0 * one_branch));
        assert!(["ber_genie", "ber_mmse", "ber_zf"].map(|name| number(row, name)).is_sorted());
    }
}

#[test]
fn a_function_that_sweeps_the_snr_has_the_outage_of_each_combiner() {
    if !has_octave() {
        return;
    }
    let (_, curves) = run("octave", "combining", "outage");
    assert_eq!(curves.len(), 16);
    for row in &curves {
        let (antennas, least_gain) = (number(row, "antennas"), from_db(-number(row, "snr_db")));
        assert_estimates(row, "maximum_ratio", gamma_cdf(antennas, least_gain));
        assert_estimates(row, "selection", gamma_cdf(1.0, least_gain).powf(antennas));
    }
}

#[test]
fn a_function_of_one_trial_has_the_learning_curve_of_nlms() {
    if !has_python() {
        return;
    }
    let (_, curves) = run("python", "nlms", "learning");
    assert_eq!(curves.len(), 120);
    for row in curves.iter().step_by(7) {
        // An update shrinks the error along one of four directions, and adds some noise.
        let step = number(row, "step");
        let shrinking = step * (2.0 - step) / 4.0;
        let floor = step * step * from_db(-20.0) / 3.0 / shrinking;
        let nmse = floor + (1.0 - floor) * (1.0 - shrinking).powf(number(row, "iteration"));
        assert_estimates(row, "nmse_db", 10.0 * nmse.log10());
    }
}

#[test]
fn a_vector_from_c_has_the_means_of_its_order_statistics() {
    let (_, ranks) = run("c", "ranks", "gains");
    assert_eq!(ranks.len(), 8);
    for row in &ranks {
        let rank: u32 = row["rank"].parse().unwrap();
        assert_estimates(row, "gain", (rank..=8).map(|it| 1.0 / f64::from(it)).sum());
    }
}
