//! More workers than the limit on open files allows. `cargo bench --bench workers -- crowd` has
//! 2000 of them.

use std::net::TcpStream;
use std::num::NonZeroUsize;

use bmust_common::VectorPath;
use bmust_worker::{Client, Options};
use tokio::runtime::Runtime;
use tokio_util::sync::CancellationToken;

use crate::exported_csvs;
use crate::support::{Lab, Server, TOKEN, campaign, undisturbed_csvs, wait_until};

const WORKERS: usize = 150;

/// Workers in this process, each with connections of its own. They end with the runtime.
fn start_crowd(server: &Server) -> Runtime {
    let runtime = Runtime::new().unwrap();
    for index in 0..WORKERS {
        let options = Options {
            name: format!("worker-{index}"),
            threads: NonZeroUsize::MIN,
            vector_path: VectorPath::detect(),
            exit_when_idle: false,
            waits_for_disk: true,
        };
        let client = Client::new(&server.url(), TOKEN, None).unwrap();
        runtime.spawn(bmust_worker::work(client, options, CancellationToken::new()));
    }
    runtime
}

#[test]
fn a_low_soft_limit_is_raised() {
    let lab = Lab::new();
    let server = Server::spawn(lab.command_after("ulimit -Sn 128", "serve"));
    let _crowd = start_crowd(&server);
    wait_until("all workers are there", || {
        assert!(server.is_healthy());
        server.workers().iter().filter(|worker| worker.alive).count() == WORKERS
    });
    assert!(!server.process.stderr().contains("open files"));
}

#[test]
fn at_the_hard_limit_the_server_says_so_answers_and_finishes_its_work() {
    let lab = Lab::new();
    let mut server = Server::spawn(lab.command_after("ulimit -n 128", "serve"));
    let source = campaign("crowded", 1, 5000);
    let _crowd = start_crowd(&server);
    server.process.wait_for_log("hard limit of 128 open files");
    assert!((0..20).all(|_| server.is_healthy()));

    lab.write("campaign.toml", &source);
    server.run_client(&lab, "submit campaign.toml --wait").succeeded();
    assert!(server.is_healthy());
    assert_eq!(exported_csvs(&lab, &server, "crowded"), undisturbed_csvs(&source));
    assert!(!server.process.stderr().contains("Too many open files"));
}

#[test]
fn connections_that_say_nothing_make_room() {
    let lab = Lab::new();
    let server = Server::spawn(lab.command_after("ulimit -n 128", "serve"));
    let _silent: Vec<_> = (0..100).map(|_| TcpStream::connect(server.address).unwrap()).collect();
    assert!(server.is_healthy());
}
