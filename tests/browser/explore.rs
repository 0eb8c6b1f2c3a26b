//! Explore: the axes, zooming and panning, and taking a view away.

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::site::{Site, assert_quiet, campaign};
use crate::webdriver::{ARROW_RIGHT, ARROW_UP, Browser, CONTROL, ENTER, PLAIN_HOST, SHIFT};

const GRID: &str =
    "unicast_mcs = [4, 6]\nantennas = [1, 2]\nsnr_db = [0, 2, 4]\nstop = { errors = 20 }";
const PAGE: &str = "figure?campaign=first&figure=curves";
const COLOURS: &str =
    "[...document.querySelectorAll('.series')].map((it) => it.getAttribute('color'))";
const DRAWING: &str = "document.querySelector('.plot').innerHTML";

async fn finished_site() -> Site {
    let site = Site::start(&[]).await;
    site.run(&[&campaign("first", GRID)]).await;
    site
}

/// The values at the ends of the axis as it is drawn.
fn ends(letter: char) -> String {
    format!("document.querySelector('.frame').dataset.{letter}.split(' ').slice(2, 4).map(Number)")
}

async fn wait_for_x(browser: &Browser, [low, high]: [f64; 2]) {
    let is_near = format!("(end, n) => Math.abs(end - [{low}, {high}][n]) < 0.03");
    browser.wait_until(&format!("{}.every({is_near})", ends('x'))).await;
}

#[tokio::test]
async fn axes_zoom_and_pan_by_mouse_and_by_keyboard() {
    let Some(browser) = Browser::start().await else { return };
    let site = finished_site().await;
    site.log_in(&browser).await;
    browser.emulate_screen(1280, 640).await;
    browser.open(&format!("{}/{PAGE}", site.origin)).await;
    let is_in_view = "(it) => it.getBoundingClientRect().bottom < innerHeight";
    let parts = "[...document.querySelectorAll('.frame, .axis, #compare, [data-copy]')]";
    assert_eq!(browser.evaluate(&format!("{parts}.every({is_in_view})")).await, true);

    let colours = browser.evaluate(COLOURS).await;
    browser.click("Unicast MCS").await;
    browser.click("6").await;
    browser.wait_until(&format!("{COLOURS}.length === 2")).await;
    assert_eq!(browser.evaluate(COLOURS).await, json!([colours[2], colours[3]]));
    assert_ne!(colours[0], colours[2]);

    // Typing one end of a range keeps the other.
    browser.tab_to("name === 'x_max'").await;
    browser.type_text(&format!("3{ENTER}")).await;
    wait_for_x(&browser, [0.0, 3.0]).await;
    browser.click("+").await;
    wait_for_x(&browser, [0.5, 2.5]).await;
    browser.tab_to("dataset.zoom === 'out'").await;
    browser.press(ENTER).await;
    wait_for_x(&browser, [0.0, 3.0]).await;

    browser.tab_to("matches('.plot')").await;
    browser.press("+").await;
    browser.press_with(SHIFT, ARROW_RIGHT).await;
    wait_for_x(&browser, [0.9, 2.9]).await;
    let low = browser.evaluate(&ends('y')).await[0].take();
    browser.press_with(SHIFT, ARROW_UP).await;
    browser.wait_until(&format!("{}[0] > {low}", ends('y'))).await;
    browser.press("-").await;
    wait_for_x(&browser, [0.4, 3.4]).await;
    browser.press("0").await;
    wait_for_x(&browser, [0.0, 4.16]).await;

    browser.drag(".frame", [0.25, 0.75]).await;
    wait_for_x(&browser, [1.04, 3.12]).await;
    browser.tab_to("dataset.zoom === 'pan'").await;
    browser.press(ENTER).await;
    browser.drag(".frame", [0.25, 0.75]).await;
    wait_for_x(&browser, [0.0, 2.08]).await;
    browser.turn_wheel_with(CONTROL, ".frame", -120).await;
    wait_for_x(&browser, [0.347, 1.733]).await;
    browser.open(&browser.text("location.href").await).await;
    wait_for_x(&browser, [0.347, 1.733]).await;
    browser.click_on(".frame", 2).await;
    wait_for_x(&browser, [0.0, 4.16]).await;
    browser.drag_with(SHIFT, ".frame", [0.75, 0.25]).await;
    wait_for_x(&browser, [2.08, 6.24]).await;
    browser.tab_to("dataset.zoom === 'reset'").await;
    browser.press(ENTER).await;
    wait_for_x(&browser, [0.0, 4.16]).await;

    let scale = "document.querySelector('.frame').dataset.y.split(' ')[4]";
    browser.fill("[name=y_min]", &format!("-1{ENTER}")).await;
    browser.wait_for_text("needs two positive numbers").await;
    browser.tab_to("name === 'y_scale'").await;
    browser.type_text("li").await;
    browser.wait_until(&format!("{scale} === 'linear'")).await;
    browser.tab_to("name === 'y'").await;
    browser.type_text("Bit").await;
    browser.wait_until(&format!("{scale} === 'log'")).await;
    browser.tab_to("name === 'x'").await;
    browser.type_text("A").await;
    browser
        .wait_until(
            "document.querySelector('.plot svg').ariaLabel.endsWith('Bit error rate against Antennas')",
        )
        .await;
    let search = browser.text("location.search").await;
    assert_eq!(search, "?campaign=first&figure=curves&only.unicast_mcs=6&x=antennas&y=ber");
    assert_quiet(&browser, &site.origin).await;
}

