//! Each call of the protocol as a request.

use std::time::Duration;

use bmust_common::wire::{
    Action, CampaignResults, CampaignStatus, Control, Error, ErrorKind, Failure, Grant, Heartbeat,
    HeartbeatReply, Hello, IssuedToken, LeaseRequest, MAX_WAIT_SECONDS, NewToken, Notice,
    PackedResults, Queue, Receipt, Report, Revision, Software, Submission, Token, Welcome,
    WorkerId, WorkerStatus, routes,
};
use reqwest::{Method, RequestBuilder, StatusCode};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Client;

/// A worker's call can be repeated, so it gives up early on a reply that was lost.
const WORK_TIMEOUT: Duration = Duration::from_secs(MAX_WAIT_SECONDS as u64 + 10);

impl Client {
    fn work_request(&self, route: &str, body: &impl Serialize) -> RequestBuilder {
        self.request(Method::POST, route).json(body).timeout(WORK_TIMEOUT)
    }

    fn about(&self, name: &str, method: Method, route: &str) -> RequestBuilder {
        self.request(method, route).query(&[("name", name)])
    }

    /// Gets a list from a route that release 0.1.0 lacks. There the list is empty.
    async fn list_if_served<T: DeserializeOwned>(
        &self,
        name: &str,
        route: &str,
    ) -> Result<Vec<T>, Error> {
        let error = match self.fetch(self.about(name, Method::GET, route)).await {
            Err(error) if error.kind != ErrorKind::NotFound => error,
            outcome => return outcome,
        };
        // A 404 that is not the API's own error.
        match self.about(name, Method::GET, route).send().await {
            Ok(response) if response.status() == StatusCode::NOT_FOUND => Ok(Vec::new()),
            _ => Err(error),
        }
    }

    /// Fails if the coordinator is too old to have the route.
    async fn about_revision(
        &self,
        name: &str,
        number: u64,
        method: Method,
    ) -> Result<RequestBuilder, Error> {
        if self.revisions(name).await?.is_empty() {
            // This gives the error of a wrong URL, which answers 404 too.
            self.campaign(name).await?;
            let message = "the coordinator keeps no revisions; upgrade its bmust";
            return Err(Error::new(ErrorKind::NotFound, message));
        }
        Ok(self.about(name, method, routes::REVISION).query(&[("number", number)]))
    }

    async fn send_id(&self, method: Method, route: &str, id: i64) -> Result<(), Error> {
        self.send(self.request(method, route).query(&[("id", id)])).await.map(drop)
    }
}

impl Queue for Client {
    async fn register(&self, hello: Hello) -> Result<Welcome, Error> {
        self.fetch(self.work_request(routes::REGISTER, &hello)).await
    }

    async fn lease(&self, request: LeaseRequest) -> Result<Grant, Error> {
        self.fetch(self.work_request(routes::LEASE, &request)).await
    }

    async fn heartbeat(&self, heartbeat: Heartbeat) -> Result<HeartbeatReply, Error> {
        self.fetch(self.work_request(routes::HEARTBEAT, &heartbeat)).await
    }

    async fn report(&self, report: Report) -> Result<Vec<Receipt>, Error> {
        self.fetch(self.work_request(routes::REPORT, &report)).await
    }

    async fn fetch_archive(&self, hash: &str) -> Result<Vec<u8>, Error> {
        self.download(self.request(Method::GET, routes::WORK_ARCHIVE).query(&[("hash", hash)]))
            .await
    }

    async fn record_software(&self, software: Software) -> Result<(), Error> {
        self.send(self.work_request(routes::SOFTWARE, &software)).await.map(drop)
    }

    async fn leave(&self, worker: WorkerId) -> Result<(), Error> {
        self.send_id(Method::POST, routes::LEAVE, worker.0).await
    }
}

impl Control for Client {
    async fn submit(&self, source: &str) -> Result<CampaignStatus, Error> {
        let submission = Submission { source: source.to_owned() };
        self.fetch(self.request(Method::POST, routes::CAMPAIGNS).json(&submission)).await
    }

    async fn store_archive(&self, encoded: &[u8]) -> Result<(), Error> {
        self.send(self.request(Method::POST, routes::ARCHIVE).body(encoded.to_vec()))
            .await
            .map(drop)
    }

    async fn read_archive(&self, hash: &str) -> Result<Vec<u8>, Error> {
        self.download(self.request(Method::GET, routes::ARCHIVE).query(&[("hash", hash)])).await
    }

    async fn campaigns(&self) -> Result<Vec<CampaignStatus>, Error> {
        self.fetch(self.request(Method::GET, routes::CAMPAIGNS)).await
    }

    async fn campaign(&self, name: &str) -> Result<CampaignStatus, Error> {
        self.fetch(self.about(name, Method::GET, routes::CAMPAIGN)).await
    }

    async fn act(&self, name: &str, action: Action) -> Result<CampaignStatus, Error> {
        self.fetch(self.about(name, Method::POST, routes::ACTION).query(&[("action", action)]))
            .await
    }

    async fn limit_time(&self, name: &str, limit: Duration) -> Result<CampaignStatus, Error> {
        let request = self.about(name, Method::POST, routes::TIME_LIMIT);
        self.fetch(request.query(&[("seconds", limit.as_secs_f64())])).await
    }

    async fn delete(&self, name: &str) -> Result<(), Error> {
        self.send(self.about(name, Method::DELETE, routes::CAMPAIGN)).await.map(drop)
    }

    async fn results(&self, name: &str) -> Result<CampaignResults, Error> {
        self.fetch(self.about(name, Method::GET, routes::RESULTS)).await
    }

    async fn packed_results(
        &self,
        name: &str,
        revision: Option<u64>,
    ) -> Result<PackedResults, Error> {
        let request = match revision {
            Some(number) => self.about_revision(name, number, Method::GET).await?,
            None => self.about(name, Method::GET, routes::RESULTS),
        };
        self.fetch(request).await
    }

    async fn failures(&self, name: &str, limit: u32) -> Result<Vec<Failure>, Error> {
        self.fetch(self.about(name, Method::GET, routes::FAILURES).query(&[("limit", limit)])).await
    }

    async fn notices(&self, name: &str) -> Result<Vec<Notice>, Error> {
        self.list_if_served(name, routes::NOTICES).await
    }

    async fn revisions(&self, name: &str) -> Result<Vec<Revision>, Error> {
        self.list_if_served(name, routes::REVISIONS).await
    }

    async fn revision_results(&self, name: &str, number: u64) -> Result<CampaignResults, Error> {
        self.fetch(self.about_revision(name, number, Method::GET).await?).await
    }

    async fn delete_revision(&self, name: &str, number: u64) -> Result<(), Error> {
        self.send(self.about_revision(name, number, Method::DELETE).await?).await.map(drop)
    }

    async fn workers(&self) -> Result<Vec<WorkerStatus>, Error> {
        self.fetch(self.request(Method::GET, routes::WORKERS)).await
    }

    async fn readmit(&self, worker: WorkerId) -> Result<(), Error> {
        self.send_id(Method::POST, routes::READMIT, worker.0).await
    }

    async fn create_token(&self, token: NewToken) -> Result<IssuedToken, Error> {
        self.fetch(self.request(Method::POST, routes::TOKENS).json(&token)).await
    }

    async fn tokens(&self) -> Result<Vec<Token>, Error> {
        self.fetch(self.request(Method::GET, routes::TOKENS)).await
    }

    async fn revoke_token(&self, id: i64) -> Result<(), Error> {
        self.send_id(Method::DELETE, routes::TOKENS, id).await
    }
}
