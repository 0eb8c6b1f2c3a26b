//! From logging in to downloading, as an admin does it.

use crate::proxy::{self, SUB_PATH};
use crate::site::{Site, TOKEN, assert_quiet, campaign};
use crate::webdriver::Browser;

const POINTS: &str = "document.querySelectorAll('.plot .point').length";

async fn wait_for_state(browser: &Browser, state: &str) {
    browser.wait_until(&format!("document.querySelector('.state')?.innerText === '{state}'")).await;
}

async fn journey(site: &Site, root: &str) {
    let Some(browser) = Browser::start().await else { return };
    browser.open(&format!("{root}/")).await;
    browser.fill("[name=token]", TOKEN).await;
    browser.click("Log in").await;
    browser.click("New campaign").await;

    let source = campaign("trip", "unicast_mcs = 4\nsnr_db = [0, 2, 4]\nstop = { errors = 20 }");
    browser.fill("textarea", &source.replace("snr_db", "snr_bd")).await;
    browser.wait_for_text("did you mean `snr_db`?").await;
    browser.wait_for_text("Go to line 9").await;
    browser.fill("textarea", &source).await;
    browser.wait_for_text("Estimated CPU time").await;
    browser.click("Submit").await;

    wait_for_state(&browser, "running").await;
    browser.click("Pause").await;
    wait_for_state(&browser, "paused").await;
    browser.click("Resume").await;
    wait_for_state(&browser, "running").await;

    // A reload would lose this mark.
    browser.wait_until("document.readyState === 'complete' && (window.mark = true)").await;
    assert_eq!(browser.evaluate(POINTS).await, 0);
    let _worker = site.worker();
    browser.wait_until(&format!("{POINTS} === 3")).await;
    wait_for_state(&browser, "finished").await;
    assert_eq!(browser.evaluate("window.mark").await, true);

    browser.click("Explore").await;
    browser.click("PDF").await;
    assert!(browser.downloaded("curves.pdf").await.starts_with(b"%PDF"));
    browser.click("Points").await;
    browser.click("CSV").await;
    let csv = String::from_utf8(browser.downloaded("curves.csv").await).unwrap();
    assert_eq!(csv.lines().filter(|row| row.contains(",complete,")).count(), 3, "{csv}");

    browser.click("Workers").await;
    browser.wait_for_text("1 worker online, with 1 thread").await;
    browser.click("Log out").await;
    browser.wait_until("document.getElementById('login')").await;
    assert_quiet(&browser, root).await;
}

#[tokio::test]
async fn at_the_root() {
    let site = Site::start(&[]).await;
    journey(&site, &site.origin).await;
}

#[tokio::test]
async fn behind_a_proxy_that_strips_its_sub_path() {
    let site = Site::start(&[]).await;
    journey(&site, &proxy::start(site.origin.clone()).await).await;
}

#[tokio::test]
async fn behind_a_proxy_that_keeps_its_sub_path() {
    let site = Site::start(&["--base-path", SUB_PATH]).await;
    journey(&site, &proxy::start(site.origin.clone() + SUB_PATH).await).await;
}
