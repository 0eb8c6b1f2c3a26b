//! What a figure costs as its study grows: `cargo bench -p bmust-dashboard --bench figures`.

use std::hint::black_box;
use std::time::Duration;

use bmust_common::{Campaign, Evidence, StudyResults};
use bmust_dashboard::{Figure, FigureFormat, View};
use cpu_time::ThreadTime;

/// Curves of 100 points each.
const CURVES: [u32; 4] = [1, 10, 100, 1000];
const REPEATS: usize = 5;

fn main() {
    println!("   rows  one curve  whole page   page kB      SVG      PDF      PNG   (CPU ms)");
    for curves in CURVES {
        let source = format!(
            "name = 'bench'\n[[study]]\nkind = 'bler'\nlayer = 'broadcast'\nscheme = 'bmust'\n\
             doppler_hz = {{ from = 0.5, to = {}, step = 0.5 }}\n\
             snr_db = {{ from = 0.2, to = 20, step = 0.2 }}",
            f64::from(curves) / 2.0
        );
        let campaign = Campaign::parse(&source).expect("the campaign is valid");
        let study = made_up_results(&campaign);
        let figure = |view: &View| Figure::new(&campaign.presentation.figures[0], &[&study], view);

        let one_curve =
            View { filter: vec![("doppler_hz".into(), vec!["0.5".into()])], ..View::default() };
        let whole = figure(&View::default());
        let [svg, pdf, png] = FigureFormat::ALL.map(|format| milliseconds(|| whole.file(format)));
        println!(
            "{:7} {:10.2} {:11.2} {:9} {svg:8.1} {pdf:8.1} {png:8.1}",
            study.rows.len(),
            milliseconds(|| figure(&one_curve).inline_svg()),
            milliseconds(|| figure(&View::default()).inline_svg()),
            whole.inline_svg().len() / 1000,
        );
    }
}

fn made_up_results(campaign: &Campaign) -> StudyResults {
    let study = &campaign.studies[0];
    let rows = study.tasks().into_iter().flat_map(|task| task.advance(&Evidence::new()).rows);
    let mut results = study.results(rows.collect());
    let [snr, doppler, status, value, low, high] =
        ["snr_db", "doppler_hz", "status", "bler", "bler_low", "bler_high"]
            .map(|name| results.column(name).expect("a bler study has this column"));
    for row in &mut results.rows {
        let [snr_db, doppler_hz] = [snr, doppler].map(|at| row[at].as_f64().unwrap_or_default());
        let bler = 0.8 * 10f64.powf(-snr_db / (4.0 + doppler_hz));
        row[status] = "complete".into();
        for (column, factor) in [(value, 1.0), (low, 0.8), (high, 1.25)] {
            row[column] = (factor * bler).into();
        }
    }
    results
}

/// The least CPU time of a few runs.
fn milliseconds<T>(work: impl Fn() -> T) -> f64 {
    let once = |_| {
        let start = ThreadTime::now();
        black_box(work());
        start.elapsed()
    };
    (0..REPEATS).map(once).min().unwrap_or(Duration::ZERO).as_secs_f64() * 1e3
}
