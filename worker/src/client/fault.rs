//! Why a call got no answer from a coordinator, and whether waiting can help.

use std::error::Error;

use reqwest::StatusCode;
use reqwest::header::{HeaderMap, LOCATION};
use rustls::CertificateError;

pub(super) struct Fault {
    pub(super) cause: String,
    /// The URL, a certificate or a proxy must be changed first. Otherwise it is an outage.
    pub(super) is_permanent: bool,
}

impl Fault {
    fn permanent(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), is_permanent: true }
    }

    pub(super) fn outage(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), is_permanent: false }
    }

    /// No whole reply came.
    pub(super) fn of_transport(error: &reqwest::Error) -> Self {
        if let Some(tls) = find::<rustls::Error>(error) {
            return Self::of_tls(tls);
        }
        if find::<hyper::Error>(error).is_some_and(hyper::Error::is_parse) {
            return Self::permanent("what answers there does not speak plain HTTP; check the port");
        }
        let cause = innermost_cause(error);
        // The error type of a tunnel is private to the HTTP library, so its text must tell.
        match cause.strip_prefix("tunnel error: ") {
            Some("proxy authorization required") => Self::of_proxy_login(),
            Some("unsuccessful") => Self::outage("the proxy would not or could not connect to it"),
            _ => Self::outage(cause),
        }
    }

    /// A reply that is not a coordinator's own. Most come from a proxy.
    pub(super) fn of_reply(status: StatusCode, headers: &HeaderMap) -> Self {
        let stranger = format!("something else answers there, with {status}");
        match status.as_u16() {
            407 => Self::of_proxy_login(),
            408 | 425 | 429 => Self::outage(stranger),
            200..=299 => Self::permanent(format!(
                "{stranger} and a body that is not a coordinator's; check the URL"
            )),
            300..=399 => {
                // The query of a login page can hold a secret.
                let place = headers.get(LOCATION).and_then(|place| place.to_str().ok());
                let place = place.and_then(|place| place.split(['?', '#']).next());
                Self::permanent(format!(
                    "it redirects to {} ({status}), and the token follows no redirect; give \
                     --server the final URL",
                    place.unwrap_or("another URL")
                ))
            }
            400..=499 | 501 | 505 | 511 => {
                Self::permanent(format!("{stranger}; check the URL's scheme, port and path"))
            }
            _ => Self::outage(stranger),
        }
    }

    fn of_proxy_login() -> Self {
        Self::permanent(
            "the proxy wants a user and password (407); write its variable as \
             http://USER:PASSWORD@HOST:PORT",
        )
    }

    fn of_tls(error: &rustls::Error) -> Self {
        use rustls::{AlertDescription, Error};
        match error {
            Error::InvalidCertificate(error) => Self::permanent(certificate_cause(error)),
            Error::InvalidMessage(_) => {
                Self::permanent("what answers there does not speak TLS; try http:// in the URL")
            }
            Error::DecryptError
            | Error::AlertReceived(
                AlertDescription::InternalError | AlertDescription::BadRecordMac,
            ) => Self::outage(format!("TLS failed: {error}")),
            _ => Self::permanent(format!("TLS failed: {error}")),
        }
    }
}

fn certificate_cause(error: &CertificateError) -> String {
    use CertificateError as Bad;
    match error {
        // A signature is bad when another authority of the same name made it.
        Bad::UnknownIssuer | Bad::BadSignature => "its certificate is from an unknown authority; \
            for a private authority, give that one's certificate with --ca-file"
            .into(),
        Bad::NotValidForName | Bad::NotValidForNameContext { .. } => format!(
            "its certificate has the wrong name ({error}); use a name that it lists in --server"
        ),
        Bad::Expired | Bad::ExpiredContext { .. } => {
            "its certificate has expired; renew it, or correct this machine's clock".into()
        }
        Bad::NotValidYet | Bad::NotValidYetContext { .. } => {
            "its certificate is not valid yet; check this machine's clock".into()
        }
        Bad::Other(other) if other.to_string().contains("CaUsedAsEndEntity") => {
            "its certificate is self-signed and marked as an authority's; make one with \
             `basicConstraints=CA:FALSE`, and give it with --ca-file"
                .into()
        }
        _ => format!("its certificate is refused: {error}"),
    }
}

/// The innermost error says the most.
pub(super) fn innermost_cause(error: &reqwest::Error) -> String {
    chain(error).last().unwrap_or(error).to_string()
}

fn find<Cause: Error + 'static>(error: &reqwest::Error) -> Option<&Cause> {
    chain(error).find_map(|cause| cause.downcast_ref())
}

/// The `source` of an I/O error skips the error that it wraps, so this looks inside.
fn chain<'a>(error: &'a (dyn Error + 'static)) -> impl Iterator<Item = &'a (dyn Error + 'static)> {
    std::iter::successors(Some(error), |&error| match error.downcast_ref::<std::io::Error>() {
        Some(io) => io.get_ref().map(|inner| inner as _),
        None => error.source(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_proxy_says_of_a_missing_or_busy_server_is_an_outage() {
        let is_permanent = |status| {
            Fault::of_reply(StatusCode::from_u16(status).unwrap(), &HeaderMap::new()).is_permanent
        };
        assert!([200, 301, 308, 400, 401, 403, 404, 405, 407, 501].into_iter().all(is_permanent));
        assert!(![408, 429, 500, 502, 503, 504, 522].into_iter().any(is_permanent));
    }
}
