//! Figures, tables, rows, the report and the whole folder as files.

use std::convert::Infallible;

use axum::body::Body;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use futures_util::stream;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use crate::export::{file_stem, manifest_of_packed, report_of_packed};
use crate::figure::{FigureFormat, SourceFormat};
use crate::table::{StudyFile, Table, TableFormat};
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
        Some("table") => table(&visit, &opened).await,
        Some("study") => study(&visit, &opened).await,
        Some("differences") => {
            let drawing = drawing(&visit, &opened).await?;
            let name = format!("{}-differences", drawing.shown.spec.name);
            let text = app.renderer.run(move || drawing.pairs().map(|it| it.to_csv())).await?;
            let text = text.ok_or_else(|| PageError::not_found("comparison"))?;
            Ok(attachment(&name, "csv", TableFormat::Csv.media_type(), text))
        }
        Some("folder") => {
            let _turn = app.packing.lock().await;
            let results = opened.all_results().await?;
            let file = folder_zip::write(&app.coordinator, results);
            let body = folder_zip::body(file.await?);
            Ok(attachment(&opened.label(), "zip", "application/zip", body))
        }
        Some("source") => {
            Ok(attachment(name, "toml", "application/toml", opened.source().to_owned()))
        }
        Some("report") => {
            let results = opened.all_results().await?;
            let page = app.renderer.run(move || report_of_packed(&results)).await?;
            Ok(attachment("report", "html", "text/html; charset=utf-8", page))
        }
        Some("manifest") => {
            let results = opened.all_results().await?;
            let text = app.renderer.run(move || manifest_of_packed(&results)).await?;
            Ok(attachment("manifest", "json", "application/json", text))
        }
        _ => Err(PageError::not_found("file")),
    }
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
    let name = drawing.shown.spec.name.clone();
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

async fn table(visit: &Visit, opened: &OpenCampaign) -> Result<Response, PageError> {
    let format = format(visit, TableFormat::from_extension)?;
    let name = visit.address.get("table").unwrap_or_default();
    let spec = opened.presentation().tables.iter().find(|spec| spec.name == name);
    let spec = spec.cloned().ok_or_else(|| PageError::not_found("table"))?;
    let (results, appearances) =
        (opened.results(&spec.studies()).await?, opened.appearances().clone());
    let write = move || Table::declared(&spec, &results.borrowed(), &appearances).file(format);
    let text = visit.app.renderer.run(write).await?;
    Ok(attachment(name, format.extension(), format.media_type(), text))
}

/// The rows that pass the address's filters. Their file is made as it is sent.
async fn study(visit: &Visit, opened: &OpenCampaign) -> Result<Response, PageError> {
    let format = format(visit, TableFormat::from_extension)?;
    let name = visit.address.get("study").unwrap_or_default();
    let study = opened.results(&[name]).await?.into_first();
    let study = study.ok_or_else(|| PageError::not_found("study"))?;
    let passes = filters::test(&visit.address, &study.columns);
    // Only the first piece can take long, so only that is made off the async threads.
    let begin = move || {
        let mut file = StudyFile::new(&study, format, passes);
        let first = file.next_piece(&study);
        first.into_iter().chain(std::iter::from_fn(move || file.next_piece(&study)))
    };
    let pieces = visit.app.renderer.run(begin).await?.map(Ok::<_, Infallible>);
    let body = Body::from_stream(stream::iter(pieces));
    Ok(attachment(name, format.extension(), format.media_type(), body))
}

fn attachment(name: &str, extension: &str, media_type: &str, body: impl IntoResponse) -> Response {
    let stem = utf8_percent_encode(&file_stem(name), NON_ALPHANUMERIC).to_string();
    let disposition = format!("attachment; filename*=UTF-8''{stem}.{extension}");
    ([(CONTENT_TYPE, media_type.to_owned()), (CONTENT_DISPOSITION, disposition)], body)
        .into_response()
}
