//! Reads requests and writes failures, so that every failure has the same JSON body.

use std::time::Duration;

use axum::Json;
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, FromRequest, FromRequestParts, Query, Request};
use axum::http::request::Parts;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use bmust_common::wire::{Error, ErrorKind};
use serde::de::DeserializeOwned;

/// Room for the largest campaign file with every character escaped.
const MAX_BODY_BYTES: usize = 8 << 20;
const BODY_TIMEOUT: Duration = Duration::from_secs(120);
/// A parser's message can quote a long input, so it is cut.
const MAX_MESSAGE_CHARS: usize = 300;

pub(super) type Reply<T> = Result<Json<T>, Refusal>;

/// An error on its way to the client.
pub(super) struct Refusal(pub(super) Error);

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let status = match self.0.kind {
            ErrorKind::Invalid => StatusCode::BAD_REQUEST,
            ErrorKind::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            ErrorKind::NotFound => StatusCode::NOT_FOUND,
            ErrorKind::Unauthenticated => StatusCode::UNAUTHORIZED,
            ErrorKind::Forbidden => StatusCode::FORBIDDEN,
            ErrorKind::UnknownWorker | ErrorKind::KernelMismatch | ErrorKind::Quarantined => {
                StatusCode::CONFLICT
            }
            ErrorKind::DiskFull => StatusCode::INSUFFICIENT_STORAGE,
            ErrorKind::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
            ErrorKind::Internal => StatusCode::INTERNAL_SERVER_ERROR,
        };
        let mut response = (status, Json(&self.0)).into_response();
        if status == StatusCode::UNAUTHORIZED {
            response
                .headers_mut()
                .insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response.extensions_mut().insert(self.0);
        response
    }
}

/// A body of up to `LIMIT` bytes.
pub(super) struct RawBody<const LIMIT: usize>(pub(super) Bytes);

impl<const LIMIT: usize, S: Sync + Send> FromRequest<S> for RawBody<LIMIT> {
    type Rejection = Refusal;

    async fn from_request(mut request: Request, state: &S) -> Result<Self, Refusal> {
        DefaultBodyLimit::max(LIMIT).apply(&mut request);
        match tokio::time::timeout(BODY_TIMEOUT, Bytes::from_request(request, state)).await {
            Ok(Ok(bytes)) => Ok(Self(bytes)),
            Ok(Err(fault)) if fault.status() == StatusCode::PAYLOAD_TOO_LARGE => {
                let message = format!("this request's body is at most {LIMIT} bytes");
                Err(Error::new(ErrorKind::TooLarge, message).into())
            }
            // The network is at fault and not the request, so the client should send it again.
            _ => Err(Error::new(ErrorKind::Unavailable, "the request was cut short").into()),
        }
    }
}

/// A JSON body, whatever its declared type.
pub(super) struct Body<T>(pub(super) T);

impl<T: DeserializeOwned, S: Sync + Send> FromRequest<S> for Body<T> {
    type Rejection = Refusal;

    async fn from_request(request: Request, state: &S) -> Result<Self, Refusal> {
        let RawBody(bytes) = RawBody::<MAX_BODY_BYTES>::from_request(request, state).await?;
        let parsed = serde_json::from_slice(&bytes);
        parsed.map(Self).map_err(|error| invalid(&format!("the body is not as expected: {error}")))
    }
}

/// The parameters in the query string.
pub(super) struct Parameters<T>(pub(super) T);

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Parameters<T> {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Refusal> {
        let query = Query::try_from_uri(&parts.uri).map_err(|fault| invalid(&fault.body_text()))?;
        Ok(Self(query.0))
    }
}

fn invalid(message: &str) -> Refusal {
    Error::new(ErrorKind::Invalid, message.chars().take(MAX_MESSAGE_CHARS).collect::<String>())
        .into()
}

/// The one parameter of a call on a worker or a token.
#[derive(serde::Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct ById {
    pub(super) id: i64,
}
