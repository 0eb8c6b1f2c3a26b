//! The dashboard: pages rendered on the server, which a little script keeps current.

mod address;
mod app;
mod assets;
mod base_path;
mod campaign_cache;
mod error;
mod folder_zip;
mod format;
mod layout;
mod pages;
mod renderer;
mod security;
mod session;
mod view;
mod visit;
mod visitor;

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::middleware::{from_fn, from_fn_with_state};
use axum::routing::{get, post};
use bmust_common::limits::MAX_FILE_BYTES;
use bmust_coordinator::Coordinator;

use self::app::App;
pub use self::app::Options;
pub use self::base_path::{BasePath, InvalidBasePath};
pub use self::pages::login::login_link;
use self::pages::{
    campaign, campaigns, download, editor, explore, figures, history, login, notes, points,
    sharing, workers,
};
use self::visitor::Visitor;

/// A form encodes each line break of a campaign file in six bytes, as `%0D%0A`.
const MAX_FORM_BYTES: usize = 7 * MAX_FILE_BYTES;

/// Serves the pages. It answers every address that it does not know, so merge it last.
pub fn router(coordinator: Coordinator, options: Options) -> Router {
    let app = App::new(coordinator, options);
    let reading = Router::new()
        .route("/", get(campaigns::list))
        .route("/figures", get(figures::gallery))
        .route("/figure", get(explore::show))
        .route("/tables", get(campaign::tables))
        .route("/points", get(points::show))
        .route("/failures", get(campaign::failures))
        .route("/source", get(campaign::source))
        .route("/history", get(history::show))
        .route("/notes", get(notes::show))
        .route("/download", get(download::serve))
        .route("/workers", get(workers::list))
        .route_layer(from_fn_with_state((app.clone(), Visitor::Public), session::require));
    let changing = Router::new()
        .route("/editor", get(editor::open).post(editor::send))
        .route("/act", post(campaign::act))
        .route("/notes", post(notes::send))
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
        .fallback(error::no_such_page)
        .layer(from_fn(security::guard))
        .with_state(app)
}
