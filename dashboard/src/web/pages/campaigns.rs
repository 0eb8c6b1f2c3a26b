//! The list of campaigns, and the search over them.

use std::collections::BTreeMap;

use bmust_common::wire::{CampaignState, CampaignStatus, Control, NoticeKind};
use maud::{Markup, html};

use crate::web::address::Address;
use crate::web::error::PageError;
use crate::web::format;
use crate::web::layout::{Page, Paging, Section, empty};
use crate::web::visit::Visit;

const PER_PAGE: usize = 50;

pub(in crate::web) async fn list(visit: Visit) -> Result<Page, PageError> {
    let words = visit.address.get("search").filter(|words| !words.trim().is_empty());
    let (campaigns, excerpts): (Vec<CampaignStatus>, Vec<Vec<String>>) = match words {
        Some(words) => {
            let hits = visit.app.coordinator.search(words).await?;
            hits.into_iter().map(|hit| (hit.status, hit.excerpts)).unzip()
        }
        None => (visit.app.coordinator.campaigns().await?, Vec::new()),
    };
    let paging = Paging::new(&visit.address, PER_PAGE, campaigns.len());
    let waiting = waiting_work(&visit, &campaigns[paging.range()]).await;
    let mut rows = Vec::new();
    for index in paging.range() {
        // A campaign that was deleted meanwhile has no doubts.
        let doubts = visit.app.coordinator.doubts(&campaigns[index]).await.unwrap_or_default();
        let excerpts = excerpts.get(index).map_or(&[][..], Vec::as_slice);
        rows.push(row(&campaigns[index], excerpts, !doubts.is_empty()));
    }
    let content = html! {
        div.row.spread {
            h1 { "Campaigns" }
            form.row.search role="search" action="./" {
                input.grow type="search" name="search" value=[words] maxlength="200"
                    placeholder="Name, note or file" aria-label="Search the campaigns";
                button { "Search" }
                @if visit.can_change() { a #new .button.primary href="editor" { "New campaign" } }
            }
        }
        (waiting)
        @if campaigns.is_empty() && words.is_some() {
            (empty("No campaign has all these words", html! { a.button href="./" { "All campaigns" } }))
        } @else if campaigns.is_empty() {
            (empty("No campaigns yet", html! {
                p { "An admin can start one here, or with " code { "bmust submit" } "." }
            }))
        } @else {
            section.card.flush { table.records {
                thead { tr {
                    th { "Name" } th { "State" } th { "Progress" }
                    th.number { "Time left" } th.number { "CPU time" } th.number { "Failed points" }
                } }
                tbody { @for row in rows { (row) } }
            } }
            (paging.links())
        }
    };
    let page = Page::new("Campaigns", visit.visitor, content).under(Section::Campaigns);
    // A search reads every file, which is too much to do every two seconds.
    Ok(if words.is_some() { page } else { page.live() })
}

/// Says which of these campaigns wait for a worker, with one line for each reason.
pub(super) async fn waiting_work(visit: &Visit, campaigns: &[CampaignStatus]) -> Markup {
    let mut names_by_reason: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for status in campaigns.iter().filter(|status| status.state == CampaignState::Running) {
        // A campaign that was deleted meanwhile has no notices.
        let notices = visit.app.coordinator.notices(&status.name).await.unwrap_or_default();
        for notice in notices.into_iter().filter(|notice| notice.kind == NoticeKind::NoWorker) {
            names_by_reason.entry(notice.message).or_default().push(&status.name);
        }
    }
    html! { @for (reason, names) in names_by_reason {
        p.notice.warn { strong { (names.join(", ")) ": " } (with_code(&reason)) }
    } }
}

/// A message whose commands stand between backticks.
pub(super) fn with_code(message: &str) -> Markup {
    html! { @for (index, part) in message.split('`').enumerate() {
        @if index % 2 == 1 { code { (part) } } @else { (part) }
    } }
}

fn row(status: &CampaignStatus, excerpts: &[String], is_in_doubt: bool) -> Markup {
    let page = |page| Address::page(page).with("campaign", &status.name);
    html! { tr {
        th scope="row" {
            a href=(page("figures")) { (status.name) }
            @for excerpt in excerpts { p.excerpt.small.muted { (excerpt) } }
        }
        td { (badge(status.state)) @if is_in_doubt { " " span.badge.warn { "in doubt" } } }
        td.wide { (meter(status)) }
        td.number data-label="Time left" { (time_left(status)) }
        td.number data-label="CPU time" { (format::cpu_time(status.cpu_seconds)) }
        td.number data-label="Failed points" {
            @if status.failed_points > 0 {
                a.bad href=(page("failures")) { (format::count(status.failed_points)) }
            }
        }
    } }
}

pub(super) fn badge(state: CampaignState) -> Markup {
    let tone = match state {
        CampaignState::Running => "busy",
        CampaignState::Paused => "warn",
        CampaignState::Cancelled => "muted",
        CampaignState::Finished => "good",
        CampaignState::Failed => "bad",
    };
    html! { span class={ "badge state " (tone) } { (state.as_str()) } }
}

pub(super) fn meter(status: &CampaignStatus) -> Markup {
    html! { div.meter {
        progress value=(format!("{:.3}", status.progress)) aria-label="Progress" {}
        span { (format::percent(status.progress)) }
    } }
}

pub(super) fn time_left(status: &CampaignStatus) -> String {
    let seconds = status.seconds_left.filter(|_| status.state == CampaignState::Running);
    seconds.map(format::duration).unwrap_or_default()
}
