//! Figures, tables and the report as files.

use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use bmust_common::wire::Control;
use maud::{Markup, html};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::figures::Drawing;
use crate::web::address::Address;
use crate::web::library::Opened;
use crate::web::live::Visit;
use crate::web::problem::Problem;
use crate::{FigureFormat, Table, TableFormat, file_stem, manifest, report};

/// The address of the file of kind `what`, for the same arguments.
pub(super) fn file(address: &Address, what: &str) -> Address {
    address.on("download").with("what", what)
}

pub(super) fn figure_links(address: &Address) -> Markup {
    links(&file(address, "figure"), FigureFormat::ALL.map(FigureFormat::extension))
}

pub(super) fn table_links(address: &Address, what: &str) -> Markup {
    links(&file(address, what), TableFormat::ALL.map(TableFormat::extension))
}

fn links(file: &Address, extensions: [&str; 3]) -> Markup {
    html! { div.row role="group" aria-label="Download" { @for extension in extensions {
        a.button.compact href=(file.with("format", extension)) {
            @if extension == "tex" { "LaTeX" } @else { (extension.to_uppercase()) }
        }
    } } }
}

pub(in crate::web) async fn serve(visit: Visit) -> Result<Response, Problem> {
    let opened = visit.campaign().await?;
    let (app, name) = (&visit.app, &opened.status.name);
    match visit.address.get("what") {
        Some("figure") => figure(&visit, &opened).await,
        Some(what @ ("table" | "study")) => table(&visit, &opened, what).await,
        Some("source") => {
            Ok(attachment(name, "toml", "application/toml", opened.campaign.source.clone()))
        }
        Some("report") => {
            let results = app.coordinator.results(name).await?;
            let page =
                app.renderer.run(move || report(&results)).await?.map_err(Problem::internal)?;
            Ok(attachment("report", "html", "text/html; charset=utf-8", page))
        }
        Some("manifest") => {
            let results = app.coordinator.results(name).await?;
            let text =
                app.renderer.run(move || manifest(&results)).await?.map_err(Problem::internal)?;
            Ok(attachment("manifest", "json", "application/json", text))
        }
        _ => Err(Problem::not_found("file")),
    }
}

fn format<T>(visit: &Visit, from_extension: fn(&str) -> Option<T>) -> Result<T, Problem> {
    visit.address.get("format").and_then(from_extension).ok_or_else(|| Problem::not_found("format"))
}

async fn figure(visit: &Visit, opened: &Opened) -> Result<Response, Problem> {
    let format = format(visit, FigureFormat::from_extension)?;
    let drawing = Drawing::load(visit, opened, &visit.address).await?;
    let name = drawing.spec.name.clone();
    let bytes = visit.app.renderer.run(move || drawing.figure().file(format)).await?;
    Ok(attachment(
        &name,
        format.extension(),
        format.media_type(),
        bytes.map_err(Problem::internal)?,
    ))
}

/// `what` is the argument that names it: `table` for a declared one, or `study`.
async fn table(visit: &Visit, opened: &Opened, what: &str) -> Result<Response, Problem> {
    let format = format(visit, TableFormat::from_extension)?;
    let name = visit.address.get(what).unwrap_or_default();
    let specs = &opened.campaign.presentation.tables;
    let spec = specs.iter().find(|spec| what == "table" && spec.name == name).cloned();
    let studies = spec.as_ref().map_or_else(|| vec![name], |spec| spec.studies());
    let results = opened.results(&visit.app, &studies).await?;
    let write = move || match &spec {
        Some(spec) => Some(Table::new(spec, &results.borrowed()).file(format)),
        None => results.borrowed().first().map(|study| Table::of_study(study).file(format)),
    };
    let text = visit.app.renderer.run(write).await?.ok_or_else(|| Problem::not_found(what))?;
    Ok(attachment(name, format.extension(), format.media_type(), text))
}

fn attachment(name: &str, extension: &str, media_type: &str, body: impl IntoResponse) -> Response {
    let stem = utf8_percent_encode(&file_stem(name), NON_ALPHANUMERIC).to_string();
    let disposition = format!("attachment; filename*=UTF-8''{stem}.{extension}");
    ([(CONTENT_TYPE, media_type.to_owned()), (CONTENT_DISPOSITION, disposition)], body)
        .into_response()
}
