//! What a campaign declares about its columns, and their rows do not say.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::Column;
use crate::study::Study;

/// The kind of study whose rows are quantiles.
const DISTRIBUTION: &str = "distribution";
/// Its column that says which quantile a row is.
pub(super) const PROBABILITY: &str = crate::study::PROBABILITY.name;

/// The scales and the indices of each study. With no campaign, a column's name gives its scale.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ColumnFacts(Arc<HashMap<String, OfStudy>>);

#[derive(Debug, PartialEq)]
struct OfStudy {
    log_columns: HashSet<String>,
    indices: Vec<VectorIndex>,
}

/// A column that counts the elements of vector outputs, such as `user`.
#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub struct VectorIndex {
    pub name: String,
    /// The results that run along it.
    pub vectors: Vec<String>,
    /// Whether the study also has rows that pool all elements.
    pub is_pooled: bool,
}

impl VectorIndex {
    /// What the column holds in a row that pools all elements.
    pub const POOLED: &str = crate::model::user::POOLED;
}

impl ColumnFacts {
    pub(super) fn of(studies: &[Study]) -> Self {
        let facts = |study: &Study| {
            let is_pooled = is_distribution(study);
            let indices = study.indices().into_iter();
            let indices = indices.map(|(name, vectors)| VectorIndex { name, vectors, is_pooled });
            OfStudy { log_columns: study.log_columns(), indices: indices.collect() }
        };
        Self(Arc::new(studies.iter().map(|study| (study.name.clone(), facts(study))).collect()))
    }

    pub fn indices(&self, study: &str) -> &[VectorIndex] {
        self.0.get(study).map_or(&[], |facts| &facts.indices)
    }

    /// The place among `columns` of the index along which `column` runs in one of the `studies`.
    pub(super) fn index_of<'a>(
        &self,
        studies: impl Iterator<Item = &'a str>,
        columns: &[Column],
        column: usize,
    ) -> Option<usize> {
        let name = &columns[column].name;
        let mut indices = studies.flat_map(|study| self.indices(study));
        let index = indices.find(|index| index.name == *name || index.vectors.contains(name))?;
        columns.iter().position(|column| column.name == index.name)
    }

    pub(super) fn is_log(&self, studies: &[String], column: &Column) -> bool {
        if self.0.is_empty() {
            return column.is_error_rate();
        }
        let mut declared = studies.iter().filter_map(|study| self.0.get(study));
        declared.any(|facts| facts.log_columns.contains(&column.name))
    }
}

pub(super) fn is_distribution(study: &Study) -> bool {
    study.kind() == DISTRIBUTION
}
