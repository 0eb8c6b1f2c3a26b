//! Workers for benchmarks, which simulate nothing and report that no block failed.

use bmust_common::wire::{
    ChunkOutcome, ChunkResult, Control, Error, Grant, Hello, LeaseRequest, Queue, Report, WorkerId,
};
use bmust_common::{Tally, kernel_version};
use bmust_coordinator::{Coordinator, Options};

/// Submits the campaign, and finishes chunks in large batches until `stored` are done.
pub(crate) async fn fill(location: &str, source: &str, stored: u64) -> Result<(), Error> {
    // The coordinator would audit a lone worker, and find that its tallies are made up.
    let options = Options { audit_share: 0.0, ..Options::default() };
    let coordinator = Coordinator::open(location, options).await?;
    let name = coordinator.submit(source).await?.name;
    let worker = coordinator.register(hello(0)).await?.worker;
    let request = LeaseRequest { worker, chunks: 4096, cpu_seconds: 0.0, wait_seconds: 1.0 };
    while coordinator.campaign(&name).await?.chunks_done < stored {
        coordinator.report(report(worker, coordinator.lease(request).await?)).await?;
    }
    coordinator.leave(worker).await?;
    coordinator.close().await;
    Ok(())
}

pub(crate) fn hello(index: usize) -> Hello {
    let (name, version, vector_path) = (format!("worker {index}"), "bench".into(), "none".into());
    Hello { name, version, kernel_version: kernel_version(), threads: 1, vector_path }
}

pub(crate) fn report(worker: WorkerId, grant: Grant) -> Report {
    let results = grant.leases.into_iter().map(|lease| {
        let trials = lease.chunk.end_trial - lease.chunk.first_trial;
        let tally = Tally { trials, counts: vec![0, trials], sums: vec![0.0; 4] };
        ChunkResult { chunk: lease.chunk, cpu_seconds: 1.0, outcome: ChunkOutcome::Done(tally) }
    });
    Report { worker, results: results.collect() }
}
