//! Who is asking: the token in the browser's cookie, and what it may do.
//!
//! The cookie holds the token itself, so any coordinator on the same database honours it, after a
//! restart too, and revoking the token ends the session.

use axum::extract::{Request, State};
use axum::http::header::COOKIE;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, Method};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use bmust_common::wire::Role;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::address::Address;
use super::app::App;
use super::error::PageError;
use super::security::{first_value, requested_host};
use super::visitor::Visitor;

const COOKIE_PREFIX: &str = "bmust_token";
const COOKIE_SECONDS: u32 = 30 * 24 * 3600;
/// Each cookie that is tried costs a query, so only this many are.
const MAX_COOKIES: usize = 8;

impl Visitor {
    /// What a token may do here, if anything: a worker's token is for the API alone.
    pub(super) async fn with_token(app: &App, token: &str) -> Result<Option<Self>, PageError> {
        Ok(match app.coordinator.authenticate(token).await? {
            Some(Role::Admin) => Some(Self::Admin),
            Some(Role::Viewer) => Some(Self::Viewer),
            Some(Role::Worker) | None => None,
        })
    }

    pub(super) async fn identify(app: &App, headers: &HeaderMap) -> Result<Self, PageError> {
        for (_, token) in cookies(headers) {
            if let Some(visitor) = Self::with_token(app, &token).await? {
                return Ok(visitor);
            }
        }
        Ok(if app.options.public { Self::Public } else { Self::LoggedOut })
    }
}

/// Lets through those who are at least `needed`, and tells the handler who they are.
pub(super) async fn require(
    State((app, needed)): State<(App, Visitor)>,
    address: Address,
    mut request: Request,
    next: Next,
) -> Result<Response, PageError> {
    let visitor = Visitor::identify(&app, request.headers()).await?;
    if visitor >= needed {
        request.extensions_mut().insert(visitor);
        Ok(next.run(request).await)
    } else if visitor == Visitor::Viewer {
        Err(PageError::AdminsOnly)
    } else if request.method() != Method::GET {
        Err(PageError::LoggedOut)
    } else if address == Address::home() {
        Ok(Address::page("login").into_response())
    } else {
        Ok(Address::page("login").with("next", address).into_response())
    }
}

/// Browsers share cookies among a host's ports. With the port in the name, two dashboards on one
/// machine do not log each other out.
fn cookie_name(headers: &HeaderMap) -> String {
    let port = requested_host(headers).and_then(|host| host.parse::<Authority>().ok()?.port_u16());
    port.map_or(COOKIE_PREFIX.to_owned(), |port| format!("{COOKIE_PREFIX}_{port}"))
}

/// The names and tokens of the request's login cookies, this port's first. The others may come
/// from another coordinator on the same database.
fn cookies(headers: &HeaderMap) -> Vec<(String, String)> {
    let own_name = cookie_name(headers);
    // Other applications on the host may have set cookies that are not ASCII.
    let lines = headers.get_all(COOKIE).iter().map(|line| String::from_utf8_lossy(line.as_bytes()));
    let all = lines.collect::<Vec<_>>().join(";");
    let mut cookies: Vec<_> = all
        .split(';')
        .filter_map(|cookie| cookie.trim().split_once('='))
        .filter(|(name, _)| name.starts_with(COOKIE_PREFIX))
        .map(|(name, value)| {
            (name.to_owned(), percent_decode_str(value).decode_utf8_lossy().into())
        })
        .collect();
    cookies.sort_by_key(|(name, _)| *name != own_name);
    cookies.truncate(MAX_COOKIES);
    cookies
}

/// With no `Path`, a browser scopes the cookie to the dashboard's folder, whatever the proxy
/// calls it.
fn set_cookie(headers: &HeaderMap, name: &str, token: &str, seconds: u32) -> String {
    let https = first_value(headers, "x-forwarded-proto") == Some("https")
        || first_value(headers, "origin").is_some_and(|origin| origin.starts_with("https://"));
    let secure = if https { "; Secure" } else { "" };
    let value = utf8_percent_encode(token, NON_ALPHANUMERIC);
    format!("{name}={value}; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}")
}

/// The `Set-Cookie` value that logs in.
pub(super) fn login_cookie(headers: &HeaderMap, token: &str) -> String {
    set_cookie(headers, &cookie_name(headers), token, COOKIE_SECONDS)
}

/// The `Set-Cookie` values that remove every cookie this dashboard would honour.
pub(super) async fn logout_cookies(
    app: &App,
    headers: &HeaderMap,
) -> Result<Vec<String>, PageError> {
    let mut removals = Vec::new();
    for (name, token) in cookies(headers) {
        if Visitor::with_token(app, &token).await?.is_some() {
            removals.push(set_cookie(headers, &name, "", 0));
        }
    }
    Ok(removals)
}
