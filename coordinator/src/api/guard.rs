//! Checks a request's token before its body is read, and logs the outcome.

use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderMap, HeaderValue, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use bmust_common::wire::{Error, ErrorKind, Role};

use super::exchange::Refusal;
use crate::coordinator::Coordinator;

pub(super) async fn guard(
    State((coordinator, needed)): State<(Coordinator, Option<Role>)>,
    route: MatchedPath,
    request: Request,
    next: Next,
) -> Response {
    let (started, method) = (Instant::now(), request.method().clone());
    let mut response = match admit(&coordinator, needed, request.headers()).await {
        Ok(()) => next.run(request).await,
        Err(error) => Refusal(error).into_response(),
    };
    let headers = response.headers_mut();
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));

    // Only the route's pattern is logged: no header, query or body.
    let (route, status) = (route.as_str(), response.status().as_u16());
    coordinator.shared.counters.server_errors.add(response.status().is_server_error().into());
    match response.extensions().get::<Error>() {
        Some(error) if error.kind == ErrorKind::Internal => {
            tracing::error!(%method, route, status, %error, "a request failed");
        }
        Some(error) if matches!(error.kind, ErrorKind::DiskFull | ErrorKind::KernelMismatch) => {
            tracing::warn!(%method, route, status, %error, "a request was refused");
        }
        _ => {
            let milliseconds = started.elapsed().as_millis() as u64;
            tracing::debug!(%method, route, status, milliseconds, "request");
        }
    }
    response
}

async fn admit(
    coordinator: &Coordinator,
    needed: Option<Role>,
    headers: &HeaderMap,
) -> Result<(), Error> {
    let Some(needed) = needed else { return Ok(()) };
    let refuse = |message| Error::new(ErrorKind::Unauthenticated, message);
    let secret = bearer(headers).ok_or_else(|| {
        refuse("a token is needed: set BMUST_TOKEN, or send `Authorization: Bearer`")
    })?;
    let role = coordinator.authenticate(secret).await?;
    let role = role.ok_or_else(|| refuse("the token is unknown or has been revoked"))?;
    if role.allows(needed) {
        return Ok(());
    }
    let message = format!("this needs a token with the role {needed}, and this one has {role}");
    Err(Error::new(ErrorKind::Forbidden, message))
}

fn bearer(headers: &HeaderMap) -> Option<&str> {
    let value = str::from_utf8(headers.get(header::AUTHORIZATION)?.as_bytes()).ok()?;
    let (scheme, secret) = value.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| secret.trim())
}
