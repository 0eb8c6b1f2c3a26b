//! Figures, tables, rows, the report and the whole folder as files.

use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use bmust_common::StudyResults;
use bmust_common::wire::{CampaignResults, Control};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use crate::export::{file_stem, manifest, report};
use crate::figure::{FigureFormat, SourceFormat};
use crate::table::{Table, TableFormat};
use crate::web::campaign_cache::OpenCampaign;
use crate::web::error::PageError;
use crate::web::folder_zip;
use crate::web::view::{Compared, Drawing, filters};
use crate::web::visit::Visit;

pub(in crate::web) async fn serve(visit: Visit) -> Result<Response, PageError> {
    let opened = visit.campaign().await?;
    let (app, name) = (&visit.app, &opened.status.name);
    match visit.address.get("what") {
        Some("figure") => figure(&visit, &opened).await,
        Some(what @ ("table" | "study")) => table(&visit, &opened, what).await,
        Some("differences") => {
            let drawing = drawing(&visit, &opened).await?;
            let name = format!("{}-differences", drawing.spec.name);
            let text = app.renderer.run(move || drawing.pairs().map(|it| it.to_csv())).await?;
            let text = text.ok_or_else(|| PageError::not_found("comparison"))?;
            Ok(attachment(&name, "csv", TableFormat::Csv.media_type(), text))
        }
        Some("folder") => {
            let _turn = app.packing.lock().await;
            let file = folder_zip::write(&app.coordinator, stored_results(&visit, name).await?);
            let body = folder_zip::body(file.await?);
            Ok(attachment(&opened.label(), "zip", "application/zip", body))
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
    Ok(match visit.address.revision("revision") {
        Some(number) => visit.app.coordinator.revision_results(name, number).await?,
        None => visit.app.coordinator.results(name).await?,
    })
}

async fn drawing(visit: &Visit, opened: &OpenCampaign) -> Result<Drawing, PageError> {
    let compared = Compared::open(&visit.app, opened, &visit.address).await?;
    Drawing::load(opened, compared.as_ref(), &visit.address).await
}

fn format<T>(visit: &Visit, from_extension: fn(&str) -> Option<T>) -> Result<T, PageError> {
    visit
        .address
        .get("format")
        .and_then(from_extension)
        .ok_or_else(|| PageError::not_found("format"))
}

async fn figure(visit: &Visit, opened: &OpenCampaign) -> Result<Response, PageError> {
    let drawing = drawing(visit, opened).await?;
    let name = drawing.spec.name.clone();
    if let Ok(format) = format(visit, SourceFormat::from_extension) {
        let text = visit.app.renderer.run(move || drawing.figure().source(format)).await?;
        return Ok(attachment(&name, format.extension(), format.media_type(), text));
    }
    let format = format(visit, FigureFormat::from_extension)?;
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
    let (address, appearance) = (visit.address.clone(), opened.appearances().table(name));
    let write = move || match &spec {
        Some(spec) => {
            Some(Table::new(spec, &results.borrowed()).with_appearance(appearance).file(format))
        }
        None => results.borrowed().first().map(|study| {
            let passes = filters::test(&address, &study.columns);
            let rows = study.rows.iter().filter(|row| passes(row)).cloned().collect();
            let (name, kind, columns) =
                (study.name.clone(), study.kind.clone(), study.columns.clone());
            Table::of_study(&StudyResults { name, kind, columns, rows }).file(format)
        }),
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
