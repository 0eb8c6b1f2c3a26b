//! Two campaigns or revisions side by side: the choice of the second, their files, and their numbers.

use bmust_common::presentation::Operation;
use bmust_common::wire::{Control, Revision};
use maud::{Markup, html};

use super::file_diff;
use super::links::file;
use crate::data::estimate::Estimate;
use crate::display;
use crate::web::address::Address;
use crate::web::assets::fingerprint;
use crate::web::campaign_cache::OpenCampaign;
use crate::web::error::PageError;
use crate::web::format;
use crate::web::layout::{Paging, scrolling};
use crate::web::view::Compared;
use crate::web::view::pairs::{Pairs, Relation};
use crate::web::visit::Visit;

const PAIRS_PER_PAGE: usize = 100;

/// Changes whenever a row of these studies does, in either campaign.
pub(super) fn version(own: &OpenCampaign, other: Option<&Compared>, studies: &[&str]) -> String {
    let other = other.map(|other| (&other.names, other.campaign.version(studies)));
    fingerprint((own.version(studies), other))
}

/// What a page can compare with, and what it does compare with.
#[derive(Debug)]
pub(super) struct Choices {
    /// Each campaign's name, and its text in the menu.
    campaigns: Vec<(String, String)>,
    chosen: Option<String>,
    /// Of the chosen campaign: each revision's number, whether it is current, and whether chosen.
    revisions: Vec<(u64, bool, bool)>,
}

impl Choices {
    /// Offers the campaign's own other revisions, and the campaigns that have one of the `studies`.
    pub(super) async fn load(
        visit: &Visit,
        opened: &OpenCampaign,
        compared: Option<&Compared>,
        studies: &[&str],
    ) -> Result<Self, PageError> {
        let (coordinator, own) = (&visit.app.coordinator, &opened.status.name);
        let chosen = compared.map(|it| it.campaign.status.name.clone());
        let mut campaigns = Vec::new();
        if coordinator.revisions(own).await?.len() > 1 {
            campaigns.push((own.clone(), "Another revision".to_owned()));
        }
        for other in coordinator.campaigns().await?.into_iter().filter(|it| it.name != *own) {
            if other.studies.iter().any(|study| studies.contains(&study.name.as_str()))
                || chosen.as_ref() == Some(&other.name)
            {
                campaigns.push((other.name.clone(), other.name));
            }
        }
        let mut revisions = Vec::new();
        if let Some(Compared { campaign: other, .. }) = compared {
            for revision in coordinator.revisions(&other.status.name).await?.iter().rev() {
                if other.status.name != *own || !opened.is(revision) {
                    revisions.push((revision.number, revision.is_current, other.is(revision)));
                }
            }
        }
        Ok(Self { campaigns, chosen, revisions })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.campaigns.is_empty()
    }

    pub(super) fn fields(&self) -> Markup {
        html! {
            label.heading for="compare" { "Compare with" }
            select #compare name="compare" disabled[self.is_empty()] data-resets="compare_revision" {
                option value="" selected[self.chosen.is_none()] {
                    @if self.is_empty() { "No campaign shares its study" } @else { "Nothing" }
                }
                @for (name, text) in &self.campaigns {
                    option value=(name) selected[self.chosen.as_ref() == Some(name)] { (text) }
                }
            }
            @if self.revisions.len() > 1 {
                select name="compare_revision" aria-label="Revision to compare with" {
                    @for &(number, is_current, is_chosen) in &self.revisions {
                        option value=(number) selected[is_chosen] {
                            "Revision " (number) @if is_current { " (current)" }
                        }
                    }
                }
            }
        }
    }
}

