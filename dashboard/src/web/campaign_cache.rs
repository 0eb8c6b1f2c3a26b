//! The campaigns that are being looked at, kept in memory and brought up to date row by row.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, LazyLock};

use axum::http::StatusCode;
use bmust_common::presentation::{Appearances, Presentation};
use bmust_common::wire::{
    CampaignStatus, Control, Doubt, Error, Notice, PackedResults, Revision, StudyRows, StudyStatus,
    TaskRows,
};
use bmust_common::{Campaign, CampaignError, PackedStudy};
use bmust_coordinator::Coordinator;
use tokio::sync::Mutex;

use super::assets::fingerprint;
use super::error::PageError;
use super::renderer::Renderer;

const MAX_CAMPAIGNS: usize = 8;

/// The most recently opened campaign comes first.
#[derive(Default)]
pub(super) struct CampaignCache(Mutex<VecDeque<Arc<Entry>>>);

/// One version of a campaign's file, and the rows of those studies that a page has asked for.
struct Entry {
    name: String,
    source: String,
    source_revision: u64,
    /// For an earlier revision, its number and its last status. All its rows are in `studies`.
    earlier: Option<(u64, CampaignStatus)>,
    /// An error if the file has a kind of study, a model or a key that this binary lacks.
    campaign: Result<Campaign, CampaignError>,
    appearances: Arc<Appearances>,
    /// What could put its rows in doubt.
    candidates: Arc<[Doubt]>,
    /// For an earlier revision, the notices of those that do.
    earlier_doubts: Vec<Notice>,
    studies: Mutex<HashMap<String, CachedStudy>>,
}

struct CachedStudy {
    revision: u64,
    /// How many of the rows each task has.
    row_counts: Vec<usize>,
    results: Arc<PackedStudy>,
}

/// A campaign as one request sees it.
pub(super) struct OpenCampaign {
    pub(super) status: CampaignStatus,
    pub(super) notices: Vec<Notice>,
    /// Why the rows of an earlier revision are in doubt, if they are.
    pub(super) warning: Option<String>,
    coordinator: Coordinator,
    entry: Arc<Entry>,
}

impl CampaignCache {
    pub(super) async fn open(
        &self,
        name: &str,
        revision: Option<u64>,
        coordinator: &Coordinator,
        renderer: &Renderer,
    ) -> Result<OpenCampaign, PageError> {
        let status = coordinator.campaign(name).await?;
        let mut earlier = None;
        if let Some(number) = revision {
            let revisions = coordinator.revisions(name).await?;
            let found = revisions.into_iter().find(|revision| revision.number == number);
            earlier = Some(found.ok_or_else(|| PageError::not_found("revision"))?);
            earlier.take_if(|revision| revision.is_current);
        }
        let (number, warning) =
            (earlier.as_ref().map(|it| it.number), earlier.and_then(|it| it.warning()));
        let (source, notices) = match number {
            Some(number) => (coordinator.revision_source(name, number).await?, Vec::new()),
            None => (coordinator.source(name).await?, coordinator.notices(name).await?),
        };
        let mut entries = self.0.lock().await;
        let is_it = |entry: &Arc<Entry>| entry.name == status.name && entry.number() == number;
        let position = entries.iter().position(is_it);
        let current = position.and_then(|index| entries.remove(index)).filter(|entry| {
            entry.source_revision == status.source_revision && entry.source == source
        });
        let entry = match current {
            Some(entry) => entry,
            None => Arc::new(Entry::load(&status, number, source, coordinator, renderer).await?),
        };
        entries.push_front(Arc::clone(&entry));
        entries.truncate(MAX_CAMPAIGNS);
        let status = entry.earlier.as_ref().map_or(status, |(_, status)| status.clone());
        let notices = [notices, entry.earlier_doubts.clone()].concat();
        Ok(OpenCampaign { status, notices, warning, coordinator: coordinator.clone(), entry })
    }
}

