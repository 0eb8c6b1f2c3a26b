//! What the rules know of a worker.

use bmust_common::wire::WorkerId;

use crate::versions::ModelList;

/// One registration of a worker.
#[derive(Clone, Debug)]
pub(crate) struct Worker {
    pub(crate) id: WorkerId,
    /// Stands for the machine: all registrations of one name are trusted or barred together.
    pub(crate) name: String,
    pub(crate) models: ModelList,
    pub(crate) threads: u64,
    pub(crate) in_process: bool,
    pub(crate) age_ms: i64,
    pub(crate) chunks_done: u64,
    pub(crate) has_left: bool,
    pub(crate) was_readmitted: bool,
}

#[cfg(test)]
impl Worker {
    pub(super) fn example(id: i64, age_ms: i64) -> Self {
        Self {
            id: WorkerId(id),
            name: id.to_string(),
            models: ModelList::default(),
            threads: 1,
            in_process: false,
            age_ms,
            chunks_done: 100,
            has_left: false,
            was_readmitted: false,
        }
    }
}
