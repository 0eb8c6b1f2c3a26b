//! The header and the tabs that all pages of a campaign share.

use bmust_common::wire::{CampaignState, CampaignStatus, NoticeKind};
use maud::{Markup, html};

use super::campaigns::{badge, meter, time_left, with_code};
use super::links::file;
use crate::display;
use crate::web::address::Address;
use crate::web::campaign_cache::OpenCampaign;
use crate::web::error::PageError;
use crate::web::format;
use crate::web::layout::{Page, Section, tab};
use crate::web::visit::Visit;

impl Visit {
    pub(super) async fn campaign(&self) -> Result<OpenCampaign, PageError> {
        self.app.open(self.address.get("campaign"), self.address.revision("revision")).await
    }

    /// Another page of the same campaign and revision.
    pub(super) fn sibling(&self, page: &str) -> Address {
        self.address.retaining(|key| matches!(key, "campaign" | "revision")).on(page)
    }

    /// A page of a campaign, under the tab of the page `current`.
    pub(super) fn framed(&self, opened: &OpenCampaign, current: &str, content: Markup) -> Page {
        let status = &opened.status;
        let entry =
            |page, label: &str| tab(&self.sibling(page), html! { (label) }, page == current);
        let content = html! {
            header.campaign {
                div.row { h1 { (status.name) } (badge(status.state)) }
                div.row.muted.small.standing {
                    @if status.state != CampaignState::Finished { (meter(status)) }
                    span { (standing(status)) }
                }
                div.row { (self.controls(opened)) }
            }
            // The notices share one element, so that a refresh finds the content in its place.
            div.stack.tight.notices {
                @if let Some(number) = opened.earlier_revision() { p.notice {
                    "This is revision " (number) ", as it was when it was replaced. "
                    a href=(self.sibling("figures").retaining(|key| key == "campaign")) { "Go to the current one" } "."
                } }
                @if let Some(warning) = &opened.warning { p.notice.bad { (warning) } }
                @if let Some(error) = opened.parse_error() { p.notice.warn { (display::unreadable_file(error)) } }
                @for notice in &opened.notices {
                    // For a file that does not parse, the line above has said that it is unsupported.
                    @if notice.kind.is_information() {
                        p.small.muted { (notice.message) }
                    } @else if notice.kind != NoticeKind::Unsupported || opened.parse_error().is_none() {
                        p.notice.warn { (with_code(&notice.message)) }
                    }
                }
            }
            nav.tabs aria-label="Campaign" {
                @if opened.parse_error().is_none() { (entry("figures", "Figures")) }
                @if !opened.presentation().tables.is_empty() { (entry("tables", "Tables")) }
                (entry("points", "Points"))
                @if status.failed_points > 0 && opened.earlier_revision().is_none() {
                    (entry("failures", &format!("Failures ({})", format::count(status.failed_points))))
                }
                (entry("source", "File"))
                (entry("history", "History"))
                (entry("notes", "Notes"))
            }
            div.stack { (content) }
        };
        Page::new(&status.name, self.visitor, content).under(Section::Campaigns).live()
    }

    fn controls(&self, opened: &OpenCampaign) -> Markup {
        use CampaignState::{Cancelled, Paused, Running};
        let status = &opened.status;
        let fields = html! {
            input type="hidden" name="campaign" value=(status.name);
            input type="hidden" name="next" value=(self.address);
        };
        let button =
            |action: &str, label: &str| html! { button name="action" value=(action) { (label) } };
        html! {
            @if self.can_change() && opened.earlier_revision().is_none() {
                form.row method="post" action="act" {
                    (fields)
                    @if status.state == Running { (button("pause", "Pause")) }
                    @if matches!(status.state, Paused | Cancelled) { (button("resume", "Resume")) }
                    @if matches!(status.state, Running | Paused) { (button("cancel", "Cancel")) }
                    @if status.failed_points > 0 { (button("retry", "Retry failed points")) }
                }
                a.button href=(self.sibling("editor")) { "Edit" }
                a #clone .button href=(self.sibling("editor").with("clone", true)) { "Clone" }
                details.menu.end {
                    summary.button.drop { "Delete" }
                    div.stack.tight {
                        p.small { "This removes its revisions and notes, and the results that no other campaign shares." }
                        form method="post" action="act" {
                            (fields)
                            button.danger name="action" value="delete" { "Delete for good" }
                        }
                    }
                }
            }
            details.menu.end {
                summary.button.drop { "Download" }
                div {
                    @for (what, label) in [("folder", "Whole folder (ZIP)"), ("report", "Report (HTML)"), ("manifest", "Manifest (JSON)"), ("source", "Campaign file")] {
                        a.choice href=(file(&self.sibling("download"), what)) { (label) }
                    }
                }
            }
        }
    }
}

/// `12 of 88 tasks · 4 min of CPU time · 9 min left`
fn standing(status: &CampaignStatus) -> String {
    let (done, cpu_time) = (format::count(status.tasks_done), format::cpu_time(status.cpu_seconds));
    let tasks = format::plural(status.tasks, "task");
    let outlook = match time_left(status) {
        _ if status.state != CampaignState::Running => String::new(),
        left if left.is_empty() => " · waiting for results".to_owned(),
        left => format!(" · {left} left"),
    };
    format!("{done} of {tasks} · {cpu_time} of CPU time{outlook}")
}
