//! Headless Chromium, driven through chromedriver's WebDriver protocol.

use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use rustix::process::{Signal, geteuid, kill_process_group};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::process::Process;
use crate::reach::{eventually, http_client, port_after};

/// The key under which WebDriver names an element.
const ELEMENT: &str = "element-6066-11e4-a52e-4f735466cecf";

pub(crate) const TAB: &str = "\u{e004}";
pub(crate) const ENTER: &str = "\u{e007}";
pub(crate) const SHIFT: &str = "\u{e008}";
pub(crate) const CONTROL: &str = "\u{e009}";
pub(crate) const ARROW_UP: &str = "\u{e013}";
pub(crate) const ARROW_RIGHT: &str = "\u{e014}";

/// A name for 127.0.0.1 that the browser trusts as little as another machine over plain HTTP.
pub(crate) const PLAIN_HOST: &str = "lab.test";

pub(crate) struct Browser {
    driver: Process,
    client: reqwest::Client,
    session: String,
    folder: TempDir,
}

fn find_on_path(names: &[&str]) -> Option<PathBuf> {
    let folders: Vec<_> = env::split_paths(&env::var_os("PATH")?).collect();
    let mut candidates = names.iter().flat_map(|name| folders.iter().map(move |at| at.join(name)));
    candidates.find(|path| path.is_file())
}

