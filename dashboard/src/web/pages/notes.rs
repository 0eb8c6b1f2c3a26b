//! The notes on a campaign.

use axum::response::{IntoResponse, Response};
use bmust_common::wire::{ErrorKind, NewNote, Note};
use maud::{Markup, html};
use serde::Deserialize;

use crate::web::address::Address;
use crate::web::error::{Form, PageError};
use crate::web::layout::{Page, Section, empty};
use crate::web::visit::Visit;

#[derive(Deserialize)]
pub(in crate::web) struct NoteForm {
    #[serde(default)]
    text: String,
    /// The note to replace or delete.
    id: Option<i64>,
    delete: Option<String>,
}

pub(in crate::web) async fn show(visit: Visit) -> Result<Page, PageError> {
    page(&visit, None).await
}

pub(in crate::web) async fn send(
    visit: Visit,
    Form(form): Form<NoteForm>,
) -> Result<Response, PageError> {
    let (coordinator, name) = (&visit.app.coordinator, visit.address.get("campaign"));
    let name = name.unwrap_or_default();
    let outcome = match form.id.filter(|_| form.delete.is_some()) {
        Some(id) => coordinator.delete_note(name, id).await,
        None => coordinator.write_note(name, &NewNote::new(&form.text, form.id)).await.map(drop),
    };
    let Err(error) = outcome else { return Ok(visit.sibling("notes").into_response()) };
    // The text comes back in its box after any error, even if the campaign cannot be shown.
    let advice = match error.kind {
        _ if form.delete.is_some() => "",
        ErrorKind::NotFound => " Your text is below, to save as a new note.",
        _ => " Your text is below.",
    };
    let id = form.id.filter(|_| error.kind != ErrorKind::NotFound);
    let refused = html! {
        p.notice.bad role="alert" { "Nothing was changed: " (error.message) "." (advice) }
        @if form.delete.is_none() { section.card data-unsaved { (editor(&visit.address, id, &form.text)) } }
    };
    let page = page(&visit, Some(&refused)).await.unwrap_or_else(|_| {
        Page::new("Notes", visit.visitor, refused.clone()).under(Section::Campaigns)
    });
    Ok(page.into_response())
}

/// `refused` takes the place of the box for a new note.
async fn page(visit: &Visit, refused: Option<&Markup>) -> Result<Page, PageError> {
    let opened = visit.campaign().await?;
    let notes = visit.app.coordinator.notes(&opened.status.name).await?;
    let content = html! { div.stack.notes {
        @if let Some(refused) = refused { (refused) }
        @else if visit.can_change() { section.card { (editor(&visit.address, None, "")) } }
        @else if notes.is_empty() { (empty("No notes", html! {})) }
        @for note in notes.iter().rev() { (card(visit, note)) }
    } };
    // A refresh could move a half-written text to another note.
    Ok(visit.framed(&opened, "notes", content).still())
}

fn card(visit: &Visit, note: &Note) -> Markup {
    html! { article.card.stack.tight {
        p.small.muted { (note.written_utc()) " UTC" }
        p.reason { (note.text) }
        @if visit.can_change() { details {
            summary.small { "Edit this note" }
            (editor(&visit.address, Some(note.id), &note.text))
        } }
    } }
}

fn editor(address: &Address, id: Option<i64>, text: &str) -> Markup {
    html! { form.stack.tight method="post" action=(address) data-draft {
        @if let Some(id) = id { input type="hidden" name="id" value=(id); }
        // HTML drops one line break after the opening tag.
        textarea name="text" rows="4" required aria-label=(if id.is_some() { "The note" } else { "New note" })
            placeholder="Why it was run, what it shows, where it was used" { "\n" (text) }
        div.row.spread {
            button.primary { @if id.is_some() { "Save" } @else { "Add note" } }
            @if id.is_some() { button.danger name="delete" value="true" formnovalidate { "Delete note" } }
        }
    } }
}
