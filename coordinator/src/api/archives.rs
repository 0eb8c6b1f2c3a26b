//! The routes of the files of users' simulators.

use axum::extract::State;
use axum::http::StatusCode;
use bmust_common::limits::MAX_ARCHIVE_BYTES;
use bmust_common::wire::{Control, Queue, Software, routes};
use serde::Deserialize;
use utoipa::IntoParams;

use super::exchange::{Body, Parameters, RawBody, Refusal};
use crate::coordinator::Coordinator;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct ByHash {
    /// As in the campaign's `[lock.NAME]`.
    hash: String,
}

/// Store the files of a model, before its campaign is submitted
#[utoipa::path(post, path = routes::ARCHIVE, tag = "campaigns",
    request_body(content_type = "application/octet-stream"),
    responses((status = NO_CONTENT, description = "They are stored under their hash")))]
pub(super) async fn store_archive(
    coordinator: State<Coordinator>,
    RawBody(encoded): RawBody<MAX_ARCHIVE_BYTES>,
) -> Result<StatusCode, Refusal> {
    coordinator.store_archive(&encoded).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Get the files of a model, to export them
#[utoipa::path(get, path = routes::ARCHIVE, tag = "campaigns", params(ByHash),
    responses((status = OK, description = "The archive", content_type = "application/octet-stream")))]
pub(super) async fn read_archive(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<ByHash>,
) -> Result<Vec<u8>, Refusal> {
    Ok(coordinator.read_archive(&query.hash).await?)
}

/// Get the files of a model, to run them
#[utoipa::path(get, path = routes::WORK_ARCHIVE, tag = "work", params(ByHash),
    responses((status = OK, description = "The archive", content_type = "application/octet-stream")))]
pub(super) async fn fetch_archive(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<ByHash>,
) -> Result<Vec<u8>, Refusal> {
    Ok(coordinator.fetch_archive(&query.hash).await?)
}

/// Record the interpreter and the libraries that run a model
#[utoipa::path(post, path = routes::SOFTWARE, tag = "work", request_body = Software,
    responses((status = NO_CONTENT, description = "They are recorded")))]
pub(super) async fn record_software(
    coordinator: State<Coordinator>,
    Body(software): Body<Software>,
) -> Result<StatusCode, Refusal> {
    coordinator.record_software(software).await?;
    Ok(StatusCode::NO_CONTENT)
}
