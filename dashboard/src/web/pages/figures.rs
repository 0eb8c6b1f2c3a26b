//! All of a campaign's figures.

use bmust_common::presentation::FigureSpec;
use maud::{Markup, PreEscaped, html};

use super::{comparison, doubt_links, points};
use crate::display;
use crate::figure::Figure;
use crate::web::error::PageError;
use crate::web::layout::{Page, Paging, hidden_fields, title};
use crate::web::view::{Compared, Drawing};
use crate::web::visit::Visit;

const PER_PAGE: usize = 12;

/// `keys` tells a screen reader's user what else the keyboard does here.
pub(super) fn plot(figure: &Figure, spec: &FigureSpec, keys: &str) -> Markup {
    let title = display::prose(&spec.title, &spec.name);
    let label = format!("{title}. The arrow keys step through its points.{keys}");
    html! { div.plot tabindex="0" role="group" aria-label=(label) { (PreEscaped(figure.inline_svg())) } }
}

pub(in crate::web) async fn gallery(visit: Visit) -> Result<Page, PageError> {
    let opened = visit.campaign().await?;
    if opened.parse_error().is_some() {
        return points::show(visit).await;
    }
    let compared = Compared::open(&visit.app, &opened, &visit.address).await?;
    let specs = &opened.presentation().figures;
    let paging = Paging::new(&visit.address, PER_PAGE, specs.len());
    let kept = ["campaign", "revision", "compare", "compare_revision"];
    let mut cards = Vec::new();
    for spec in &specs[paging.range()] {
        let address = visit.address.retaining(|key| kept.contains(&key));
        let address = address.on("figure").with("figure", &spec.name);
        let prepare = async {
            let drawing = Drawing::load(&opened, compared.as_ref(), &address).await?;
            Ok(move || plot(&drawing.figure(), &drawing.shown.spec, ""))
        };
        let version = comparison::version(&opened, compared.as_ref(), &spec.studies());
        let plot = visit.part(&address.on("figures"), version, prepare).await?;
        cards.push(html! { figure.card.stack.tight {
            div.row.spread { h2 { a href=(address) { (title(&spec.title, &spec.name)) } } a.button.compact href=(address) { "Explore" } }
            (doubt_links::of(&opened, compared.as_ref(), &spec.studies()))
            (plot)
        } });
    }
    let studies: Vec<&str> = opened.status.studies.iter().map(|it| it.name.as_str()).collect();
    let choices = comparison::Choices::load(&visit, &opened, compared.as_ref(), &studies).await?;
    let files = comparison::files(&visit, &opened, compared.as_ref()).await?;
    let content = html! {
        form.toolbar data-view hidden[choices.is_empty()] {
            (hidden_fields(&visit.sibling("figures")))
            (choices.fields())
        }
        div.stack { (files) div.gallery { @for card in cards { (card) } } (paging.links()) }
    };
    Ok(visit.framed(&opened, "figures", content))
}
