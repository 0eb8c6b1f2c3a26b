//! Names stay text.

use serde_json::json;

use crate::site::{Site, assert_quiet, campaign};
use crate::webdriver::Browser;

const NAME: &str = "=1+1 ../<script>window.ran=1</script></textarea> \"a\" 'b' 5%_ 電波&x=1";

#[tokio::test]
async fn in_pages_figures_and_file_names() {
    let Some(browser) = Browser::start().await else { return };
    let site = Site::start(&[]).await;
    let source = campaign(NAME, "unicast_mcs = 4\nsnr_db = 0")
        .replace("\"curves\"", &json!(NAME).to_string());
    site.submit(&source).await;
    let _worker = site.worker();
    site.log_in(&browser).await;
    browser.click(NAME).await;
    browser.wait_until("document.querySelector('.point')").await;

    for (link, arrival) in
        [("Explore", "figure"), ("Points", "points"), ("File", "source"), ("Edit", "editor")]
    {
        if link == "File" {
            browser.click("CSV").await;
        }
        browser.click(link).await;
        browser
            .wait_until(&format!(
                "location.pathname === '/{arrival}' && document.readyState === 'complete'"
            ))
            .await;
        assert_eq!(
            browser.evaluate("[document.scripts.length, window.ran]").await,
            json!([1, null])
        );
        if link != "Edit" {
            assert_eq!(browser.text("document.querySelector('h1').textContent").await, NAME);
        }
    }
    assert_eq!(browser.text("document.querySelector('textarea').value").await, source);
    let stem = bmust_dashboard::file_stem(NAME);
    assert!(!stem.contains(['/', '<', '"']) && stem.contains("電波"), "{stem}");
    assert!(browser.downloaded(&format!("{stem}.csv")).await.starts_with(b"layer,"));
    assert_quiet(&browser, &site.origin).await;
}
