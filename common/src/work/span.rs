//! The ranges of trials that a task asks for, and what came of them.

use std::collections::HashMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::chunking::Chunking;
use crate::measure::Tally;
use crate::model::{Point, PointId};

/// A range of a point's trials, made of whole chunks.
#[derive(Clone, Debug, PartialEq)]
pub struct Span {
    pub point: Point,
    pub trials: Range<u64>,
}

impl Span {
    /// A span is queued in one transaction, which this keeps short. It is also the most cores that
    /// one point can keep busy.
    pub(crate) const MAX_CHUNKS: usize = 1024;

    pub fn id(&self) -> SpanId {
        SpanId { point: self.point.id(), trials: self.trials.clone() }
    }

    /// The chunks, in order. All studies cut a point into the same chunks, except that a limit on
    /// the trials may shorten the last one.
    pub fn chunks(&self) -> impl Iterator<Item = Range<u64>> + use<> {
        Chunking::of(&self.point).chunks(self.trials.start, self.trials.end)
    }
}

/// Names a span.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SpanId {
    pub point: PointId,
    pub trials: Range<u64>,
}

/// What came of a span.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    /// Its chunks' tallies, merged in order.
    Done(Tally),
    /// One of its chunks cannot be computed, for this reason.
    Failed(String),
}

/// What came of the spans that a task has asked for.
pub type Evidence = HashMap<SpanId, Outcome>;
