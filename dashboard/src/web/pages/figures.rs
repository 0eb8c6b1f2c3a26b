//! A campaign's figures: all of them, and one with its filters, series and overlay.

use bmust_common::presentation::FigureSpec;
use bmust_common::wire::Control;
use maud::{Markup, PreEscaped, html};

use super::links::figure_links;
use super::{filters, points};
use crate::data::{self, Rows};
use crate::figure::{Figure, Overlay, View};
use crate::web::address::Address;
use crate::web::campaign_cache::{OpenCampaign, Results};
use crate::web::error::PageError;
use crate::web::layout::{Page, Paging, hidden_fields};
use crate::web::visit::Visit;

const PER_PAGE: usize = 12;

/// A figure as an address asks for it, with the rows that it is drawn from.
pub(super) struct Drawing {
    pub(super) spec: FigureSpec,
    address: Address,
    results: Results,
    overlay: Option<([String; 2], Results)>,
}

impl Drawing {
    pub(super) async fn load(
        visit: &Visit,
        opened: &OpenCampaign,
        address: &Address,
    ) -> Result<Self, PageError> {
        let spec = find(opened, address)?;
        let mut overlay = None;
        if let Some(other) = compared(visit, address).await? {
            let names = [opened, &other].map(|campaign| campaign.status.name.clone());
            overlay = Some((names, other.results(&spec.studies()).await?));
        }
        let results = opened.results(&spec.studies()).await?;
        Ok(Self { spec: spec.clone(), address: address.clone(), results, overlay })
    }

    pub(super) fn figure(&self) -> Figure {
        let theirs = self.overlay.as_ref().map(|(names, results)| (names, results.borrowed()));
        let view = View {
            filter: filters::of(&self.address),
            hidden: self.address.all("hide").map(str::to_owned).collect(),
            overlay: theirs
                .as_ref()
                .map(|([ours, other], results)| Overlay { names: [ours, other], results }),
        };
        let figure = Figure::new(&self.spec, &self.results.borrowed(), &view);
        if self.shows_conditions() { figure } else { figure.without_conditions() }
    }

    fn shows_conditions(&self) -> bool {
        self.address.get("conditions") != Some("off")
    }

    fn plot(&self, figure: &Figure) -> Markup {
        let label = format!("{}. The arrow keys step through its points.", self.spec.title);
        html! { div.plot tabindex="0" role="group" aria-label=(label) { (PreEscaped(figure.inline_svg())) } }
    }

    /// The figure, in a form whose fields are the arguments of its address.
    fn with_controls(&self, other_campaigns: &[String]) -> Markup {
        let (figure, address, query) = (self.figure(), &self.address, &self.spec.query);
        let rows = Rows::new(query, &self.results.borrowed());
        let records = data::select(query, &rows, &[]);
        let parameters = data::parameters(query).filter(|&column| column != self.spec.x);
        let series: Vec<_> = figure.series().filter(|(label, ..)| !label.is_empty()).collect();
        html! { form.detail data-view {
            (hidden_fields(&address.retaining(|key| matches!(key, "campaign" | "figure"))))
            figure.card.stack.tight {
                div.row.spread { h2 { (self.spec.title) } (figure_links(address)) }
                div.row { (filters::menus(address, &query.columns, parameters, records.iter().map(|it| it.row))) }
                (self.plot(&figure))
                @if !self.spec.caption.is_empty() { figcaption.muted.small { (self.spec.caption) } }
            }
            aside.card.stack {
                label.stack.tight {
                    h2 { "Compare with" }
                    select name="compare" disabled[other_campaigns.is_empty()] {
                        option value="" selected[self.overlay.is_none()] {
                            @if other_campaigns.is_empty() { "No campaign shares its study" } @else { "Nothing" }
                        }
                        @for name in other_campaigns {
                            option value=(name) selected[address.get("compare") == Some(name)] { (name) }
                        }
                    }
                }
                @if !series.is_empty() { div.stack.tight {
                    h2 { "Series" }
                    div.toggles { @for (label, _, is_hidden) in series {
                        label.choice { input type="checkbox" data-unchecked="hide" value=(label) checked[!is_hidden]; (label) }
                    } }
                } }
                div.toggles { label.choice {
                    input type="checkbox" data-unchecked="conditions" value="off" checked[self.shows_conditions()];
                    "State the conditions"
                } }
            }
        } }
    }
}

fn find<'a>(opened: &'a OpenCampaign, address: &Address) -> Result<&'a FigureSpec, PageError> {
    let mut specs = opened.presentation().figures.iter();
    specs
        .find(|spec| address.get("figure") == Some(&spec.name))
        .ok_or_else(|| PageError::not_found("figure"))
}

async fn compared(visit: &Visit, address: &Address) -> Result<Option<OpenCampaign>, PageError> {
    match address.get("compare") {
        Some(name) => visit.app.open(Some(name)).await.map(Some),
        None => Ok(None),
    }
}

pub(in crate::web) async fn gallery(visit: Visit) -> Result<Page, PageError> {
    let opened = visit.campaign().await?;
    if opened.parse_error().is_some() {
        return points::show(visit).await;
    }
    let specs = &opened.presentation().figures;
    let paging = Paging::new(&visit.address, PER_PAGE, specs.len());
    let mut cards = Vec::new();
    for spec in &specs[paging.range()] {
        let address = visit.sibling("figure").with("figure", &spec.name);
        let prepare = async {
            let drawing = Drawing::load(&visit, &opened, &address).await?;
            Ok(move || drawing.plot(&drawing.figure()))
        };
        let plot =
            visit.part(&address.on("figures"), opened.version(&spec.studies()), prepare).await?;
        cards.push(html! { figure.card.stack.tight {
            div.row.spread { h2 { a href=(address) { (spec.title) } } a.button.compact href=(address) { "Explore" } }
            (plot)
        } });
    }
    let content = html! { div.gallery { @for card in cards { (card) } } (paging.links()) };
    Ok(visit.framed(&opened, "figures", content))
}

pub(in crate::web) async fn detail(visit: Visit) -> Result<Page, PageError> {
    let (opened, address) = (visit.campaign().await?, &visit.address);
    let studies = find(&opened, address)?.studies();
    let others: Vec<String> = (visit.app.coordinator.campaigns().await?.into_iter())
        .filter(|other| other.name != opened.status.name)
        .filter(|other| other.studies.iter().any(|study| studies.contains(&study.name.as_str())))
        .map(|other| other.name)
        .collect();
    let overlay_version = compared(&visit, address).await?.map(|other| other.version(&studies));
    let version = format!("{} {overlay_version:?} {others:?}", opened.version(&studies));
    let prepare = async {
        let drawing = Drawing::load(&visit, &opened, address).await?;
        Ok(move || drawing.with_controls(&others))
    };
    let content = visit.part(address, version, prepare).await?;
    Ok(visit.framed(&opened, "figures", content))
}
