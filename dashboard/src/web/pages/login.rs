//! Logging in and out.

use axum::extract::State;
use axum::http::header::SET_COOKIE;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{AppendHeaders, IntoResponse, Response};
use maud::html;
use serde::Deserialize;
use url::form_urlencoded;

use crate::web::address::Address;
use crate::web::app::App;
use crate::web::error::{Form, PageError};
use crate::web::layout::Page;
use crate::web::session;
use crate::web::visitor::Visitor;

/// The link that logs its holder in to the dashboard at `base_url`.
///
/// The token follows a `#`, so it reaches no access log and no `Referer` header.
pub fn login_link(base_url: &str, token: &str) -> String {
    let login = format!("{}/login", base_url.trim_end_matches('/'));
    with_token(&login, token)
}

pub(super) fn with_token(login_address: &str, token: &str) -> String {
    let token: String = form_urlencoded::byte_serialize(token.as_bytes()).collect();
    format!("{login_address}#token={token}")
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(in crate::web) struct Credentials {
    token: String,
    next: String,
    /// Whether the token came from a link and was not typed.
    link: bool,
}

pub(in crate::web) async fn show(address: Address) -> Page {
    page(address.get("next").unwrap_or_default(), None)
}

pub(in crate::web) async fn log_in(
    State(app): State<App>,
    headers: HeaderMap,
    Form(credentials): Form<Credentials>,
) -> Result<Response, PageError> {
    let token = credentials.token.trim();
    let Some(granted) = Visitor::with_token(&app, token).await? else {
        let reason = if credentials.link {
            "This link no longer works. Ask for a new one."
        } else {
            "That is not an admin or viewer token of this coordinator. It may have been revoked."
        };
        return Ok((StatusCode::FORBIDDEN, page(&credentials.next, Some(reason))).into_response());
    };
    let next = Address::parse(&credentials.next);
    // An admin who tries a viewer link stays an admin.
    if credentials.link && Visitor::identify(&app, &headers).await? > granted {
        return Ok(next.into_response());
    }
    Ok(([(SET_COOKIE, session::login_cookie(&headers, token))], next).into_response())
}

pub(in crate::web) async fn log_out(
    State(app): State<App>,
    headers: HeaderMap,
) -> Result<impl IntoResponse, PageError> {
    let removals = session::logout_cookies(&app, &headers).await?;
    Ok((AppendHeaders(removals.into_iter().map(|cookie| (SET_COOKIE, cookie))), Address::home()))
}

fn page(next: &str, refusal: Option<&str>) -> Page {
    let content = html! {
        form #login .card.narrow.stack method="post" action="login" {
            h1 { "Log in" }
            @if let Some(refusal) = refusal { p.notice.bad role="alert" { (refusal) } }
            input type="hidden" name="next" value=(next);
            input type="hidden" name="link" value="false";
            label.stack.tight {
                "Token"
                input type="password" name="token" autocomplete="current-password" required autofocus;
            }
            button.primary { "Log in" }
            p.muted.small {
                "Use the token in " code { "BMUST_TOKEN" } ", the link that "
                code { "bmust serve" } " printed, or a viewer link from an admin."
            }
        }
    };
    Page::new("Log in", Visitor::LoggedOut, content)
}
