//! Writing and submitting a campaign file.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use bmust_common::wire::{Control, ErrorKind};
use bmust_common::{Campaign, CampaignError, Warning, presets};
use maud::{Markup, html};
use serde::Deserialize;

use super::file_diff;
use crate::web::address::Address;
use crate::web::app::App;
use crate::web::error::{Form, PageError};
use crate::web::format;
use crate::web::layout::{Page, Section};
use crate::web::visit::Visit;

const FIRST_PRESET: &str = "quick";
const SHOWN_STUDIES: usize = 20;
const SHOWN_WARNINGS: usize = 20;

pub(in crate::web) async fn open(visit: Visit) -> Result<Page, PageError> {
    // This comes before the file is read, so that a submission in between counts as unseen.
    let campaigns = visit.app.coordinator.campaigns().await?;
    let seen = campaigns.iter().map(|status| status.source_revision).max().unwrap_or(0);
    let source = match visit.address.get("campaign") {
        Some(name) if visit.address.get("clone").is_some() => {
            renamed(&visit.app.coordinator.source(name).await?, &format!("{name} copy"))
        }
        Some(name) => match visit.address.revision("revision") {
            Some(number) => visit.app.coordinator.revision_source(name, number).await?,
            None => visit.app.coordinator.source(name).await?,
        },
        None => {
            let preset = presets::find(visit.address.get("preset").unwrap_or(FIRST_PRESET));
            preset.ok_or_else(|| PageError::not_found("preset"))?.source.to_owned()
        }
    };
    let verdict = verdict(&visit.app, source.clone()).await?;
    Ok(page(&visit, &Draft { source, seen: Some(seen), action: String::new() }, verdict, None))
}

#[derive(Clone, Deserialize)]
pub(in crate::web) struct Draft {
    source: String,
    /// The highest `source_revision` of any campaign when the editor was opened.
    seen: Option<u64>,
    /// `submit`, or else the file is only checked.
    #[serde(default)]
    action: String,
}

pub(in crate::web) async fn send(
    visit: Visit,
    Form(mut draft): Form<Draft>,
) -> Result<Response, PageError> {
    // Browsers send the line ends of a form as CRLF.
    draft.source = draft.source.replace("\r\n", "\n");
    if draft.action != "submit" {
        let verdict = verdict(&visit.app, draft.source.clone()).await?;
        return Ok(page(&visit, &draft, verdict, None).into_response());
    }
    let seen = draft.seen.unwrap_or(u64::MAX);
    // After any error the editor is shown again, so that the user's text is not lost.
    let refusal = match visit.app.coordinator.submit_unless_replaced(&draft.source, seen).await {
        Ok(Some(status)) => {
            return Ok(Address::page("figures").with("campaign", status.name).into_response());
        }
        Ok(None) => match overtaken(&visit, &draft).await {
            Ok(page) => return Ok((StatusCode::CONFLICT, page).into_response()),
            Err(_) => {
                html! { p.notice.bad { "Nothing was changed, since the campaign has a newer file." } }
            }
        },
        Err(error) => match &error.campaign {
            Some(fault) => fault_notice(fault),
            None => html! { p.notice.bad { (error.message) } },
        },
    };
    Ok((StatusCode::UNPROCESSABLE_ENTITY, page(&visit, &draft, refusal, None)).into_response())
}

/// The editor again, under the lines in which the typed text differs from the newer file. From
/// here that file counts as seen.
async fn overtaken(visit: &Visit, draft: &Draft) -> Result<Page, PageError> {
    let (app, typed) = (&visit.app, draft.source.clone());
    let name = app.renderer.run(move || Campaign::parse(&typed).map(|it| it.name)).await?;
    let newer = app.coordinator.results_outline(&name.unwrap_or_default(), None).await?;
    let (name, typed) = (&newer.status.name, draft.source.clone());
    let changes = app.renderer.run(move || file_diff::lines(&newer.source, &typed)).await?;
    let conflict = html! { section #conflict .card.flush {
        header.stack.tight {
            p.notice.bad role="alert" {
                "Nothing was changed: another file was submitted as " strong { (name) }
                " after you opened the editor. Your text is below."
            }
            p.small.muted {
                "Only that file has the lines with −, and only yours has those with +. Take over \
                 what you want to keep and replace it, or give your file another " code { "name" } "."
            }
        }
        (changes)
    } };
    let verdict = verdict(app, draft.source.clone()).await?;
    let seen = Some(newer.status.source_revision);
    Ok(page(visit, &Draft { seen, ..draft.clone() }, verdict, Some(conflict)))
}

