//! Writing and submitting a campaign file.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use bmust_common::wire::{Control, ErrorKind};
use bmust_common::{Campaign, CampaignError, Warning, presets};
use maud::{Markup, html};
use serde::Deserialize;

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
    Ok(page(&visit, &source, verdict(&visit.app, source.clone()).await?))
}

#[derive(Deserialize)]
pub(in crate::web) struct Draft {
    source: String,
    /// `submit`, or else the file is only checked.
    #[serde(default)]
    action: String,
}

pub(in crate::web) async fn send(
    visit: Visit,
    Form(draft): Form<Draft>,
) -> Result<Response, PageError> {
    // Browsers send the line ends of a form as CRLF.
    let source = draft.source.replace("\r\n", "\n");
    if draft.action != "submit" {
        return Ok(
            page(&visit, &source, verdict(&visit.app, source.clone()).await?).into_response()
        );
    }
    // After any error the editor is shown again, so that the user's text is not lost.
    let error = match visit.app.coordinator.submit(&source).await {
        Ok(status) => {
            return Ok(Address::page("figures").with("campaign", status.name).into_response());
        }
        Err(error) => error,
    };
    let refusal = match &error.campaign {
        Some(fault) => fault_notice(fault),
        None => html! { p.notice.bad { (error.message) } },
    };
    Ok((StatusCode::UNPROCESSABLE_ENTITY, page(&visit, &source, refusal)).into_response())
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

fn page(visit: &Visit, source: &str, verdict: Markup) -> Page {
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
        form #editor .detail method="post" action="editor" {
            div.card.flush.editor {
                pre.gutter aria-hidden="true" {}
                // HTML drops one line break after the opening tag.
                textarea name="source" rows="24" wrap="off" spellcheck="false" autocapitalize="off"
                    aria-label="Campaign file" aria-describedby="verdict" { "\n" (source) }
                div.fault hidden aria-hidden="true" { span {} }
            }
            aside.card.stack.sticky {
                div #verdict .stack.tight role="status" { (verdict) }
                button.primary name="action" value="submit" { "Submit" }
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
