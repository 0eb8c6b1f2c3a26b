//! Reaching the servers that a test has started.

use std::time::{Duration, Instant};

use crate::process::Process;

/// Only a test that is failing waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) async fn eventually<T>(attempt: impl AsyncFn() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        if let Some(value) = attempt().await {
            return Some(value);
        }
        tokio::time::sleep(Duration::from_millis(150)).await;
    }
    None
}

/// A client that shows redirects instead of following them.
pub(crate) fn http_client() -> reqwest::Client {
    #[expect(deprecated, reason = "the binary uses ring too")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let builder = reqwest::Client::builder().tls_certs_only([]).no_proxy();
    builder.redirect(reqwest::redirect::Policy::none()).build().unwrap()
}

/// Waits for the process to print `marker` and a port number.
pub(crate) async fn port_after(process: &Process, marker: &str) -> u16 {
    let port = eventually(async || {
        let output = process.stdout();
        let (digits, _) = output.split_once(marker)?.1.split_once(|c: char| !c.is_numeric())?;
        digits.parse().ok()
    });
    port.await.unwrap_or_else(|| panic!("no `{marker}` in:\n{}", process.stdout()))
}