impl Entry {
    async fn load(
        status: &CampaignStatus,
        number: Option<u64>,
        source: String,
        coordinator: &Coordinator,
        renderer: &Renderer,
    ) -> Result<Self, PageError> {
        let (name, source_revision) = (status.name.clone(), status.source_revision);
        let stored = match number {
            Some(_) => coordinator.packed_results(&name, number).await?,
            None => coordinator.results_outline(&name, None).await?,
        };
        let read = move || {
            let campaign = Campaign::parse(&source);
            let earlier_doubts = number.map(|_| stored.doubts()).unwrap_or_default();
            let final_rows = stored.studies.into_iter().filter(|_| number.is_some());
            Self {
                name,
                source_revision,
                earlier: number.map(|number| (number, stored.status)),
                appearances: campaign
                    .as_ref()
                    .map(Campaign::appearances)
                    .unwrap_or_default()
                    .into(),
                campaign,
                candidates: Doubt::candidates(&stored.kernel_version, &source).into(),
                earlier_doubts,
                source,
                // No status has a later revision than this, so no changes are ever fetched.
                studies: Mutex::new(final_rows.map(|it| CachedStudy::new(it, u64::MAX)).collect()),
            }
        };
        renderer.run(read).await
    }

    fn number(&self) -> Option<u64> {
        self.earlier.as_ref().map(|&(number, _)| number)
    }
}

impl OpenCampaign {
    pub(super) fn source(&self) -> &str {
        &self.entry.source
    }

    /// None if this binary cannot read it.
    pub(super) fn file(&self) -> Option<&Campaign> {
        self.entry.campaign.as_ref().ok()
    }

    /// Its number, unless it is the current revision.
    pub(super) fn earlier_revision(&self) -> Option<u64> {
        self.entry.number()
    }

    /// Whether it is this one of its campaign's revisions.
    pub(super) fn is(&self, revision: &Revision) -> bool {
        self.earlier_revision().map_or(revision.is_current, |number| number == revision.number)
    }

    /// Its name, with its revision if that is an earlier one.
    pub(super) fn label(&self) -> String {
        match self.earlier_revision() {
            Some(number) => format!("{} (revision {number})", self.status.name),
            None => self.status.name.clone(),
        }
    }

    /// Why this binary cannot read the campaign's file, if it cannot.
    pub(super) fn parse_error(&self) -> Option<&CampaignError> {
        self.entry.campaign.as_ref().err()
    }

    /// Empty if the file cannot be read.
    pub(super) fn presentation(&self) -> &Presentation {
        static EMPTY: LazyLock<Presentation> = LazyLock::new(Presentation::default);
        self.entry.campaign.as_ref().map_or(&EMPTY, |campaign| &campaign.presentation)
    }

    pub(super) fn appearances(&self) -> &Arc<Appearances> {
        &self.entry.appearances
    }

    /// What could put its rows in doubt.
    pub(super) fn candidates(&self) -> Arc<[Doubt]> {
        self.entry.candidates.iter().cloned().chain(Doubt::of_warnings(&self.notices)).collect()
    }

    /// Changes whenever a row of these studies does.
    pub(super) fn version(&self, studies: &[&str]) -> String {
        let revisions: Vec<u64> = self.statuses(studies).map(|study| study.revision).collect();
        fingerprint((self.entry.source_revision, self.earlier_revision(), revisions))
    }

    /// The rows of those of `studies` that the campaign has.
    pub(super) async fn results(&self, studies: &[&str]) -> Result<Results, PageError> {
        let mut cache = self.entry.studies.lock().await;
        if cache.is_empty() {
            // Another version of bmust may have made the rows, so the columns are the stored ones.
            let headings = self.coordinator.study_headings(&self.status.name).await?;
            cache.extend(
                headings.into_iter().map(|study| CachedStudy::new(Arc::new((&study).into()), 0)),
            );
        }
        let mut results = Vec::new();
        for status in self.statuses(studies).collect::<Vec<_>>() {
            let Some(cached) = cache.get_mut(&status.name) else { continue };
            self.fetch_changes(status, cached).await?;
            results.push(Arc::clone(&cached.results));
        }
        Ok(Results(results))
    }

    /// What an export needs: every study's rows, which it shares with the pages.
    pub(super) async fn all_results(&self) -> Result<PackedResults, PageError> {
        let names: Vec<&str> = self.status.studies.iter().map(|it| it.name.as_str()).collect();
        let rows = self.results(&names).await?;
        let revision = self.earlier_revision();
        let mut results = self.coordinator.results_outline(&self.status.name, revision).await?;
        if results.status.source_revision != self.status.source_revision {
            let message = "The campaign's file has just been replaced; try again.";
            return Err(PageError::Other(StatusCode::CONFLICT, message.into()));
        }
        // The status from before the rows were read cannot call provisional rows finished.
        (results.status, results.studies) = (self.status.clone(), rows.0);
        Ok(results)
    }

