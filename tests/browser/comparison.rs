//! Two campaigns or revisions as pairs, and the history of revisions.

use serde_json::json;

use crate::site::{Site, assert_quiet, campaign};
use crate::webdriver::{Browser, ENTER};

fn all(selector: &str, property: &str) -> String {
    format!("[...document.querySelectorAll('{selector}')].map((it) => it.{property})")
}

async fn wait_for_relations(browser: &Browser, expected: &[&str]) {
    let cells = all("#differences tbody td:last-child", "innerText");
    browser.wait_until(&format!("{cells}.join() === {}", json!(expected.join(",")))).await;
}

#[tokio::test]
async fn revisions_and_campaigns_are_compared_as_pairs() {
    let Some(browser) = Browser::start().await else { return };
    let site = Site::start(&[]).await;
    let file = |name, keys| campaign(name, &format!("unicast_mcs = [4, 6]\n{keys}"));
    let first = file("link", "snr_db = [0, 40]\nstop = { errors = 20, max_blocks = 200 }");
    let second = first.replace("[0, 40]", "[0, 2, 40]");
    let other = second.replace("\"link\"", "\"dipole\"") + "antennas = 1\n";
    site.run(&[&first.replace("= 200", "= 150"), &first, &second, &other]).await;
    site.log_in(&browser).await;

    browser.click("link").await;
    browser.tab_to("innerText === 'History'").await;
    browser.press(ENTER).await;
    browser.wait_for_text("Revision 3 (current)").await;
    let added = browser.evaluate(&all(".diff ins", "innerText")).await;
    assert_eq!(
        added,
        json!(["+ snr_db = [0, 2, 40]", "+ stop = { errors = 20, max_blocks = 200 }"])
    );
    browser.tab_to("innerText === 'Compare with 2'").await;
    browser.press(ENTER).await;
    browser.wait_for_text("− snr_db = [0, 40]").await;
    browser.click("Explore").await;
    wait_for_relations(&browser, &["identical"; 4]).await;
    browser.wait_for_text("With no counterpart: 2 points of revision 3.").await;
    let differences = browser.evaluate(&all("#differences td:nth-child(4)", "innerText")).await;
    assert_eq!(differences, json!(["0", "–", "0", "–"]));

    browser.tab_to("name === 'compare_revision'").await;
    browser.type_text("Revision 1").await;
    wait_for_relations(&browser, &["shared draws"; 4]).await;
    browser.tab_to("name === 'compare'").await;
    browser.type_text("d").await;
    wait_for_relations(&browser, &["independent"; 6]).await;
    browser.wait_for_text("− antennas = 1").await;
    let colours = browser.evaluate(&all(".series", "getAttribute('color')")).await;
    assert!(colours[0] == colours[2] && colours[1] == colours[3] && colours[0] != colours[1]);

    browser.tab_to("innerText === 'Differences (CSV)'").await;
    browser.press(ENTER).await;
    let file = browser.downloaded("curves-differences.csv").await;
    let mut rows = csv::Reader::from_reader(&file[..]).into_deserialize();
    let row: std::collections::HashMap<String, String> = rows.next().unwrap().unwrap();
    let number = |name: &str| row[name].parse::<f64>().unwrap();
    assert!((number("bler") - number("other_bler") - number("bler_difference")).abs() < 1e-12);
    assert!(number("bler_difference_high") < 0.0 && number("bler_ratio_high") < 1.0, "{row:?}");

    // An earlier revision has its own pages, and its file can be brought back.
    browser.click("History").await;
    browser.wait_for_text("Revision 3 (current)").await;
    site.submit(&format!("{second}# again")).await;
    browser.wait_until("document.querySelectorAll('.diff ins').length === 3").await;
    browser.click("Revision 2").await;
    browser.wait_for_text("This is revision 2").await;
    assert_eq!(browser.evaluate("document.querySelectorAll('.point').length").await, 4);
    browser.click("History").await;
    browser.tab_to("innerText === 'Restore'").await;
    browser.press(ENTER).await;
    browser
        .wait_until(&format!("document.querySelector('textarea')?.value === {}", json!(second)))
        .await;
    assert_quiet(&browser, &site.origin).await;
}
