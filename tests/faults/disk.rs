//! A full disk. A limit on the size of files stands in for it, as mounting needs privileges.

use bmust_common::wire::CampaignStatus;
use rustix::process::Signal;

use crate::proxy::Proxy;
use crate::support::{Lab, Process, Server, campaign, undisturbed_csvs};
use crate::{exported_csvs, start_worker};

/// 1 MB, in blocks of 512 bytes: SQLite's log reaches it after some dozens of commits. With the
/// signal ignored, a write past the limit fails as on a full disk.
const SMALL_DISK: &str = "trap '' XFSZ && ulimit -f 2048";
const BLOCKS: u64 = 100_000;

#[test]
fn a_run_on_a_full_disk_says_so_and_resumes() {
    let source = campaign("cramped", 1, BLOCKS);
    let lab = Lab::with_campaign(&source);
    let run = "run campaign.toml --out out --threads 1";
    let mut cramped = Process::spawn(&mut lab.command_after(SMALL_DISK, run));
    cramped.wait().ended(1, &["disk is full", "free some space"]);
    assert!(lab.json::<CampaignStatus>("status cramped").chunks_done > 0);

    lab.run(run).succeeded();
    assert_eq!(lab.csvs("out"), undisturbed_csvs(&source));
}

#[test]
fn a_coordinator_on_a_full_disk_loses_no_acknowledged_result() {
    let (lab, source) = (Lab::new(), campaign("cramped", 1, BLOCKS));
    let mut server = Server::spawn(lab.command_after(SMALL_DISK, "serve --audit-share 0"));
    let proxy = Proxy::start(server.address, None);
    server.submit(&source);
    let mut worker = start_worker(&lab, &proxy.url, "");
    worker.wait_for_log("disk is full");
    server.process.wait_for_log("disk is full");
    server.process.end(Signal::KILL);

    let acknowledged = proxy.accepted_results();
    let server = Server::start(&lab, "--lease-seconds 1");
    let kept = server.status("cramped").unwrap().chunks_done;
    assert!(0 < acknowledged && acknowledged <= kept, "{acknowledged} acknowledged, {kept} kept");

    proxy.send_to(server.address);
    server.wait_for_end("cramped");
    assert_eq!(exported_csvs(&lab, &server, "cramped"), undisturbed_csvs(&source));
}
