//! Child processes that end with their test, and waiting for things to happen.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;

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

pub(crate) struct Process {
    pub(crate) child: Child,
    log: NamedTempFile,
}

impl Process {
    pub(crate) fn spawn(command: &mut Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let output = || log.as_file().try_clone().unwrap();
        let child = command.stdin(Stdio::null()).stdout(output()).stderr(output()).spawn().unwrap();
        Self { child, log }
    }

    /// All that the process has printed.
    pub(crate) fn output(&self) -> String {
        fs::read_to_string(self.log.path()).unwrap()
    }

    /// Waits for the process to print `marker` and a port number.
    pub(crate) async fn port_after(&self, marker: &str) -> u16 {
        let port = eventually(async || {
            let output = self.output();
            let (digits, _) = output.split_once(marker)?.1.split_once(|c: char| !c.is_numeric())?;
            digits.parse().ok()
        });
        port.await.unwrap_or_else(|| panic!("no `{marker}` in:\n{}", self.output()))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
