//! The dashboard: pages rendered on the server, which a little script keeps current.

mod address;
mod assets;
mod base_path;
mod format;
mod guard;
mod layout;
mod library;
mod live;
mod pages;
mod problem;
mod renderer;
mod session;

use std::sync::Arc;

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::middleware::{from_fn, from_fn_with_state};
use axum::routing::{get, post};
use bmust_common::limits::MAX_FILE_BYTES;
use bmust_coordinator::Coordinator;

pub use self::base_path::{BasePath, InvalidBasePath};
use self::library::Library;
pub use self::pages::login::login_link;
use self::pages::{
    campaign, campaigns, download, editor, figures, login, points, sharing, workers,
};
use self::renderer::Renderer;
use self::session::Visitor;

/// A form spells a line break of a campaign file in six bytes.
const MAX_FORM_BYTES: usize = 7 * MAX_FILE_BYTES;

/// How the dashboard is served.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Whether anyone may read, with no login.
    pub public: bool,
}

#[derive(Clone)]
struct App {
    coordinator: Coordinator,
    options: Options,
    library: Arc<Library>,
    renderer: Arc<Renderer>,
}

/// Serves the pages. It answers every address that it does not know, so merge it last.
pub fn router(coordinator: Coordinator, options: Options) -> Router {
    let app =
        App { coordinator, options, library: Arc::default(), renderer: Arc::new(Renderer::new()) };
    let reading = Router::new()
        .route("/", get(campaigns::list))
        .route("/figures", get(figures::gallery))
        .route("/figure", get(figures::detail))
        .route("/tables", get(campaign::tables))
        .route("/points", get(points::show))
        .route("/failures", get(campaign::failures))
        .route("/source", get(campaign::source))
        .route("/download", get(download::serve))
        .route("/workers", get(workers::list))
        .route_layer(from_fn_with_state((app.clone(), Visitor::Public), session::require));
    let changing = Router::new()
        .route("/editor", get(editor::open).post(editor::send))
        .route("/act", post(campaign::act))
        .route("/readmit", post(workers::readmit))
        .route("/sharing", get(sharing::list).post(sharing::create))
        .route("/revoke", post(sharing::revoke))
        .layer(DefaultBodyLimit::max(MAX_FORM_BYTES))
        .route_layer(from_fn_with_state((app.clone(), Visitor::Admin), session::require));
    Router::new()
        .route("/login", get(login::show).post(login::log_in))
        .route("/logout", post(login::log_out))
        .route("/assets/{folder}/{name}", get(assets::serve))
        .merge(reading)
        .merge(changing)
        .fallback(problem::no_such_page)
        .layer(from_fn(guard::guard))
        .with_state(app)
}
