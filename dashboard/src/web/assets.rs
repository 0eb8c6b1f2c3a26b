//! The style sheets, scripts and icon, embedded in the binary.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::LazyLock;

use axum::extract::Path;
use axum::http::StatusCode;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};

const CSS: &str = "text/css; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";

/// Name, media type and content.
static ASSETS: [(&str, &str, &str); 10] = [
    ("base.css", CSS, include_str!("../../assets/base.css")),
    ("pages.css", CSS, include_str!("../../assets/pages.css")),
    ("main.js", SCRIPT, include_str!("../../assets/main.js")),
    ("live.js", SCRIPT, include_str!("../../assets/live.js")),
    ("figures.js", SCRIPT, include_str!("../../assets/figures.js")),
    ("zoom.js", SCRIPT, include_str!("../../assets/zoom.js")),
    ("copy.js", SCRIPT, include_str!("../../assets/copy.js")),
    ("notes.js", SCRIPT, include_str!("../../assets/notes.js")),
    ("editor.js", SCRIPT, include_str!("../../assets/editor.js")),
    ("icon.svg", "image/svg+xml", include_str!("../../assets/icon.svg")),
];

/// The assets' folder is named by their content, so that browsers may keep them for good.
static FOLDER: LazyLock<String> = LazyLock::new(|| fingerprint(ASSETS));

/// A short name for a value, the same in every process of one build.
pub(super) fn fingerprint(value: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

pub(super) fn address(name: &str) -> String {
    format!("assets/{}/{name}", *FOLDER)
}

pub(super) async fn serve(Path((folder, name)): Path<(String, String)>) -> Response {
    let Some(&(_, media_type, content)) = ASSETS.iter().find(|asset| asset.0 == name) else {
        return StatusCode::NOT_FOUND.into_response();
    };
    // During an upgrade, a page from one coordinator may fetch its assets from another.
    let caching = if folder == *FOLDER { "max-age=31536000, immutable" } else { "no-store" };
    ([(CONTENT_TYPE, media_type), (CACHE_CONTROL, caching)], content).into_response()
}
