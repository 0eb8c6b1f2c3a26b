//! A worker's registration, and what it does about each kind of failed call.

use bmust_common::wire::{Error, ErrorKind, Hello, Queue, Welcome, WorkerId};
use tokio::sync::Mutex;

use crate::Backoff;

pub(crate) struct Session<Q> {
    pub(crate) queue: Q,
    hello: Hello,
    /// Locked while registering, so that the loops share one registration.
    welcome: Mutex<Option<Welcome>>,
    waits_for_disk: bool,
}

impl<Q: Queue> Session<Q> {
    pub(crate) fn new(queue: Q, hello: Hello, waits_for_disk: bool) -> Self {
        Self { queue, hello, welcome: Mutex::new(None), waits_for_disk }
    }

    /// Repeats `call` until it succeeds, or fails in a way that waiting cannot mend.
    pub(crate) async fn persist<T, F>(&self, call: impl Fn(Welcome) -> F) -> Result<T, Error>
    where
        F: Future<Output = Result<T, Error>>,
    {
        let mut backoff = Backoff::default();
        let mut last_error = None;
        loop {
            let error = match self.attempt(&call).await {
                Ok(reply) => {
                    if last_error.is_some() {
                        tracing::info!("the coordinator answers again");
                    }
                    return Ok(reply);
                }
                Err(error) if self.may_pass(error.kind) => error,
                Err(error) => return Err(error),
            };
            // A night-long outage logs one line, and not thousands.
            if last_error.as_ref() != Some(&error) {
                tracing::warn!("{error}; trying again");
            }
            last_error = Some(error);
            backoff.pause().await;
        }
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

    fn may_pass(&self, kind: ErrorKind) -> bool {
        match kind {
            // A quarantined worker stays up, or its supervisor would start it under a new name.
            ErrorKind::Unavailable | ErrorKind::UnknownWorker | ErrorKind::Quarantined => true,
            ErrorKind::DiskFull | ErrorKind::Internal => self.waits_for_disk,
            _ => false,
        }
    }
}
