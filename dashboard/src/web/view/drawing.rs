//! Gathers what a figure is drawn from.

use bmust_common::presentation::{FigureSpec, Query, VectorIndex};
use bmust_common::wire::Control;
use bmust_common::{Column, Role};

use super::axes::{self, Axes};
use super::look::{Look, with_declared_view};
use super::pairs::{self, Pairs, Side};
use super::{depiction, filters};
use crate::data::{self, Rows, Subject};
use crate::figure::selection;
use crate::figure::{Figure, View};
use crate::web::address::Address;
use crate::web::app::App;
use crate::web::campaign_cache::{OpenCampaign, Results};
use crate::web::error::PageError;

/// The campaign or revision that an address compares with.
pub(in crate::web) struct Compared {
    pub(in crate::web) campaign: OpenCampaign,
    /// Short names for the page's own campaign and for this one.
    pub(in crate::web) names: [String; 2],
}

impl Compared {
    /// A campaign that is compared with itself, with no revision named, meets its nearest one.
    pub(in crate::web) async fn open(
        app: &App,
        opened: &OpenCampaign,
        address: &Address,
    ) -> Result<Option<Self>, PageError> {
        let Some(name) = address.get("compare") else { return Ok(None) };
        let mut revision = address.revision("compare_revision");
        if name != opened.status.name {
            let campaign = app.open(Some(name), revision).await?;
            return Ok(Some(Self { names: [opened.label(), campaign.label()], campaign }));
        }
        let revisions = app.coordinator.revisions(name).await?;
        let current = revisions.iter().find(|it| it.is_current).map(|it| it.number);
        let own = opened.earlier_revision().or(current).unwrap_or_default();
        let others = revisions.iter().map(|it| it.number).filter(|&number| number != own);
        revision = revision.or(others.min_by_key(|&number| (number > own, number.abs_diff(own))));
        let other = revision.ok_or_else(|| PageError::not_found("revision"))?;
        let campaign = app.open(Some(name), revision).await?;
        Ok(Some(Self { campaign, names: [own, other].map(|number| format!("revision {number}")) }))
    }
}

/// A figure as an address asks for it, with the rows that it is drawn from.
pub(in crate::web) struct Drawing {
    /// As the type that the viewer has chosen.
    pub(in crate::web) declared: Axes,
    /// With the viewer's axes too.
    pub(in crate::web) shown: Axes,
    pub(in crate::web) look: Look,
    /// What the address asks for in vain.
    pub(in crate::web) refusals: Vec<String>,
    pub(in crate::web) address: Address,
    pub(in crate::web) results: Results,
    second: Option<Second>,
}

struct Second {
    names: [String; 2],
    results: Results,
    seeds: [Option<u64>; 2],
    keys_that_share_draws: Vec<String>,
}

pub(in crate::web) fn find_figure<'a>(
    opened: &'a OpenCampaign,
    address: &Address,
) -> Result<&'a FigureSpec, PageError> {
    let mut specs = opened.presentation().figures.iter();
    specs
        .find(|spec| address.get("figure") == Some(&spec.name))
        .ok_or_else(|| PageError::not_found("figure"))
}

impl Drawing {
    pub(in crate::web) async fn load(
        opened: &OpenCampaign,
        compared: Option<&Compared>,
        address: &Address,
    ) -> Result<Self, PageError> {
        let spec = find_figure(opened, address)?;
        let appearance = opened.appearances().figure(&spec.name);
        let declared = depiction::apply(spec, &appearance.form, address);
        let (mut shown, refusals) = axes::apply(&declared, address, &appearance.facts);
        let look = Look::new(appearance, [&declared, &shown], address);
        let address = with_declared_view(address, appearance);
        let studies = spec.studies();
        let mut second = None;
        if let Some(Compared { campaign: other, names }) = compared {
            let results = other.results(&studies).await?;
            add_parameters(&mut shown.spec, &results);
            let ours = opened.file().into_iter().flat_map(|file| &file.studies);
            let ours = ours.filter(|study| studies.contains(&study.name.as_str()));
            second = Some(Second {
                names: names.clone(),
                results,
                seeds: [opened, other].map(|campaign| campaign.file().map(|file| file.seed)),
                keys_that_share_draws: ours.flat_map(|it| it.keys_that_share_draws()).collect(),
            });
        }
        let results = opened.results(&studies).await?;
        Ok(Self { declared, shown, look, refusals, address, results, second })
    }

    pub(in crate::web) fn figure(&self) -> Figure {
        let campaigns = match &self.second {
            Some(Second { names: [ours, other], results, .. }) => {
                vec![(ours.as_str(), self.results.borrowed()), (other.as_str(), results.borrowed())]
            }
            None => vec![("", self.results.borrowed())],
        };
        let view = View {
            filter: filters::of(&self.address),
            hidden: self.address.all("hide").map(str::to_owned).collect(),
            overlay: None,
        };
        Figure::of_campaigns(&self.shown.spec, &self.look.appearance, &campaigns, &view)
    }

    /// The first campaign's rows that have one of the columns `about`, with each of a vector's
    /// elements and their pool.
    pub(in crate::web) fn rows(
        &self,
        query: &Query,
        about: impl IntoIterator<Item = usize>,
    ) -> Rows<'_> {
        let parameters = data::parameters(query).map(|column| &query.columns[column].name);
        let subject = Subject::default().showing(&query.columns, about);
        let subject =
            parameters.fold(subject, |it, name| it.choosing(name, Some(VectorIndex::POOLED)));
        Rows::new(query, &self.results.borrowed(), &self.look.appearance.facts, &subject)
    }

    /// None unless two campaigns are shown.
    pub(in crate::web) fn pairs(&self) -> Option<Pairs> {
        let Second { names, results, seeds, keys_that_share_draws } = self.second.as_ref()?;
        let (spec, filter) = (&self.shown.spec, filters::of(&self.address));
        let [ours, theirs] = [&self.results, results].map(|results| {
            selection::sources(spec, &self.look.appearance, ("", &results.borrowed()), &filter)
        });
        let of_results = ours.into_iter().zip(theirs).map(|(ours, theirs)| {
            let spec = FigureSpec { query: ours.query, ..spec.clone() };
            let sides = [(0, ours.rows), (1, theirs.rows)].map(|(index, rows)| Side {
                name: &names[index],
                rows,
                seed: seeds[index],
            });
            pairs::find(&spec, &sides, &filter, keys_that_share_draws)
        });
        Pairs::of_results(&spec.query, &selection::results(spec, &self.shown.form), of_results)
    }
}

/// Adds the parameters that only the second campaign has, as with another model. Without them,
/// its rows that differ in one would be joined into one curve.
fn add_parameters(spec: &mut FigureSpec, theirs: &Results) {
    let mut columns: Vec<Column> = spec.query.columns.to_vec();
    for column in theirs.borrowed().into_iter().flat_map(|study| &study.columns) {
        if column.role == Role::Parameter && columns.iter().all(|it| it.name != column.name) {
            columns.push(column.clone());
        }
    }
    spec.query.columns = columns.into();
}
