//! A campaign's revisions, and what each one changed.

use bmust_common::wire::{Control, Revision};
use maud::{Markup, html};

use super::campaigns::badge;
use super::comparison::versions;
use super::file_diff;
use super::links::file;
use crate::web::address::Address;
use crate::web::error::PageError;
use crate::web::layout::{Page, Paging};
use crate::web::visit::Visit;

const PER_PAGE: usize = 10;

pub(in crate::web) async fn show(visit: Visit) -> Result<Page, PageError> {
    let opened = visit.campaign().await?;
    let (coordinator, name) = (&visit.app.coordinator, &opened.status.name);
    let mut revisions = coordinator.revisions(name).await?;
    revisions.reverse();
    let paging = Paging::new(&visit.address, PER_PAGE, revisions.len());
    let mut cards = Vec::new();
    for index in paging.range() {
        let (revision, before) = (&revisions[index], revisions.get(index + 1));
        let mut changes = html! {};
        if let Some(before) = before {
            let prepare = async {
                let old = coordinator.revision_source(name, before.number).await?;
                let new = coordinator.revision_source(name, revision.number).await?;
                Ok(move || file_diff::lines(&old, &new))
            };
            let view = Address::page("history").with("campaign", name).with("of", revision.number);
            let version = format!("{} {}", opened.version(&[]), before.number);
            changes = visit.part(&view, version, prepare).await?;
        }
        cards.push(
            html! { section.card.flush { (heading(&visit, name, revision, before)) (changes) } },
        );
    }
    Ok(visit.framed(&opened, "history", html! { @for card in cards { (card) } (paging.links()) }))
}

fn heading(visit: &Visit, name: &str, revision: &Revision, before: Option<&Revision>) -> Markup {
    let current = Address::page("figures").with("campaign", name);
    let own = if revision.is_current { current } else { current.with("revision", revision.number) };
    let download = |what| file(&own.with("revision", revision.number), what);
    html! { header.stack.tight {
        div.row.spread {
            div.row {
                h2 { a href=(own) { "Revision " (revision.number) } @if revision.is_current { " (current)" } }
                (badge(revision.state))
            }
            div.row {
                @if let Some(before) = before {
                    a.button.compact href=(own.with("compare", name).with("compare_revision", before.number)) {
                        "Compare with " (before.number)
                    }
                }
                @if visit.can_change() && !revision.is_current {
                    a.button.compact href=(own.on("editor")) title="Open its file in the editor" { "Restore" }
                }
                details.menu.end {
                    summary.button.compact.drop { "Download" }
                    div { @for (what, label) in [("folder", "Folder (ZIP)"), ("report", "Report (HTML)"), ("source", "Campaign file")] {
                        a.choice href=(download(what)) { (label) }
                    } }
                }
            }
        }
        p.small.muted { "Submitted " (revision.submitted_utc()) " UTC, and run by " (versions(revision)) "." }
        @if let Some(warning) = revision.warning() { p.small.reason.bad { (warning) } }
    } }
}
