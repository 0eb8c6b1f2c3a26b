//! A request for a page, and the parts of it that the browser may show already.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use maud::{Markup, html};

use super::address::Address;
use super::app::App;
use super::assets::fingerprint;
use super::error::PageError;
use super::visitor::Visitor;

/// One request for a page.
pub(super) struct Visit {
    pub(super) app: App,
    pub(super) address: Address,
    pub(super) visitor: Visitor,
    /// The versions of the parts on show, if the script is refreshing a page.
    shown: Option<String>,
}

impl FromRequestParts<App> for Visit {
    type Rejection = PageError;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, PageError> {
        let Ok(address) = Address::from_request_parts(parts, app).await;
        let visitor = parts.extensions.get().copied().unwrap_or(Visitor::LoggedOut);
        let shown = parts.headers.get("bmust-held").and_then(|shown| shown.to_str().ok());
        Ok(Self { app: app.clone(), address, visitor, shown: shown.map(str::to_owned) })
    }
}

impl Visit {
    /// Whether it is an admin's, on a database that can be written.
    pub(super) fn can_change(&self) -> bool {
        self.visitor.is_admin() && !self.app.coordinator.is_read_only()
    }

    /// The part that `view` names, from data at `version`. All viewers share one rendering, and a
    /// browser that shows it already gets only its version.
    pub(super) async fn part<Job: FnOnce() -> Markup + Send + 'static>(
        &self,
        view: &Address,
        version: String,
        prepare: impl Future<Output = Result<Job, PageError>>,
    ) -> Result<Markup, PageError> {
        let view = view.to_string();
        let version = fingerprint((&view, version));
        let part = self.app.renderer.part(&view, version, self.shown.is_some(), prepare).await?;
        let is_shown = self.shown.as_ref().is_some_and(|shown| shown.contains(&part.version));
        Ok(html! { div data-version=(part.version) { @if !is_shown { (part.markup) } } })
    }
}
