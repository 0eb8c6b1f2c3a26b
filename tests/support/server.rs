//! A running `bmust serve`.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::process::Command;
use std::time::Duration;

use bmust_common::wire::{CampaignState, CampaignStatus, Control, Error, WorkerStatus};
use bmust_worker::Client;
use tokio::runtime::{Builder, Runtime};

use super::{Ending, Lab, Process, wait_until};

/// The admin's token of every server.
pub(crate) const TOKEN: &str = "the-admin-token-of-the-tests";

/// Shorter than the time after which the server closes idle connections in any case.
const HEALTH_TIMEOUT: Duration = Duration::from_secs(40);

pub(crate) struct Server {
    pub(crate) process: Process,
    pub(crate) address: SocketAddr,
    client: Client,
    runtime: Runtime,
}

impl Server {
    pub(crate) fn start(lab: &Lab, flags: &str) -> Self {
        Self::spawn(lab.command(&format!("serve {flags}")))
    }

    /// Runs a `serve` command on a free port of loopback.
    pub(crate) fn spawn(mut command: Command) -> Self {
        command.env("BMUST_LISTEN", "127.0.0.1:0").env("BMUST_TOKEN", TOKEN);
        let mut process = Process::spawn(&mut command);
        wait_until("the server listens", || {
            assert!(process.is_running(), "the server ended");
            process.stdout().ends_with('\n')
        });
        let announcement = process.stdout();
        let address = announcement.split_once("http://").unwrap().1.trim().parse().unwrap();
        let client = Client::new(&format!("http://{address}"), TOKEN, None).unwrap();
        let runtime = Builder::new_current_thread().enable_all().build().unwrap();
        Self { process, address, client, runtime }
    }

    pub(crate) fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// Asks `/healthz` on a new connection, as a load balancer does.
    pub(crate) fn is_healthy(&self) -> bool {
        let mut reply = String::new();
        let exchange = TcpStream::connect(self.address).and_then(|mut stream| {
            stream.set_read_timeout(Some(HEALTH_TIMEOUT))?;
            stream.write_all(b"GET /healthz HTTP/1.1\r\nhost: a\r\nconnection: close\r\n\r\n")?;
            stream.read_to_string(&mut reply)
        });
        exchange.is_ok() && reply.starts_with("HTTP/1.1 200")
    }

    /// Starts a command as this server's admin.
    pub(crate) fn spawn_client(&self, lab: &Lab, arguments: &str) -> Process {
        let mut command = lab.command(arguments);
        Process::spawn(command.env("BMUST_SERVER", self.url()).env("BMUST_TOKEN", TOKEN))
    }

    pub(crate) fn run_client(&self, lab: &Lab, arguments: &str) -> Ending {
        self.spawn_client(lab, arguments).wait()
    }

    pub(crate) fn submit(&self, source: &str) {
        self.try_submit(source).unwrap();
    }

    pub(crate) fn try_submit(&self, source: &str) -> Result<CampaignStatus, Error> {
        self.runtime.block_on(self.client.submit(source))
    }

    pub(crate) fn status(&self, campaign: &str) -> Result<CampaignStatus, Error> {
        self.runtime.block_on(self.client.campaign(campaign))
    }

    pub(crate) fn workers(&self) -> Vec<WorkerStatus> {
        self.runtime.block_on(self.client.workers()).unwrap()
    }

    /// False while the server cannot tell.
    pub(crate) fn has_finished(&self, campaign: &str) -> bool {
        let Ok(CampaignStatus { state, .. }) = self.status(campaign) else { return false };
        assert_ne!(state, CampaignState::Failed, "a point of {campaign} failed");
        state == CampaignState::Finished
    }

    #[track_caller]
    pub(crate) fn wait_for_chunks(&self, campaign: &str, chunks: u64) {
        wait_until("chunks are done", || {
            self.status(campaign).is_ok_and(|status| status.chunks_done >= chunks)
        });
    }

    #[track_caller]
    pub(crate) fn wait_for_end(&self, campaign: &str) {
        wait_until("the campaign finishes", || self.has_finished(campaign));
    }
}
