//! The doubts about each campaign's current rows. They are polled, and finding them takes a pass
//! over the rows, so they are kept until the campaign changes.

use std::collections::HashMap;

use bmust_common::wire::{CampaignStatus, Doubt, Error, ErrorKind, Notice};
use tokio::sync::Mutex;

use super::results::{self, Extent};
use super::{campaigns, code_warnings};
use crate::db::{Access, Database};

const MAX_CACHED: usize = 4096;

/// By the campaign's name.
#[derive(Debug, Default)]
pub(crate) struct DoubtCache(Mutex<HashMap<String, CachedDoubts>>);

#[derive(Debug)]
struct CachedDoubts {
    /// The status that they were found at.
    status: CampaignStatus,
    depend_on_rows: bool,
    notices: Vec<Notice>,
}

impl CachedDoubts {
    fn holds_at(&self, status: &CampaignStatus) -> bool {
        self.status.source_revision == status.source_revision
            && (!self.depend_on_rows || self.status.studies == status.studies)
    }
}

impl DoubtCache {
    pub(crate) async fn at(
        &self,
        db: &Database,
        status: &CampaignStatus,
    ) -> Result<Vec<Notice>, Error> {
        let mut tx = db.begin(Access::Read).await?;
        let current = campaigns::named(&mut tx, &status.name).await?;
        // A warning may come while no row changes, so these are not kept.
        let warnings = code_warnings::notices(&mut tx, &current).await?;
        tx.commit().await?;
        Ok([self.of_file_and_rows(db, status).await?, warnings].concat())
    }

    async fn of_file_and_rows(
        &self,
        db: &Database,
        status: &CampaignStatus,
    ) -> Result<Vec<Notice>, Error> {
        if let Some(found) = self.0.lock().await.get(&status.name).filter(|it| it.holds_at(status))
        {
            return Ok(found.notices.clone());
        }
        let found = find(db, &status.name).await?;
        let (mut cache, notices) = (self.0.lock().await, found.notices.clone());
        if cache.len() >= MAX_CACHED {
            cache.clear();
        }
        cache.insert(status.name.clone(), found);
        Ok(notices)
    }
}

async fn find(db: &Database, name: &str) -> Result<CachedDoubts, Error> {
    let mut tx = db.begin(Access::Read).await?;
    let mut stored = results::all(&mut tx, name, Extent::Outline).await?;
    let depend_on_rows = Doubt::is_any_fault_known(&stored.outline.kernel_version);
    if depend_on_rows {
        stored = results::all(&mut tx, name, Extent::Rows).await?;
    }
    tx.commit().await?;
    stored.warnings.clear();
    let search = move || {
        let results = stored.pack()?;
        Ok(CachedDoubts { notices: results.doubts(), status: results.status, depend_on_rows })
    };
    let found = tokio::task::spawn_blocking(search).await;
    found.map_err(|error| Error::new(ErrorKind::Internal, error.to_string()))?
}