/// What differs in the two files, and in the versions that ran them.
pub(super) async fn files(
    visit: &Visit,
    opened: &OpenCampaign,
    compared: Option<&Compared>,
) -> Result<Markup, PageError> {
    let Some(Compared { campaign: other, names }) = compared else { return Ok(html! {}) };
    let mut made_by = Vec::new();
    for campaign in [opened, other] {
        let revisions = visit.app.coordinator.revisions(&campaign.status.name).await?;
        made_by.extend(revisions.into_iter().find(|revision| campaign.is(revision)));
    }
    let versions: Vec<String> = made_by.iter().map(versions).collect();
    let prepare = async {
        let [old, new] = [other, opened].map(|campaign| campaign.source().to_owned());
        Ok(move || file_diff::lines(&old, &new))
    };
    let view = Address::page("diff").with("of", opened.label()).with("and", other.label());
    let diff = visit.part(&view, version(opened, compared, &[]), prepare).await?;
    Ok(html! { section #files .card.flush {
        header.stack.tight {
            div.row.spread {
                h2 { "What differs in the files" }
                p.small { del { "− " (names[1]) } " " ins { "+ " (names[0]) } }
            }
            @if versions.first() != versions.last() {
                p.small { @for (name, versions) in names.iter().zip(&versions) {
                    strong { (name) } " was run by " (versions) ". "
                } }
            }
            @for warning in made_by.iter().filter_map(Revision::warning) { p.small.bad { (warning) } }
        }
        (diff)
    } })
}

/// `bmust 0.1.0, lte-link.1`
pub(super) fn versions(revision: &Revision) -> String {
    [&[format!("bmust {}", revision.version)], &revision.models[..]].concat().join(", ")
}

/// The table of pairs, with what its intervals assume.
pub(super) fn differences(pairs: &Pairs, address: &Address) -> Markup {
    let paging = Paging::new(address, PAIRS_PER_PAGE, pairs.pairs.len());
    let [ours, theirs] = &pairs.names;
    let table = html! { table.dense.unwrapped {
        thead {
            tr {
                th scope="col" rowspan="2" { "Point" }
                @for (quantity, operations) in &pairs.quantities {
                    th.group scope="colgroup" colspan=(2 + operations.len()) {
                        (display::heading(quantity))
                    }
                }
                th scope="col" rowspan="2" { "Trials" }
            }
            tr { @for (_, operations) in &pairs.quantities {
                th.number scope="col" { (ours) }
                th.number scope="col" { (theirs) }
                @for operation in *operations {
                    th.number scope="col" { @if *operation == Operation::Ratio { "Ratio" } @else { "Difference" } }
                }
            } }
        }
        tbody { @for pair in &pairs.pairs[paging.range()] { tr {
            td { (pairs.label(pair)) }
            @for (index, (_, operations)) in pairs.quantities.iter().enumerate() {
                @for estimate in pair.estimates[index] {
                    td.number.muted[pair.relation == Relation::Unfinished] { (estimate.to_string()) }
                }
                @for &operation in *operations {
                    td.number { @match pair.outcome(index, operation) {
                        Some(outcome) => (Estimate::Known(outcome).to_string()),
                        None => "–",
                    } }
                }
            }
            td { (pair.relation.as_str()) }
        } } }
    } };
    let has = |relation| pairs.pairs.iter().any(|pair| pair.relation == relation);
    html! { section #differences .card.flush {
        header.row.spread {
            h2 { "Differences: " (ours) " − " (theirs) }
            a.button.compact href=(file(&address.retaining(|key| key != "page"), "differences")) { "Differences (CSV)" }
        }
        @if !pairs.pairs.is_empty() { (scrolling("Differences", table)) }
        footer.stack.tight.muted.small {
            p {
                "Brackets hold 95% intervals, each for one pair; that of a difference assumes that the two \
                 estimates are independent. A dash stands where either is a bound or is unfinished."
            }
            @if has(Relation::Identical) {
                p { strong { "Identical: " } "the same random draws gave the same result in both." }
            }
            @if has(Relation::SharedDraws) {
                p {
                    strong { "Shared draws: " } "some or all of the trials are the same in both, so the two are \
                    not independent. They tend to err together, and the interval is then too wide."
                }
            }
            @if has(Relation::Unknown) {
                p { strong { "Unknown: " } "a file cannot be read, so the two may share random draws." }
            }
            @for (name, count) in pairs.names.iter().zip(pairs.unpaired).filter(|(_, count)| *count > 0) {
                p { "With no counterpart: " (format::plural(count as u64, "point")) " of " (name) "." }
            }
            (paging.links())
        }
    } }
}
