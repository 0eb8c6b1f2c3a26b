//! The HTTP client of a coordinator.

mod calls;
mod fault;
mod proxy;

use std::time::Duration;

use bmust_common::wire::{Error, ErrorKind};
use reqwest::header::{AUTHORIZATION, CONTENT_TYPE, HeaderMap, HeaderValue};
use reqwest::{Certificate, Method, RequestBuilder, Response, StatusCode, redirect};
use serde::de::DeserializeOwned;
use url::Url;

use self::fault::Fault;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// Of silence. The submission or the export of a large campaign takes a while.
const READ_TIMEOUT: Duration = Duration::from_secs(300);
/// Shorter than the coordinator's, so that no call is sent on a connection that is being closed.
const IDLE_TIMEOUT: Duration = Duration::from_secs(30);

/// A coordinator behind a URL, for a worker or a user. Clones share their connections.
#[derive(Clone, Debug)]
pub struct Client {
    http: reqwest::Client,
    /// With no slash at the end.
    base_url: String,
    /// For messages.
    proxy: Option<String>,
    fails_fast: bool,
}

impl Client {
    /// `server` may end in a sub-path. `ca_pem` holds the certificates of a private authority,
    /// which then takes the place of the system's. The usual proxy variables apply, except to
    /// loopback.
    pub fn new(server: &str, token: &str, ca_pem: Option<&[u8]>) -> Result<Self, Error> {
        let url = parse_server(server)?;
        let base_url = url.as_str().trim_end_matches('/').to_owned();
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
            .read_timeout(READ_TIMEOUT)
            .pool_idle_timeout(IDLE_TIMEOUT);
        let proxy = proxy::for_server(&url);
        if proxy.is_none() {
            builder = builder.no_proxy();
        } else if url.scheme() == "http" {
            // Some proxies close a connection after each reply and do not say so. A request that
            // is sent on it at that moment would fail.
            builder = builder.pool_max_idle_per_host(0);
        }
        let uses_tls = [Some(&base_url), proxy.as_ref()]
            .into_iter()
            .flatten()
            .any(|url| url.starts_with("https:"));
        if let Some(pem) = ca_pem {
            let authorities = Certificate::from_pem_bundle(pem).ok().filter(|all| !all.is_empty());
            builder = builder.tls_certs_only(
                authorities
                    .ok_or_else(|| invalid("the CA file holds no certificate in PEM form"))?,
            );
        } else if !uses_tls {
            // Plain HTTP must work on a machine that has no certificates installed.
            builder = builder.tls_certs_only([]);
        }
        let http = builder.build().map_err(|error| {
            invalid(format!("cannot set up TLS: {}", fault::innermost_cause(&error)))
        })?;
        Ok(Self { http, base_url, proxy, fails_fast: false })
    }

    /// From now on a fault that waiting cannot mend, such as a 404, a redirect or a refused
    /// certificate, is [`ErrorKind::Invalid`]. Otherwise it is [`ErrorKind::Unavailable`], like an
    /// outage, and callers try again.
    #[must_use]
    pub fn fail_fast(self) -> Self {
        Self { fails_fast: true, ..self }
    }

    fn request(&self, method: Method, route: &str) -> RequestBuilder {
        self.http.request(method, format!("{}{route}", self.base_url))
    }

    async fn fetch<T: DeserializeOwned>(&self, request: RequestBuilder) -> Result<T, Error> {
        self.read(self.send(request).await?).await
    }

    async fn download(&self, request: RequestBuilder) -> Result<Vec<u8>, Error> {
        let body = self.send(request).await?.bytes().await;
        body.map(Into::into).map_err(|error| self.unreachable(Fault::of_transport(&error)))
    }

    async fn send(&self, request: RequestBuilder) -> Result<Response, Error> {
        let response = request.send().await;
        let response = response.map_err(|error| self.unreachable(Fault::of_transport(&error)))?;
        match response.status() {
            status if status.is_success() => Ok(response),
            StatusCode::PAYLOAD_TOO_LARGE => Err(self.read(response).await.unwrap_or(Error::new(
                ErrorKind::TooLarge,
                "a proxy refused the request as too large; raise its limit on bodies to 32 MiB",
            ))),
            _ => Err(self.read(response).await?),
        }
    }

    /// A body that does not parse is not the coordinator's.
    async fn read<T: DeserializeOwned>(&self, response: Response) -> Result<T, Error> {
        let (status, headers) = (response.status(), response.headers().clone());
        let is_json = headers.get(CONTENT_TYPE).is_some_and(|kind| kind == "application/json");
        let body = whole_body(response).await.map_err(|error| {
            // A proxy that refuses a request often resets the connection while it sends its page.
            self.unreachable(if is_json || status.is_success() {
                Fault::of_transport(&error)
            } else {
                Fault::of_reply(status, &headers)
            })
        })?;
        serde_json::from_slice(&body).map_err(|error| {
            // A proxy that marks a body's end by closing the connection can cut it short unseen.
            let is_cut_short = status.is_success() && error.is_eof() && !body.is_empty();
            self.unreachable(if is_cut_short {
                Fault::outage("its reply was cut short")
            } else {
                Fault::of_reply(status, &headers)
            })
        })
    }

    fn unreachable(&self, Fault { cause, is_permanent }: Fault) -> Error {
        let place = format!("cannot reach a coordinator at {}", self.base_url);
        let message = match &self.proxy {
            None => format!("{place}: {cause}"),
            Some(proxy) => format!(
                "{place} through the proxy {proxy}: {cause} (to go direct, add the \
                 coordinator's host to NO_PROXY)"
            ),
        };
        let is_fatal = is_permanent && self.fails_fast;
        Error::new(if is_fatal { ErrorKind::Invalid } else { ErrorKind::Unavailable }, message)
    }
}

/// `Response::bytes` would hold a large body twice: in pieces, and joined.
async fn whole_body(mut response: Response) -> reqwest::Result<Vec<u8>> {
    let mut body = Vec::new();
    while let Some(piece) = response.chunk().await? {
        body.extend_from_slice(&piece);
    }
    Ok(body)
}

/// The text is left out of messages, as it may hold a secret.
fn parse_server(server: &str) -> Result<Url, Error> {
    let url = Url::parse(server.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let url =
        url.ok_or_else(|| invalid("the server must be a URL such as http://localhost:8080"))?;
    if url.authority().contains('@') || url.query().is_some() || url.fragment().is_some() {
        return Err(invalid(
            "the server's URL takes no user, `?` or `#`; set BMUST_TOKEN for the token",
        ));
    }
    Ok(url)
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Invalid, message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_base_url_keeps_its_sub_path_and_holds_no_secret() {
        let client = Client::new("http://localhost/lab/bmust/", "token", None).unwrap();
        assert_eq!(client.base_url, "http://localhost/lab/bmust");
        for bad in ["localhost:8080", "", "http://u:s3cret@localhost", "http://localhost/#s3cret"] {
            assert!(!parse_server(bad).unwrap_err().message.contains("s3cret"), "{bad}");
        }
    }
}