#[tokio::test]
async fn nothing_fills_a_field_of_a_range_under_the_typing() {
    let Some(browser) = Browser::start().await else { return };
    let site = finished_site().await;
    site.log_in(&browser).await;
    browser.open(&format!("{}/{PAGE}", site.origin)).await;
    let listen = "document.addEventListener('refreshed', () => (window.isFresh = true))";
    browser.evaluate(listen).await;
    let wait_for_a_refresh = async || {
        browser.evaluate("window.isFresh = false").await;
        browser.wait_until("window.isFresh").await;
    };

    browser.click_on("[name=x_min]", 1).await;
    browser.type_text("1").await;
    browser.click_on("[name=x_max]", 1).await;
    wait_for_a_refresh().await;
    browser.type_text("3").await;
    browser.click_on("h1", 1).await;
    wait_for_x(&browser, [1.0, 3.0]).await;
    assert!(browser.text("location.search").await.ends_with("&x_min=1&x_max=3"));

    // The answer to one view comes while the next is being typed.
    browser.fill_in_addition("[name=x_max]", ".5").await;
    browser.evaluate("history.replaceState(null, '', location.search + '0')").await;
    wait_for_x(&browser, [1.0, 30.0]).await;
    browser.press(ENTER).await;
    wait_for_x(&browser, [1.0, 3.5]).await;

    browser.fill("[name=x_min]", ENTER).await;
    wait_for_x(&browser, [0.0, 4.16]).await;

    // An end that was filled in is replaced by what is typed there.
    browser.fill("[name=x_min]", &format!("2{ENTER}")).await;
    browser.wait_until("location.search.includes('x_min=2&x_max=')").await;
    browser.click_on("[name=x_max]", 1).await;
    browser.type_text("3").await;
    browser.press(ENTER).await;
    wait_for_x(&browser, [2.0, 3.0]).await;
    assert_quiet(&browser, &site.origin).await;
}

