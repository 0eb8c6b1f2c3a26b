//! The frame around every page, and the pieces that pages share.

use axum::response::{Html, IntoResponse, Response};
use bmust_common::presentation::Label;
use maud::{DOCTYPE, Markup, html};

use super::address::Address;
use super::visitor::Visitor;
use super::{assets, format};
use crate::display;

/// The entries of the main menu.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Campaigns,
    Workers,
    Sharing,
}

pub(super) struct Page {
    title: String,
    visitor: Visitor,
    content: Markup,
    section: Option<Section>,
    live: bool,
    depth: usize,
}

impl Page {
    pub(super) fn new(title: impl Into<String>, visitor: Visitor, content: Markup) -> Self {
        Self { title: title.into(), visitor, content, section: None, live: false, depth: 0 }
    }

    pub(super) fn under(self, section: Section) -> Self {
        Self { section: Some(section), ..self }
    }

    /// Makes the browser refresh the page every few seconds.
    pub(super) fn live(self) -> Self {
        Self { live: true, ..self }
    }

    /// Stops the refreshing, for a page that is typed into or that is costly to make.
    pub(super) fn still(self) -> Self {
        Self { live: false, ..self }
    }

    /// Keeps relative links working on an error page this many folders below the dashboard's root.
    pub(super) fn at_depth(self, depth: usize) -> Self {
        Self { depth, ..self }
    }

    fn top_bar(&self) -> Markup {
        let entry = |section, address: Address, label| {
            tab(&address, html! { (label) }, self.section == Some(section))
        };
        html! {
            a.brand href="./" { img src=(assets::address("icon.svg")) alt="" width="24" height="24"; "bmust" }
            @if self.visitor != Visitor::LoggedOut {
                nav.tabs aria-label="Main" {
                    (entry(Section::Campaigns, Address::home(), "Campaigns"))
                    (entry(Section::Workers, Address::page("workers"), "Workers"))
                    @if self.visitor.is_admin() {
                        (entry(Section::Sharing, Address::page("sharing"), "Sharing"))
                    }
                }
                form.account.row method="post" action="logout" {
                    span.badge.muted { @if self.visitor.is_admin() { "admin" } @else { "read-only" } }
                    @if self.visitor == Visitor::Public {
                        a.button.quiet href="login" { "Log in" }
                    } @else {
                        button.quiet { "Log out" }
                    }
                }
            }
        }
    }
}

impl IntoResponse for Page {
    fn into_response(self) -> Response {
        let document = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    @if self.depth > 0 { base href=("../".repeat(self.depth)); }
                    title { (self.title) " · bmust" }
                    link rel="icon" href=(assets::address("icon.svg"));
                    link rel="stylesheet" href=(assets::address("base.css"));
                    link rel="stylesheet" href=(assets::address("pages.css"));
                    script type="module" src=(assets::address("main.js")) {}
                }
                body {
                    a.skip href="#content" { "Skip to content" }
                    header.top { div { (self.top_bar()) } }
                    main #content .stack tabindex="-1" data-live[self.live] { (self.content) }
                    p #connection .notice.warn role="alert" hidden {
                        "The coordinator does not answer, so this page may be out of date. Trying again…"
                    }
                    div #ring hidden {}
                    div #band hidden {}
                    p #toast .notice role="status" {}
                    div role="status" { div #tip hidden { strong {} span {} } }
                }
            }
        };
        Html(document.into_string()).into_response()
    }
}

pub(super) fn tab(address: &Address, label: Markup, current: bool) -> Markup {
    html! { a href=(address) aria-current=[current.then_some("page")] { (label) } }
}

/// The title of a figure or a table, with its maths set.
pub(super) fn title(title: &str, name: &str) -> Markup {
    display::html(&display::prose(title, name))
}

pub(super) fn caption(text: &str) -> Markup {
    display::html(&Label::parse(text))
}

/// What stands in for a list with nothing in it.
pub(super) fn empty(heading: &str, advice: Markup) -> Markup {
    html! { section.card.empty { h2 { (heading) } (advice) } }
}

/// A table that may be wider than the screen, and then scrolls by keyboard too.
pub(super) fn scrolling(label: &str, content: Markup) -> Markup {
    html! { div.scroll tabindex="0" role="region" aria-label=(label) { (content) } }
}

/// An address's arguments as fields, for a form that changes only the others.
pub(super) fn hidden_fields(address: &Address) -> Markup {
    html! { @for (name, value) in address.arguments() { input type="hidden" name=(name) value=(value); } }
}

/// The part of a long list that an address asks for.
pub(super) struct Paging<'a> {
    address: &'a Address,
    page: usize,
    size: usize,
    total: usize,
}

impl<'a> Paging<'a> {
    pub(super) fn new(address: &'a Address, size: usize, total: usize) -> Self {
        let asked = address.get("page").and_then(|page| page.parse().ok()).unwrap_or(1usize);
        Self { address, page: asked.clamp(1, total.div_ceil(size).max(1)), size, total }
    }

    pub(super) fn range(&self) -> std::ops::Range<usize> {
        (self.page - 1) * self.size..(self.page * self.size).min(self.total)
    }

    pub(super) fn links(&self) -> Markup {
        let range = self.range();
        let [first, last, total] =
            [range.start + 1, range.end, self.total].map(|number| format::count(number as u64));
        let step = |label, page: usize, possible: bool| {
            let target = possible.then(|| self.address.with("page", page));
            html! { a.button.compact href=[target] aria-disabled=[(!possible).then_some("true")] { (label) } }
        };
        html! {
            @if self.total > self.size {
                nav.row.spread aria-label="Pages" {
                    span.muted.small { (first) " to " (last) " of " (total) }
                    div.row {
                        (step("Previous", self.page - 1, range.start > 0))
                        (step("Next", self.page + 1, range.end < self.total))
                    }
                }
            }
        }
    }
}
