//! A campaign's tables, failures and file, and the changes that admins make to it.

use axum::extract::State;
use bmust_common::wire::{Action, Control};
use maud::html;
use serde::Deserialize;

use super::doubt_links;
use super::links::table_links;
use crate::table::Table;
use crate::web::address::Address;
use crate::web::app::App;
use crate::web::error::{Form, PageError};
use crate::web::layout::{Page, Paging, caption, empty, scrolling, title};
use crate::web::visit::Visit;

const TABLES_PER_PAGE: usize = 6;
const SHOWN_FAILURES: u32 = 200;

pub(in crate::web) async fn tables(visit: Visit) -> Result<Page, PageError> {
    let opened = visit.campaign().await?;
    let specs = &opened.presentation().tables;
    let paging = Paging::new(&visit.address, TABLES_PER_PAGE, specs.len());
    let mut cards = Vec::new();
    for spec in &specs[paging.range()] {
        let view = visit.sibling("tables").with("table", &spec.name);
        let prepare = async {
            let (results, spec) = (opened.results(&spec.studies()).await?, spec.clone());
            let appearances = opened.appearances().clone();
            Ok(move || Table::declared(&spec, &results.borrowed(), &appearances).html())
        };
        let table = visit.part(&view, opened.version(&spec.studies()), prepare).await?;
        cards.push(html! { section.card.flush {
            header.row.spread { h2 { (title(&spec.title, &spec.name)) } (table_links(&view, "table")) }
            div.dense { (scrolling(&spec.title, table)) }
            (doubt_links::of(&opened, None, &spec.studies()))
            @if !spec.caption.is_empty() { footer.muted.small { (caption(&spec.caption)) } }
        } });
    }
    Ok(visit.framed(&opened, "tables", html! { @for card in cards { (card) } (paging.links()) }))
}

pub(in crate::web) async fn failures(visit: Visit) -> Result<Page, PageError> {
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

pub(in crate::web) async fn source(visit: Visit) -> Result<Page, PageError> {
    let opened = visit.campaign().await?;
    let text = scrolling("Campaign file", html! { pre.source { (opened.source()) } });
    Ok(visit.framed(&opened, "source", html! { section.card.flush { (text) } }))
}

#[derive(Deserialize)]
pub(in crate::web) struct ActionForm {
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
    Form(form): Form<ActionForm>,
) -> Result<Address, PageError> {
    match form.action {
        Change::Delete => {
            app.coordinator.delete(&form.campaign).await?;
            Ok(Address::home())
        }
        Change::Act(action) => {
            app.coordinator.act(&form.campaign, action).await?;
            Ok(Address::parse(&form.next))
        }
    }
}
