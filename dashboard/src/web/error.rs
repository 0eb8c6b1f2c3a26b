//! Why a request failed, as a page.

use std::fmt::Display;

use axum::extract::rejection::FormRejection;
use axum::extract::{FromRequest, Request};
use axum::http::{StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use bmust_common::wire::{Error, ErrorKind};
use maud::html;
use serde::de::DeserializeOwned;

use super::layout::{Page, empty};
use super::visitor::Visitor;

#[derive(Debug)]
pub(super) enum PageError {
    CrossSite,
    AdminsOnly,
    LoggedOut,
    Other(StatusCode, String),
}

impl PageError {
    pub(super) fn internal(cause: impl Display) -> Self {
        tracing::error!("a page failed: {cause}");
        Self::Other(StatusCode::INTERNAL_SERVER_ERROR, cause.to_string())
    }

    pub(super) fn not_found(what: &str) -> Self {
        Self::Other(StatusCode::NOT_FOUND, format!("There is no such {what}."))
    }

    fn page(&self) -> (StatusCode, Page) {
        let (status, message) = match self {
            Self::CrossSite => (
                StatusCode::FORBIDDEN,
                "The request came from another site, so nothing was changed. Behind a proxy, pass \
                 on the Host or X-Forwarded-Host header.",
            ),
            Self::AdminsOnly => (StatusCode::FORBIDDEN, "This needs an admin token."),
            Self::LoggedOut => (
                StatusCode::FORBIDDEN,
                "You are not logged in as an admin, so nothing was changed. Log in in another tab, \
                 and try again.",
            ),
            Self::Other(status, message) => (*status, message.as_str()),
        };
        let title = status.canonical_reason().unwrap_or("Error");
        let advice = html! { p { (message) } a.button href="./" { "All campaigns" } };
        (status, Page::new(title, Visitor::LoggedOut, empty(title, advice)))
    }
}

impl From<Error> for PageError {
    fn from(error: Error) -> Self {
        let status = match error.kind {
            ErrorKind::Invalid => StatusCode::BAD_REQUEST,
            ErrorKind::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            ErrorKind::NotFound => StatusCode::NOT_FOUND,
            ErrorKind::DiskFull | ErrorKind::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
            _ => return Self::internal(error),
        };
        Self::Other(status, error.message)
    }
}

impl IntoResponse for PageError {
    fn into_response(self) -> Response {
        self.page().into_response()
    }
}

pub(super) async fn no_such_page(uri: Uri) -> impl IntoResponse {
    let (status, page) = PageError::not_found("page").page();
    (status, page.at_depth(uri.path().matches('/').count().saturating_sub(1)))
}

/// A form's fields. One that cannot be read is answered with a page.
pub(super) struct Form<T>(pub(super) T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for Form<T> {
    type Rejection = PageError;

    async fn from_request(request: Request, state: &S) -> Result<Self, PageError> {
        let refuse = |cause: FormRejection| PageError::Other(cause.status(), cause.body_text());
        axum::Form::from_request(request, state).await.map(|form| Self(form.0)).map_err(refuse)
    }
}
