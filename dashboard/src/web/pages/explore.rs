//! One figure, with the controls that change the view of it.

use bmust_common::Value;
use maud::{Markup, html};

use super::campaigns::with_code;
use super::comparison::{self, Choices};
use super::doubt_links;
use super::figures::plot;
use super::links::{figure_links, file};
use crate::data;
use crate::figure::Figure;
use crate::web::address::Address;
use crate::web::error::PageError;
use crate::web::layout::{Page, caption, hidden_fields, title};
use crate::web::view::axes::{self, Axis};
use crate::web::view::look::{DECLARED, Look, STYLES};
use crate::web::view::{Compared, Drawing, block, depiction, filters, find_figure};
use crate::web::visit::Visit;

const ZOOM_KEYS: &str = " Plus and minus zoom, Shift and an arrow key pan, and 0 resets.";

pub(in crate::web) async fn show(visit: Visit) -> Result<Page, PageError> {
    let (opened, address) = (visit.campaign().await?, &visit.address);
    let studies = find_figure(&opened, address)?.studies();
    let compared = Compared::open(&visit.app, &opened, address).await?;
    let choices = Choices::load(&visit, &opened, compared.as_ref(), &studies).await?;
    let version = comparison::version(&opened, compared.as_ref(), &studies);
    let version = format!("{version} {choices:?}");
    let prepare = async {
        let drawing = Drawing::load(&opened, compared.as_ref(), address).await?;
        let source = opened.source().to_owned();
        let taken: Vec<String> =
            opened.presentation().figures.iter().map(|spec| spec.name.clone()).collect();
        Ok(move || with_controls(&drawing, &choices, &block::write(&drawing, &source, &taken)))
    };
    let figure = visit.part(address, version, prepare).await?;
    let doubts = doubt_links::of(&opened, compared.as_ref(), &studies);
    let files = comparison::files(&visit, &opened, compared.as_ref()).await?;
    Ok(visit.framed(&opened, "figures", html! { (doubts) (figure) (files) }))
}

/// The figure, in a form whose fields are the arguments of its address.
fn with_controls(drawing: &Drawing, choices: &Choices, block: &str) -> Markup {
    let Drawing { declared, shown, address, look, .. } = drawing;
    let (spec, query) = (&shown.spec, &declared.spec.query);
    let (figure, pairs) = (drawing.figure(), drawing.pairs());
    // The filters are for what is shown, but an axis can take any column.
    let on_axes = shown.all().into_iter().flat_map(|(_, axis)| shown.columns(axis));
    let sources = [drawing.rows(query, on_axes), drawing.rows(query, 0..query.columns.len())];
    let records = sources.each_ref().map(|rows| data::select(query, rows, &[]));
    let [rows, all_rows] = records.each_ref().map(|all| all.iter().map(|record| record.row));
    let is_side = |column: usize| column == spec.x || shown.columns(Axis::Rows) == [column];
    let is_filtered = |name| address.get(&format!("{}{name}", filters::PREFIX)).is_some();
    let parameters = data::parameters(query)
        .filter(|&column| !is_side(column) || is_filtered(&spec.query.columns[column].name));
    html! { div.stack {
        form.detail.explore data-view {
            (hidden_fields(&address.retaining(|key| matches!(key, "campaign" | "revision" | "figure" | DECLARED))))
            figure.card.stack.tight {
                div.row.spread { h2 { (title(&spec.title, &spec.name)) } (figure_links(address)) }
                div.row.spread {
                    div.row { (filters::menus(address, &query.columns, parameters, rows)) }
                    div.row { (style_menu(&drawing.look)) (zoom_buttons()) }
                }
                (plot(&figure, spec, ZOOM_KEYS))
                div.stack.tight { @for warning in figure.warnings() { p.small.warn { (with_code(&warning)) } } }
                @if !spec.caption.is_empty() { figcaption.muted.small { (caption(&spec.caption)) } }
            }
            aside.card.stack {
                div.stack.tight {
                    h2 { "Axes" }
                    @for axis in shown.all() { (axes::fields(axis, [declared, shown], address, &look.appearance.facts, all_rows.clone())) }
                    div role="status" { @for refusal in &drawing.refusals { p.small.bad { (refusal) } } }
                }
                div.stack.tight {
                    (choices.fields())
                    @if pairs.is_some() { p.small {
                        "Below: the " a href="#differences" { "differences" } ", and the " a href="#files" { "files" } "."
                    } }
                }
                div.stack.tight {
                    h2 { "This view" }
                    div.row {
                        button.compact type="button" data-copy-link { "Copy link" }
                        button.compact type="button" data-copy="block" { "Copy [[figure]]" }
                        (row_links(drawing))
                    }
                    details {
                        summary.small.muted { "Show the block" }
                        textarea #block readonly wrap="off" rows=(block.lines().count())
                            aria-label="The figure's block" { (block) }
                    }
                }
                (switches(drawing, &figure))
            }
        }
        @if let Some(pairs) = &pairs { (comparison::differences(pairs, address)) }
    } }
}

