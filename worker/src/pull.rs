//! The pull loop: three calls that go on side by side, so that none holds up the others.

use std::collections::BTreeSet;
use std::time::Duration;

use bmust_common::code::{Archive, CODE_CAPABILITY};
use bmust_common::kernel_version;
use bmust_common::wire::{
    Error, ErrorKind, Heartbeat, Hello, Lease, LeaseRequest, MAX_CHUNKS_PER_CALL, MAX_WAIT_SECONDS,
    Queue, Receipt, Report, Software, Welcome,
};
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use crate::backlog::Summary;
use crate::runner::Runner;
use crate::session::Session;
use crate::settings::Settings;

const RESULTS_PER_REPORT: usize = 256;
/// For the last report and for handing back the leases, so that a stop takes under two seconds.
const LEAVE_TIMEOUT: Duration = Duration::from_millis(700);
/// After an empty grant, in case the coordinator is shutting down and answers without waiting.
const IDLE_PAUSE: Duration = Duration::from_millis(50);
/// How long a lease request waits for work if the worker may end by itself. A long wait could not
/// be told from an outage.
const SHORT_WAIT_SECONDS: f64 = 1.0;
const HEARTBEATS_PER_LEASE: f64 = 3.0;
/// Also bounds how long a paused campaign's chunks go on starting.
const MAX_HEARTBEAT_SECONDS: f64 = 10.0;

/// Runs chunks from `queue` until `stop`, or until an error that waiting cannot mend.
///
/// It returns without waiting for the chunks that are running; their leases are handed back.
pub async fn work(
    queue: impl Queue,
    settings: impl Into<Settings>,
    stop: CancellationToken,
) -> Result<Summary, Error> {
    let settings = settings.into();
    let options = &settings.options;
    let code = settings.launcher.allows_some_code().then(|| format!("+{CODE_CAPABILITY}"));
    let hello = Hello {
        name: options.name.clone(),
        version: env!("CARGO_PKG_VERSION").into(),
        kernel_version: kernel_version() + &code.unwrap_or_default(),
        threads: options.threads.get() as u32,
        vector_path: options.vector_path.name().into(),
    };
    let worker = Worker {
        session: Session::new(queue, hello, settings.clone()),
        runner: Runner::new(options.threads.get(), options.vector_path, settings.launcher.clone())?,
        settings,
    };
    let ending = tokio::select! {
        ending = worker.fetch() => ending,
        ending = worker.report() => ending,
        ending = worker.beat() => ending,
        () = stop.cancelled() => Ok(()),
    };
    worker.leave().await;
    ending.map(|()| worker.runner.backlog.borrow().summary)
}

struct Worker<Q> {
    session: Session<Q>,
    runner: Runner,
    settings: Settings,
}

impl<Q: Queue> Worker<Q> {
    async fn fetch(&self) -> Result<(), Error> {
        let Settings { options, give_up_after, .. } = &self.settings;
        let may_end = options.exit_when_idle || give_up_after.is_some();
        let wait_seconds = if may_end { SHORT_WAIT_SECONDS } else { MAX_WAIT_SECONDS };
        loop {
            let threads = options.threads.get();
            let demand = self.runner.wait_for(|backlog| backlog.demand(threads)).await;
            let lease = self.session.persist(|welcome| {
                self.session.queue.lease(LeaseRequest {
                    worker: welcome.worker,
                    chunks: demand.chunks.min(MAX_CHUNKS_PER_CALL as u32),
                    cpu_seconds: demand.cpu_seconds,
                    wait_seconds,
                })
            });
            let grant = lease.await?;
            if !grant.leases.is_empty() {
                self.fetch_archives(&grant.leases).await?;
                self.runner.add(grant.leases);
            } else if grant.idle
                && options.exit_when_idle
                && self.runner.backlog.borrow().is_empty()
            {
                return Ok(());
            } else {
                sleep(IDLE_PAUSE).await;
            }
        }
    }

