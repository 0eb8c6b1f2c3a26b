//! Leads from a figure or a table to the rows behind it that are in doubt.

use maud::{Markup, html};

use crate::doubts::doubted;
use crate::web::address::Address;
use crate::web::campaign_cache::OpenCampaign;
use crate::web::view::Compared;

/// A link for each of `studies` that has such rows, in the campaign or in the one beside it.
pub(super) fn of(opened: &OpenCampaign, compared: Option<&Compared>, studies: &[&str]) -> Markup {
    let mut links = Vec::new();
    for campaign in [opened].into_iter().chain(compared.map(|it| &it.campaign)) {
        let points = Address::page("points").with("campaign", &campaign.status.name);
        let earlier = campaign.earlier_revision().map(|number| points.with("revision", number));
        let points = earlier.unwrap_or(points);
        for study in doubted(&campaign.notices, studies) {
            links.push(html! { a href=(points.with("study", study)) {
                (study) @if compared.is_some() { " in " (campaign.label()) }
            } });
        }
    }
    // The element is always there, so that a refresh finds the content after it in its place.
    html! { p.doubts.small hidden[links.is_empty()] {
        @for (index, link) in links.iter().enumerate() {
            @if index == 0 { span.badge.warn { "in doubt" } " Rows of " } @else { ", " }
            (link)
        }
    } }
}
