//! Notes on a campaign, and the search that finds them.

use serde_json::json;

use crate::site::{Site, TOKEN, assert_quiet, campaign};
use crate::webdriver::{Browser, ENTER};

const NOTES: &str = "notes?campaign=urban";
const TEXT: &str = "Fig. 3, </textarea><b>für</b> the thesis";

async fn wait_for_notes(browser: &Browser, expected: &[&str]) {
    let notes = "[...document.querySelectorAll('article .reason')].map((it) => it.innerText)";
    browser.wait_until(&format!("{notes}.join() === {}", json!(expected.join(",")))).await;
}

async fn activate(browser: &Browser, text: &str) {
    browser.tab_to(&format!("innerText === '{text}'")).await;
    browser.press(ENTER).await;
}

#[tokio::test]
async fn a_note_is_written_found_edited_and_deleted_by_keyboard() {
    let Some(browser) = Browser::start().await else { return };
    let site = Site::start(&[]).await;
    for name in ["urban", "rural"] {
        site.submit(&campaign(name, "snr_db = 0")).await;
    }
    site.log_in(&browser).await;
    browser.open(&format!("{}/source?campaign=urban", site.origin)).await;
    activate(&browser, "Notes").await;
    browser.wait_for_text("Add note").await;
    browser.tab_to("name === 'text'").await;
    browser.type_text(TEXT).await;
    let is_guarded = "!dispatchEvent(new Event('beforeunload', { cancelable: true }))";
    assert_eq!(browser.evaluate(is_guarded).await, true);
    activate(&browser, "Add note").await;
    wait_for_notes(&browser, &[TEXT]).await;

    browser.open(&site.origin).await;
    browser.tab_to("name === 'search'").await;
    browser.type_text(&format!("FÜR curves{ENTER}")).await;
    browser.wait_for_text(TEXT).await;
    assert!(!browser.text("document.body.innerText").await.contains("rural"));
    browser.fill("[name=search]", "suburban").await;
    browser.click("Search").await;
    browser.wait_for_text("No campaign has all these words").await;

    browser.open(&format!("{}/{NOTES}", site.origin)).await;
    activate(&browser, "Edit this note").await;
    browser.fill("article textarea", "mine").await;
    assert_quiet(&browser, &site.origin).await;

    // Someone else saves first. Both texts must survive.
    let id = browser.text("document.querySelector('[name=id]').value").await;
    let theirs = site.form(NOTES, TOKEN, &[("id", &id), ("text", "theirs")]).send().await;
    assert_eq!(theirs.unwrap().status(), 303);
    activate(&browser, "Save").await;
    browser.wait_for_text("edited or deleted since it was read").await;
    assert_eq!(browser.console().await, Vec::<String>::new());
    activate(&browser, "Add note").await;
    wait_for_notes(&browser, &["mine", "theirs"]).await;
    activate(&browser, "Edit this note").await;
    activate(&browser, "Delete note").await;
    wait_for_notes(&browser, &["theirs"]).await;
    assert_quiet(&browser, &site.origin).await;
}

#[tokio::test]
async fn a_refused_note_comes_back_whole() {
    let site = Site::start(&[]).await;
    site.submit(&campaign("urban", "snr_db = 0")).await;
    let long = "x".repeat(20_001);
    for (page, reason) in [(NOTES, "the limit is 20000"), ("notes?campaign=gone", "no campaign")] {
        let reply = site.form(page, TOKEN, &[("text", &long)]).send().await.unwrap();
        let reply = reply.text().await.unwrap();
        assert!(reply.contains(reason) && reply.contains(&long), "{reason}");
    }
    assert!(!site.page(NOTES).await.contains("<article"));
}
