//! The HTTP client of a coordinator.

mod calls;

use std::error::Error as _;
use std::time::Duration;

use bmust_common::wire::{Error, ErrorKind};
use reqwest::header::{AUTHORIZATION, HeaderMap, HeaderValue};
use reqwest::{Certificate, Method, RequestBuilder, Response, StatusCode, redirect};
use serde::de::DeserializeOwned;
use url::Url;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// Of silence. The submission or the export of a large campaign takes a while.
const READ_TIMEOUT: Duration = Duration::from_secs(300);

/// A coordinator behind a URL, for a worker or a user. Clones share their connections.
#[derive(Clone, Debug)]
pub struct Client {
    http: reqwest::Client,
    /// With no slash at the end.
    base_url: String,
}

impl Client {
    /// `server` may end in a sub-path. `ca_pem` holds the certificates of a private authority,
    /// which then takes the place of the system's.
    pub fn new(server: &str, token: &str, ca_pem: Option<&[u8]>) -> Result<Self, Error> {
        let base_url = base_url(server)?;
        let mut bearer = HeaderValue::from_str(&format!("Bearer {}", token.trim()))
            .map_err(|_| invalid("the token holds a character that no token has"))?;
        bearer.set_sensitive(true);
        // It fails only if there is a provider already.
        #[allow(
            deprecated,
            reason = "the Postgres driver uses ring too; it lacks only post-quantum keys"
        )]
        rustls::crypto::ring::default_provider().install_default().ok();
        let mut builder = reqwest::Client::builder()
            .default_headers(HeaderMap::from_iter([(AUTHORIZATION, bearer)]))
            .redirect(redirect::Policy::none())
            .connect_timeout(CONNECT_TIMEOUT)
            .read_timeout(READ_TIMEOUT);
        if let Some(pem) = ca_pem {
            let authorities = Certificate::from_pem_bundle(pem).ok().filter(|all| !all.is_empty());
            builder = builder.tls_certs_only(
                authorities
                    .ok_or_else(|| invalid("the CA file holds no certificate in PEM form"))?,
            );
        } else if base_url.starts_with("http:") {
            // Plain HTTP must work on a machine that has no certificates installed.
            builder = builder.tls_certs_only([]);
        }
        let http = builder
            .build()
            .map_err(|error| invalid(format!("cannot set up TLS: {}", cause(&error))))?;
        Ok(Self { http, base_url })
    }

    fn request(&self, method: Method, route: &str) -> RequestBuilder {
        self.http.request(method, format!("{}{route}", self.base_url))
    }

    async fn fetch<T: DeserializeOwned>(&self, request: RequestBuilder) -> Result<T, Error> {
        self.send(request).await?.json().await.map_err(|error| self.unreachable(&cause(&error)))
    }

    async fn send(&self, request: RequestBuilder) -> Result<Response, Error> {
        let response = request.send().await.map_err(|error| self.unreachable(&cause(&error)))?;
        let status = response.status();
        if status.is_success() {
            return Ok(response);
        }
        // What is not the coordinator's own error comes from a proxy, which may outlive an outage.
        Err(response.json().await.unwrap_or_else(|_| match status {
            StatusCode::PAYLOAD_TOO_LARGE => Error::new(
                ErrorKind::TooLarge,
                "a proxy refused the request as too large; raise its limit on bodies to 8 MiB",
            ),
            _ => self.unreachable(&format!("something else answers there, with {status}")),
        }))
    }

    fn unreachable(&self, cause: &str) -> Error {
        let message = format!("cannot reach a coordinator at {}: {cause}", self.base_url);
        Error::new(ErrorKind::Unavailable, message)
    }
}

/// The text is left out of messages, as it may hold a secret.
fn base_url(server: &str) -> Result<String, Error> {
    let url = Url::parse(server.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let url =
        url.ok_or_else(|| invalid("the server must be a URL such as http://localhost:8080"))?;
    if url.authority().contains('@') || url.query().is_some() || url.fragment().is_some() {
        return Err(invalid(
            "the server's URL takes no user, `?` or `#`; set BMUST_TOKEN for the token",
        ));
    }
    Ok(url.as_str().trim_end_matches('/').to_owned())
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Invalid, message)
}

/// The innermost error says the most.
fn cause(error: &reqwest::Error) -> String {
    let innermost = std::iter::successors(error.source(), |&inner| inner.source()).last();
    let cause = innermost.map_or_else(|| error.to_string(), ToString::to_string);
    if cause.contains("UnknownIssuer") {
        format!("{cause} (for a private authority, give its certificate with --ca-file)")
    } else {
        cause
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_base_url_keeps_its_sub_path_and_holds_no_secret() {
        assert_eq!(
            base_url("https://localhost/lab/bmust/").unwrap(),
            "https://localhost/lab/bmust"
        );
        for bad in ["localhost:8080", "", "http://u:s3cret@localhost", "http://localhost/#s3cret"] {
            assert!(!base_url(bad).unwrap_err().message.contains("s3cret"), "{bad}");
        }
    }
}
