//! A reverse proxy on loopback that serves the dashboard under a sub-path and nothing else.

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::extract::Request;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use tokio::net::TcpListener;

use crate::reach::http_client;

pub(crate) const SUB_PATH: &str = "/tools/bmust";

/// Serves `app` on a free loopback port until the test ends, and returns its origin.
pub(crate) async fn serve(app: Router) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let origin = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, app).into_future());
    origin
}

/// Forwards what lies under [`SUB_PATH`] to the same place under `upstream`, and returns the
/// dashboard's public address. It rewrites no links, redirects or cookies.
pub(crate) async fn start(upstream: String) -> String {
    let client = http_client();
    let forward = async move |request: Request| {
        let (mut parts, body) = request.into_parts();
        let target = parts.uri.to_string();
        let Some(rest) = target.strip_prefix(SUB_PATH) else {
            return StatusCode::NOT_FOUND.into_response();
        };
        parts.headers.remove("host");
        let request = client.request(parts.method, format!("{upstream}{rest}"));
        let body = to_bytes(body, usize::MAX).await.unwrap_or_default();
        match request.headers(parts.headers).body(body).send().await {
            Ok(reply) => Response::<reqwest::Body>::from(reply).map(Body::new),
            Err(_) => StatusCode::BAD_GATEWAY.into_response(),
        }
    };
    serve(Router::new().fallback(forward)).await + SUB_PATH
}
