//! The routes of workers.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use bmust_common::wire::{
    Grant, Heartbeat, HeartbeatReply, Hello, LeaseRequest, Queue, Receipt, Report, Welcome,
    WorkerId, routes,
};

use super::exchange::{Body, ById, Parameters, Refusal, Reply};
use crate::coordinator::Coordinator;

/// Join as a worker
#[utoipa::path(post, path = routes::REGISTER, tag = "work", request_body = Hello,
    responses((status = OK, description = "The worker's id", body = Welcome)))]
pub(super) async fn register(
    coordinator: State<Coordinator>,
    Body(hello): Body<Hello>,
) -> Reply<Welcome> {
    Ok(Json(coordinator.register(hello).await?))
}

/// Lease chunks, waiting a while if there are none
#[utoipa::path(post, path = routes::LEASE, tag = "work", request_body = LeaseRequest,
    responses((status = OK, description = "The chunks, if any", body = Grant)))]
pub(super) async fn lease(
    coordinator: State<Coordinator>,
    Body(request): Body<LeaseRequest>,
) -> Reply<Grant> {
    Ok(Json(coordinator.lease(request).await?))
}

/// Renew leases
#[utoipa::path(post, path = routes::HEARTBEAT, tag = "work", request_body = Heartbeat,
    responses((status = OK, description = "The chunks to drop", body = HeartbeatReply)))]
pub(super) async fn heartbeat(
    coordinator: State<Coordinator>,
    Body(heartbeat): Body<Heartbeat>,
) -> Reply<HeartbeatReply> {
    Ok(Json(coordinator.heartbeat(heartbeat).await?))
}

/// Report results and failures
#[utoipa::path(post, path = routes::REPORT, tag = "work", request_body = Report,
    responses((status = OK, description = "A receipt for each, in order", body = Vec<Receipt>)))]
pub(super) async fn report(
    coordinator: State<Coordinator>,
    Body(report): Body<Report>,
) -> Reply<Vec<Receipt>> {
    Ok(Json(coordinator.report(report).await?))
}

/// Hand back all leases
#[utoipa::path(post, path = routes::LEAVE, tag = "work", params(ById),
    responses((status = NO_CONTENT, description = "The worker has left")))]
pub(super) async fn leave(
    coordinator: State<Coordinator>,
    Parameters(worker): Parameters<ById>,
) -> Result<StatusCode, Refusal> {
    coordinator.leave(WorkerId(worker.id)).await?;
    Ok(StatusCode::NO_CONTENT)
}
