//! Viewer links, and the tokens that the database holds.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use axum::extract::State;
use bmust_common::wire::{Control, IssuedToken, NewToken, Role, Token};
use maud::{Markup, html};
use serde::Deserialize;

use super::login::with_token;
use crate::web::address::Address;
use crate::web::app::App;
use crate::web::error::{Form, PageError};
use crate::web::format;
use crate::web::layout::{Page, Section};
use crate::web::visit::Visit;

pub(in crate::web) async fn list(visit: Visit) -> Result<Page, PageError> {
    page(&visit, None).await
}

#[derive(Deserialize)]
pub(in crate::web) struct NewLink {
    label: String,
}

pub(in crate::web) async fn create(
    visit: Visit,
    Form(link): Form<NewLink>,
) -> Result<Page, PageError> {
    let wanted = NewToken { role: Role::Viewer, label: link.label.trim().to_owned() };
    page(&visit, Some(visit.app.coordinator.create_token(wanted).await?)).await
}

#[derive(Deserialize)]
pub(in crate::web) struct Revocation {
    id: i64,
}

pub(in crate::web) async fn revoke(
    State(app): State<App>,
    Form(form): Form<Revocation>,
) -> Result<Address, PageError> {
    app.coordinator.revoke_token(form.id).await?;
    Ok(Address::page("sharing"))
}

async fn page(visit: &Visit, issued: Option<IssuedToken>) -> Result<Page, PageError> {
    let tokens = visit.app.coordinator.tokens().await?;
    let content = html! {
        h1 { "Sharing" }
        section.card.stack {
            p {
                "Whoever has a viewer link can see all campaigns, notes and workers, and can change nothing."
                @if visit.app.options.public { " This dashboard is public, so reading needs no link." }
            }
            form.row method="post" action="sharing" {
                input.grow type="text" name="label" required placeholder="Who is it for?" aria-label="Who is it for?";
                button.primary { "Make a viewer link" }
            }
            @if let Some(issued) = issued {
                div.notice.stack.tight role="status" {
                    p { "The link for " strong { (issued.token.label) } ". It is shown only now." }
                    div.row {
                        input #link .grow type="text" readonly data-absolute aria-label="Viewer link"
                            value=(with_token("login", &issued.secret));
                        button type="button" data-copy="link" { "Copy" }
                    }
                }
            }
        }
        @if !tokens.is_empty() {
            section.card.flush { table.records {
                thead { tr { th { "Token" } th { "Role" } th { "Made" } th { span.unseen { "Actions" } } } }
                tbody { @for token in &tokens { (row(token)) } }
            } }
        }
    };
    Ok(Page::new("Sharing", visit.visitor, content).under(Section::Sharing))
}

fn row(token: &Token) -> Markup {
    let made = UNIX_EPOCH + Duration::from_secs(token.created_unix_seconds);
    let age = SystemTime::now().duration_since(made).unwrap_or_default();
    html! { tr {
        th scope="row" { (token.label) }
        td data-label="Role" { (token.role.as_str()) }
        td data-label="Made" { (format::duration(age.as_secs_f64())) " ago" }
        td.number { form method="post" action="revoke" {
            button.compact.danger name="id" value=(token.id) { "Revoke" }
        } }
    } }
}
