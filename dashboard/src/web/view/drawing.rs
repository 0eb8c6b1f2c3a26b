//! Gathers what a figure is drawn from.

use bmust_common::presentation::{FigureSpec, Query};
use bmust_common::wire::Control;
use bmust_common::{Column, Role};

use super::look::{Look, with_declared_view};
use super::pairs::{self, Pairs, Side};
use super::{axes, filters};
use crate::data::Rows;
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
    pub(in crate::web) declared: FigureSpec,
    /// With the viewer's axes.
    pub(in crate::web) spec: FigureSpec,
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
        let declared = find_figure(opened, address)?.clone();
        let appearance = opened.appearances().figure(&declared.name);
        let (mut spec, refusals) = axes::apply(&declared, address, &appearance.scales);
        let look = Look::new(appearance, [&declared, &spec], address);
        let address = with_declared_view(address, appearance);
        let studies = declared.studies();
        let mut second = None;
        if let Some(Compared { campaign: other, names }) = compared {
            let results = other.results(&studies).await?;
            add_parameters(&mut spec, &results);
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
        Ok(Self { declared, spec, look, refusals, address, results, second })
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
        Figure::of_campaigns(&self.spec, &self.look.appearance, &campaigns, &view)
    }

    /// Those of the first campaign.
    pub(in crate::web) fn rows(&self, query: &Query) -> Rows<'_> {
        Rows::new(query, &self.results.borrowed(), &self.look.appearance.scales)
    }

    /// None unless two campaigns are shown.
    pub(in crate::web) fn pairs(&self) -> Option<Pairs> {
        let Second { names, results, seeds, keys_that_share_draws } = self.second.as_ref()?;
        let sides = [(0, &self.results), (1, results)].map(|(index, results)| Side {
            name: &names[index],
            rows: Rows::new(&self.spec.query, &results.borrowed(), &self.look.appearance.scales),
            seed: seeds[index],
        });
        Some(pairs::find(&self.spec, &sides, &filters::of(&self.address), keys_that_share_draws))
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