fn capabilities(chromium: &Path, folder: &Path) -> Value {
    let profile = format!("--user-data-dir={}", folder.join("profile").display());
    let hosts = format!(
        "--host-resolver-rules=MAP {PLAIN_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    );
    let mut arguments = vec![
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--no-proxy-server",
        &hosts,
        "--window-size=1280,1000",
        &profile,
    ];
    if geteuid().is_root() {
        arguments.push("--no-sandbox");
    }
    json!({ "capabilities": { "alwaysMatch": {
        "goog:loggingPrefs": { "browser": "WARNING", "performance": "ALL" },
        "goog:chromeOptions": {
            "binary": chromium,
            "args": arguments,
            "prefs": { "download.default_directory": folder.join("downloads") },
        },
    }}})
}

impl Browser {
    /// Starts a browser, or says that the test is skipped if none is installed.
    pub(crate) async fn start() -> Option<Self> {
        let chromium = find_on_path(&["chromium", "chromium-browser", "google-chrome"]);
        let Some((chromium, chromedriver)) = chromium.zip(find_on_path(&["chromedriver"])) else {
            crate::skip::skip("chromium and chromedriver are not both on PATH");
            return None;
        };
        let folder = TempDir::new().unwrap();
        let mut command = Command::new(chromedriver);
        command.arg("--port=0").env("TMPDIR", folder.path()).process_group(0);
        let driver = Process::spawn(&mut command);
        let port = port_after(&driver, "started successfully on port ").await;
        let session = format!("http://127.0.0.1:{port}/session");
        let mut browser = Self { driver, client: http_client(), session, folder };
        let created = browser.send("", capabilities(&chromium, browser.folder.path())).await;
        browser.session += &format!("/{}", created["sessionId"].as_str().unwrap());
        Some(browser)
    }

    async fn try_send(&self, command: &str, body: Value) -> Result<Value, Value> {
        let request = self.client.post(format!("{}{command}", self.session)).json(&body);
        let response = request.send().await.unwrap();
        let succeeded = response.status().is_success();
        let value = response.json::<Value>().await.unwrap()["value"].take();
        if succeeded { Ok(value) } else { Err(value) }
    }

    async fn send(&self, command: &str, body: Value) -> Value {
        let reply = self.try_send(command, body).await;
        reply.unwrap_or_else(|error| panic!("{command}: {}", error["message"]))
    }

    pub(crate) async fn open(&self, url: &str) {
        self.send("/url", json!({ "url": url })).await;
    }

    pub(crate) async fn evaluate(&self, expression: &str) -> Value {
        self.send("/execute/sync", script(expression)).await
    }

    pub(crate) async fn text(&self, expression: &str) -> String {
        self.evaluate(expression).await.as_str().expect(expression).to_owned()
    }

    pub(crate) async fn wait_until(&self, condition: &str) {
        let holds = script(&format!("Boolean({condition})"));
        let attempt = async || self.try_send("/execute/sync", holds.clone()).await;
        if eventually(async || attempt().await.ok().filter(|value| value == true)).await.is_none() {
            panic!("never true: {condition}\n{}", self.text("document.body.innerText").await);
        }
    }

    pub(crate) async fn wait_for_text(&self, text: &str) {
        self.wait_until(&format!("document.body.innerText.includes({})", json!(text))).await;
    }

    /// Acts on an element once it is there. A refresh may replace it in between, so this retries.
    async fn act(&self, element: &str, action: impl AsyncFn(Value) -> Result<Value, Value>) {
        self.wait_until(element).await;
        let attempt = async || action(self.try_send("/execute/sync", script(element)).await?).await;
        if eventually(async || attempt().await.ok()).await.is_none() {
            panic!("cannot use {element}: {:?}", attempt().await);
        }
    }

    async fn send_to(&self, element: &Value, verb: &str, body: Value) -> Result<Value, Value> {
        let id = element[ELEMENT].as_str().unwrap_or_default();
        self.try_send(&format!("/element/{id}/{verb}"), body).await
    }

    /// Clicks the visible link, button, menu or checkbox with this text.
    pub(crate) async fn click(&self, label: &str) {
        let control = format!(
            "[...document.querySelectorAll('a, button, summary, label')]
                .find((control) => control.checkVisibility() && control.innerText.trim() === {})",
            json!(label)
        );
        self.act(&control, async |found| self.send_to(&found, "click", json!({})).await).await;
    }

    pub(crate) async fn fill(&self, selector: &str, text: &str) {
        self.act(&select(selector), async |field| {
            self.send_to(&field, "clear", json!({})).await?;
            self.send_to(&field, "value", json!({ "text": text })).await
        })
        .await;
    }

    /// Types at the end of a field's text.
    pub(crate) async fn fill_in_addition(&self, selector: &str, text: &str) {
        let body = json!({ "text": text });
        self.act(&select(selector), async |field| {
            self.send_to(&field, "value", body.clone()).await
        })
        .await;
    }

    /// The place at a share of an element's width, half way down.
    async fn place(&self, selector: &str, share: f64) -> [i64; 2] {
        let area = self.evaluate(&format!("{}.getBoundingClientRect()", select(selector))).await;
        let [x, y, width, height] =
            ["x", "y", "width", "height"].map(|it| area[it].as_f64().unwrap());
        [x + share * width, y + height / 2.0].map(|pixels| pixels.round() as i64)
    }

    /// Drags across an element, between two shares of its width.
    pub(crate) async fn drag(&self, selector: &str, shares: [f64; 2]) {
        let mut steps = Vec::new();
        for (share, button) in shares.into_iter().zip(["pointerDown", "pointerUp"]) {
            let [x, y] = self.place(selector, share).await;
            steps.push(json!({ "type": "pointerMove", "x": x, "y": y }));
            steps.push(json!({ "type": button, "button": 0 }));
        }
        let mouse = json!({ "type": "pointer", "id": "mouse", "actions": steps });
        self.send("/actions", json!({ "actions": [mouse] })).await;
    }

    pub(crate) async fn drag_with(&self, modifier: &str, selector: &str, shares: [f64; 2]) {
        self.move_keys(&[("keyDown", modifier)]).await;
        self.drag(selector, shares).await;
        self.move_keys(&[("keyUp", modifier)]).await;
    }

    /// Clicks the middle of an element, `count` times in quick succession.
    pub(crate) async fn click_on(&self, selector: &str, count: usize) {
        let [x, y] = self.place(selector, 0.5).await;
        let mut steps = vec![json!({ "type": "pointerMove", "x": x, "y": y })];
        let moves = ["pointerDown", "pointerUp"].repeat(count);
        steps.extend(moves.iter().map(|kind| json!({ "type": kind, "button": 0 })));
        let mouse = json!({ "type": "pointer", "id": "mouse", "actions": steps });
        self.send("/actions", json!({ "actions": [mouse] })).await;
    }

    pub(crate) async fn turn_wheel_with(&self, modifier: &str, selector: &str, pixels: i32) {
        let [x, y] = self.place(selector, 0.5).await;
        let turn = json!({ "type": "scroll", "x": x, "y": y, "deltaX": 0, "deltaY": pixels });
        let wheel = json!({ "type": "wheel", "id": "wheel", "actions": [turn] });
        self.move_keys(&[("keyDown", modifier)]).await;
        self.send("/actions", json!({ "actions": [wheel] })).await;
        self.move_keys(&[("keyUp", modifier)]).await;
    }

    pub(crate) async fn hover(&self, selector: &str) {
        self.act(&select(selector), async |target| {
            let step = json!({ "type": "pointerMove", "origin": target, "x": 0, "y": 0 });
            let mouse = json!({ "type": "pointer", "id": "mouse", "actions": [step] });
            self.try_send("/actions", json!({ "actions": [mouse] })).await
        })
        .await;
    }

    async fn move_keys(&self, moves: &[(&str, &str)]) {
        let steps: Vec<_> =
            moves.iter().map(|(kind, key)| json!({ "type": kind, "value": key })).collect();
        let keyboard = json!({ "type": "key", "id": "keyboard", "actions": steps });
        self.send("/actions", json!({ "actions": [keyboard] })).await;
    }

    pub(crate) async fn press(&self, key: &str) {
        self.type_text(key).await;
    }

    pub(crate) async fn press_with(&self, modifier: &str, key: &str) {
        self.move_keys(&[
            ("keyDown", modifier),
            ("keyDown", key),
            ("keyUp", key),
            ("keyUp", modifier),
        ])
        .await;
    }

    pub(crate) async fn type_text(&self, text: &str) {
        let keys = text.split_inclusive(|_| true);
        self.move_keys(
            &keys.flat_map(|key| [("keyDown", key), ("keyUp", key)]).collect::<Vec<_>>(),
        )
        .await;
    }

    /// Presses Tab, or Shift and Tab if the element comes earlier in the page, until it has the focus.
    pub(crate) async fn tab_to(&self, condition: &str) {
        let controls = "[...document.querySelectorAll('a, button, input, select, summary, textarea, [tabindex]')]";
        let target = format!("{controls}.find((it) => it.checkVisibility() && it.{condition})");
        self.wait_until(&format!("document.readyState === 'complete' && {target}")).await;
        let is_behind = format!(
            "Boolean(document.activeElement.compareDocumentPosition({target}) & Node.DOCUMENT_POSITION_PRECEDING)"
        );
        let is_behind = self.evaluate(&is_behind).await == true;
        for _ in 0..60 {
            if self.evaluate(&format!("document.activeElement.{condition}")).await == true {
                return;
            }
            if is_behind { self.press_with(SHIFT, TAB).await } else { self.press(TAB).await }
        }
        panic!("the Tab key never reaches an element with {condition}");
    }

    pub(crate) async fn emulate_screen(&self, width: u32, height: u32) {
        let screen =
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        let command = json!({ "cmd": "Emulation.setDeviceMetricsOverride", "params": screen });
        self.send("/goog/cdp/execute", command).await;
    }

    pub(crate) async fn downloaded(&self, name: &str) -> Vec<u8> {
        let path = self.folder.path().join("downloads").join(name);
        let content = eventually(async || fs::read(&path).ok().filter(|bytes| !bytes.is_empty()));
        content.await.unwrap_or_else(|| panic!("{name} was never downloaded"))
    }

    async fn log(&self, kind: &str) -> Vec<String> {
        let entries = self.send("/se/log", json!({ "type": kind })).await;
        let entries = entries.as_array().unwrap().iter();
        entries.map(|entry| entry["message"].as_str().unwrap().to_owned()).collect()
    }

    /// The console's warnings and errors since the last call.
    pub(crate) async fn console(&self) -> Vec<String> {
        self.log("browser").await
    }

    /// The address and referrer of each request since the last call, but for the browser's own
    /// start page.
    pub(crate) async fn requests(&self) -> Vec<(String, String)> {
        let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        let log = self.log("performance").await;
        log.iter()
            .map(|entry| serde_json::from_str::<Value>(entry).unwrap()["message"].take())
            .filter(|event| event["method"] == "Network.requestWillBeSent")
            .filter(|event| text(&event["params"]["documentURL"]).starts_with("http"))
            .map(|mut event| event["params"]["request"].take())
            .map(|request| (text(&request["url"]), text(&request["headers"]["Referer"])))
            .collect()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Chromium's processes are in the group that the driver leads.
        let _ = kill_process_group(self.driver.pid(), Signal::KILL);
    }
}

fn script(expression: &str) -> Value {
    json!({ "script": format!("return {expression}"), "args": [] })
}

fn select(selector: &str) -> String {
    format!("document.querySelector({})", json!(selector))
}
