//! Explore, for figures of other types than lines and of several results.

use crate::site::{Site, assert_quiet, campaign};
use crate::webdriver::{Browser, ENTER};

const LINES: &str = r#"unicast_mcs = [4, 6]
snr_db = [0, 1, 4]
stop = { errors = 20, max_blocks = 500 }
[[figure]]
name = "both"
y = ["bler", "ber"]
intervals = "band"
[[figure.curve]]
y = "ber"
colour = "red"
marker = "none"
[[figure]]
name = "map"
type = "heatmap"
"#;

/// The text between two marks of a page.
fn between<'a>(page: &'a str, [from, to]: [&str; 2]) -> &'a str {
    page.split_once(from).unwrap().1.split_once(to).unwrap().0
}

#[tokio::test]
async fn the_block_of_any_view_draws_that_view() {
    let (site, source) = (Site::start(&[]).await, campaign("first", LINES));
    site.run(&[&source]).await;
    let views = [
        "both",
        "both&type=bars&x_min=0&x_max=2",
        "both&y=bler&intervals=none",
        "map&z=ber&z_scale=linear&z_min=0&z_max=1",
        "map&x=unicast_mcs",
    ];
    for view in views {
        let page = site.page(&format!("figure?campaign=first&figure={view}")).await;
        let block =
            between(&page, ["The figure's block\">", "</textarea>"]).replace("&quot;", "\"");
        site.run(&[&format!("{source}{block}")]).await;
        let name = between(&block, ["name = \"", "\""]);
        let pasted = site.page(&format!("figure?campaign=first&figure={name}")).await;
        let [shown, pasted] =
            [&page, &pasted].map(|it| between(it, ["class=\"background\"", "</svg>"]));
        assert!(shown == pasted && shown.contains("data-tip"), "{block}");
        site.run(&[&source]).await;
    }
}

#[tokio::test]
async fn each_result_of_two_campaigns_has_its_differences() {
    let site = Site::start(&[]).await;
    let second = campaign("second", &format!("antennas = 1\n{LINES}"));
    site.run(&[&campaign("first", LINES), &second]).await;
    let view = "campaign=first&compare=second&figure";
    let pairs = site.page(&format!("download?what=differences&{view}=both")).await;
    assert!(pairs.starts_with("y,unicast_mcs,snr_db,value,"), "{pairs}");
    let count = |result: &str| pairs.lines().filter(|line| line.starts_with(result)).count();
    assert_eq!([count("bler,"), count("ber,")], [6, 6]);
    let map = site.page(&format!("figure?{view}=map")).await;
    assert!(map.contains("Shown: only first") && map.contains("Differences: first − second"));
}

#[tokio::test]
async fn a_heat_map_has_tips_and_a_third_axis_and_lines_turn_into_bars() {
    let Some(browser) = Browser::start().await else { return };
    let site = Site::start(&[]).await;
    site.run(&[&campaign("first", LINES)]).await;
    site.log_in(&browser).await;
    browser.open(&format!("{}/figure?campaign=first&figure=map", site.origin)).await;
    browser.hover(".cell").await;
    browser.wait_until("document.getElementById('tip').innerText.includes('BLER = ')").await;
    browser.fill("[name=z_min]", "0.5").await;
    browser.fill("[name=z_max]", &format!("0.6{ENTER}")).await;
    browser.wait_for_text("Cells beyond the colour bar").await;

    browser.open(&format!("{}/figure?campaign=first&figure=both", site.origin)).await;
    browser.tab_to("name === 'type'").await;
    browser.type_text("B").await;
    browser.wait_until("document.querySelectorAll('.series .bar').length === 12").await;
    assert!(!browser.text("location.search").await.contains("y="));
    assert_quiet(&browser, &site.origin).await;
}
