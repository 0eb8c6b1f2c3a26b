//! The user's side of the coordinator: one transaction for each call.

use bmust_common::wire::{
    Action, CampaignResults, CampaignStatus, Control, Error, Failure, IssuedToken, NewToken, Token,
    WorkerId, WorkerStatus,
};

use crate::Coordinator;
use crate::db::Access;
use crate::store::{campaigns, results, status, tokens, workers};

impl Control for Coordinator {
    async fn submit(&self, source: &str) -> Result<CampaignStatus, Error> {
        let campaign = campaigns::parse(source.to_owned()).await?;
        let mut tx = self.core.db.begin(Access::Write).await?;
        campaigns::submit(&mut tx, &campaign).await?;
        let status = status::one(&mut tx, &campaign.name).await?;
        tx.commit().await?;
        tracing::info!(campaign = status.name, tasks = status.tasks, "submitted");
        Ok(status)
    }

    async fn campaigns(&self) -> Result<Vec<CampaignStatus>, Error> {
        let mut tx = self.core.db.begin(Access::Read).await?;
        let statuses = status::all(&mut tx).await?;
        tx.commit_with(statuses).await
    }

    async fn campaign(&self, name: &str) -> Result<CampaignStatus, Error> {
        let mut tx = self.core.db.begin(Access::Read).await?;
        let status = status::one(&mut tx, name).await?;
        tx.commit_with(status).await
    }

    async fn act(&self, name: &str, action: Action) -> Result<CampaignStatus, Error> {
        let mut tx = self.core.db.begin(Access::Write).await?;
        campaigns::act(&mut tx, name, action).await?;
        let status = status::one(&mut tx, name).await?;
        tx.commit().await?;
        tracing::info!(campaign = name, ?action, state = %status.state, "steered");
        Ok(status)
    }

    async fn delete(&self, name: &str) -> Result<(), Error> {
        let mut tx = self.core.db.begin(Access::Write).await?;
        campaigns::delete(&mut tx, name).await?;
        tx.commit().await?;
        tracing::info!(campaign = name, "deleted");
        Ok(())
    }

    async fn results(&self, name: &str) -> Result<CampaignResults, Error> {
        let mut tx = self.core.db.begin(Access::Read).await?;
        let results = results::all(&mut tx, name).await?;
        tx.commit_with(results).await
    }

    async fn failures(&self, name: &str, limit: u32) -> Result<Vec<Failure>, Error> {
        let mut tx = self.core.db.begin(Access::Read).await?;
        let failures = results::failures(&mut tx, name, limit).await?;
        tx.commit_with(failures).await
    }

    async fn workers(&self) -> Result<Vec<WorkerStatus>, Error> {
        let mut tx = self.core.db.begin(Access::Read).await?;
        let workers = workers::list(&mut tx).await?;
        tx.commit_with(workers).await
    }

    async fn readmit(&self, worker: WorkerId) -> Result<(), Error> {
        let mut tx = self.core.db.begin(Access::Write).await?;
        workers::readmit(&mut tx, worker).await?;
        tx.commit().await?;
        tracing::info!(id = %worker, "readmitted a worker");
        Ok(())
    }

    async fn create_token(&self, token: NewToken) -> Result<IssuedToken, Error> {
        let mut tx = self.core.db.begin(Access::Write).await?;
        let issued = tokens::create(&mut tx, token).await?;
        tx.commit().await?;
        let Token { id, role, label, .. } = &issued.token;
        tracing::info!(id, %role, label, "made a token");
        Ok(issued)
    }

    async fn tokens(&self) -> Result<Vec<Token>, Error> {
        let mut tx = self.core.db.begin(Access::Read).await?;
        let tokens = tokens::list(&mut tx).await?;
        tx.commit_with(tokens).await
    }

    async fn revoke_token(&self, id: i64) -> Result<(), Error> {
        let mut tx = self.core.db.begin(Access::Write).await?;
        tokens::revoke(&mut tx, id).await?;
        tx.commit().await?;
        self.core.gate.forget().await;
        tracing::info!(id, "revoked a token");
        Ok(())
    }
}
