//! What the editor says about a file as it is typed, and when it is submitted.

use crate::site::{Site, campaign};
use crate::webdriver::Browser;

#[tokio::test]
async fn warnings_and_corrected_lines_show_in_the_editor() {
    let Some(browser) = Browser::start().await else { return };
    let site = Site::start(&[]).await;
    site.log_in(&browser).await;
    browser.open(&format!("{}/editor", site.origin)).await;

    browser.fill("textarea", &campaign("c", "snr_db = 0:2:10")).await;
    browser
        .wait_until("document.querySelector('.correction')?.innerText.includes('step = 2')")
        .await;

    let unused = "snr_db = 0\nchannel = \"eva\"\ndelay_spread_ns = 300";
    browser.fill("textarea", &campaign("c", unused)).await;
    browser.wait_for_text("has 1 warning").await;
    browser.click("Go to line 10").await;
    browser.wait_until("document.querySelector('.fault.warning:not([hidden])')").await;
    assert_eq!(browser.text("document.querySelector('textarea').ariaInvalid").await, "false");
}

#[tokio::test]
async fn a_file_that_was_submitted_meanwhile_is_replaced_only_knowingly() {
    let Some(browser) = Browser::start().await else { return };
    let site = Site::start(&[]).await;
    let file = |name: &str, snr_db: u8| campaign(name, &format!("snr_db = {snr_db} # <b>"));
    let stored =
        async |name: &str| site.page(&format!("download?campaign={name}&what=source")).await;
    let typed = "document.querySelector('textarea').value";
    site.submit(&file("old", 0)).await;
    site.log_in(&browser).await;

    // The name was the editor's own campaign's, or was still free.
    for (page, name) in [("editor?campaign=old", "old"), ("editor", "new")] {
        browser.open(&format!("{}/{page}", site.origin)).await;
        browser.fill("textarea", &file(name, 1)).await;
        for theirs in [2, 3] {
            site.submit(&file(name, theirs)).await;
            browser.click(if theirs == 2 { "Submit" } else { "Submit all the same" }).await;
            browser.wait_for_text(&format!("− snr_db = {theirs} # <b>")).await;
            browser.wait_for_text("+ snr_db = 1 # <b>").await;
            assert_eq!(browser.text(typed).await, file(name, 1));
            assert_eq!(stored(name).await, file(name, theirs));
        }
        assert!(browser.evaluate("history.state").await.is_null(), "a reload would lose the text");
        site.submit(&file("unrelated", 9)).await;
        browser.click("Submit all the same").await;
        browser.wait_until("location.pathname.endsWith('figures')").await;
        assert_eq!(stored(name).await, file(name, 1));
    }

    // Back brings the typed text into a page that is fetched anew.
    browser.open(&format!("{}/editor?campaign=old", site.origin)).await;
    browser.fill("textarea", &file("old", 4)).await;
    browser.click("Submit").await;
    browser.wait_until("location.pathname.endsWith('figures')").await;
    site.submit(&file("old", 5)).await;
    browser.evaluate("history.back()").await;
    browser.wait_until(&format!("{typed}.includes('snr_db = 4')")).await;
    browser.click("Submit").await;
    browser.wait_for_text("− snr_db = 5").await;
}
