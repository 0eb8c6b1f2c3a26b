//! What 20 viewers of a running campaign of 10,000 points cost its workers. Linux only.
//!
//! The workers fill every core, so whatever the pages take is missing from their CPU time.

#[path = "../tests/support/mod.rs"]
mod support;

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::{Duration, Instant};
use std::{fs, thread};

use support::{Lab, Process, Server, TOKEN};

const VIEWERS: u32 = 20;
const ROUNDS: u32 = 3;
/// As often as a page asks.
const REFRESH: Duration = Duration::from_secs(2);
const REFRESHES: u32 = 5;

const CAMPAIGN: &str = r#"name = "wide"
[[study]]
name = "curves"
kind = "bler"
layer = "unicast"
scheme = "om"
doppler_hz = { from = 1, to = 500, step = 1 }
snr_db = { from = 10, to = 19.5, step = 0.5 }
stop = { errors = 1000, max_blocks = 1_000_000 }
"#;

const PAGES: [&str; 5] = [
    "figures?campaign=wide",
    "figure?campaign=wide&figure=curves&only.doppler_hz=1.0&only.doppler_hz=2.0",
    "points?campaign=wide&sort=bler",
    "workers",
    "",
];

fn main() {
    let lab = Lab::new();
    let server = Server::start(&lab, "");
    server.submit(CAMPAIGN);
    let worker = server.spawn_client(&lab, "worker");
    server.wait_for_chunks("wide", 500);
    for page in PAGES {
        let start = Instant::now();
        let bytes = fetch(server.address, page, None).len();
        println!("{:6.0} ms {bytes:8} bytes  /{page}", start.elapsed().as_secs_f64() * 1e3);
    }

    println!("viewers  worker (cores)  coordinator (cores)");
    let mut totals = [0.0; 2];
    for (index, viewers) in (0..ROUNDS).flat_map(|_| [(0, 0), (1, VIEWERS)]) {
        let (start, before) = (Instant::now(), [&worker, &server.process].map(cpu_seconds));
        thread::scope(|scope| {
            for viewer in 0..viewers {
                scope.spawn(move || watch(server.address, viewer));
            }
            thread::sleep(REFRESH * REFRESHES);
        });
        let after = [&worker, &server.process].map(cpu_seconds);
        let cores = [0, 1].map(|at| (after[at] - before[at]) / start.elapsed().as_secs_f64());
        println!("{viewers:7}  {:14.3}  {:19.3}", cores[0], cores[1]);
        totals[index] += cores[0];
    }
    println!("the viewers slow the workers by {:.1}%", 100.0 * (1.0 - totals[1] / totals[0]));
}

/// Refreshes one page as the dashboard's script does.
fn watch(address: SocketAddr, viewer: u32) {
    let (start, mut held) = (Instant::now(), String::new());
    for refresh in 0..REFRESHES {
        let due = REFRESH * refresh + REFRESH * viewer / VIEWERS;
        thread::sleep(due.saturating_sub(start.elapsed()));
        let page = fetch(address, PAGES[viewer as usize % PAGES.len()], Some(&held));
        let versions =
            page.split("data-version=\"").skip(1).filter_map(|rest| rest.split('"').next());
        held = versions.collect::<Vec<_>>().join(" ");
    }
}

fn fetch(address: SocketAddr, page: &str, held: Option<&str>) -> String {
    let held = held.map_or(String::new(), |held| format!("Bmust-Held: {held}\r\n"));
    let request = format!("GET /{page} HTTP/1.0\r\nCookie: bmust_token={TOKEN}\r\n{held}\r\n");
    let (mut stream, mut response) = (TcpStream::connect(address).unwrap(), String::new());
    stream.write_all(request.as_bytes()).unwrap();
    stream.read_to_string(&mut response).unwrap();
    assert!(response.starts_with("HTTP/1.0 200"), "{response}");
    response
}

/// User and system time, which /proc counts in hundredths of a second.
fn cpu_seconds(process: &Process) -> f64 {
    let stat = fs::read_to_string(format!("/proc/{}/stat", process.pid().as_raw_pid())).unwrap();
    let times = stat.rsplit_once(") ").unwrap().1.split(' ').skip(11).take(2);
    times.map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
}
