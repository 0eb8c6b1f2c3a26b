//! Figures, tables and the report as files.

use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use bmust_common::wire::{CampaignResults, Control};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::figures::Drawing;
use crate::export::{file_stem, manifest, report};
use crate::figure::FigureFormat;
use crate::table::{Table, TableFormat};
use crate::web::campaign_cache::OpenCampaign;
use crate::web::error::PageError;
use crate::web::visit::Visit;

pub(in crate::web) async fn serve(visit: Visit) -> Result<Response, PageError> {
    let opened = visit.campaign().await?;
    let (app, name) = (&visit.app, &opened.status.name);
    match visit.address.get("what") {
        Some("figure") => figure(&visit, &opened).await,
        Some(what @ ("table" | "study")) => table(&visit, &opened, what).await,
        Some("source") if visit.address.get("revision").is_some() => {
            let source = stored_results(&visit, name).await?.source;
            Ok(attachment(name, "toml", "application/toml", source))
        }
        Some("source") => {
            Ok(attachment(name, "toml", "application/toml", opened.source().to_owned()))
        }
        Some("report") => {
            let results = stored_results(&visit, name).await?;
            let page =
                app.renderer.run(move || report(&results)).await?.map_err(PageError::internal)?;
            Ok(attachment("report", "html", "text/html; charset=utf-8", page))
        }
        Some("manifest") => {
            let results = stored_results(&visit, name).await?;
            let text =
                app.renderer.run(move || manifest(&results)).await?.map_err(PageError::internal)?;
            Ok(attachment("manifest", "json", "application/json", text))
        }
        _ => Err(PageError::not_found("file")),
    }
}

/// Those of the revision that the address names, or else of the current one.
async fn stored_results(visit: &Visit, name: &str) -> Result<CampaignResults, PageError> {
    let Some(number) = visit.address.get("revision") else {
        return Ok(visit.app.coordinator.results(name).await?);
    };
    let number = number.parse().map_err(|_| PageError::not_found("revision"))?;
    Ok(visit.app.coordinator.revision_results(name, number).await?)
}

fn format<T>(visit: &Visit, from_extension: fn(&str) -> Option<T>) -> Result<T, PageError> {
    visit
        .address
        .get("format")
        .and_then(from_extension)
        .ok_or_else(|| PageError::not_found("format"))
}

async fn figure(visit: &Visit, opened: &OpenCampaign) -> Result<Response, PageError> {
    let format = format(visit, FigureFormat::from_extension)?;
    let drawing = Drawing::load(visit, opened, &visit.address).await?;
    let name = drawing.spec.name.clone();
    let bytes = visit.app.renderer.run(move || drawing.figure().file(format)).await?;
    Ok(attachment(
        &name,
        format.extension(),
        format.media_type(),
        bytes.map_err(PageError::internal)?,
    ))
}

/// `what` is the argument that names it: `table` for a declared one, or `study`.
async fn table(visit: &Visit, opened: &OpenCampaign, what: &str) -> Result<Response, PageError> {
    let format = format(visit, TableFormat::from_extension)?;
    let name = visit.address.get(what).unwrap_or_default();
    let specs = &opened.presentation().tables;
    let spec = specs.iter().find(|spec| what == "table" && spec.name == name).cloned();
    let studies = spec.as_ref().map_or_else(|| vec![name], |spec| spec.studies());
    let results = opened.results(&studies).await?;
    let write = move || match &spec {
        Some(spec) => Some(Table::new(spec, &results.borrowed()).file(format)),
        None => results.borrowed().first().map(|study| Table::of_study(study).file(format)),
    };
    let text = visit.app.renderer.run(write).await?.ok_or_else(|| PageError::not_found(what))?;
    Ok(attachment(name, format.extension(), format.media_type(), text))
}

fn attachment(name: &str, extension: &str, media_type: &str, body: impl IntoResponse) -> Response {
    let stem = utf8_percent_encode(&file_stem(name), NON_ALPHANUMERIC).to_string();
    let disposition = format!("attachment; filename*=UTF-8''{stem}.{extension}");
    ([(CONTENT_TYPE, media_type.to_owned()), (CONTENT_DISPOSITION, disposition)], body)
        .into_response()
}
