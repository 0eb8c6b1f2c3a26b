//! A new model is one module and one registration: studies, workers and figures need no change.

use std::num::NonZeroUsize;

use bmust_common::VectorPath;
use bmust_common::wire::{CampaignState, Control};
use bmust_coordinator::{Coordinator, Options, router};
use bmust_dashboard::web;
use bmust_worker::Client;
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;

/// Outage in Rayleigh fading, at a receiver that takes its best antenna.
mod outage {
    use bmust_common::unstable::{
        Domain, Fallback, Measure, Model, Parameter, Quantity, Recorder, SNR_DB, Settings,
        Statistic, Trials,
    };

    const BRANCHES: Parameter = Parameter {
        key: "branches",
        label: "Branches",
        description: "The antennas to choose from.",
        domain: Domain::Integer { min: 1, max: 8 },
        default: Fallback::Number(1.0),
        ..Parameter::AXIS
    };

    const OUTAGE: Measure =
        Measure::new(Quantity::estimate("outage", "Outage", ""), Statistic::Flag);
    const POWER: Measure =
        Measure::new(Quantity::estimate("power", "Received power", "mW").log(), Statistic::Mean)
            .with_figure();

    pub(super) struct Outage;

    impl Model for Outage {
        fn name(&self) -> &str {
            "outage"
        }

        fn version(&self) -> u32 {
            1
        }

        fn parameters(&self) -> Vec<Parameter<'_>> {
            vec![BRANCHES, SNR_DB]
        }

        fn seconds_per_trial(&self, _: &Settings) -> f64 {
            1e-7
        }

        fn measures(&self) -> Vec<Measure<'_>> {
            vec![OUTAGE, POWER]
        }

        fn simulate(&self, trials: Trials, recorder: &mut Recorder) -> Result<(), String> {
            let snr = 10f64.powf(trials.settings.number(&SNR_DB) / 10.0);
            let key = u64::from_le_bytes(trials.key.as_chunks().0[0]);
            for trial in trials.range {
                let mut random =
                    fastrand::Rng::with_seed(fastrand::Rng::with_seed(trial).u64(..) ^ key);
                let powers =
                    (0..trials.settings.count(&BRANCHES)).map(|_| -random.f64().ln() * snr);
                let best = powers.fold(0.0, f64::max);
                recorder.values(&OUTAGE, 0, &[f64::from(best < 1.0)]);
                recorder.values(&POWER, 0, &[best]);
            }
            Ok(())
        }
    }
}

const CAMPAIGN: &str = r#"
name = "toy"
[[study]]
kind = "bler"
model = "outage"
branches = [1, 2]
snr_db = [0, 5, 10]
[[study]]
kind = "threshold"
model = "outage"
branches = [1, 2]
target_bler = 0.1
tolerance_db = 0.3
"#;

#[tokio::test(flavor = "multi_thread")]
async fn a_toy_model_runs_on_a_remote_worker_and_draws_its_figures() {
    bmust_common::unstable::register(outage::Outage);

    let folder = tempfile::tempdir().unwrap();
    let options = Options { admin_token: Some("a-token-for-the-toy".into()), ..Options::default() };
    let database = folder.path().join("toy.db");
    let coordinator = Coordinator::open(database.to_str().unwrap(), options).await.unwrap();
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let pages = web::router(coordinator.clone(), web::Options { public: true });
    tokio::spawn(axum::serve(listener, router(coordinator).merge(pages)).into_future());
    let client = Client::new(&url, "a-token-for-the-toy", None).unwrap();
    client.submit(CAMPAIGN).await.unwrap();
    let worker = bmust_worker::Options {
        name: "remote".into(),
        threads: NonZeroUsize::MIN,
        vector_path: VectorPath::detect(),
        exit_when_idle: true,
        waits_for_disk: false,
    };
    bmust_worker::work(client.clone(), worker, CancellationToken::new()).await.unwrap();

    let results = client.results("toy").await.unwrap();
    assert_eq!(results.status.state, CampaignState::Finished);
    for study in &results.studies {
        for row in &study.rows {
            let cell = |name: &str| row[study.column(name).unwrap()].as_f64().unwrap();
            let theory =
                (1.0 - (-(10f64.powf(-cell("snr_db") / 10.0))).exp()).powf(cell("branches"));
            let found = cell(if study.kind == "bler" { "bler" } else { "target_bler" });
            assert!((found / theory - 1.0).abs() < 0.25, "{row:?}: {theory}");
            // The best of two branches has 1.5 times the mean power of one.
            let snr_db = cell(if study.kind == "bler" { "snr_db" } else { "outputs_snr_db" });
            let power = 10f64.powf(snr_db / 10.0) * (0.5 + 0.5 * cell("branches"));
            assert!(
                (cell("power") - power).abs() < cell("power_high") - cell("power_low"),
                "{row:?}"
            );
        }
    }
    bmust_dashboard::export_packed(&(&results).into(), &Default::default(), folder.path()).unwrap();
    let file = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    for figure in ["bler.svg", "threshold.svg"] {
        assert!(file(figure).to_lowercase().contains("branches"), "{figure}");
    }

    // The second measure is only declared, and has its columns, label, unit and scale everywhere.
    assert!(file("bler.csv").contains(",power,power_low,power_high\n"));
    assert!(file("bler-power.svg").contains("Received power (mW)"));
    #[expect(deprecated, reason = "the binary uses ring too")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let browser = reqwest::Client::builder().tls_certs_only([]).no_proxy().build().unwrap();
    for view in ["figure=bler-power", "figure=bler&y=power"] {
        let page = browser.get(format!("{url}/figure?campaign=toy&{view}")).send().await.unwrap();
        let page = page.text().await.unwrap();
        let y_axis = page.split("data-y=\"").nth(1).and_then(|rest| rest.split('"').next());
        assert!(page.contains("Received power (mW)") && y_axis.unwrap().ends_with("log"), "{view}");
    }
}
