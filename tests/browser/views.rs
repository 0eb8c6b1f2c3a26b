//! Looking at results: tips, series, filters, overlays, sorting, the keyboard and a phone.

use crate::site::{Site, assert_quiet, campaign};
use crate::webdriver::{ARROW_RIGHT, Browser, ENTER};

async fn wait_for_points(browser: &Browser, count: usize) {
    browser
        .wait_until(&format!("document.querySelectorAll('.plot .point').length === {count}"))
        .await;
}

#[tokio::test]
async fn a_view_can_be_changed_and_has_its_own_address() {
    let Some(browser) = Browser::start().await else { return };
    let site = Site::start(&[]).await;
    let grid = "unicast_mcs = [4, 6]\nantennas = [1, 2]\nsnr_db = [0, 3]\nstop = { errors = 20 }";
    site.submit(&campaign("first", grid)).await;
    let _worker = site.worker();
    site.log_in(&browser).await;
    browser.click("first").await;
    browser.click("Clone").await;
    browser.click("Submit").await;
    browser.wait_for_text("first copy").await;
    browser.wait_for_text("finished").await;
    browser.open(&format!("{}/figure?campaign=first&figure=curves", site.origin)).await;
    wait_for_points(&browser, 8).await;

    browser.hover(".point").await;
    browser.wait_until("document.getElementById('tip').innerText.includes('BLER')").await;
    browser.tab_to("matches('.plot')").await;
    let tip = browser.text("document.getElementById('tip').innerText").await;
    browser.press(ARROW_RIGHT).await;
    assert_ne!(browser.text("document.getElementById('tip').innerText").await, tip);

    browser.click("Antennas").await;
    browser.click("2").await;
    wait_for_points(&browser, 4).await;
    browser
        .click(&browser.text("document.querySelector('.toggles input').dataset.label").await)
        .await;
    wait_for_points(&browser, 2).await;
    browser.open(&browser.text("location.href").await).await;
    wait_for_points(&browser, 2).await;
    browser.tab_to("name === 'compare'").await;
    browser.press("f").await;
    browser.wait_until("document.querySelector('[data-series^=\"first copy\"] .point')").await;
    browser.evaluate("history.back()").await;
    wait_for_points(&browser, 2).await;

    browser.click("Points").await;
    for first_snr in ["0", "3"] {
        browser.tab_to("matches('th a[href*=\"sort=snr_db\"]')").await;
        browser.press(ENTER).await;
        let cell = "document.querySelector('tbody tr').cells[document.querySelector('[aria-sort]')?.cellIndex]";
        browser.wait_until(&format!("{cell}?.innerText === '{first_snr}'")).await;
    }

    browser.emulate_screen(360, 740).await;
    let of_campaign = [
        "figures?",
        "figure?figure=curves&compare=first+copy&",
        "points?",
        "source?",
        "history?",
        "notes?",
        "editor?",
    ];
    let pages = of_campaign.map(|page| format!("{page}campaign=first"));
    for page in pages.iter().map(String::as_str).chain(["", "workers", "sharing"]) {
        browser.open(&format!("{}/{page}", site.origin)).await;
        let width = browser.evaluate("document.documentElement.scrollWidth").await;
        assert!(width.as_u64().unwrap() <= 360, "{page} is {width} wide");
    }
    assert_quiet(&browser, &site.origin).await;
}

#[tokio::test]
async fn a_page_grows_with_what_it_shows_and_not_with_the_campaign() {
    let site = Site::start(&[]).await;
    for (name, last_snr_db) in [("small", 1), ("large", 50)] {
        let snrs = format!("snr_db = {{ from = 0.005, to = {last_snr_db}, step = 0.005 }}");
        site.submit(&campaign(name, &snrs)).await;
    }
    let large = site.page("points?campaign=large").await;
    assert!(large.contains("1 to 100 of 10,000"));
    assert!(large.len() < 2 * site.page("points?campaign=small").await.len());

    let version = large.split("data-version=\"").nth(1).unwrap().split('"').next().unwrap();
    let again = site.request(reqwest::Method::GET, "points?campaign=large", crate::site::TOKEN);
    let again = again.header("bmust-held", version).send().await.unwrap().text().await.unwrap();
    assert!(again.contains(version) && !again.contains("<table"));
}
