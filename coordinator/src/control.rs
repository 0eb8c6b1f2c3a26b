//! The user's side of the coordinator.

use std::time::Duration;

use bmust_common::limits::MAX_TIME_LIMIT;
use bmust_common::wire::{
    Action, CampaignResults, CampaignState, CampaignStatus, Control, Error, ErrorKind, Failure,
    IssuedToken, NewToken, Notice, PackedResults, Queue, Revision, Token, WorkerId, WorkerStatus,
};

use crate::coordinator::Coordinator;
use crate::db::{Access, Transaction};
use crate::ids::CampaignKey;
use crate::shared::plan_slice;
use crate::store::results::Extent;
use crate::store::submission::{self, Submission};
use crate::store::{
    archives, campaigns, deletion, notices, provisional, results, revisions, status, time_limit,
    tokens, workers,
};

impl Coordinator {
    /// As [`Control::submit`], for a user who last looked when no campaign's `source_revision` was
    /// above `seen`. If another file has taken the name since then, it stays, and this gives none.
    #[doc(hidden)]
    pub async fn submit_unless_replaced(
        &self,
        source: &str,
        seen: u64,
    ) -> Result<Option<CampaignStatus>, Error> {
        let file = Submission::prepare(&self.shared.db, source).await?;
        let mut tx = self.shared.db.begin(Access::Write).await?;
        if submission::is_overtaken(&mut tx, &file, seen).await? {
            return tx.commit_with(None).await;
        }
        self.submit_in(tx, &file).await.map(Some)
    }

    /// Those of a campaign's notices that put rows in doubt.
    #[doc(hidden)]
    pub async fn doubts(&self, status: &CampaignStatus) -> Result<Vec<Notice>, Error> {
        self.shared.doubts.at(&self.shared.db, status).await
    }

    async fn submit_in(
        &self,
        mut tx: Transaction,
        file: &Submission,
    ) -> Result<CampaignStatus, Error> {
        let key = submission::submit(&mut tx, file).await?;
        let status = self.commit_and_plan(tx, key, &file.name).await?;
        tracing::info!(campaign = status.name, tasks = status.tasks, "submitted");
        Ok(status)
    }

    /// Commits a change to a campaign, plans what follows from it, and gives the campaign's status.
    async fn commit_and_plan(
        &self,
        mut tx: Transaction,
        campaign: CampaignKey,
        name: &str,
    ) -> Result<CampaignStatus, Error> {
        let is_planned = plan_slice(&mut tx, campaign).await?;
        let status = status::one(&mut tx, name).await?;
        tx.commit().await?;
        if is_planned {
            return Ok(status);
        }
        self.shared.plan(campaign).await?;
        // Another file may have replaced this one meanwhile, and its status is not the caller's.
        let later = self.campaign(name).await?;
        Ok(if later.source_revision == status.source_revision { later } else { status })
    }
}

impl Control for Coordinator {
    async fn submit(&self, source: &str) -> Result<CampaignStatus, Error> {
        let file = Submission::prepare(&self.shared.db, source).await?;
        self.submit_in(self.shared.db.begin(Access::Write).await?, &file).await
    }

    async fn campaigns(&self) -> Result<Vec<CampaignStatus>, Error> {
        let mut tx = self.shared.db.begin(Access::Read).await?;
        let statuses = status::all(&mut tx).await?;
        tx.commit_with(statuses).await
    }

    async fn campaign(&self, name: &str) -> Result<CampaignStatus, Error> {
        let mut tx = self.shared.db.begin(Access::Read).await?;
        let status = status::one(&mut tx, name).await?;
        tx.commit_with(status).await
    }

    async fn act(&self, name: &str, action: Action) -> Result<CampaignStatus, Error> {
        let mut tx = self.shared.db.begin(Access::Write).await?;
        let key = campaigns::find(&mut tx, name).await?;
        match action {
            Action::Pause => campaigns::stop(&mut tx, key, CampaignState::Paused).await?,
            Action::Cancel => campaigns::stop(&mut tx, key, CampaignState::Cancelled).await?,
            Action::Resume => submission::resume(&mut tx, key).await?,
            Action::Retry => submission::retry(&mut tx, key).await?,
        }
        if matches!(action, Action::Pause | Action::Cancel) {
            provisional::catch_up(&mut tx, key).await?;
        }
        let status = self.commit_and_plan(tx, key, name).await?;
        tracing::info!(campaign = name, ?action, state = %status.state, "changed a campaign");
        Ok(status)
    }

