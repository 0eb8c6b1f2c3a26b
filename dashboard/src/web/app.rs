//! What every request has access to.

use std::sync::Arc;

use bmust_coordinator::Coordinator;
use tokio::sync::Mutex;

use super::campaign_cache::{CampaignCache, OpenCampaign};
use super::error::PageError;
use super::renderer::Renderer;

/// How the dashboard is served.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Whether anyone may read, with no login.
    pub public: bool,
}

#[derive(Clone)]
pub(super) struct App {
    pub(super) coordinator: Coordinator,
    pub(super) options: Options,
    pub(super) renderer: Arc<Renderer>,
    /// Held while a ZIP file is made. One at a time bounds the memory, and pages need not wait.
    pub(super) packing: Arc<Mutex<()>>,
    campaigns: Arc<CampaignCache>,
}

impl App {
    pub(super) fn new(coordinator: Coordinator, options: Options) -> Self {
        Self {
            coordinator,
            options,
            renderer: Arc::new(Renderer::new()),
            packing: Arc::default(),
            campaigns: Arc::default(),
        }
    }

    /// With no `revision`, the current one.
    pub(super) async fn open(
        &self,
        name: Option<&str>,
        revision: Option<u64>,
    ) -> Result<OpenCampaign, PageError> {
        let name = name.ok_or_else(|| PageError::not_found("campaign"))?;
        self.campaigns.open(name, revision, &self.coordinator, &self.renderer).await
    }
}
