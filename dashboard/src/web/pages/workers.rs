//! The list of workers.

use axum::extract::State;
use bmust_common::wire::{Control, WorkerId, WorkerStatus};
use maud::{Markup, html};
use serde::Deserialize;

use super::campaigns::waiting_work;
use crate::web::address::Address;
use crate::web::app::App;
use crate::web::error::{Form, PageError};
use crate::web::format;
use crate::web::layout::{Page, Paging, Section, empty};
use crate::web::visit::Visit;

const PER_PAGE: usize = 100;

pub(in crate::web) async fn list(visit: Visit) -> Result<Page, PageError> {
    let mut workers = visit.app.coordinator.workers().await?;
    workers.sort_by_key(|worker| (worker.quarantine.is_none(), !worker.alive));
    let working = || workers.iter().filter(|worker| worker.alive && worker.quarantine.is_none());
    let threads = working().map(|worker| u64::from(worker.threads)).sum();
    let paging = Paging::new(&visit.address, PER_PAGE, workers.len());
    let waiting = waiting_work(&visit, &visit.app.coordinator.campaigns().await?).await;
    let content = html! {
        div.row.spread {
            h1 { "Workers" }
            p.muted { (format::plural(working().count() as u64, "worker")) " online, with " (format::plural(threads, "thread")) }
        }
        (waiting)
        @if workers.is_empty() {
            (empty("No workers", html! {
                p { "Start one on any machine with " code { "bmust worker --server URL" } "." }
            }))
        } @else {
            section.card.flush {
                table.records {
                    thead { tr {
                        th { "Name" } th { "State" } th { "Vector path" } th.number { "Threads" }
                        th.number { "Speed" } th.number { "Chunks" } th.number { "CPU time" }
                        th.number { "Last contact" }
                    } }
                    tbody { @for worker in &workers[paging.range()] { (row(worker, visit.visitor.is_admin())) } }
                }
                footer.muted.small {
                    "Speed is that of one thread: the estimated CPU time of its chunks over the time that they took."
                }
            }
            (paging.links())
        }
    };
    Ok(Page::new("Workers", visit.visitor, content).under(Section::Workers).live())
}

fn row(worker: &WorkerStatus, is_admin: bool) -> Markup {
    html! { tr {
        th scope="row" { (worker.name) }
        td.wide {
            @if let Some(reason) = &worker.quarantine {
                span.badge.bad { "quarantined" }
                p.small.reason { (reason) }
                @if is_admin {
                    form method="post" action="readmit" {
                        button.compact name="worker" value=(worker.id.to_string()) { "Readmit" }
                    }
                }
            } @else if worker.alive { span.badge.good { "online" } } @else { span.badge.muted { "gone" } }
        }
        td data-label="Vector path" { (worker.vector_path) }
        td.number data-label="Threads" { (worker.threads) }
        td.number data-label="Speed" { @if let Some(speed) = worker.speed { (format!("{speed:.2}×")) } }
        td.number data-label="Chunks" { (format::count(worker.chunks_done)) }
        td.number data-label="CPU time" { (format::cpu_time(worker.cpu_seconds)) }
        td.number data-label="Last contact" { (format::duration(worker.seconds_since_contact)) " ago" }
    } }
}

#[derive(Deserialize)]
pub(in crate::web) struct Readmission {
    worker: WorkerId,
}

pub(in crate::web) async fn readmit(
    State(app): State<App>,
    Form(form): Form<Readmission>,
) -> Result<Address, PageError> {
    app.coordinator.readmit(form.worker).await?;
    Ok(Address::page("workers"))
}
