//! A campaign's tables, failures and file, and the changes that admins make to it.

use axum::extract::State;
use bmust_common::wire::{Action, Control, Revision};
use maud::{Markup, html};
use serde::Deserialize;

use super::campaigns::badge;
use super::links::{file, table_links};
use crate::table::Table;
use crate::web::address::Address;
use crate::web::app::App;
use crate::web::error::{Form, PageError};
use crate::web::layout::{Page, Paging, empty, scrolling};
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
    let revisions = visit.app.coordinator.revisions(&opened.status.name).await?;
    let content = html! { (revision_table(&visit, &revisions)) section.card.flush { (text) } };
    Ok(visit.framed(&opened, "source", content))
}

/// The newest first.
fn revision_table(visit: &Visit, revisions: &[Revision]) -> Markup {
    let download = |revision: &Revision, what| {
        file(&visit.sibling("download").with("revision", revision.number), what)
    };
    html! { section.card.flush { table.records {
        thead { tr {
            th { "Revision" } th { "State" } th { "Submitted (UTC)" } th { "Versions" } th { "Download" }
        } }
        tbody { @for revision in revisions.iter().rev() { tr {
            th scope="row" { (revision.number) @if revision.is_current { " (current)" } }
            td { (badge(revision.state)) }
            td data-label="Submitted (UTC)" { (revision.submitted_utc()) }
            td.wide {
                "bmust " (revision.version) @for model in &revision.models { ", " (model) }
                @if let Some(warning) = revision.warning() { p.small.reason.bad { (warning) } }
            }
            td {
                a href=(download(revision, "report")) { "Report" } ", "
                a href=(download(revision, "source")) { "file" }
            }
        } } }
    } } }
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
