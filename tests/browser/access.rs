//! Who may see and change what.

use axum::Router;
use axum::response::Html;
use axum::routing::get;
use reqwest::{Method, RequestBuilder};

use crate::proxy;
use crate::site::{Site, TOKEN, campaign};
use crate::webdriver::Browser;

const PAGES: [&str; 11] = [
    "",
    "workers",
    "figures?campaign=kept",
    "points?campaign=kept",
    "failures?campaign=kept",
    "source?campaign=kept",
    "history?campaign=kept",
    "notes?campaign=kept",
    "?search=kept",
    "download?campaign=kept&what=folder",
    "download?campaign=kept&what=report",
];

async fn site(flags: &[&str]) -> Site {
    let site = Site::start(flags).await;
    site.submit(&campaign("kept", "snr_db = 0")).await;
    site
}

async fn status(request: RequestBuilder) -> u16 {
    request.send().await.unwrap().status().as_u16()
}

async fn assert_reads(site: &Site, token: &str, expected: u16) {
    for page in PAGES {
        assert_eq!(status(site.request(Method::GET, page, token)).await, expected, "{page}");
    }
}

/// Tries every change, each as `prepare` sends it.
async fn assert_changes_nothing(
    site: &Site,
    token: &str,
    prepare: fn(RequestBuilder) -> RequestBuilder,
) {
    let source = campaign("intruder", "snr_db = 0");
    for (page, fields) in [
        ("editor", [("source", source.as_str()), ("action", "submit")].as_slice()),
        ("act", &[("campaign", "kept"), ("action", "delete")]),
        ("sharing", &[("label", "intruder")]),
        ("notes?campaign=kept", &[("text", "intruder")]),
        ("revoke", &[("id", "1")]),
        ("readmit", &[("worker", "1")]),
    ] {
        assert_eq!(status(prepare(site.form(page, token, fields))).await, 403, "{page}");
    }
    let seen =
        site.page("").await + &site.page("sharing").await + &site.page("notes?campaign=kept").await;
    assert!(seen.contains("kept") && !seen.contains("intruder"));
}

#[tokio::test]
async fn a_stranger_is_sent_to_log_in_unless_the_dashboard_is_public() {
    for (flags, expected) in [([].as_slice(), 303), (&["--public"], 200)] {
        let site = site(flags).await;
        assert_reads(&site, "wrong", expected).await;
        assert_changes_nothing(&site, "wrong", |request| request).await;
        assert_eq!(status(site.request(Method::GET, "sharing", "wrong")).await, 303);
        assert_eq!(status(site.form("login", "", &[("token", "wrong")])).await, 403);
    }
}

#[tokio::test]
async fn a_viewer_link_reads_until_it_is_revoked() {
    let site = site(&[]).await;
    let page = site.form("sharing", TOKEN, &[("label", "a colleague")]).send().await.unwrap();
    let page = page.text().await.unwrap();
    let after = |marker| page.split(marker).nth(1).unwrap().split('"').next().unwrap();
    let (secret, id) = (after("login#token="), after("name=\"id\" value=\""));
    assert_reads(&site, secret, 200).await;
    assert_changes_nothing(&site, secret, |request| request).await;
    assert_eq!(status(site.form("revoke", TOKEN, &[("id", id)])).await, 303);
    assert_reads(&site, secret, 303).await;
}

#[tokio::test]
async fn an_admin_can_cancel_and_delete_and_then_finds_nothing() {
    let site = site(&[]).await;
    let act = |action| status(site.form("act", TOKEN, &[("campaign", "kept"), ("action", action)]));
    assert_eq!((act("cancel").await, act("explode").await), (303, 422));
    assert!(site.page("").await.contains("cancelled"));
    assert_eq!((act("delete").await, act("delete").await), (303, 404));
    assert_eq!(status(site.request(Method::GET, "figures?campaign=kept", TOKEN)).await, 404);
}

#[tokio::test]
async fn a_request_from_another_site_changes_nothing() {
    let site = site(&[]).await;
    assert_changes_nothing(&site, TOKEN, |it| it.header("sec-fetch-site", "same-site")).await;
    assert_changes_nothing(&site, TOKEN, |it| it.header("origin", "http://127.0.0.1:1")).await;
    assert_changes_nothing(&site, TOKEN, |it| it.header("origin", "null")).await;

    // Another port of the same host is the hardest case: the browser sends the cookie.
    let Some(browser) = Browser::start().await else { return };
    site.log_in(&browser).await;
    let bait = format!(
        "<form method=post action={}/act><input name=campaign value=kept>\
         <button name=action value=delete>Go</button></form>",
        site.origin
    );
    browser.open(&proxy::serve(Router::new().route("/", get(Html(bait)))).await).await;
    browser.click("Go").await;
    browser.wait_for_text("came from another site").await;
    assert!(site.page("").await.contains("kept"));
}
