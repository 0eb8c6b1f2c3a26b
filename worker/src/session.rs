//! A worker's registration, and what it does about each kind of failed call.

use std::time::Duration;

use bmust_common::wire::{Error, ErrorKind, Hello, Queue, Welcome, WorkerId};
use tokio::sync::Mutex;
use tokio::time::{Instant, timeout_at};

use crate::backoff::Backoff;
use crate::settings::Settings;

/// Even an attempt at the deadline gets this long to be answered.
const SHORTEST_ATTEMPT: Duration = Duration::from_secs(5);

pub(crate) struct Session<Q> {
    pub(crate) queue: Q,
    hello: Hello,
    /// Locked while registering, so that the loops share one registration.
    welcome: Mutex<Option<Welcome>>,
    settings: Settings,
}

impl<Q: Queue> Session<Q> {
    pub(crate) fn new(queue: Q, hello: Hello, settings: Settings) -> Self {
        Self { queue, hello, welcome: Mutex::new(None), settings }
    }

    /// Repeats `call` until it succeeds, fails in a way that waiting cannot mend, or has failed
    /// for longer than the settings allow.
    pub(crate) async fn persist<T, F>(&self, call: impl Fn(Welcome) -> F) -> Result<T, Error>
    where
        F: Future<Output = Result<T, Error>>,
    {
        let mut backoff = Backoff::default();
        let mut last_error = None;
        let mut deadline = self.deadline();
        loop {
            let cut_off = deadline.map(|deadline| deadline.max(Instant::now() + SHORTEST_ATTEMPT));
            let error = match until(cut_off, self.attempt(&call)).await {
                Some(Ok(reply)) => {
                    if last_error.is_some() {
                        tracing::info!("the coordinator answers again");
                    }
                    return Ok(reply);
                }
                Some(Err(error)) if self.is_worth_retrying(error.kind) => error,
                Some(Err(error)) => return Err(error),
                None => return Err(self.give_up(last_error)),
            };
            if matches!(error.kind, ErrorKind::UnknownWorker | ErrorKind::Quarantined) {
                // The coordinator works, so this is no outage.
                deadline =
                    self.deadline().map(|deadline| deadline.max(Instant::now() + SHORTEST_ATTEMPT));
            } else if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Err(self.give_up(Some(error)));
            }
            // A night-long outage logs one line, and not thousands.
            if last_error.as_ref() != Some(&error) {
                tracing::warn!("{error}; trying again");
            }
            last_error = Some(error);
            until(deadline, backoff.pause()).await;
        }
    }

    /// When to give up on an outage that starts now.
    fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(self.settings.give_up_after?)
    }

    fn give_up(&self, last_error: Option<Error>) -> Error {
        let silence = || Error::new(ErrorKind::Unavailable, "the coordinator does not answer");
        let Error { kind, message, .. } = last_error.unwrap_or_else(silence);
        let seconds = self.settings.give_up_after.unwrap_or_default().as_secs_f64();
        Error::new(kind, format!("{message}; gave up after {seconds} s (--give-up-seconds)"))
    }

    /// None if the worker has not registered.
    pub(crate) async fn id(&self) -> Option<WorkerId> {
        self.welcome.lock().await.map(|welcome| welcome.worker)
    }

    async fn attempt<T, F>(&self, call: &impl Fn(Welcome) -> F) -> Result<T, Error>
    where
        F: Future<Output = Result<T, Error>>,
    {
        let welcome = self.register().await?;
        let reply = call(welcome).await;
        if reply.as_ref().is_err_and(|error| error.kind == ErrorKind::UnknownWorker) {
            self.welcome.lock().await.take_if(|current| current.worker == welcome.worker);
        }
        reply
    }

    async fn register(&self) -> Result<Welcome, Error> {
        let mut current = self.welcome.lock().await;
        if let Some(welcome) = *current {
            return Ok(welcome);
        }
        let welcome = self.queue.register(self.hello.clone()).await?;
        let Hello { name, threads, vector_path, .. } = &self.hello;
        tracing::info!(id = %welcome.worker, name, threads, vector_path, "registered");
        Ok(*current.insert(welcome))
    }

    fn is_worth_retrying(&self, kind: ErrorKind) -> bool {
        match kind {
            ErrorKind::Unavailable | ErrorKind::UnknownWorker => true,
            // A service stays up, or its supervisor would start it again under a new name. A
            // batch job ends, to free its allocation.
            ErrorKind::Quarantined => !self.settings.options.exit_when_idle,
            ErrorKind::DiskFull | ErrorKind::Internal => self.settings.options.waits_for_disk,
            _ => false,
        }
    }
}

/// None if the deadline comes first.
async fn until<T>(deadline: Option<Instant>, future: impl Future<Output = T>) -> Option<T> {
    match deadline {
        Some(deadline) => timeout_at(deadline, future).await.ok(),
        None => Some(future.await),
    }
}
