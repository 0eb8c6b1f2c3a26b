//! The peak memory of each command on a campaign of 100,000 points. It needs Linux.
//!
//! `cargo bench --bench memory [-- OTHER_BMUST...]` also measures other binaries, such as a release.

#[path = "../tests/support/mod.rs"]
mod support;

use std::io::{self, BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::Command;
use std::thread;
use std::time::Duration;

use support::{Lab, Process, Server, TOKEN};

/// 1000 curves of 100 SNRs. One block at each is enough, since memory follows the rows.
const CAMPAIGN: &str = r#"name = "large"
[[study]]
kind = "bler"
layer = "unicast"
scheme = "om"
unicast_mcs = 4
unicast_prbs = 1
doppler_hz = { from = 1, to = 1000, step = 1 }
snr_db = { from = 0, to = 9.9, step = 0.1 }
stop = { max_blocks = 1 }
"#;
const DOWNLOADS: [(&str, &str); 5] = [
    ("download CSV", "what=study&study=bler&format=csv"),
    ("then JSON", "what=study&study=bler&format=json"),
    ("then LaTeX", "what=study&study=bler&format=tex"),
    ("then the report", "what=report"),
    ("then the ZIP", "what=folder"),
];
const POLL_INTERVAL: Duration = Duration::from_millis(5);

fn main() {
    let others = std::env::args().skip(1).filter(|word| word != "--bench");
    for binary in [env!("CARGO_BIN_EXE_bmust").to_owned()].into_iter().chain(others) {
        println!("{binary}\n{:32}  peak MB", "");
        measure(&std::path::absolute(binary).unwrap());
    }
}

fn measure(binary: &std::path::Path) {
    let lab = Lab::with_campaign(CAMPAIGN);
    let command = |arguments: &str| {
        let mut command = Command::new(binary);
        command.args(arguments.split(' ')).env_clear().env("BMUST_TOKEN", TOKEN);
        command.current_dir(lab.path(""));
        command
    };
    let show = |what: &str, megabytes: f64| println!("{what:32}  {megabytes:7.0}");
    show("run", peak_until_end(command("run campaign.toml --threads 2 --out run")));
    assert_eq!(lab.csvs("run")["bler.csv"].lines().count(), 1 + 100_000);
    show("export", peak_until_end(command("export large --out export")));

    let server = Server::spawn(command("serve"));
    let export = format!("export large --out remote --server {}", server.url());
    show("export --server", peak_until_end(command(&export)));
    show("  its server", peak(&server.process).unwrap());
    assert!(lab.csvs("export") == lab.csvs("run") && lab.csvs("remote") == lab.csvs("run"));

    let server = Server::spawn(command("serve --public"));
    for (what, query) in DOWNLOADS {
        if download(&server, query).unwrap() {
            show(what, peak(&server.process).unwrap());
        }
    }
}

/// False if this bmust has no such file.
fn download(server: &Server, query: &str) -> io::Result<bool> {
    let mut stream = TcpStream::connect(server.address)?;
    write!(stream, "GET /download?campaign=large&{query} HTTP/1.0\r\nhost: a\r\n\r\n")?;
    let (mut reply, mut status) = (BufReader::new(stream), String::new());
    reply.read_line(&mut status)?;
    io::copy(&mut reply, &mut io::sink())?;
    assert!(status.contains(" 200 ") || status.contains(" 404 "), "{status}");
    Ok(status.contains(" 200 "))
}

fn peak_until_end(mut command: Command) -> f64 {
    let (mut process, mut megabytes) = (Process::spawn(&mut command), f64::NAN);
    while process.is_running() {
        megabytes = peak(&process).unwrap_or(megabytes);
        thread::sleep(POLL_INTERVAL);
    }
    process.wait().succeeded();
    megabytes
}

/// The most memory that it has had resident, in MB.
fn peak(process: &Process) -> Option<f64> {
    let status = format!("/proc/{}/status", process.pid().as_raw_pid());
    let status = std::fs::read_to_string(status).ok()?;
    let kibibytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<f64>().ok()? * 1024.0 / 1e6)
}
