//! The routes that list and manage workers and tokens.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use bmust_common::wire::{Control, IssuedToken, NewToken, Token, WorkerId, WorkerStatus, routes};

use super::exchange::{Body, ById, Parameters, Refusal, Reply};
use crate::coordinator::Coordinator;

/// List the workers of the last hour, and those in quarantine
#[utoipa::path(get, path = routes::WORKERS, tag = "workers",
    responses((status = OK, description = "The workers, by name", body = Vec<WorkerStatus>)))]
pub(super) async fn list_workers(coordinator: State<Coordinator>) -> Reply<Vec<WorkerStatus>> {
    Ok(Json(coordinator.workers().await?))
}

/// End a worker's quarantine
#[utoipa::path(post, path = routes::READMIT, tag = "workers", params(ById),
    responses((status = NO_CONTENT, description = "The worker may lease again")))]
pub(super) async fn readmit(
    coordinator: State<Coordinator>,
    Parameters(worker): Parameters<ById>,
) -> Result<StatusCode, Refusal> {
    coordinator.readmit(WorkerId(worker.id)).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// List the tokens
#[utoipa::path(get, path = routes::TOKENS, tag = "tokens",
    responses((status = OK, description = "The tokens, without secrets", body = Vec<Token>)))]
pub(super) async fn list_tokens(coordinator: State<Coordinator>) -> Reply<Vec<Token>> {
    Ok(Json(coordinator.tokens().await?))
}

/// Make a token
#[utoipa::path(post, path = routes::TOKENS, tag = "tokens", request_body = NewToken,
    responses((status = OK, description = "The token and its secret", body = IssuedToken)))]
pub(super) async fn create_token(
    coordinator: State<Coordinator>,
    Body(token): Body<NewToken>,
) -> Reply<IssuedToken> {
    Ok(Json(coordinator.create_token(token).await?))
}

/// Revoke a token
#[utoipa::path(delete, path = routes::TOKENS, tag = "tokens", params(ById),
    responses((status = NO_CONTENT, description = "The token no longer works")))]
pub(super) async fn revoke_token(
    coordinator: State<Coordinator>,
    Parameters(token): Parameters<ById>,
) -> Result<StatusCode, Refusal> {
    coordinator.revoke_token(token.id).await?;
    Ok(StatusCode::NO_CONTENT)
}
