//! A study's rows, to sort and filter.

use std::cmp::Ordering;

use bmust_common::{Column, PackedStudy, Role, RowRef, Value};
use maud::{Markup, html};

use super::campaigns::with_code;
use super::links::table_links;
use crate::conditions::Conditions;
use crate::data;
use crate::display::{self, format_value};
use crate::doubts::{self, StudyDoubts};
use crate::web::address::Address;
use crate::web::error::PageError;
use crate::web::layout::{Page, Paging, hidden_fields, scrolling};
use crate::web::view::filters;
use crate::web::visit::Visit;

const PER_PAGE: usize = 100;

pub(in crate::web) async fn show(visit: Visit) -> Result<Page, PageError> {
    let opened = visit.campaign().await?;
    let studies = &opened.status.studies;
    let study = match visit.address.get("study") {
        Some(name) => studies.iter().find(|study| study.name == name),
        None => studies.first(),
    };
    let name = &study.ok_or_else(|| PageError::not_found("study"))?.name;
    let address = visit.address.with("study", name);
    let prepare = async {
        let (results, address) = (opened.results(&[name]).await?, address.clone());
        let candidates = opened.candidates();
        Ok(move || {
            html! { @for study in results.borrowed() {
                (table(study, &StudyDoubts::new(&candidates, study), &address))
            } }
        })
    };
    let table = visit.part(&address, opened.version(&[name]), prepare).await?;
    let content = html! {
        div.row.spread {
            details.menu {
                summary.button.drop { "Study: " (name) }
                div { @for study in studies {
                    a.choice href=(visit.sibling("points").with("study", &study.name)) { (study.name) }
                } }
            }
            (table_links(&address.retaining(|key| !matches!(key, "page" | "sort" | "order")), "study"))
        }
        (table)
    };
    Ok(visit.framed(&opened, "points", content))
}

fn table(study: &PackedStudy, doubts: &StudyDoubts, address: &Address) -> Markup {
    let columns = &study.columns;
    let all = study.rows.iter();
    let passes = filters::test(address, columns);
    let mut rows: Vec<RowRef> = all.clone().filter(|&row| passes(row)).collect();
    let sorted_by = address.get("sort").and_then(|name| study.column(name));
    let is_descending = address.get("order") == Some("descending");
    if let Some(index) = sorted_by {
        rows.sort_by(|a, b| compare(&a[index], &b[index], is_descending));
    }

    let mut shown = data::distinguishing(all.clone(), data::parameter_columns(columns));
    for (index, column) in columns.iter().enumerate().filter(|(_, it)| it.role == Role::Result) {
        shown.push(index);
        shown.extend(column.interval.iter().flatten().filter_map(|bound| study.column(bound)));
    }
    let conditions = Conditions::of_rows(columns, &shown, all.clone()).sentence();
    let paging = Paging::new(address, PER_PAGE, rows.len());
    let rows = &rows[paging.range()];
    let is_number = |index: usize| rows.iter().all(|row| row[index].as_str().is_none());
    let shown: Vec<(usize, bool)> =
        shown.into_iter().map(|index| (index, is_number(index))).collect();
    let unpaged = address.retaining(|key| key != "page");
    let table = html! { table.dense.unwrapped {
        thead { tr { @if !doubts.is_empty() { th scope="col" { (doubts::HEADING) } } @for &(index, is_number) in &shown {
            (heading(&columns[index], is_number, &unpaged, (sorted_by == Some(index)).then_some(is_descending)))
        } } }
        tbody { @for row in rows { tr { @if !doubts.is_empty() { td.warn { (doubts.mark(*row)) } } @for &(index, is_number) in &shown {
            td.number[is_number] {
                @if columns[index].role == Role::Parameter { (display::exact_value(row.cell(index))) }
                @else { (format_value(row.cell(index))) }
            }
        } } } }
    } };
    html! { div.stack {
        form.row data-view {
            (hidden_fields(&unpaged.retaining(|key| !key.starts_with(filters::PREFIX))))
            (filters::menus(&unpaged, columns, data::parameter_columns(columns), all))
        }
        section.card.flush {
            (scrolling("Points", table))
            @if !doubts.is_empty() { footer.small.stack.tight { @for line in doubts.key() { p { (with_code(&line)) } } } }
            @if let Some(conditions) = conditions { footer.muted.small { (conditions) } }
        }
        (paging.links())
    } }
}

/// `is_descending` is given for the column by which the rows are sorted.
fn heading(
    column: &Column,
    is_number: bool,
    address: &Address,
    is_descending: Option<bool>,
) -> Markup {
    let order = |is_descending| if is_descending { "descending" } else { "ascending" };
    let next =
        address.with("sort", &column.name).with("order", order(is_descending == Some(false)));
    html! { th.number[is_number] scope="col" aria-sort=[is_descending.map(order)] {
        a href=(next) { (display::heading(column)) }
    } }
}

/// Empty cells come last in either direction.
fn compare(a: &Value, b: &Value, is_descending: bool) -> Ordering {
    let number = |value: &Value| value.as_f64().unwrap_or(f64::INFINITY);
    let ascending = number(a).total_cmp(&number(b)).then_with(|| a.as_str().cmp(&b.as_str()));
    let by_presence = (*a == Value::Missing).cmp(&(*b == Value::Missing));
    by_presence.then(if is_descending { ascending.reverse() } else { ascending })
}
