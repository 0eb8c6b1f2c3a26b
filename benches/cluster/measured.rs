//! The tally and the CPU time of each chunk that a campaign needs, computed once and kept in a file.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use bmust_common::wire::{ChunkId, ChunkOutcome, ChunkResult, Lease};
use bmust_common::{Campaign, Evidence, Outcome, Point, PointId, Tally, Task, VectorPath};
use cpu_time::ThreadTime;

pub(crate) struct Measured {
    needed: HashMap<ChunkId, (f64, Tally)>,
    /// Measured and estimated CPU time: of each point, and of all.
    by_point: HashMap<PointId, (f64, f64)>,
    overall: (f64, f64),
    pub(crate) chains: Vec<Chain>,
}

/// The steps of one task, each of which waits for the one before.
pub(crate) struct Chain {
    pub(crate) study: String,
    /// The CPU time of each step's longest chunk, and of all its chunks.
    pub(crate) steps: Vec<(f64, f64)>,
}

/// Chunks of any campaign, one to a line.
struct Cache {
    chunks: HashMap<ChunkId, (f64, Tally)>,
    file: File,
}

impl Measured {
    pub(crate) fn of(campaign: &Campaign) -> Self {
        let mut cache = Cache::open();
        let (needed, by_point, overall, chains) = Default::default();
        let mut all = Self { needed, by_point, overall, chains };
        for study in &campaign.studies {
            for task in study.tasks() {
                let steps = all.finish(&task, &mut cache);
                all.chains.push(Chain { study: study.name.clone(), steps });
            }
        }
        all
    }

    fn finish(&mut self, task: &Task, cache: &mut Cache) -> Vec<(f64, f64)> {
        let (mut evidence, mut steps) = (Evidence::new(), Vec::new());
        while let wanted @ [_, ..] = &task.advance(&evidence).wanted[..] {
            let (mut longest, mut total) = (0.0, 0.0);
            for span in wanted {
                let (point, mut merged) = (span.point.id(), Tally::default());
                for trials in span.chunks() {
                    let (first_trial, end_trial) = (trials.start, trials.end);
                    let chunk = ChunkId { point: point.clone(), first_trial, end_trial };
                    let (seconds, tally) = cache.get(&span.point, &chunk);
                    (longest, total) = (seconds.max(longest), total + seconds);
                    merged.merge(&tally);
                    if self.needed.insert(chunk, (seconds, tally)).is_none() {
                        let estimate = span.point.cpu_seconds(end_trial - first_trial);
                        let own = self.by_point.entry(point.clone()).or_default();
                        for sums in [own, &mut self.overall] {
                            *sums = (sums.0 + seconds, sums.1 + estimate);
                        }
                    }
                }
                evidence.insert(span.id(), Outcome::Done(merged));
            }
            steps.push((longest, total));
        }
        steps
    }

    /// A chunk that is never needed is not computed, since a thousand workers start very many. It
    /// takes as long for each trial as the others of its point, and then fails.
    pub(crate) fn result(&self, Lease { chunk, point }: &Lease) -> ChunkResult {
        let (cpu_seconds, outcome) = match self.needed.get(chunk) {
            Some((seconds, tally)) => (*seconds, ChunkOutcome::Done(tally.clone())),
            None => {
                let (measured, estimated) =
                    self.by_point.get(&chunk.point).unwrap_or(&self.overall);
                let estimate = point.cpu_seconds(chunk.end_trial - chunk.first_trial);
                (estimate * measured / estimated, ChunkOutcome::Failed("never needed".into()))
            }
        };
        ChunkResult { chunk: chunk.clone(), cpu_seconds, outcome }
    }

    pub(crate) fn chunk_count(&self) -> usize {
        self.needed.len()
    }

    pub(crate) fn cpu_seconds(&self) -> f64 {
        self.overall.0
    }

    pub(crate) fn longest_seconds(&self) -> f64 {
        self.needed.values().map(|(seconds, _)| *seconds).fold(0.0, f64::max)
    }
}

impl Cache {
    fn open() -> Self {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cluster-chunks.jsonl");
        let text = fs::read_to_string(&path).unwrap_or_default();
        // An interrupted run may have left half a line.
        let chunks = text.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
        Self { chunks, file: File::options().create(true).append(true).open(path).unwrap() }
    }

    fn get(&mut self, point: &Point, chunk: &ChunkId) -> (f64, Tally) {
        let measure = || {
            let clock = ThreadTime::now();
            let tally = point.simulate(chunk.trials(), VectorPath::detect()).unwrap();
            let measured = (clock.elapsed().as_secs_f64(), tally);
            writeln!(self.file, "{}", serde_json::json!([chunk, measured])).unwrap();
            measured
        };
        self.chunks.entry(chunk.clone()).or_insert_with(measure).clone()
    }
}
