//! Group commit: the calls that arrive during one transaction are served together by the next.

use std::sync::Arc;

use bmust_common::wire::{Error, ErrorKind};
use tokio::sync::{Mutex, mpsc, oneshot};

const MAX_CALLS_PER_BATCH: usize = 1024;

/// An answer for each call of a batch, unless the batch failed as a whole.
pub(crate) type Answers<Answer> = Result<Vec<Result<Answer, Error>>, Error>;

/// Serves a batch of calls in one transaction.
pub(crate) trait Service: Send + 'static {
    type Call: Send + Sync + 'static;
    type Answer: Send + 'static;

    fn serve(&mut self, calls: &[Self::Call])
    -> impl Future<Output = Answers<Self::Answer>> + Send;
}

type Pending<S> = (<S as Service>::Call, oneshot::Sender<Result<<S as Service>::Answer, Error>>);

/// The handle through which a service is called. Its task ends when the last clone is dropped.
pub(crate) struct Batcher<S: Service>(mpsc::Sender<Pending<S>>);

impl<S: Service> Clone for Batcher<S> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<S: Service> Batcher<S> {
    pub(crate) fn start(service: S) -> Self {
        let (sender, receiver) = mpsc::channel(4 * MAX_CALLS_PER_BATCH);
        tokio::spawn(run(service, receiver));
        Self(sender)
    }

    pub(crate) async fn call(&self, call: S::Call) -> Result<S::Answer, Error> {
        let broken = || Error::new(ErrorKind::Internal, "the coordinator failed; see its log");
        let (reply, answer) = oneshot::channel();
        self.0.send((call, reply)).await.map_err(|_| broken())?;
        answer.await.map_err(|_| broken())?
    }
}

async fn run<S: Service>(service: S, mut queue: mpsc::Receiver<Pending<S>>) {
    let service = Arc::new(Mutex::new(service));
    let mut pending = Vec::new();
    while queue.recv_many(&mut pending, MAX_CALLS_PER_BATCH).await > 0 {
        // Calls whose callers have gone are skipped, or they would get leases that no one runs.
        let waiting = pending.drain(..).filter(|(_, reply)| !reply.is_closed());
        let (calls, replies): (Vec<_>, Vec<_>) = waiting.unzip();
        let mut service = service.clone().lock_owned().await;
        // In a task of its own, a panic costs one batch and not the service.
        let Ok(outcome) = tokio::spawn(async move { service.serve(&calls).await }).await else {
            continue;
        };
        let answers =
            outcome.unwrap_or_else(|error| replies.iter().map(|_| Err(error.clone())).collect());
        for (reply, answer) in replies.into_iter().zip(answers) {
            reply.send(answer).ok();
        }
    }
}
