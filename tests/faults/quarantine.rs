//! What a worker does with its results when it is quarantined.

use std::sync::{Arc, Mutex};

use bmust_common::wire::*;
use bmust_common::{Campaign, Evidence, VectorPath};
use bmust_worker::{Options, work};
use tokio_util::sync::CancellationToken;

/// Grants one chunk, refuses the first report as a quarantine does, and takes all later ones.
#[derive(Clone, Default)]
struct Readmitting {
    leases: Arc<Mutex<Vec<Lease>>>,
    reports: Arc<Mutex<usize>>,
}

impl Queue for Readmitting {
    async fn register(&self, _: Hello) -> Result<Welcome, Error> {
        Ok(Welcome { worker: WorkerId(1), lease_seconds: 30.0 })
    }

    async fn lease(&self, _: LeaseRequest) -> Result<Grant, Error> {
        Ok(Grant { leases: std::mem::take(&mut self.leases.lock().unwrap()), idle: true })
    }

    async fn heartbeat(&self, _: Heartbeat) -> Result<HeartbeatReply, Error> {
        Ok(HeartbeatReply { unwanted: Vec::new(), lease_seconds: 30.0 })
    }

    async fn report(&self, _: Report) -> Result<Vec<Receipt>, Error> {
        let mut reports = self.reports.lock().unwrap();
        *reports += 1;
        match *reports {
            1 => Err(Error::new(ErrorKind::Quarantined, "its tally was wrong")),
            _ => Ok(vec![Receipt::Accepted]),
        }
    }

    async fn leave(&self, _: WorkerId) -> Result<(), Error> {
        Ok(())
    }
}

#[tokio::test]
async fn a_result_that_a_quarantine_refused_is_never_reported_again() {
    let campaign = Campaign::parse("name = 'a'\n[[study]]\nkind = 'bler'\nsnr_db = 0").unwrap();
    let point = campaign.studies[0].tasks()[0].advance(&Evidence::new()).wanted.remove(0).point;
    let queue = Readmitting::default();
    let chunk = ChunkId { point: point.id(), first_trial: 0, end_trial: 1 };
    queue.leases.lock().unwrap().push(Lease { chunk, point });
    let options = Options {
        name: "mended".into(),
        threads: std::num::NonZeroUsize::MIN,
        vector_path: VectorPath::detect(),
        exit_when_idle: true,
        waits_for_disk: false,
    };
    let summary = work(queue.clone(), options, CancellationToken::new()).await.unwrap();
    assert_eq!((summary.chunks, *queue.reports.lock().unwrap()), (1, 1));
}
