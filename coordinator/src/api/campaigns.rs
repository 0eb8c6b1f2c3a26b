//! The routes of campaigns.

use std::convert::Infallible;
use std::time::Duration;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use bmust_common::wire::{
    Action, CampaignResults, CampaignStatus, Control, Error, ErrorKind, Failure, Notice, Revision,
    StudyRows, Submission, routes,
};
use serde::Deserialize;
use utoipa::IntoParams;

use super::exchange::{Body, Parameters, Refusal, Reply};
use crate::coordinator::Coordinator;
use crate::store::results::{Extent, StoredResults};

const DEFAULT_FAILURES: u32 = 100;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct ByName {
    /// The campaign's name.
    name: String,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct ActionQuery {
    /// The campaign's name.
    name: String,
    action: Action,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct TimeLimitQuery {
    /// The campaign's name.
    name: String,
    /// From now; at most a year.
    seconds: f64,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct RowsQuery {
    /// The campaign's name.
    name: String,
    study: String,
    /// The `revision` of the last page; leave it out to get all rows.
    since: Option<u64>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct FailuresQuery {
    /// The campaign's name.
    name: String,
    /// By default 100.
    limit: Option<u32>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct RevisionQuery {
    /// The campaign's name.
    name: String,
    /// The revision's number.
    number: u64,
}

/// List the campaigns
#[utoipa::path(get, path = routes::CAMPAIGNS, tag = "campaigns",
    responses((status = OK, description = "The newest first", body = Vec<CampaignStatus>)))]
pub(super) async fn list_campaigns(coordinator: State<Coordinator>) -> Reply<Vec<CampaignStatus>> {
    Ok(Json(coordinator.campaigns().await?))
}

/// Start a campaign, or replace the one of the same name and keep that as a revision
#[utoipa::path(post, path = routes::CAMPAIGNS, tag = "campaigns", request_body = Submission,
    responses((status = OK, description = "Its status", body = CampaignStatus)))]
pub(super) async fn submit(
    coordinator: State<Coordinator>,
    Body(submission): Body<Submission>,
) -> Reply<CampaignStatus> {
    Ok(Json(coordinator.submit(&submission.source).await?))
}

/// Get a campaign's progress
#[utoipa::path(get, path = routes::CAMPAIGN, tag = "campaigns", params(ByName),
    responses((status = OK, description = "Its status", body = CampaignStatus)))]
pub(super) async fn status(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<ByName>,
) -> Reply<CampaignStatus> {
    Ok(Json(coordinator.campaign(&query.name).await?))
}

/// Pause, resume or cancel a campaign, or retry its failed points
#[utoipa::path(post, path = routes::ACTION, tag = "campaigns", params(ActionQuery),
    responses((status = OK, description = "Its new status", body = CampaignStatus)))]
pub(super) async fn act(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<ActionQuery>,
) -> Reply<CampaignStatus> {
    Ok(Json(coordinator.act(&query.name, query.action).await?))
}

/// Have a running campaign pause after a time, with its finished trials in its rows
#[utoipa::path(post, path = routes::TIME_LIMIT, tag = "campaigns", params(TimeLimitQuery),
    responses((status = OK, description = "Its status", body = CampaignStatus)))]
pub(super) async fn limit_time(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<TimeLimitQuery>,
) -> Reply<CampaignStatus> {
    let limit = Duration::try_from_secs_f64(query.seconds)
        .map_err(|_| Error::new(ErrorKind::Invalid, "a time limit is from 0 seconds to a year"))?;
    Ok(Json(coordinator.limit_time(&query.name, limit).await?))
}

/// Delete a campaign, and the chunks that no other uses
#[utoipa::path(delete, path = routes::CAMPAIGN, tag = "campaigns", params(ByName),
    responses((status = NO_CONTENT, description = "It is gone")))]
pub(super) async fn delete(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<ByName>,
) -> Result<StatusCode, Refusal> {
    coordinator.delete(&query.name).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Get all of a campaign's rows, with its file and versions
#[utoipa::path(get, path = routes::RESULTS, tag = "campaigns", params(ByName),
    responses((status = OK, description = "As of one moment", body = CampaignResults)))]
pub(super) async fn results(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<ByName>,
) -> Result<Response, Refusal> {
    Ok(stream(coordinator.stored_results(&query.name, None, Extent::Rows).await?))
}

fn stream(results: StoredResults) -> Response {
    let pieces = results.into_json();
    // With the length, a client can tell a reply that was cut short.
    let length = pieces.iter().map(String::len).sum::<usize>().to_string();
    let pieces = futures_util::stream::iter(pieces.into_iter().map(Ok::<_, Infallible>));
    let headers = [(CONTENT_TYPE, "application/json"), (CONTENT_LENGTH, &length)];
    (headers, axum::body::Body::from_stream(pieces)).into_response()
}

/// Get the rows of one study that have changed
#[utoipa::path(get, path = routes::ROWS, tag = "campaigns", params(RowsQuery),
    responses((status = OK, description = "One page", body = StudyRows)))]
pub(super) async fn rows(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<RowsQuery>,
) -> Reply<StudyRows> {
    Ok(Json(coordinator.study_rows(&query.name, &query.study, query.since.unwrap_or(0)).await?))
}

/// List a campaign's failed points
#[utoipa::path(get, path = routes::FAILURES, tag = "campaigns", params(FailuresQuery),
    responses((status = OK, description = "Each with its reason", body = Vec<Failure>)))]
pub(super) async fn failures(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<FailuresQuery>,
) -> Reply<Vec<Failure>> {
    Ok(Json(coordinator.failures(&query.name, query.limit.unwrap_or(DEFAULT_FAILURES)).await?))
}

/// List what a user should know of a campaign, such as why its work waits
#[utoipa::path(get, path = routes::NOTICES, tag = "campaigns", params(ByName),
    responses((status = OK, description = "Empty if all is well", body = Vec<Notice>)))]
pub(super) async fn notices(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<ByName>,
) -> Reply<Vec<Notice>> {
    Ok(Json(coordinator.notices(&query.name).await?))
}

/// List a campaign's revisions
#[utoipa::path(get, path = routes::REVISIONS, tag = "campaigns", params(ByName),
    responses((status = OK, description = "By number", body = Vec<Revision>)))]
pub(super) async fn revisions(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<ByName>,
) -> Reply<Vec<Revision>> {
    Ok(Json(coordinator.revisions(&query.name).await?))
}

/// Get the rows of one revision, with its file and versions
#[utoipa::path(get, path = routes::REVISION, tag = "campaigns", params(RevisionQuery),
    responses((status = OK, description = "As it was when replaced", body = CampaignResults)))]
pub(super) async fn revision_results(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<RevisionQuery>,
) -> Result<Response, Refusal> {
    Ok(stream(coordinator.stored_results(&query.name, Some(query.number), Extent::Rows).await?))
}

/// Delete an earlier revision, and the chunks that only it used
#[utoipa::path(delete, path = routes::REVISION, tag = "campaigns", params(RevisionQuery),
    responses((status = NO_CONTENT, description = "It is gone")))]
pub(super) async fn delete_revision(
    coordinator: State<Coordinator>,
    Parameters(query): Parameters<RevisionQuery>,
) -> Result<StatusCode, Refusal> {
    coordinator.delete_revision(&query.name, query.number).await?;
    Ok(StatusCode::NO_CONTENT)
}
