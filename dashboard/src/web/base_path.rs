//! Serving behind a proxy that passes its sub-path on.

use std::str::FromStr;

use axum::Router;
use axum::extract::{OriginalUri, Request};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Redirect};

/// The sub-path under which a proxy forwards requests without stripping it, such as `/bmust`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BasePath(String);

/// Text that is no [`BasePath`].
#[derive(Debug, thiserror::Error)]
#[error("a base path looks like /tools/bmust: letters, digits and -._~@ between slashes")]
pub struct InvalidBasePath;

impl FromStr for BasePath {
    type Err = InvalidBasePath;

    fn from_str(text: &str) -> Result<Self, InvalidBasePath> {
        let mut path = String::new();
        for segment in text.split('/').filter(|segment| !segment.is_empty()) {
            let plain = segment.chars().all(|c| c.is_ascii_alphanumeric() || "-._~@".contains(c));
            if !plain || matches!(segment, "." | "..") {
                return Err(InvalidBasePath);
            }
            path.extend(["/", segment]);
        }
        Ok(Self(path))
    }
}

impl BasePath {
    /// Serves `app` under this path, and at the root as well, for workers and health checks
    /// that do not come through the proxy.
    pub fn mount(&self, app: Router) -> Router {
        let Some((_, last_segment)) = self.0.rsplit_once('/') else { return app };
        let (bare_path, folder) = (self.0.clone(), format!("./{last_segment}/"));
        // Relative links need the final slash.
        let add_slash =
            middleware::from_fn(move |uri: OriginalUri, request: Request, next: Next| {
                let redirect = (uri.path() == bare_path).then(|| Redirect::temporary(&folder));
                async move {
                    match redirect {
                        Some(redirect) => redirect.into_response(),
                        None => next.run(request).await,
                    }
                }
            });
        Router::new().nest_service(&self.0, app.clone()).layer(add_slash).fallback_service(app)
    }
}

#[cfg(test)]
mod tests {
    use axum::body::Body;
    use axum::routing::get;
    use tower::ServiceExt;

    use super::*;

    #[test]
    fn slashes_are_optional_and_patterns_are_refused() {
        for text in ["/tools/bmust", "tools/bmust/", "/tools//bmust"] {
            assert_eq!(text.parse::<BasePath>().unwrap().0, "/tools/bmust");
        }
        assert_eq!("/".parse::<BasePath>().unwrap(), BasePath::default());
        for text in ["/{name}", "/*rest", "/a/../b", "/a b", "https://lab.example/bmust"] {
            assert!(text.parse::<BasePath>().is_err(), "{text}");
        }
    }

    #[tokio::test]
    async fn pages_are_served_with_and_without_the_prefix() {
        let app = Router::new().route("/", get("home")).route("/workers", get("workers"));
        let app = "/tools/bmust".parse::<BasePath>().unwrap().mount(app);
        let fetch = |path| app.clone().oneshot(Request::get(path).body(Body::empty()).unwrap());
        for path in ["/", "/workers", "/tools/bmust/", "/tools/bmust/workers"] {
            assert_eq!(fetch(path).await.unwrap().status(), 200, "{path}");
        }
        assert_eq!(fetch("/tools/bmust").await.unwrap().headers()["location"], "./bmust/");
        assert_eq!(fetch("/tools/workers").await.unwrap().status(), 404);
    }
}
