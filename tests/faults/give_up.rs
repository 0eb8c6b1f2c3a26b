//! When a worker ends by itself, and what it then says.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener};
use std::thread;

use bmust_common::wire::{Error, ErrorKind};
use rustix::process::Signal;
use socket2::{Domain, Socket, Type};

use crate::certificates::Authority;
use crate::proxy::Proxy;
use crate::start_worker;
use crate::support::{Lab, Server, endless_campaign};

/// A server on loopback that gives every request this reply.
fn answering(reply: String) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let reply = reply.clone();
            thread::spawn(move || {
                client.read_exact(&mut [0])?;
                client.write_all(reply.as_bytes())?;
                std::io::copy(&mut client, &mut std::io::sink())
            });
        }
    });
    address
}

fn http(head: &str, body: &str) -> String {
    format!("HTTP/1.1 {head}\r\nconnection: close\r\ncontent-length: {}\r\n\r\n{body}", body.len())
}

fn quarantine() -> String {
    let error = Error::new(ErrorKind::Quarantined, "this worker is quarantined");
    http("409 Conflict", &serde_json::to_string(&error).unwrap())
}

/// A URL that refuses connections for as long as the socket lives.
pub(crate) fn closed_port() -> (Socket, String) {
    let socket = Socket::new(Domain::IPV4, Type::STREAM, None).unwrap();
    socket.bind(&SocketAddr::from(([127, 0, 0, 1], 0)).into()).unwrap();
    let url = format!("http://{}", socket.local_addr().unwrap().as_socket().unwrap());
    (socket, url)
}

#[track_caller]
fn ends_at_once(lab: &Lab, url: &str, flags: &str, cause: &str) {
    let mut worker = start_worker(lab, url, &format!("--exit-when-idle {flags}"));
    let log = worker.wait().ended(1, &[cause]).stderr;
    assert!(!log.contains("trying again") && !log.contains("s3cret"), "{log}");
}

#[test]
fn a_batch_worker_ends_at_once_on_an_answer_that_waiting_cannot_change() {
    let lab = Lab::new();
    for (reply, cause) in [
        (http("404 Not Found", "<h1>no</h1>"), "404 Not Found"),
        (http("308 Moved\r\nlocation: /new?key=s3cret", ""), "redirects to /new"),
        (http("200 OK", "<h1>Log in</h1>"), "not a coordinator's"),
        (http("407 Who", ""), "wants a user and password"),
        ("SSH-2.0-Example\r\n".into(), "does not speak plain HTTP"),
        (quarantine(), "quarantined"),
    ] {
        ends_at_once(&lab, &format!("http://{}", answering(reply)), "", cause);
    }
    let server = Server::start(&lab, "");
    ends_at_once(&lab, &format!("{}/typo", server.url()), "", "404");
}

#[test]
fn a_certificate_error_says_which_it_is() {
    let lab = Lab::new();
    let (ours, plain) = (Authority::new("ours"), answering(http("400 Bad Request", "")));
    lab.write("ours.pem", ours.pem());
    for (identity, cause) in [
        (Authority::new("theirs").issue("127.0.0.1"), "unknown authority"),
        (Authority::new("ours").issue("127.0.0.1"), "unknown authority"),
        (ours.issue("other.example"), "wrong name"),
        (ours.issue_until("127.0.0.1", 2001), "has expired"),
    ] {
        let proxy = Proxy::start(plain, Some(identity.into_server()));
        ends_at_once(&lab, &proxy.url, "--ca-file ours.pem", cause);
    }
    ends_at_once(&lab, &format!("https://{plain}"), "--ca-file ours.pem", "does not speak TLS");
}

#[test]
fn a_service_worker_waits_for_such_faults_to_be_mended() {
    let lab = Lab::new();
    for (reply, flags) in [(http("404 Not Found", ""), ""), (quarantine(), "--give-up-seconds 0")] {
        let mut worker = start_worker(&lab, &format!("http://{}", answering(reply)), flags);
        worker.wait_for_log("trying again");
        worker.end(Signal::TERM).succeeded();
    }
}

#[test]
fn an_outage_ends_a_worker_after_the_given_time() {
    let lab = Lab::new();
    let (_socket, closed) = closed_port();
    let gateway = format!("http://{}", answering(http("502 Bad Gateway", "")));
    let mut frozen = Server::start(&lab, "--lease-seconds 1");
    frozen.submit(&endless_campaign());
    let workers = [
        (&closed, "--exit-when-idle", "refused"),
        (&gateway, "", "502"),
        (&frozen.url(), "--exit-when-idle", "does not answer"),
    ]
    .map(|(url, flags, cause)| {
        (start_worker(&lab, url, &format!("--give-up-seconds 2 {flags}")), cause)
    });
    frozen.wait_for_chunks("endless", 1);
    frozen.process.signal(Signal::STOP);
    for (mut worker, cause) in workers {
        worker.wait().ended(1, &[cause, "gave up after 2 s"]);
    }
    start_worker(&lab, &closed, "--give-up-seconds -1").wait().ended(2, &["0 or more"]);
}
