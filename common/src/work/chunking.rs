//! Where a point's trials are cut into chunks.
//!
//! The first chunks are small, so that a coarse result comes soon and a stop rule does not
//! overshoot. They grow with the trials already run, up to about a CPU-second. Stop rules look
//! only at these boundaries, so moving them changes results and needs a new model version.

use std::ops::Range;

use crate::model::Point;

const CHUNK_CPU_SECONDS: f64 = 1.0;
const FIRST_CHUNK_TRIALS: u64 = 200;
/// Under importance sampling a first chunk finds about so many errors,
const FIRST_CHUNK_ERRORS: f64 = 40.0;
/// and takes at least so long, which is some times the cost of starting it.
const FIRST_CHUNK_CPU_SECONDS: f64 = 0.005;
/// Such a point usually takes seconds in all. To share it between many workers, its chunks stay
/// this short until it has had so many of them.
const SHORT_CHUNK_CPU_SECONDS: f64 = 0.05;
const SHORT_CHUNKS: u64 = 100;
const MAX_CHUNK_TRIALS: u64 = 10_000_000;
/// A user's simulator has no known cost, so its chunks are counted in calls.
const MAX_CHUNK_CALLS: u64 = 20;
/// Vectors and histograms make large tallies. Their chunks go on growing, as 1% of the calls so far,
/// so that the stored bytes grow only with the logarithm of the trials.
const MAX_LARGE_CHUNK_CALLS: u64 = 10_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Chunking {
    /// The trials that cannot be split. The sizes count these units.
    unit: u64,
    first_size: u64,
    short_size: u64,
    full_size: u64,
}

impl Chunking {
    pub(crate) fn of(point: &Point) -> Self {
        if let Some(model) = point.user_model() {
            let full_size = if model.is_plain() { MAX_CHUNK_CALLS } else { MAX_LARGE_CHUNK_CALLS };
            return Self {
                unit: model.batch.max(1),
                first_size: 1,
                short_size: MAX_CHUNK_CALLS,
                full_size,
            };
        }
        let plain = Self::new(point.cpu_seconds(1));
        let Some(plan) = point.plan() else { return plain };
        let trials_in = |seconds: f64| (seconds / plan.seconds_per_trial) as u64;
        let first_errors = (FIRST_CHUNK_ERRORS * plan.trials_per_error) as u64;
        Self {
            first_size: first_errors.max(trials_in(FIRST_CHUNK_CPU_SECONDS)),
            short_size: trials_in(SHORT_CHUNK_CPU_SECONDS).max(FIRST_CHUNK_TRIALS),
            ..plain
        }
    }

    pub(crate) fn new(seconds_per_trial: f64) -> Self {
        let trials = (CHUNK_CPU_SECONDS / seconds_per_trial) as u64;
        let full_size = round_down(trials.min(MAX_CHUNK_TRIALS));
        Self { unit: 1, first_size: FIRST_CHUNK_TRIALS, short_size: full_size, full_size }
    }

    /// The end of the chunk that starts at `start`.
    fn end(self, start: u64) -> u64 {
        let start = start / self.unit;
        let longest = (start / SHORT_CHUNKS).max(self.short_size).min(self.full_size);
        let size = round_down((start / 3).max(self.first_size).min(longest));
        (start / size + 1).saturating_mul(size).saturating_mul(self.unit)
    }

    /// The chunks from the boundary `start` on. The last one ends early, at `limit`.
    pub(crate) fn chunks(self, start: u64, limit: u64) -> impl Iterator<Item = Range<u64>> {
        let chunk = move |start: u64| (start < limit).then(|| start..self.end(start).min(limit));
        std::iter::successors(chunk(start), move |last| chunk(last.end))
    }

    /// The first chunk boundary at or after `wanted`. It is at most `limit`, and at most
    /// `max_chunks` chunks past the boundary `start`.
    pub(crate) fn reach(self, start: u64, wanted: u64, limit: u64, max_chunks: usize) -> u64 {
        let needed = self.chunks(start, limit).take_while(|chunk| chunk.start < wanted);
        needed.take(max_chunks).last().map_or(start, |chunk| chunk.end)
    }
}

/// The largest of 1, 2, 5, 10, 20, ... that is at most `count`. With such sizes, a round limit on
/// the trials falls on a chunk boundary.
pub(crate) fn round_down(count: u64) -> u64 {
    let decade = 10u64.pow(count.max(1).ilog10());
    match count / decade {
        5.. => 5 * decade,
        2.. => 2 * decade,
        _ => decade,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chunks_grow_to_about_a_second() {
        let ends: Vec<u64> = Chunking::new(4e-4).chunks(0, 12_345).map(|chunk| chunk.end).collect();
        let early = [200, 400, 600, 800, 1000, 1200, 1400, 1600, 2000, 2500, 3000];
        assert_eq!(ends, [&early[..], &[4000, 5000, 6000, 8000, 10_000, 12_000, 12_345]].concat());
    }

    #[test]
    fn cuts_do_not_depend_on_how_the_trials_are_asked_for() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..200 {
            let plain = Chunking::new(10f64.powf(-6.0 * random.f64()));
            let chunking = Chunking {
                first_size: random.u64(1..1000),
                short_size: random.u64(1..1000),
                ..plain
            };
            let limit = random.u64(1..20_000);
            let (mut start, mut pieces) = (0, Vec::new());
            while start < limit {
                let end = chunking.reach(start, start + random.u64(1..5000), limit, 64);
                pieces.extend(chunking.chunks(start, end));
                start = end;
            }
            assert_eq!(pieces, chunking.chunks(0, limit).collect::<Vec<_>>());
        }
    }
}
