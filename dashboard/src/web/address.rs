//! Addresses of pages.
//!
//! Every page lies directly under the dashboard's root and takes its arguments in the query. So
//! links are relative and work under any sub-path, and no proxy can mistake a name for a path.

use std::convert::Infallible;
use std::fmt;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Redirect, Response};
use maud::Render;
use url::form_urlencoded;

/// A page and its arguments. As a response, it redirects there.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Address {
    page: String,
    arguments: Vec<(String, String)>,
}

impl Address {
    pub(super) fn page(page: &str) -> Self {
        Self { page: page.to_owned(), arguments: Vec::new() }
    }

    pub(super) fn home() -> Self {
        Self::page("")
    }

    /// Reads a relative address. Any other text gives the home page, never another site.
    pub(super) fn parse(text: &str) -> Self {
        let text = text.strip_prefix("./").unwrap_or(text);
        let (page, query) = text.split_once('?').unwrap_or((text, ""));
        if !page.bytes().all(|byte| byte.is_ascii_lowercase()) {
            return Self::home();
        }
        let arguments = form_urlencoded::parse(query.as_bytes()).into_owned().collect();
        Self { page: page.to_owned(), arguments }
    }

    pub(super) fn arguments(&self) -> impl Iterator<Item = (&str, &str)> {
        self.arguments.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    pub(super) fn all(&self, key: &str) -> impl Iterator<Item = &str> {
        self.arguments().filter(move |(name, _)| *name == key).map(|(_, value)| value)
    }

    pub(super) fn get(&self, key: &str) -> Option<&str> {
        self.all(key).next().filter(|value| !value.is_empty())
    }

    /// The number of a revision. Other text gives 0, which no revision has.
    pub(super) fn revision(&self, key: &str) -> Option<u64> {
        self.get(key).map(|number| number.parse().unwrap_or(0))
    }

    /// The same arguments on another page.
    pub(super) fn on(&self, page: &str) -> Self {
        Self { page: page.to_owned(), arguments: self.arguments.clone() }
    }

    pub(super) fn with(&self, key: &str, value: impl ToString) -> Self {
        self.with_all(key, [value.to_string()])
    }

    pub(super) fn with_all(&self, key: &str, values: impl IntoIterator<Item = String>) -> Self {
        let mut address = self.retaining(|name| name != key);
        address.arguments.extend(values.into_iter().map(|value| (key.to_owned(), value)));
        address
    }

    pub(super) fn retaining(&self, keep: impl Fn(&str) -> bool) -> Self {
        let arguments = self.arguments.iter().filter(|(key, _)| keep(key)).cloned().collect();
        Self { page: self.page.clone(), arguments }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if self.page.is_empty() { "./" } else { &self.page })?;
        if self.arguments.is_empty() {
            return Ok(());
        }
        let mut query = form_urlencoded::Serializer::new(String::new());
        write!(formatter, "?{}", query.extend_pairs(&self.arguments).finish())
    }
}

impl Render for Address {
    fn render_to(&self, buffer: &mut String) {
        self.to_string().render_to(buffer);
    }
}

impl IntoResponse for Address {
    fn into_response(self) -> Response {
        Redirect::to(&self.to_string()).into_response()
    }
}

impl<S: Sync> FromRequestParts<S> for Address {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        let target = parts.uri.path_and_query().map_or("", |target| target.as_str());
        Ok(Self::parse(target.strip_prefix('/').unwrap_or(target)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use url::Url;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_name_survives_a_link(name in any::<String>()) {
            let address = Address::page("figures").with("campaign", name);
            prop_assert_eq!(Address::parse(&address.to_string()), address);
        }

        #[test]
        fn no_text_leads_out_of_the_dashboard(text in r"([/\\.:@?#\t]|%2f|https|javascript|é){0,8}") {
            let root = Url::parse("https://lab.example/bmust/login").unwrap();
            let target = root.join(&Address::parse(&text).to_string()).unwrap();
            prop_assert!(target.as_str().starts_with("https://lab.example/bmust/"));
        }
    }
}
