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
        self.app.open(self.address.get("campaign")).await
    }

    /// Another page of the same campaign.
    pub(super) fn sibling(&self, page: &str) -> Address {
        self.address.retaining(|key| key == "campaign").on(page)
    }

    /// A page of a campaign, under the tab of the page `current`.
    pub(super) fn framed(&self, opened: &OpenCampaign, current: &str, content: Markup) -> Page {
        let status = &opened.status;
        let entry =
            |page, label: &str| tab(&self.sibling(page), html! { (label) }, page == current);
        let fact = |term: &str, value: String| html! { div { dt { (term) } dd { (value) } } };
        let content = html! {
            header.card.stack {
                div.row.spread {
                    div.row { h1 { (status.name) } (badge(status.state)) }
                    div.row { (self.controls(status)) }
                }
                (meter(status))
                dl.facts {
                    (fact("Tasks done", format!("{} of {}", format::count(status.tasks_done), format::count(status.tasks))))
                    (fact("CPU time", format::cpu_time(status.cpu_seconds)))
                    @if status.state == CampaignState::Running {
                        @let left = Some(time_left(status)).filter(|left| !left.is_empty());
                        (fact("Time left", left.unwrap_or_else(|| "waiting for results".into())))
                    }
                }
            }
            @if let Some(error) = opened.parse_error() { p.notice.warn { (display::unreadable_file(error)) } }
            @for notice in &opened.notices {
                // For a file that does not parse, the line above has said that it is unsupported.
                @if notice.kind.is_information() {
                    p.small.muted { (notice.message) }
                } @else if notice.kind != NoticeKind::Unsupported || opened.parse_error().is_none() {
                    p.notice.warn { (with_code(&notice.message)) }
                }
            }
            nav.tabs aria-label="Campaign" {
                @if opened.parse_error().is_none() { (entry("figures", "Figures")) }
                @if !opened.presentation().tables.is_empty() { (entry("tables", "Tables")) }
                (entry("points", "Points"))
                @if status.failed_points > 0 {
                    (entry("failures", &format!("Failures ({})", format::count(status.failed_points))))
                }
                (entry("source", "File"))
            }
            div.stack { (content) }
        };
        Page::new(&status.name, self.visitor, content).under(Section::Campaigns).live()
    }

    fn controls(&self, status: &CampaignStatus) -> Markup {
        use CampaignState::{Cancelled, Paused, Running};
        let fields = html! {
            input type="hidden" name="campaign" value=(status.name);
            input type="hidden" name="next" value=(self.address);
        };
        let button =
            |action: &str, label: &str| html! { button name="action" value=(action) { (label) } };
        html! {
            @if self.visitor.is_admin() {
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
                        p.small { "This removes its results, unless another campaign shares them." }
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
                    @for (what, label) in [("report", "Report (HTML)"), ("manifest", "Manifest (JSON)"), ("source", "Campaign file")] {
                        a.choice href=(file(&self.sibling("download"), what)) { (label) }
                    }
                }
            }
        }
    }
}