fn style_menu(look: &Look) -> Markup {
    let declared = STYLES.iter().find(|(style, ..)| *style == look.declared_style);
    html! { select.compact name="style" aria-label="Style" data-resets="conditions"
        data-default=[declared.map(|(_, name, _)| name)] {
        @for (style, name, text) in STYLES {
            option value=(name) selected[style == look.appearance.style] { (text) }
        }
    } }
}

fn zoom_buttons() -> Markup {
    let button = |action: &str, text: &str, label: &str, key: &str| {
        html! { button.compact type="button" data-zoom=(action) aria-label=(label)
        title={ (label) " (" (key) ")" } { (text) } }
    };
    html! { div.row role="group" aria-label="Zoom" {
        (button("in", "+", "Zoom in", "+, or drag a box, or Ctrl and the wheel"))
        (button("out", "−", "Zoom out", "−"))
        (button("pan", "Pan", "Pan by dragging", "or Shift and drag, or Shift and the arrow keys"))
        (button("reset", "Reset", "Reset the zoom", "0, or a double click"))
    } }
}

fn switches(drawing: &Drawing, figure: &Figure) -> Markup {
    let series: Vec<_> = figure.series().filter(|(label, ..)| !label.is_empty()).collect();
    html! { div.stack.tight {
        h2 { "Show" }
        (depiction::menus(&drawing.declared.spec, [&drawing.look.declared_form, &drawing.shown.form]))
        div.toggles {
            @for (label, key, is_hidden) in series { label.choice {
                input type="checkbox" data-unchecked="hide" value=(key) data-label=(label) checked[!is_hidden];
                (label)
            } }
            label.choice {
                @let is_on = drawing.look.appearance.conditions;
                @if drawing.look.usual_conditions {
                    input type="checkbox" data-unchecked="conditions" value="off" checked[is_on];
                } @else {
                    input type="checkbox" name="conditions" value="on" checked[is_on];
                }
                "The conditions"
            }
        }
    } }
}

/// For each study, its rows that pass the figure's own filter and the viewer's.
fn row_links(drawing: &Drawing) -> Markup {
    let (query, address) = (&drawing.declared.spec.query, &drawing.address);
    let is_kept =
        |key: &str| matches!(key, "campaign" | "revision") || key.starts_with(filters::PREFIX);
    let mut rows: Address = file(&address.retaining(is_kept), "study").with("format", "csv");
    for (&column, values) in &query.filter {
        let key = format!("{}{}", filters::PREFIX, query.columns[column].name);
        if address.get(&key).is_none() {
            rows = rows.with_all(&key, values.iter().map(Value::to_string));
        }
    }
    html! { @for study in &query.studies {
        a.button.compact href=(rows.with("study", study)) title="The filtered rows, as CSV" {
            "Rows" @if query.studies.len() > 1 { " of " (study) }
        }
    } }
}