    /// Files that cannot be had fail their chunks, and not the worker.
    async fn fetch_archives(&self, leases: &[Lease]) -> Result<(), Error> {
        let launcher = &self.settings.launcher;
        let models = leases.iter().filter_map(|lease| lease.point.user_model());
        let missing = models.filter(|model| launcher.lacks_archive(model));
        for hash in missing.map(|model| &model.archive).collect::<BTreeSet<_>>() {
            let archive =
                match self.session.persist(|_| self.session.queue.fetch_archive(hash)).await {
                    Ok(encoded) if Archive::hash(&encoded) == *hash => Archive::decode(&encoded),
                    Ok(_) => Err("they do not match their hash".into()),
                    Err(error) if error.kind == ErrorKind::NotFound => Err(error.message),
                    Err(error) => return Err(error),
                };
            match archive {
                Ok(archive) => launcher.add_archive(hash, archive),
                Err(cause) => tracing::warn!(hash, cause, "cannot get a model's files"),
            }
        }
        Ok(())
    }

    async fn report(&self) -> Result<(), Error> {
        loop {
            self.runner.wait_for(|backlog| backlog.has_results().then_some(())).await;
            self.report_once().await?;
        }
    }

    async fn report_once(&self) -> Result<(), Error> {
        for (archive, versions) in self.settings.launcher.take_new_software() {
            let record = |welcome: Welcome| {
                self.session.queue.record_software(Software::new(
                    welcome.worker,
                    &archive,
                    &versions,
                ))
            };
            self.session.persist(record).await?;
        }
        let results = self.runner.backlog.borrow().results(RESULTS_PER_REPORT);
        // No result is stored before the warnings of its calls are.
        while let Some((archive, warnings)) = self.runner.watch.unreported() {
            let record = |welcome: Welcome| {
                let mut software = Software::new(welcome.worker, &archive, "");
                software.warnings = warnings.clone();
                self.session.queue.record_software(software)
            };
            self.session.persist(record).await?;
            self.runner.watch.forget_reported(warnings.len());
        }
        let report = self.session.persist(|welcome| {
            let report = Report { worker: welcome.worker, results: results.clone() };
            async {
                match self.session.queue.report(report).await {
                    Err(error) if error.kind == ErrorKind::Quarantined => Ok(None),
                    reply => reply.map(Some),
                }
            }
        });
        let Some(receipts) = report.await? else {
            // What a faulty machine computed must not be reported once it is readmitted.
            self.runner.cancel_all();
            self.runner.backlog.send_modify(|backlog| backlog.forget(usize::MAX));
            return Ok(());
        };
        for (result, receipt) in results.iter().zip(receipts) {
            if let Receipt::Rejected(reason) = receipt {
                tracing::warn!(point = %result.chunk.point, reason, "a result was rejected");
            }
        }
        self.runner.backlog.send_modify(|backlog| backlog.forget(results.len()));
        Ok(())
    }

    async fn beat(&self) -> Result<(), Error> {
        loop {
            let heartbeat = self.session.persist(|welcome| {
                let mut held = self.runner.backlog.borrow().held();
                held.truncate(MAX_CHUNKS_PER_CALL);
                self.session.queue.heartbeat(Heartbeat { worker: welcome.worker, held })
            });
            let reply = heartbeat.await?;
            self.runner.backlog.send_modify(|backlog| backlog.cancel(&reply.unwanted));
            let (launcher, is_idle) =
                (self.settings.launcher.clone(), self.runner.backlog.borrow().is_empty());
            tokio::task::spawn_blocking(move || launcher.tidy(is_idle));
            let seconds = reply.lease_seconds / HEARTBEATS_PER_LEASE;
            sleep(Duration::from_secs_f64(seconds.clamp(0.01, MAX_HEARTBEAT_SECONDS))).await;
        }
    }

    /// If these calls do not get through in time, the leases run out and other workers get them.
    async fn leave(&self) {
        self.runner.cancel_all();
        let Some(id) = self.session.id().await else { return };
        let flush = async {
            while self.runner.backlog.borrow().has_results() {
                self.report_once().await?;
            }
            Ok::<(), Error>(())
        };
        timeout(LEAVE_TIMEOUT, flush).await.ok();
        timeout(LEAVE_TIMEOUT, self.session.queue.leave(id)).await.ok();
    }
}
