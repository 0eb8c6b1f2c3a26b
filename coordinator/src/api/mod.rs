//! The HTTP API, and its OpenAPI document. Both come from one list of handlers.

mod admin;
mod archives;
mod campaigns;
mod exchange;
mod guard;
mod notes;
mod operations;
mod work;

use std::sync::LazyLock;

use axum::Router;
use axum::middleware::from_fn_with_state;
use bmust_common::wire::{Action, Error, Role};
use utoipa::openapi::security::{HttpAuthScheme, HttpBuilder, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{ContentBuilder, OpenApi, Ref, ResponseBuilder};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::coordinator::Coordinator;

const SCHEME: &str = "token";

#[derive(utoipa::OpenApi)]
#[openapi(
    info(
        title = "bmust",
        version = "1",
        description = "Campaigns, workers and tokens of a bmust coordinator. Each operation's \
            security requirement names the role that it needs; an admin may do everything.",
        license(name = "MIT OR Apache-2.0"),
    ),
    components(schemas(Action, Error))
)]
struct Outline;

/// The routes, grouped by the role that they need.
fn groups() -> [(Option<Role>, OpenApiRouter<Coordinator>); 4] {
    let public = OpenApiRouter::new()
        .routes(routes!(operations::health))
        .routes(routes!(operations::openapi));
    let worker = OpenApiRouter::new()
        .routes(routes!(work::register))
        .routes(routes!(work::lease))
        .routes(routes!(work::heartbeat))
        .routes(routes!(work::report))
        .routes(routes!(archives::fetch_archive))
        .routes(routes!(archives::record_software))
        .routes(routes!(work::leave));
    let viewer = OpenApiRouter::new()
        .routes(routes!(campaigns::list_campaigns))
        .routes(routes!(campaigns::status))
        .routes(routes!(campaigns::results))
        .routes(routes!(campaigns::rows))
        .routes(routes!(campaigns::failures))
        .routes(routes!(archives::read_archive))
        .routes(routes!(campaigns::notices))
        .routes(routes!(campaigns::revisions))
        .routes(routes!(campaigns::revision_results))
        .routes(routes!(notes::list_notes))
        .routes(routes!(notes::search))
        .routes(routes!(admin::list_workers))
        .routes(routes!(operations::metrics));
    let admin = OpenApiRouter::new()
        .routes(routes!(campaigns::submit))
        .routes(routes!(archives::store_archive))
        .routes(routes!(campaigns::act))
        .routes(routes!(campaigns::limit_time))
        .routes(routes!(campaigns::delete))
        .routes(routes!(campaigns::delete_revision))
        .routes(routes!(notes::write_note))
        .routes(routes!(notes::delete_note))
        .routes(routes!(admin::readmit))
        .routes(routes!(admin::list_tokens))
        .routes(routes!(admin::create_token))
        .routes(routes!(admin::revoke_token));
    [
        (None, public),
        (Some(Role::Worker), worker),
        (Some(Role::Viewer), viewer),
        (Some(Role::Admin), admin),
    ]
}

/// Serves `/api/v1`, `/healthz` and `/metrics`. It has no fallback, so that it merges with a
/// router that has one.
pub fn router(coordinator: Coordinator) -> Router {
    let mut router = Router::new();
    for (role, group) in groups() {
        let guard = from_fn_with_state((coordinator.clone(), role), guard::guard);
        router = router.merge(group.split_for_parts().0.route_layer(guard));
    }
    router.with_state(coordinator)
}

static DOCUMENT: LazyLock<OpenApi> = LazyLock::new(|| {
    let mut document = <Outline as utoipa::OpenApi>::openapi();
    let bearer = SecurityScheme::Http(HttpBuilder::new().scheme(HttpAuthScheme::Bearer).build());
    document.components.get_or_insert_default().add_security_scheme(SCHEME, bearer);
    let error = ContentBuilder::new().schema(Some(Ref::from_schema_name("Error"))).build();
    let failure =
        ResponseBuilder::new().description("A failure").content("application/json", error).build();
    for (role, group) in groups() {
        let mut part = group.into_openapi();
        for item in part.paths.paths.values_mut() {
            for operation in [&mut item.get, &mut item.post, &mut item.delete].into_iter().flatten()
            {
                operation.security =
                    role.map(|role| vec![SecurityRequirement::new(SCHEME, [role.as_str()])]);
                operation.responses.responses.insert("default".into(), failure.clone().into());
            }
        }
        document.merge(part);
    }
    document
});
