//! The frame of a campaign's pages, its plainer pages, and the changes that admins make to it.

use axum::extract::State;
use bmust_common::wire::{Action, CampaignState, CampaignStatus, Control};
use maud::{Markup, html};
use serde::Deserialize;

use super::campaigns::{badge, meter, time_left};
use super::download::{file, table_links};
use crate::Table;
use crate::web::address::Address;
use crate::web::layout::{Page, Paging, Section, empty, scrolling, tab};
use crate::web::library::Opened;
use crate::web::live::Visit;
use crate::web::problem::{Form, Problem};
use crate::web::{App, format};

const TABLES_PER_PAGE: usize = 6;
const SHOWN_FAILURES: u32 = 200;

impl Visit {
    pub(super) async fn campaign(&self) -> Result<Opened, Problem> {
        self.app.open(self.address.get("campaign")).await
    }

    /// Another page of the same campaign.
    pub(super) fn sibling(&self, page: &str) -> Address {
        self.address.retaining(|key| key == "campaign").on(page)
    }

    /// A page of a campaign, under the tab of the page `current`.
    pub(super) fn framed(&self, opened: &Opened, current: &str, content: Markup) -> Page {
        let status = &opened.status;
        let entry =
            |page, label: &str| tab(&self.sibling(page), html! { (label) }, page == current);
        let fact = |term: &str, value: String| html! { div { dt { (term) } dd { (value) } } };
        let content = html! {
            header.card.stack {
                div.row.spread {
                    div.row { h1 { (status.name) } (badge(status.state)) }
                    div.row { (self.controls(status)) }
                }
                (meter(status))
                dl.facts {
                    (fact("Tasks done", format!("{} of {}", format::count(status.tasks_done), format::count(status.tasks))))
                    (fact("CPU time", format::cpu_time(status.cpu_seconds)))
                    @if status.state == CampaignState::Running {
                        @let left = Some(time_left(status)).filter(|left| !left.is_empty());
                        (fact("Time left", left.unwrap_or_else(|| "waiting for results".into())))
                    }
                }
            }
            nav.tabs aria-label="Campaign" {
                (entry("figures", "Figures"))
                @if !opened.campaign.presentation.tables.is_empty() { (entry("tables", "Tables")) }
                (entry("points", "Points"))
                @if status.failed_points > 0 {
                    (entry("failures", &format!("Failures ({})", format::count(status.failed_points))))
                }
                (entry("source", "File"))
            }
            div.stack { (content) }
        };
        Page::new(&status.name, self.visitor, content).under(Section::Campaigns).live()
    }

    fn controls(&self, status: &CampaignStatus) -> Markup {
        use CampaignState::{Cancelled, Paused, Running};
        let fields = html! {
            input type="hidden" name="campaign" value=(status.name);
            input type="hidden" name="next" value=(self.address);
        };
        let button =
            |action: &str, label: &str| html! { button name="action" value=(action) { (label) } };
        html! {
            @if self.visitor.is_admin() {
                form.row method="post" action="act" {
                    (fields)
                    @if status.state == Running { (button("pause", "Pause")) }
                    @if matches!(status.state, Paused | Cancelled) { (button("resume", "Resume")) }
                    @if matches!(status.state, Running | Paused) { (button("cancel", "Cancel")) }
                    @if status.failed_points > 0 { (button("retry", "Retry failed points")) }
                }
                a.button href=(self.sibling("editor")) { "Edit" }
                a #clone .button href=(self.sibling("editor").with("clone", true)) { "Clone" }
                details.menu.end {
                    summary.button.drop { "Delete" }
                    div.stack.tight {
                        p.small { "This removes its results, unless another campaign shares them." }
                        form method="post" action="act" {
                            (fields)
                            button.danger name="action" value="delete" { "Delete for good" }
                        }
                    }
                }
            }
            details.menu.end {
                summary.button.drop { "Download" }
                div {
                    @for (what, label) in [("report", "Report (HTML)"), ("manifest", "Manifest (JSON)"), ("source", "Campaign file")] {
                        a.choice href=(file(&self.sibling("download"), what)) { (label) }
                    }
                }
            }
        }
    }
}

pub(in crate::web) async fn tables(visit: Visit) -> Result<Page, Problem> {
    let opened = visit.campaign().await?;
    let specs = &opened.campaign.presentation.tables;
    let paging = Paging::new(&visit.address, TABLES_PER_PAGE, specs.len());
    let mut cards = Vec::new();
    for spec in &specs[paging.range()] {
        let view = visit.sibling("tables").with("table", &spec.name);
        let prepare = async {
            let (results, spec) =
                (opened.results(&visit.app, &spec.studies()).await?, spec.clone());
            Ok(move || Table::new(&spec, &results.borrowed()).html())
        };
        let table = visit.part(&view, opened.version(&spec.studies()), prepare).await?;
        cards.push(html! { section.card.flush {
            header.row.spread { h2 { (spec.title) } (table_links(&view, "table")) }
            div.dense { (scrolling(&spec.title, table)) }
            @if !spec.caption.is_empty() { footer.muted.small { (spec.caption) } }
        } });
    }
    Ok(visit.framed(&opened, "tables", html! { @for card in cards { (card) } (paging.links()) }))
}

pub(in crate::web) async fn failures(visit: Visit) -> Result<Page, Problem> {
    let opened = visit.campaign().await?;
    let failures = visit.app.coordinator.failures(&opened.status.name, SHOWN_FAILURES).await?;
    let content = html! {
        @if failures.is_empty() { (empty("No point has failed", html! {})) } @else {
            section.card.flush {
                table.records {
                    thead { tr { th { "Study" } th { "Point" } th { "Reason" } } }
                    tbody { @for failure in &failures { tr {
                        th scope="row" { (failure.study) }
                        td.wide { (failure.point) }
                        td.wide.reason { (failure.reason) }
                    } } }
                }
                @if opened.status.failed_points > SHOWN_FAILURES.into() {
                    footer.muted.small { "These are the first " (SHOWN_FAILURES) "." }
                }
            }
        }
    };
    Ok(visit.framed(&opened, "failures", content))
}

pub(in crate::web) async fn source(visit: Visit) -> Result<Page, Problem> {
    let opened = visit.campaign().await?;
    let text = scrolling("Campaign file", html! { pre.source { (opened.campaign.source) } });
    Ok(visit.framed(&opened, "source", html! { section.card.flush { (text) } }))
}

#[derive(Deserialize)]
pub(in crate::web) struct Order {
    campaign: String,
    action: Change,
    #[serde(default)]
    next: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Change {
    Delete,
    #[serde(untagged)]
    Act(Action),
}

pub(in crate::web) async fn act(
    State(app): State<App>,
    Form(order): Form<Order>,
) -> Result<Address, Problem> {
    match order.action {
        Change::Delete => {
            app.coordinator.delete(&order.campaign).await?;
            Ok(Address::home())
        }
        Change::Act(action) => {
            app.coordinator.act(&order.campaign, action).await?;
            Ok(Address::parse(&order.next))
        }
    }
}
