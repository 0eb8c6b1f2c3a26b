//! A new model is one module and one registration: studies, workers and figures need no change.

use std::num::NonZeroUsize;

use bmust_common::VectorPath;
use bmust_common::wire::{CampaignState, Control};
use bmust_coordinator::{Coordinator, Options, router};
use bmust_worker::Client;
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;

/// Outage in Rayleigh fading, at a receiver that takes its best antenna.
mod outage {
    use std::ops::Range;

    use bmust_common::unstable::{
        Domain, ErrorModel, Fallback, Model, Parameter, Rate, SNR_DB, Settings,
    };
    use bmust_common::{Tally, VectorPath};

    const BRANCHES: Parameter = Parameter {
        key: "branches",
        label: "Branches",
        description: "The antennas to choose from.",
        domain: Domain::Integer { min: 1, max: 8 },
        default: Fallback::Number(1.0),
        ..Parameter::AXIS
    };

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

        fn simulate(
            &self,
            settings: &Settings,
            key: [u8; 32],
            trials: Range<u64>,
            _: VectorPath,
        ) -> Result<Tally, String> {
            let (snr, branches) =
                (10f64.powf(settings.number(&SNR_DB) / 10.0), settings.count(&BRANCHES));
            let fails = |trial: &u64| {
                let seed = fastrand::Rng::with_seed(*trial).u64(..)
                    ^ u64::from_le_bytes(key.as_chunks().0[0]);
                let mut random = fastrand::Rng::with_seed(seed);
                (0..branches).all(|_| -random.f64().ln() * snr < 1.0)
            };
            let errors = trials.clone().filter(fails).count() as u64;
            Ok(Tally { trials: trials.end - trials.start, counts: vec![errors], sums: Vec::new() })
        }

        fn check_tally(&self, _: &Settings, tally: &Tally) -> Result<(), String> {
            let is_possible = matches!(tally.counts[..], [errors] if errors <= tally.trials);
            is_possible.then_some(()).ok_or("more errors than trials".into())
        }

        fn errors(&self) -> Option<&dyn ErrorModel> {
            Some(self)
        }
    }

    impl ErrorModel for Outage {
        fn block_errors(&self, tally: &Tally) -> Rate {
            Rate::plain(tally.counts.iter().sum(), tally.trials)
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
    bmust_common::unstable::register(&outage::Outage);

    let folder = tempfile::tempdir().unwrap();
    let options = Options { admin_token: Some("a-token-for-the-toy".into()), ..Options::default() };
    let database = folder.path().join("toy.db");
    let coordinator = Coordinator::open(database.to_str().unwrap(), options).await.unwrap();
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, router(coordinator)).into_future());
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
        }
    }
    bmust_dashboard::export(&results, folder.path()).unwrap();
    for figure in ["bler.svg", "threshold.svg"] {
        let svg = std::fs::read_to_string(folder.path().join(figure)).unwrap();
        assert!(svg.to_lowercase().contains("branches"), "{figure}");
    }
}
