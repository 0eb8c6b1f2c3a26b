//! What keeps other sites out: the check on where a request comes from, and response headers.

use axum::extract::Request;
use axum::http::header::{self, AsHeaderName};
use axum::http::{HeaderMap, HeaderValue};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::error::PageError;

const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'self'; \
    frame-ancestors 'none'";

pub(super) async fn guard(request: Request, next: Next) -> Response {
    let mut response = if request.method().is_safe() || is_same_origin(request.headers()) {
        next.run(request).await
    } else {
        PageError::CrossSite.into_response()
    };
    let headers = response.headers_mut();
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        // With `no-referrer`, browsers would blank the Origin header of our own forms.
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        headers.entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}

/// A header's text. If a chain of proxies made it a list, the first entry, which is the browser's.
pub(super) fn first_value(headers: &HeaderMap, name: impl AsHeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()?.split(',').next().map(str::trim)
}

/// The host and port that the browser asked for.
pub(super) fn requested_host(headers: &HeaderMap) -> Option<&str> {
    first_value(headers, "x-forwarded-host").or_else(|| first_value(headers, header::HOST))
}

/// SameSite cookies are not enough: another port or sub-domain counts as the same site.
fn is_same_origin(headers: &HeaderMap) -> bool {
    if let Some(site) = headers.get("sec-fetch-site") {
        return site == "same-origin";
    }
    // Over plain HTTP to another machine, browsers send only Origin. A client that sends neither
    // header is not a browser, so another site cannot make it send a user's cookie.
    let Some(origin) = headers.get(header::ORIGIN) else { return true };
    let origin_host = origin.to_str().ok().and_then(|origin| origin.split_once("://"));
    origin_host
        .zip(requested_host(headers))
        .is_some_and(|((_, origin_host), host)| origin_host.eq_ignore_ascii_case(host))
}