#[tokio::test]
async fn a_view_is_copied_and_downloaded() {
    let Some(browser) = Browser::start().await else { return };
    let site = finished_site().await;
    let view = format!("{PAGE}&only.unicast_mcs=6&x_min=1&x_max=5&y_scale=linear");
    let plain = site.origin.replace("127.0.0.1", PLAIN_HOST);
    for (origin, has_clipboard) in [(&plain, false), (&site.origin, true)] {
        site.log_in_at(&browser, origin).await;
        browser.open(&format!("{origin}/{view}")).await;
        assert_eq!(browser.evaluate("'clipboard' in navigator").await, has_clipboard);
        browser.tab_to("matches('[data-copy-link]')").await;
        browser.press(ENTER).await;
        browser.wait_for_text("Copied").await;
        assert_eq!(browser.evaluate("document.activeElement.innerText").await, "Copy link");
        browser.open(origin).await;
        browser.tab_to("name === 'search'").await;
        browser.press_with(CONTROL, "v").await;
        assert_eq!(browser.text("document.activeElement.value").await, format!("{origin}/{view}"));
        if !has_clipboard {
            paste_the_block(&browser, &format!("{origin}/{view}")).await;
        }
        assert_quiet(&browser, origin).await;
    }

    browser.open(&format!("{}/{view}", site.origin)).await;
    browser.tab_to("innerText === 'Rows'").await;
    browser.press(ENTER).await;
    let all = site.page("download?campaign=first&what=study&study=curves&format=csv").await;
    let mut lines: Vec<&str> = all.lines().collect();
    let mcs = lines[0].split(',').position(|name| name == "unicast_mcs").unwrap();
    lines.retain(|line| line.split(',').nth(mcs) != Some("4"));
    let filtered = String::from_utf8(browser.downloaded("curves.csv").await).unwrap();
    assert_eq!((filtered.lines().collect::<Vec<_>>(), lines.len()), (lines.clone(), 7));

    browser.tab_to("name === 'style'").await;
    browser.press("I").await;
    browser.wait_until("!document.querySelector('.plot').textContent.includes('Conditions')").await;
    browser.tab_to("name === 'conditions'").await;
    browser.press(" ").await;
    browser.wait_until("document.querySelector('.plot').textContent.includes('Conditions')").await;
    browser.tab_to("innerText === 'Source'").await;
    browser.press(ENTER).await;
    browser.tab_to("innerText === 'pgfplots'").await;
    browser.press(ENTER).await;
    let source = String::from_utf8(browser.downloaded("curves.plot.tex").await).unwrap();
    assert!(source.contains("xmin=1, xmax=5"), "{source}");

    browser.tab_to("innerText === 'Download'").await;
    browser.press(ENTER).await;
    browser.tab_to("innerText === 'Whole folder (ZIP)'").await;
    browser.press(ENTER).await;
    let mut zip = zip::ZipArchive::new(Cursor::new(browser.downloaded("first.zip").await)).unwrap();
    let folder = site.export("first");
    let files = files_in(&folder);
    assert_eq!(zip.len(), files.len());
    for file in files {
        let name = format!("first/{}", file.strip_prefix(&folder).unwrap().display());
        let mut packed = Vec::new();
        zip.by_name(&name).unwrap().read_to_end(&mut packed).unwrap();
        assert!(packed == std::fs::read(file).unwrap(), "{name} differs");
    }
    assert_quiet(&browser, &site.origin).await;
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

/// Hides a series, copies the block, and pastes it at the end of the campaign's file.
async fn paste_the_block(browser: &Browser, view: &str) {
    browser.open(view).await;
    browser.click_on(".legend-entry", 1).await;
    browser.wait_until(&format!("{COLOURS}.length === 1")).await;
    let drawing = browser.evaluate(DRAWING).await;
    browser.click("Show the block").await;
    browser.tab_to("matches('[data-copy]')").await;
    browser.press(ENTER).await;
    browser.wait_for_text("Copied").await;
    browser.click("Edit").await;
    browser.fill_in_addition("textarea", "\n").await;
    browser.press_with(CONTROL, "v").await;
    browser.click("Submit").await;
    browser.click("Explore").await;
    browser.wait_until("location.search.endsWith('figure=curves-view')").await;
    browser.wait_until(&format!("{DRAWING} === {drawing}")).await;
}

/// One study of each model, and declared figures that use the other keys.
const EVERY_MODEL: &str = r#"
[[study]]
name = "nr"
kind = "bler"
model = "nr-link"
layer = "unicast"
scheme = "om"
unicast_prbs = 1
unicast_mcs = [2, 4]
snr_db = [-3, 0]
stop = { errors = 10 }

[[study]]
name = "cell"
kind = "mu-capacity"
users = [2, 3]
share = [0.2, 0.5]
realisations = 4

[[figure]]
name = "gain \"1\""
study = "curves"
caption = "Two antennas against one"
filter.antennas = 2
divided_by = { antennas = 1 }
series = "unicast_mcs"
y_label = 'BLER \ BLER'

[[figure]]
name = "read"
study = ["curves", "nr"]
at = { snr_db = 0 }
x = "unicast_mcs"
y_range = [1e-3, 1]

[[figure]]
name = "dressed"
study = "curves"
title = 'BLER at $\alpha$'
legend = "top-left"
only.antennas = 1
hide = "unicast MCS = 4, antennas = 1"
curve = [{ where.unicast_mcs = 6, label = '$M = {unicast_mcs}$' }]
overlay = [{ label = "Measured", points = [[0, 0.5], [4, 1e-1]] }]
"#;

#[tokio::test]
async fn the_block_of_any_view_draws_that_view() {
    let site = Site::start(&[]).await;
    let mut source = campaign("first", GRID) + EVERY_MODEL;
    site.run(&[&source]).await;
    let views = [
        "curves&x=bler&y=snr_db&conditions=off",
        "curves&only.antennas=2&hide=unicast+MCS+%3D+4%2C+antennas+%3D+2&y_min=0.01&y_max=1.5",
        "nr&y=throughput_mbps&x=unicast_mcs&x_scale=log",
        "cell&x=share&only.users=3",
        "gain+%221%22&only.unicast_mcs=6&y_scale=linear",
        "gain+%221%22&x=unicast_mcs&y=ber",
        "dressed&x_min=-1&x_max=3",
        "dressed&declared=off&hide=Measured&style=ieee&conditions=on",
        "dressed&x=unicast_mcs",
        "read&only.model=lte-link&x=antennas",
    ];
    let drawing = async |view: &str| {
        site.page(&format!("download?campaign=first&what=figure&format=svg&figure={view}")).await
    };
    let mut expected = Vec::new();
    for (number, view) in views.into_iter().enumerate() {
        let page = site.page(&format!("figure?campaign=first&figure={view}")).await;
        let block = page.split("[[figure]]\n").nth(1).unwrap().split("</textarea>").next().unwrap();
        let keys = block.replace("&quot;", "\"");
        source += &format!("[[figure]]\nname = {}\n", Value::from(number.to_string()));
        source += keys.split_once('\n').unwrap().1;
        let changed = drawing(view).await;
        assert!(changed.contains("class=\"point\""), "{view}");
        assert!(changed != drawing(view.split('&').next().unwrap()).await, "{view}");
        expected.push(changed);
    }
    site.submit(&source).await;
    for (number, expected) in expected.into_iter().enumerate() {
        assert!(drawing(&number.to_string()).await == expected, "{}\n{source}", views[number]);
    }
}
