//! The campaigns that are being looked at, kept in memory and brought up to date row by row.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use bmust_common::wire::{CampaignStatus, Control, StudyRows};
use bmust_common::{Campaign, Row, StudyResults};
use tokio::sync::Mutex;

use super::App;
use super::assets::fingerprint;
use super::problem::Problem;

const MAX_CAMPAIGNS: usize = 8;

/// The most recently opened first.
#[derive(Default)]
pub(super) struct Library(Mutex<VecDeque<Arc<Entry>>>);

/// One version of a campaign's file, and the rows of those studies that a page has asked for.
struct Entry {
    campaign: Arc<Campaign>,
    source_revision: u64,
    studies: Mutex<HashMap<String, HeldStudy>>,
}

struct HeldStudy {
    revision: u64,
    /// How many of the rows each task has.
    row_counts: Vec<usize>,
    results: Arc<StudyResults>,
}

/// A campaign as one request sees it.
pub(super) struct Opened {
    pub(super) status: CampaignStatus,
    pub(super) campaign: Arc<Campaign>,
    entry: Arc<Entry>,
}

impl App {
    pub(super) async fn open(&self, name: Option<&str>) -> Result<Opened, Problem> {
        let name = name.ok_or_else(|| Problem::not_found("campaign"))?;
        let status = self.coordinator.campaign(name).await?;
        let source = self.coordinator.source(name).await?;
        let mut entries = self.library.0.lock().await;
        let held = entries.iter().position(|entry| entry.campaign.name == status.name);
        let current = held.and_then(|index| entries.remove(index)).filter(|entry| {
            entry.source_revision == status.source_revision && entry.campaign.source == source
        });
        let entry = match current {
            Some(entry) => entry,
            None => {
                let parsed = self.renderer.run(move || Campaign::parse(&source)).await?;
                Arc::new(Entry {
                    campaign: Arc::new(parsed.map_err(Problem::internal)?),
                    source_revision: status.source_revision,
                    studies: Mutex::default(),
                })
            }
        };
        entries.push_front(Arc::clone(&entry));
        entries.truncate(MAX_CAMPAIGNS);
        Ok(Opened { status, campaign: Arc::clone(&entry.campaign), entry })
    }
}

impl Opened {
    /// Changes whenever a row of these studies does.
    pub(super) fn version(&self, studies: &[&str]) -> String {
        let read =
            self.status.studies.iter().filter(|study| studies.contains(&study.name.as_str()));
        let revisions: Vec<u64> = read.map(|study| study.revision).collect();
        fingerprint((self.status.source_revision, revisions))
    }

    /// The rows of those of `studies` that the campaign has. Only changed rows are fetched.
    pub(super) async fn results(&self, app: &App, studies: &[&str]) -> Result<Results, Problem> {
        let mut held = self.entry.studies.lock().await;
        let mut results = Vec::new();
        for study in self.campaign.studies.iter().filter(|it| studies.contains(&it.name.as_str())) {
            let held = held.entry(study.name.clone()).or_insert_with(|| HeldStudy {
                revision: 0,
                row_counts: Vec::new(),
                results: Arc::new(study.results(Vec::new())),
            });
            let latest = self.status.studies.iter().find(|status| status.name == study.name);
            let mut is_behind = latest.is_some_and(|latest| latest.revision > held.revision);
            while is_behind {
                let changes = app
                    .coordinator
                    .study_rows(&self.status.name, &study.name, held.revision)
                    .await?;
                // A file that was replaced meanwhile has other rows; the next request opens it.
                if changes.source_revision != self.entry.source_revision {
                    break;
                }
                is_behind = changes.more;
                held.apply(changes);
            }
            results.push(Arc::clone(&held.results));
        }
        Ok(Results(results))
    }
}

impl HeldStudy {
    fn apply(&mut self, changes: StudyRows) {
        let mut changed: HashMap<u64, Vec<Row>> =
            changes.tasks.into_iter().map(|task| (task.index, task.rows)).collect();
        let rows = &mut Arc::make_mut(&mut self.results).rows;
        let mut old_rows = std::mem::take(rows).into_iter();
        self.row_counts.resize(changes.task_count as usize, 0);
        for (index, count) in (0..).zip(&mut self.row_counts) {
            let old = old_rows.by_ref().take(*count);
            match changed.remove(&index) {
                None => rows.extend(old),
                Some(new) => {
                    old.for_each(drop);
                    *count = new.len();
                    rows.extend(new);
                }
            }
        }
        self.revision = changes.revision;
    }
}

/// Studies' rows at one moment.
#[derive(Default)]
pub(super) struct Results(Vec<Arc<StudyResults>>);

impl Results {
    pub(super) fn borrowed(&self) -> Vec<&StudyResults> {
        self.0.iter().map(Arc::as_ref).collect()
    }
}

#[cfg(test)]
mod tests {
    use bmust_common::Value;
    use bmust_common::wire::TaskRows;

    use super::*;

    #[test]
    fn changed_tasks_take_their_places_whatever_their_order_and_size() {
        let results =
            StudyResults { name: "s".into(), kind: "bler".into(), columns: vec![], rows: vec![] };
        let mut held =
            HeldStudy { revision: 0, row_counts: Vec::new(), results: Arc::new(results) };
        let mut apply = |tasks: &[(u64, &[i64])]| {
            let rows =
                |cells: &[i64]| cells.iter().map(|&cell| vec![Value::Integer(cell)]).collect();
            let tasks =
                tasks.iter().map(|&(index, cells)| TaskRows { index, rows: rows(cells) }).collect();
            held.apply(StudyRows {
                revision: 1,
                source_revision: 1,
                task_count: 3,
                tasks,
                more: false,
            });
            held.results.rows.iter().map(|row| row[0].to_string()).collect::<String>()
        };
        assert_eq!(apply(&[(2, &[5]), (0, &[1, 2])]), "125");
        assert_eq!(apply(&[(1, &[3, 4])]), "12345");
        assert_eq!(apply(&[(0, &[7]), (2, &[8, 9])]), "73489");
    }
}