    fn statuses(&self, names: &[&str]) -> impl Iterator<Item = &StudyStatus> {
        self.status.studies.iter().filter(|study| names.contains(&study.name.as_str()))
    }

    /// Brings a study up to date by fetching only its changed rows.
    async fn fetch_changes(
        &self,
        status: &StudyStatus,
        cached: &mut CachedStudy,
    ) -> Result<(), PageError> {
        let mut is_behind = status.revision > cached.revision;
        while is_behind {
            let (changes, tasks) = self
                .coordinator
                .study_rows_one_by_one(&self.status.name, &status.name, cached.revision)
                .await?;
            // A file that was replaced meanwhile has other rows; the next request opens it.
            if changes.source_revision != self.entry.source_revision {
                break;
            }
            is_behind = changes.more;
            cached.apply(&changes, tasks)?;
        }
        Ok(())
    }
}

impl CachedStudy {
    /// An entry for a map by the study's name.
    fn new(study: Arc<PackedStudy>, revision: u64) -> (String, Self) {
        (study.name.clone(), Self { revision, row_counts: Vec::new(), results: study })
    }

    fn apply(
        &mut self,
        changes: &StudyRows,
        mut tasks: impl Iterator<Item = Result<TaskRows, Error>>,
    ) -> Result<(), Error> {
        let rows = &mut Arc::make_mut(&mut self.results).rows;
        self.row_counts.resize(changes.task_count as usize, 0);
        let (mut places, mut start) = (Vec::new(), 0);
        for count in &self.row_counts {
            places.push(start..start + count);
            start += count;
        }
        // New rows go to the end first. Even after an error, all are then put in order.
        let outcome = tasks.try_for_each(|task| {
            let (task, start) = (task?, rows.len());
            task.rows.iter().for_each(|row| rows.push(row));
            if let Some(place) = places.get_mut(task.index as usize) {
                *place = start..rows.len();
            }
            Ok(())
        });
        self.row_counts = places.iter().map(ExactSizeIterator::len).collect();
        rows.select(places.into_iter().flatten());
        outcome.map(|()| self.revision = changes.revision)
    }
}

/// Studies' rows at one moment.
#[derive(Default)]
pub(super) struct Results(Vec<Arc<PackedStudy>>);

impl Results {
    pub(super) fn into_first(self) -> Option<Arc<PackedStudy>> {
        self.0.into_iter().next()
    }

    pub(super) fn borrowed(&self) -> Vec<&PackedStudy> {
        self.0.iter().map(Arc::as_ref).collect()
    }
}

#[cfg(test)]
mod tests {
    use bmust_common::{StudyResults, Value};

    use super::*;

    #[test]
    fn changed_tasks_take_their_places_whatever_their_order_and_size() {
        let results =
            StudyResults { name: "s".into(), kind: "bler".into(), columns: vec![], rows: vec![] };
        let mut cached = CachedStudy {
            revision: 0,
            row_counts: Vec::new(),
            results: Arc::new((&results).into()),
        };
        let mut apply = |tasks: &[(u64, &[i64])]| {
            let rows =
                |cells: &[i64]| cells.iter().map(|&cell| vec![Value::Integer(cell)]).collect();
            let tasks =
                tasks.iter().map(|&(index, cells)| Ok(TaskRows { index, rows: rows(cells) }));
            let page = StudyRows {
                revision: 1,
                source_revision: 1,
                task_count: 3,
                tasks: Vec::new(),
                more: false,
            };
            cached.apply(&page, tasks).unwrap();
            cached.results.rows.iter().map(|row| row[0].to_string()).collect::<String>()
        };
        assert_eq!(apply(&[(2, &[5]), (0, &[1, 2])]), "125");
        assert_eq!(apply(&[(1, &[3, 4])]), "12345");
        assert_eq!(apply(&[(0, &[7]), (2, &[8, 9])]), "73489");
    }
}
