//! Whether calls go through the proxy that `HTTP_PROXY`, `HTTPS_PROXY` or `ALL_PROXY` names.

use std::net::IpAddr;

use hyper_util::client::proxy::matcher::Matcher;
use url::{Host, Url};

/// The URL, with no password, of the proxy for calls to `server`.
///
/// There is none for loopback: a proxy would read the token, and then call its own machine.
pub(super) fn for_server(server: &Url) -> Option<String> {
    if is_loopback(server) {
        return None;
    }
    // The HTTP client chooses its proxy with this same matcher.
    let proxy = Matcher::from_env().intercept(&server.as_str().parse().ok()?)?;
    let proxy = proxy.uri();
    let port = proxy.port().map(|port| format!(":{port}")).unwrap_or_default();
    Some(format!("{}://{}{port}", proxy.scheme_str()?, proxy.host()?))
}

fn is_loopback(server: &Url) -> bool {
    let address: IpAddr = match server.host() {
        Some(Host::Ipv4(address)) => address.into(),
        Some(Host::Ipv6(address)) => address.to_canonical(),
        Some(Host::Domain(name)) => {
            return name.trim_end_matches('.').rsplit('.').next() == Some("localhost");
        }
        None => return false,
    };
    // Users copy 0.0.0.0 from `--listen`, and it reaches this machine too.
    address.is_loopback() || address.is_unspecified()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loopback_is_known_in_every_spelling() {
        let check = |host: &str| is_loopback(&format!("http://{host}:8080").parse().unwrap());
        for host in "localhost LocalHost. a.localhost 127.0.0.1 127.9.9.9 127.1 [::1] \
            [::ffff:127.0.0.1] 0.0.0.0 [::]"
            .split(' ')
        {
            assert!(check(host), "{host}");
        }
        for host in ["localhost.example.org", "notlocalhost", "192.0.2.1", "[2001:db8::1]"] {
            assert!(!check(host), "{host}");
        }
    }
}