/// The file with another campaign name. That is its first `name`, since top-level keys come first.
fn renamed(source: &str, name: &str) -> String {
    let is_name = |line: &&str| {
        line.split_once('=').is_some_and(|(key, _)| key.trim().trim_matches(['"', '\'']) == "name")
    };
    let before: usize =
        source.split_inclusive('\n').take_while(|line| !is_name(line)).map(str::len).sum();
    let after = source[before..].split_once('\n').map_or("", |(_, rest)| rest);
    // A JSON string is a TOML string too.
    format!("{}name = {}\n{after}", &source[..before], serde_json::Value::from(name))
}

/// The first error in the file, or else its warnings and what it will cost.
async fn verdict(app: &App, source: String) -> Result<Markup, PageError> {
    let judge =
        move || Campaign::parse(&source).map(|campaign| (summary(&campaign), campaign.name));
    let (summary, name) = match app.renderer.run(judge).await? {
        Ok(judged) => judged,
        Err(fault) => return Ok(fault_notice(&fault)),
    };
    let exists = match app.coordinator.campaign(&name).await {
        Err(error) if error.kind != ErrorKind::NotFound => return Err(error.into()),
        found => found.is_ok(),
    };
    Ok(html! {
        (summary)
        @if exists {
            p.notice.warn.small {
                "This replaces the file of " strong { (name) } ". Its results are kept, and only what is new is computed."
            }
        }
    })
}

fn summary(campaign: &Campaign) -> Markup {
    let warnings = campaign.warnings();
    let seconds: Vec<f64> =
        campaign.studies.iter().map(|study| study.estimated_cpu_seconds()).collect();
    html! {
        @if warnings.is_empty() {
            p.good { strong { "The file is valid." } }
        } @else {
            p { strong { "The file can run, but has " (format::plural(warnings.len() as u64, "warning")) "." } }
            @for Warning { message, help, line, .. } in warnings.iter().take(SHOWN_WARNINGS) {
                div.notice.warn.stack.tight { (finding(message, help, *line)) }
            }
        }
        dl.facts {
            div { dt { "Points" } dd { (format::count(campaign.point_count() as u64)) } }
            div { dt { "Estimated CPU time" } dd { (format::cpu_time(seconds.iter().sum())) } }
        }
        div.small { @for (study, &seconds) in campaign.studies.iter().zip(&seconds).take(SHOWN_STUDIES) {
            div.row.spread { span { (study.name) } span.muted { (format::cpu_time(seconds)) } }
        } }
    }
}

fn fault_notice(fault: &CampaignError) -> Markup {
    html! { div.notice.bad.stack.tight { (finding(&fault.message, &fault.help, fault.line)) } }
}

/// An error or a warning. After its first line, `help` holds the file's line as it should be.
fn finding(message: &str, help: &str, line: usize) -> Markup {
    let (advice, correction) = help.split_once('\n').unwrap_or((help, ""));
    html! {
        p { strong { (message) } }
        p.small { (advice) }
        @if !correction.is_empty() { pre.correction { (correction) } }
        button.compact type="button" data-line=(line) data-message=(message) { "Go to line " (line) }
    }
}

fn page(visit: &Visit, draft: &Draft, verdict: Markup, conflict: Option<Markup>) -> Page {
    let content = html! {
        div.row.spread {
            h1 { "Campaign file" }
            details.menu.end {
                summary.button.drop { "Start from a preset" }
                div { @for preset in presets::ALL {
                    a.choice href=(Address::page("editor").with("preset", preset.name)) title=(preset.summary) { (preset.name) }
                } }
            }
        }
        @if let Some(conflict) = &conflict { (conflict) }
        form #editor .detail method="post" action="editor" data-unsaved[!draft.action.is_empty()] {
            @if let Some(seen) = draft.seen { input type="hidden" name="seen" value=(seen); }
            div.card.flush.editor {
                pre.gutter aria-hidden="true" {}
                // HTML drops one line break after the opening tag.
                textarea name="source" rows="24" wrap="off" spellcheck="false" autocapitalize="off"
                    aria-label="Campaign file" aria-describedby="verdict" { "\n" (draft.source) }
                div.fault hidden aria-hidden="true" { span {} }
            }
            aside.card.stack.sticky {
                div #verdict .stack.tight role="status" { (verdict) }
                button.primary name="action" value="submit" {
                    @if conflict.is_some() { "Submit all the same" } @else { "Submit" }
                }
            }
        }
    };
    Page::new("Campaign file", visit.visitor, content).under(Section::Campaigns)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clone_changes_only_the_campaigns_own_name() {
        let source = "# name = 'no'\n\"name\" = 'old' # why\n[[study]]\nname = 's'\nkind = 'bler'\nsnr_db = 1\n";
        let clone = Campaign::parse(&renamed(source, "a \"b\" \\ é")).unwrap();
        assert_eq!((clone.name.as_str(), clone.studies[0].name.as_str()), ("a \"b\" \\ é", "s"));
    }
}
