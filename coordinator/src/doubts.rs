//! The doubts about each campaign's current rows. They are polled, and finding them takes a pass
//! over the rows, so they are kept until the campaign changes.

use std::collections::HashMap;

use bmust_common::wire::{CampaignStatus, Doubt, Error, ErrorKind, Notice};
use tokio::sync::Mutex;

use crate::coordinator::Coordinator;
use crate::store::results::Extent;

const MAX_CACHED: usize = 4096;

/// By the campaign's name.
#[derive(Debug, Default)]
pub(crate) struct DoubtCache(Mutex<HashMap<String, Found>>);

#[derive(Debug)]
struct Found {
    /// The status that they were found at.
    status: CampaignStatus,
    depend_on_rows: bool,
    notices: Vec<Notice>,
}

impl Found {
    fn holds_at(&self, status: &CampaignStatus) -> bool {
        self.status.source_revision == status.source_revision
            && (!self.depend_on_rows || self.status.studies == status.studies)
    }
}

impl Coordinator {
    /// Those of a campaign's notices that put rows in doubt.
    pub async fn doubts(&self, status: &CampaignStatus) -> Result<Vec<Notice>, Error> {
        let (cache, name) = (&self.shared.doubts.0, &status.name);
        if let Some(found) = cache.lock().await.get(name).filter(|it| it.holds_at(status)) {
            return Ok(found.notices.clone());
        }
        let found = self.find_doubts(name).await?;
        let (mut cache, notices) = (cache.lock().await, found.notices.clone());
        if cache.len() >= MAX_CACHED {
            cache.clear();
        }
        cache.insert(name.clone(), found);
        Ok(notices)
    }

    async fn find_doubts(&self, name: &str) -> Result<Found, Error> {
        let mut results = self.results_outline(name, None).await?;
        let depend_on_rows = Doubt::is_any_fault_known(&results.kernel_version);
        if depend_on_rows {
            results = self.stored_results(name, None, Extent::Rows).await?.pack()?;
        }
        let find =
            move || Found { notices: results.doubts(), status: results.status, depend_on_rows };
        let found = tokio::task::spawn_blocking(find).await;
        found.map_err(|error| Error::new(ErrorKind::Internal, error.to_string()))
    }
}
