//! What the editor says about a file as it is typed.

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
