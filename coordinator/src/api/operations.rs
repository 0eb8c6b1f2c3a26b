//! The routes for those who run the service: health, metrics and the API's description.

use std::time::Duration;

use axum::Json;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use bmust_common::kernel_version;
use bmust_common::wire::{CampaignStatus, Control, Error, ErrorKind, WorkerStatus, routes};

use super::DOCUMENT;
use super::exchange::Refusal;
use crate::compat;
use crate::coordinator::Coordinator;
use crate::counters::Counters;
use crate::db::Access;

const HEALTH_TIMEOUT: Duration = Duration::from_secs(5);

/// Check that the coordinator can read its database
#[utoipa::path(get, path = routes::HEALTH, tag = "operations",
    responses((status = OK, description = "It can", body = String, content_type = "text/plain")))]
pub(super) async fn health(coordinator: State<Coordinator>) -> Result<&'static str, Refusal> {
    let probe = async { coordinator.shared.db.begin(Access::Read).await?.commit().await };
    match tokio::time::timeout(HEALTH_TIMEOUT, probe).await {
        Ok(Ok(())) => Ok("ok\n"),
        // This route needs no token, so it does not give the cause.
        _ => Err(Error::new(ErrorKind::Unavailable, "the database is unavailable").into()),
    }
}

/// Get this document
#[utoipa::path(get, path = routes::OPENAPI, tag = "operations",
    responses((status = OK, description = "The OpenAPI document", body = Object)))]
pub(super) async fn openapi() -> impl IntoResponse {
    Json(&*DOCUMENT)
}

/// Get figures in the text format of Prometheus
#[utoipa::path(get, path = routes::METRICS, tag = "operations",
    responses((status = OK, description = "The figures", body = String, content_type = "text/plain")))]
pub(super) async fn metrics(coordinator: State<Coordinator>) -> Result<impl IntoResponse, Refusal> {
    let mut page = Page::default();
    let build = format!(
        "{},{}",
        label("version", env!("CARGO_PKG_VERSION")),
        label("kernels", &kernel_version())
    );
    page.family("build_info", "The versions of bmust and its kernels.", [(build, 1.0)]);
    page.counters(&coordinator.shared.counters);
    page.workers(&coordinator.workers().await?);
    page.campaigns(&coordinator.campaigns().await?);
    Ok(([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], page.0))
}

#[derive(Default)]
struct Page(String);

impl Page {
    fn counters(&mut self, counters: &Counters) {
        for (name, help, counter) in [
            ("leases_granted_total", "Chunks leased.", &counters.leases_granted),
            ("leases_expired_total", "Leases that ran out.", &counters.leases_expired),
            ("quarantines_total", "Workers found to be wrong.", &counters.quarantines),
            (
                "server_errors_total",
                "Replies with a status of 500 or more.",
                &counters.server_errors,
            ),
        ] {
            self.family(name, help, [(String::new(), counter.get() as f64)]);
        }
        self.family(compat::UNUSED_COUNTER, "Always 0.", [(String::new(), 0.0)]);
        let receipts = [
            ("accepted", &counters.results_accepted),
            ("duplicate", &counters.results_duplicate),
            ("unwanted", &counters.results_unwanted),
            ("rejected", &counters.results_rejected),
        ];
        let samples =
            receipts.map(|(receipt, counter)| (label("receipt", receipt), counter.get() as f64));
        self.family("results_total", "Results reported, by their receipt.", samples);
    }

    fn workers(&mut self, workers: &[WorkerStatus]) {
        let mut sum = |name, help, part: fn(&WorkerStatus) -> u64| {
            self.family(
                name,
                help,
                [(String::new(), workers.iter().map(part).sum::<u64>() as f64)],
            );
        };
        sum("workers", "Workers that are alive.", |worker| worker.alive.into());
        sum("worker_threads", "Their threads.", |worker| {
            u64::from(worker.alive) * u64::from(worker.threads)
        });
        sum("workers_quarantined", "Workers in quarantine.", |worker| {
            worker.quarantine.is_some().into()
        });
        sum("leases", "Leases that are held.", |worker| worker.leases);
    }

    fn campaigns(&mut self, campaigns: &[CampaignStatus]) {
        let named = |status: &CampaignStatus| label("campaign", &status.name);
        let state =
            |status| (format!("{},{}", named(status), label("state", status.state.as_str())), 1.0);
        self.family("campaign_state", "Always 1; see the label.", campaigns.iter().map(state));
        let mut each = |name, help, value: fn(&CampaignStatus) -> Option<f64>| {
            self.family(
                name,
                help,
                campaigns.iter().filter_map(|status| Some((named(status), value(status)?))),
            );
        };
        each("campaign_progress_ratio", "The share of the work done.", |status| {
            Some(status.progress)
        });
        each("campaign_left_seconds", "The time left.", |status| status.seconds_left);
        each("campaign_cpu_seconds", "The CPU time of its chunks.", |status| {
            Some(status.cpu_seconds)
        });
        each("campaign_chunks_done", "Its finished chunks.", |status| {
            Some(status.chunks_done as f64)
        });
        each("campaign_failed_points", "Its failed points.", |status| {
            Some(status.failed_points as f64)
        });
    }

    /// Writes one metric, given each sample's labels and value.
    fn family(&mut self, name: &str, help: &str, samples: impl IntoIterator<Item = (String, f64)>) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        self.0 += &format!("# HELP bmust_{name} {help}\n# TYPE bmust_{name} {kind}\n");
        for (labels, value) in samples {
            let labels = if labels.is_empty() { labels } else { format!("{{{labels}}}") };
            self.0 += &format!("bmust_{name}{labels} {value}\n");
        }
    }
}

fn label(name: &str, value: &str) -> String {
    let escaped = value.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
    format!("{name}=\"{escaped}\"")
}