    async fn limit_time(&self, name: &str, limit: Duration) -> Result<CampaignStatus, Error> {
        if limit > MAX_TIME_LIMIT {
            return Err(Error::new(ErrorKind::Invalid, "a time limit is at most a year"));
        }
        let mut tx = self.shared.db.begin(Access::Write).await?;
        let key = campaigns::find(&mut tx, name).await?;
        time_limit::set(&mut tx, key, limit).await?;
        let status = status::one(&mut tx, name).await?;
        tx.commit_with(status).await
    }

    async fn delete(&self, name: &str) -> Result<(), Error> {
        let mut tx = self.shared.db.begin(Access::Write).await?;
        let freed_share = deletion::delete_campaign(&mut tx, name).await?;
        tx.commit().await?;
        tracing::info!(campaign = name, "deleted");
        self.shared.db.give_back_space(freed_share).await;
        Ok(())
    }

    async fn results(&self, name: &str) -> Result<CampaignResults, Error> {
        self.stored_results(name, None, Extent::Rows).await?.parse()
    }

    async fn packed_results(
        &self,
        name: &str,
        revision: Option<u64>,
    ) -> Result<PackedResults, Error> {
        self.stored_results(name, revision, Extent::Rows).await?.pack()
    }

    async fn failures(&self, name: &str, limit: u32) -> Result<Vec<Failure>, Error> {
        let mut tx = self.shared.db.begin(Access::Read).await?;
        let failures = results::failures(&mut tx, name, limit).await?;
        tx.commit_with(failures).await
    }

    async fn store_archive(&self, encoded: &[u8]) -> Result<(), Error> {
        let mut tx = self.shared.db.begin(Access::Write).await?;
        archives::store(&mut tx, encoded).await?;
        tx.commit().await
    }

    async fn read_archive(&self, hash: &str) -> Result<Vec<u8>, Error> {
        self.fetch_archive(hash).await
    }

    async fn notices(&self, name: &str) -> Result<Vec<Notice>, Error> {
        let mut tx = self.shared.db.begin(Access::Read).await?;
        let notices = notices::read(&mut tx, name, &self.shared.files).await?;
        let status = status::one(&mut tx, name).await?;
        tx.commit().await?;
        Ok([notices, self.doubts(&status).await?].concat())
    }

    async fn revisions(&self, name: &str) -> Result<Vec<Revision>, Error> {
        let mut tx = self.shared.db.begin(Access::Read).await?;
        let revisions = revisions::list(&mut tx, name).await?;
        tx.commit_with(revisions).await
    }

    async fn revision_results(&self, name: &str, number: u64) -> Result<CampaignResults, Error> {
        self.stored_results(name, Some(number), Extent::Rows).await?.parse()
    }

    async fn delete_revision(&self, name: &str, number: u64) -> Result<(), Error> {
        let mut tx = self.shared.db.begin(Access::Write).await?;
        let freed_share = deletion::delete_revision(&mut tx, name, number).await?;
        tx.commit().await?;
        tracing::info!(campaign = name, revision = number, "deleted a revision");
        self.shared.db.give_back_space(freed_share).await;
        Ok(())
    }

    async fn workers(&self) -> Result<Vec<WorkerStatus>, Error> {
        let mut tx = self.shared.db.begin(Access::Read).await?;
        let workers = workers::list(&mut tx).await?;
        tx.commit_with(workers).await
    }

    async fn readmit(&self, worker: WorkerId) -> Result<(), Error> {
        let mut tx = self.shared.db.begin(Access::Write).await?;
        workers::readmit(&mut tx, worker).await?;
        tx.commit().await?;
        tracing::info!(id = %worker, "readmitted a worker");
        Ok(())
    }

    async fn create_token(&self, token: NewToken) -> Result<IssuedToken, Error> {
        let mut tx = self.shared.db.begin(Access::Write).await?;
        let issued = tokens::create(&mut tx, token).await?;
        tx.commit().await?;
        let Token { id, role, label, .. } = &issued.token;
        tracing::info!(id, %role, label, "made a token");
        Ok(issued)
    }

    async fn tokens(&self) -> Result<Vec<Token>, Error> {
        let mut tx = self.shared.db.begin(Access::Read).await?;
        let tokens = tokens::list(&mut tx).await?;
        tx.commit_with(tokens).await
    }

    async fn revoke_token(&self, id: i64) -> Result<(), Error> {
        let mut tx = self.shared.db.begin(Access::Write).await?;
        tokens::revoke(&mut tx, id).await?;
        tx.commit().await?;
        self.shared.tokens.forget().await;
        tracing::info!(id, "revoked a token");
        Ok(())
    }
}
