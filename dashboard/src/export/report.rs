//! `report.html`: every figure and table on one page, with no script and no link to another file.

use bmust_common::presentation::Label;
use bmust_common::text::some_names;
use bmust_common::wire::{CampaignState, Notice};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::contents::{Contents, seed};
use crate::display::{self, format_value};
use crate::doubts::doubted;
use crate::figure::Figure;
use crate::table::Table;

const STYLE: &str = include_str!("report.css");

/// `figures` and `tables` are those of the campaign's presentation, in its order.
pub(super) fn page(contents: &Contents, figures: &[Figure], tables: &[Table]) -> String {
    let (presentation, results) = (contents.presentation(), contents.results);
    let doubts = contents.doubts();
    let figures = presentation.figures.iter().zip(figures);
    let figures_where = |declared: bool| {
        html! { div.figures {
            @for (spec, figure) in figures.clone().filter(|(spec, _)| spec.declared == declared) {
                figure {
                    (PreEscaped(figure.inline_svg()))
                    figcaption { b { (display::html(&display::prose(&spec.title, &spec.name))) } " " (display::html(&Label::parse(&spec.caption))) }
                    (doubt_line(&doubts, &spec.studies()))
                }
            }
        } }
    };
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy"
                    content="default-src 'none'; style-src 'unsafe-inline'";
                title { (results.status.name) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                h1 { (results.status.name) }
                (provenance(contents))
                (warnings(contents, &doubts))
                (figures_where(true))
                @for (spec, table) in presentation.tables.iter().zip(tables) {
                    h2 { (display::html(&display::prose(&spec.title, &spec.name))) }
                    @if !spec.caption.is_empty() { p { (display::html(&Label::parse(&spec.caption))) } }
                    div.table { (table.html()) }
                    (doubt_line(&doubts, &spec.studies()))
                }
                h2 { "Studies" }
                (figures_where(false))
                @for study in &contents.studies {
                    details {
                        summary {
                            b { (study.name) } ": " (study.kind) ", " (study.rows.len()) " rows"
                            @if !doubted(&doubts, &[&study.name]).is_empty() { " " mark { "in doubt" } }
                        }
                        div.table { (contents.preview(study).html()) }
                    }
                }
                h2 { "Campaign file" }
                pre { (results.source) }
            }
        }
    };
    page.into_string()
}

fn provenance(contents: &Contents) -> Markup {
    let (results, status) = (contents.results, &contents.results.status);
    html! {
        p.note {
            "bmust " (results.version) ", kernels " (results.kernel_version)
            @if let Ok(campaign) = &contents.campaign { ", seed " (seed(campaign)) }
            ", " (format_value(&status.cpu_seconds.into())) " s of CPU time."
        }
        @match status.state {
            CampaignState::Finished => {}
            CampaignState::Failed => p.warning {
                "Points that failed: " (status.failed_points) ". Their rows have the status \"failed\"."
            },
            state => p.warning {
                "This campaign is " (state) ", with " (status.tasks_done) " of " (status.tasks)
                " tasks done. Rows with the status \"running\" are provisional."
            },
        }
    }
}

/// For a figure or a table that reads these studies.
fn doubt_line(doubts: &[Notice], studies: &[&str]) -> Markup {
    let names = doubted(doubts, studies);
    html! { @if !names.is_empty() { p.note {
        mark { "In doubt" } " Rows of " (some_names(["study", "studies"], &names)) "; the top of this page says why."
    } } }
}

fn warnings(contents: &Contents, doubts: &[Notice]) -> Markup {
    let warnings = contents.campaign.iter().flat_map(|campaign| campaign.warnings());
    // A finding about a simulator is a warning of the file too.
    let warnings =
        warnings.filter(|warning| !doubts.iter().any(|it| it.message.contains(&warning.message)));
    html! {
        @for doubt in doubts { p.warning { (doubt.message) } }
        @if let Some(notice) = contents.notice() { p.warning { (notice) } }
        @for warning in warnings {
            p.warning {
                b { "Warning, line " (warning.line) " of the campaign file: " }
                (warning.message) "; " (warning.help)
            }
        }
    }
}
