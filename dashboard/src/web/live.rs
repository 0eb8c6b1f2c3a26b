//! A request for a page, and the parts of it that the browser may hold already.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use maud::{Markup, html};

use super::App;
use super::address::Address;
use super::assets::fingerprint;
use super::problem::Problem;
use super::session::Visitor;

pub(super) struct Visit {
    pub(super) app: App,
    pub(super) address: Address,
    pub(super) visitor: Visitor,
    /// The versions of the parts on show, if the script is refreshing a page.
    held: Option<String>,
}

impl FromRequestParts<App> for Visit {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Problem> {
        let Ok(address) = Address::from_request_parts(parts, app).await;
        let visitor = parts.extensions.get().copied().unwrap_or(Visitor::Stranger);
        let held = parts.headers.get("bmust-held").and_then(|held| held.to_str().ok());
        Ok(Self { app: app.clone(), address, visitor, held: held.map(str::to_owned) })
    }
}

impl Visit {
    /// The part that `view` names, from data at `version`. All viewers share one rendering, and a
    /// browser that shows it already gets only its version.
    pub(super) async fn part<Job: FnOnce() -> Markup + Send + 'static>(
        &self,
        view: &Address,
        version: String,
        prepare: impl Future<Output = Result<Job, Problem>>,
    ) -> Result<Markup, Problem> {
        let view = view.to_string();
        let version = fingerprint((&view, version));
        let part = self.app.renderer.part(&view, version, self.held.is_some(), prepare).await?;
        let is_held = self.held.as_ref().is_some_and(|held| held.contains(&part.version));
        Ok(html! { div data-version=(part.version) { @if !is_held { (part.markup) } } })
    }
}
