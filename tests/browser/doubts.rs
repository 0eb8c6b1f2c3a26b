//! Rows in doubt are marked, and so is everything that shows them.

use serde_json::json;
use tempfile::TempDir;

use crate::site::{Site, assert_quiet, campaign};
use crate::webdriver::Browser;

const FAULTY: &[u8] = include_bytes!("../../coordinator/tests/releases/0.2.0/sqlite.db");
const MARKS: &str = "[...document.querySelectorAll('td.warn')].map((it) => it.innerText)";
const LINKS: &str = "[...document.querySelectorAll('.doubts a')].map((it) => it.innerText)";

#[tokio::test]
async fn a_known_fault_leads_from_the_list_to_its_rows_in_any_revision() {
    let Some(browser) = Browser::start().await else { return };
    let folder = TempDir::new().unwrap();
    let database = folder.path().join("old.db");
    std::fs::write(&database, FAULTY).unwrap();
    let site = Site::start(&["--db", database.to_str().unwrap()]).await;
    site.log_in(&browser).await;
    browser.wait_for_text("in doubt").await;

    for revision in ["", "&revision=1"] {
        browser.open(&format!("{}/figures?campaign=released{revision}", site.origin)).await;
        browser.wait_for_text("A known fault of lte-link.3 may touch 4 rows").await;
        assert_eq!(browser.evaluate(LINKS).await, json!(["bler", "threshold"]));
        browser.evaluate("document.querySelector('.doubts a').click()").await;
        browser.wait_for_text("Doubt 1: A known fault of lte-link.3 may touch 3 rows").await;
        assert_eq!(browser.evaluate(MARKS).await, json!(["1", "1", "1"]));
        site.submit(&campaign("released", "snr_db = 0").replace("curves", "bler")).await;
    }
    for page in ["", "figures?campaign=released", "points?campaign=released"] {
        let page = site.page(page).await;
        assert!(!page.contains("in doubt") && !page.contains("known fault"), "{page}");
    }
    browser.open(&format!("{}/figures?campaign=released&compare=released", site.origin)).await;
    assert_eq!(browser.evaluate(LINKS).await, json!(["bler in released (revision 1)"]));
    assert_quiet(&browser, &site.origin).await;
}
