//! The proxy that `HTTP_PROXY` and its kin name.

use std::net::TcpListener;

use crate::daemon::Daemon;
use crate::give_up::closed_port;
use crate::support::{Ending, Lab, Process, Server, TOKEN, campaign, undisturbed_csvs};

/// No name server knows this host, so only a proxy can reach it.
const HIDDEN_URL: &str = "http://coordinator.invalid";

fn run_behind(lab: &Lab, proxy: &str, server: &str, arguments: &str) -> Ending {
    let mut command = lab.command(arguments);
    command.envs(["http_proxy", "HTTPS_PROXY", "ALL_PROXY"].map(|variable| (variable, proxy)));
    Process::spawn(command.env("BMUST_SERVER", server).env("BMUST_TOKEN", TOKEN)).wait()
}

#[test]
fn calls_to_loopback_pass_no_proxy() {
    let lab = Lab::new();
    let server = Server::start(&lab, "");
    let proxy = TcpListener::bind("127.0.0.1:0").unwrap();
    let proxy_url = format!("http://{}", proxy.local_addr().unwrap());
    for url in [server.url(), format!("http://localhost:{}", server.address.port())] {
        run_behind(&lab, &proxy_url, &url, "worker --exit-when-idle").succeeded();
    }
    proxy.set_nonblocking(true).unwrap();
    assert!(proxy.accept().is_err(), "the proxy was called");
}

#[test]
fn an_error_names_the_proxy_without_its_password() {
    let (_socket, proxy) = closed_port();
    let with_password = proxy.replace("//", "//me:s3cret@");
    let ending = run_behind(&Lab::new(), &with_password, HIDDEN_URL, "status");
    let log = ending.ended(1, &[&format!("through the proxy {proxy}:"), "NO_PROXY"]).stderr;
    assert!(!log.contains("s3cret"), "{log}");
}

#[test]
fn a_campaign_through_tinyproxy_gives_the_same_bytes() {
    let source = campaign("proxied", 1, 20_000);
    let lab = Lab::with_campaign(&source);
    let server = Server::start(&lab, "");
    let configuration = format!(
        "Listen 127.0.0.1\nPort {{port}}\nTimeout 600\nMaxClients 100\nBasicAuth me s3cret\n\
         Upstream http {} \"coordinator.invalid\"\n",
        server.address
    );
    let files = [("proxy.conf", configuration.as_str())];
    let Some(proxy) = Daemon::start("tinyproxy", "-d -c proxy.conf", &files) else { return };

    let anonymous = format!("http://127.0.0.1:{}", proxy.port);
    let refused = run_behind(&lab, &anonymous, HIDDEN_URL, "worker --exit-when-idle");
    refused.ended(1, &[&anonymous, "wants a user and password"]);

    let proxy_url = anonymous.replace("//", "//me:s3cret@");
    for command in ["submit campaign.toml", "worker --exit-when-idle", "export proxied --out out"] {
        run_behind(&lab, &proxy_url, HIDDEN_URL, command).succeeded();
    }
    assert_eq!(lab.csvs("out"), undisturbed_csvs(&source));
}
