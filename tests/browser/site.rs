//! A coordinator with its dashboard, on loopback.

use std::path::PathBuf;
use std::process::Command;

use reqwest::{Method, RequestBuilder};
use tempfile::TempDir;

use crate::process::Process;
use crate::reach::{eventually, http_client, port_after};
use crate::webdriver::Browser;

pub(crate) const TOKEN: &str = "the-admin-token-of-the-tests";

/// A campaign of the cheapest link, whose one study `curves` has these further lines.
pub(crate) fn campaign(name: &str, lines: &str) -> String {
    let name = serde_json::Value::from(name);
    format!(
        "name = {name}\n[[study]]\nname = \"curves\"\nkind = \"bler\"\nlayer = \"unicast\"\n\
         scheme = \"om\"\nunicast_prbs = 1\n{lines}\n"
    )
}

pub(crate) struct Site {
    /// The coordinator's own address.
    pub(crate) origin: String,
    _server: Process,
    folder: TempDir,
}

fn bmust(folder: &TempDir) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bmust"));
    command.env_clear().env("BMUST_TOKEN", TOKEN).current_dir(folder);
    command
}

impl Site {
    pub(crate) async fn start(flags: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        let server =
            Process::spawn(bmust(&folder).args(["serve", "--listen", "127.0.0.1:0"]).args(flags));
        let port = port_after(&server, "Dashboard: http://127.0.0.1:").await;
        Self { origin: format!("http://127.0.0.1:{port}"), _server: server, folder }
    }

    pub(crate) fn worker(&self) -> Process {
        Process::spawn(bmust(&self.folder).args([
            "worker",
            "--threads",
            "1",
            "--server",
            &self.origin,
        ]))
    }

    /// A request for a page, from a visitor who holds `token`.
    pub(crate) fn request(&self, method: Method, page: &str, token: &str) -> RequestBuilder {
        let request = http_client().request(method, format!("{}/{page}", self.origin));
        request.header("cookie", format!("bmust_token={token}"))
    }

    pub(crate) fn form(&self, page: &str, token: &str, fields: &[(&str, &str)]) -> RequestBuilder {
        let body =
            url::form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        let request = self.request(Method::POST, page, token);
        request.header("content-type", "application/x-www-form-urlencoded").body(body)
    }

    pub(crate) async fn page(&self, page: &str) -> String {
        let response = self.request(Method::GET, page, TOKEN).send().await.unwrap();
        response.error_for_status().unwrap().text().await.unwrap()
    }

    pub(crate) async fn submit(&self, source: &str) {
        let request = self.form("editor", TOKEN, &[("source", source), ("action", "submit")]);
        let response = request.send().await.unwrap();
        assert_eq!(response.status(), 303, "{}", response.text().await.unwrap());
    }

    /// Submits each file in turn, and waits until it has finished.
    pub(crate) async fn run(&self, sources: &[&str]) {
        let _worker = self.worker();
        for source in sources {
            self.submit(source).await;
            let is_done = async || (!self.page("").await.contains(">running<")).then_some(());
            eventually(is_done).await.expect("the campaign never finishes");
        }
    }

    /// The folder that `bmust export` writes.
    pub(crate) fn export(&self, name: &str) -> PathBuf {
        let output = bmust(&self.folder).args(["export", name, "--server", &self.origin]).output();
        assert!(output.unwrap().status.success());
        self.folder.path().join("results").join(name)
    }

    pub(crate) async fn log_in(&self, browser: &Browser) {
        self.log_in_at(browser, &self.origin).await;
    }

    pub(crate) async fn log_in_at(&self, browser: &Browser, origin: &str) {
        browser.open(&format!("{origin}/login#token={TOKEN}")).await;
        browser.wait_for_text("Log out").await;
    }
}

/// No console error so far, and no request but to addresses under `root`.
pub(crate) async fn assert_quiet(browser: &Browser, root: &str) {
    assert_eq!(browser.console().await, Vec::<String>::new());
    let requests = browser.requests().await;
    assert!(!requests.is_empty());
    for (address, referrer) in requests {
        assert!(address.starts_with(root), "{address}");
        assert!(!address.contains(TOKEN) && !referrer.contains(TOKEN), "{address}");
    }
}
