//! Wrong tokens and certificates, and where secrets may show.

use bmust_common::wire::IssuedToken;
use rustix::process::Signal;

use crate::certificates::Authority;
use crate::postgres::{PASSWORD, Postgres};
use crate::proxy::Proxy;
use crate::start_worker;
use crate::support::{Lab, Server, campaign, wait_until};

#[test]
fn clients_speak_https_under_a_sub_path_and_trust_only_the_given_authority() {
    let lab = Lab::with_campaign(&campaign("private", 1, 1000));
    let server = Server::start(&lab, "");
    let authority = Authority::new("ours");
    lab.write("ours.pem", authority.pem());
    lab.write("other.pem", Authority::new("other").pem());
    let proxy = Proxy::start(server.address, Some(authority.issue("127.0.0.1").into_server()));
    let submit = |flags| {
        server.run_client(&lab, &format!("submit campaign.toml --server {} {flags}", proxy.url))
    };

    assert_ne!(submit("").code, Some(0));
    submit("--ca-file other.pem").ended(1, &["certificate"]);
    submit("--ca-file campaign.toml").ended(2, &["no certificate"]);
    assert!(server.status("private").is_err());

    submit("--ca-file ours.pem").succeeded();
    start_worker(&lab, &proxy.url, "--ca-file ours.pem --exit-when-idle").wait().succeeded();
    assert!(server.has_finished("private"));
}

#[test]
fn a_worker_ends_when_its_token_is_revoked_and_no_log_or_file_holds_the_token() {
    let lab = Lab::new();
    let mut server = Server::start(&lab, "--log-level debug --lease-seconds 1");
    let issued: IssuedToken = server.run_client(&lab, "token create --role worker --json").json();
    lab.write("worker.token", format!("{}\n", issued.secret));
    server.run_client(&lab, "status --token-file worker.token").ended(1, &["token"]);
    let mut worker = start_worker(&lab, &server.url(), "--token-file worker.token");
    worker.wait_for_log("registered");

    server.run_client(&lab, &format!("token revoke {}", issued.token.id)).succeeded();
    let worker_log = worker.wait().ended(1, &["token"]).stderr;
    let server_log = server.process.end(Signal::TERM).succeeded().stderr;
    let database = std::fs::read(lab.path("bmust.db")).unwrap();
    for text in [&worker_log, &server_log, &*String::from_utf8_lossy(&database)] {
        assert!(!text.contains(&issued.secret));
    }
}

#[test]
fn with_no_token_given_the_server_makes_one_and_keeps_it_out_of_the_log() {
    let lab = Lab::new();
    let mut server = lab.spawn("serve --listen 127.0.0.1:0 --log-level debug");
    wait_until("there is a login link", || server.stdout().contains('\n'));
    let announcement = server.stdout();
    let link = announcement.split_whitespace().find(|word| word.starts_with("http://")).unwrap();
    let (url, token) = link.split_once("/login#token=").unwrap();

    lab.run(&format!("token list --server {url} --token {token}")).succeeded();
    lab.run(&format!("status --server {url} --token wrong")).ended(1, &["token"]);
    lab.run(&format!("status --server {url}")).ended(2, &["BMUST_TOKEN"]);
    assert!(!server.end(Signal::INT).succeeded().stderr.contains(token));
}

#[test]
fn a_database_that_is_down_is_named_without_its_password() {
    let Some(postgres) = Postgres::start() else { return };
    let (lab, url) = (Lab::new(), postgres.url());
    postgres.stop();
    for command in ["serve --listen 127.0.0.1:0 --log-level debug", "status", "backup copy.db"] {
        let ending = lab.run(&format!("{command} --db {url}")).ended(1, &["postgres://127.0.0.1"]);
        assert!(!ending.stderr.contains(PASSWORD), "{}", ending.stderr);
    }
}
