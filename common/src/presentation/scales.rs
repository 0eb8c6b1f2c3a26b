//! Which columns are drawn and interpolated on a log scale.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::Column;
use crate::study::Study;

/// What a campaign's models and kinds of study declare. With no campaign, a column's name decides.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scales(Arc<HashMap<String, HashSet<String>>>);

impl Scales {
    pub(super) fn of(studies: &[Study]) -> Self {
        Self(Arc::new(studies.iter().map(|it| (it.name.clone(), it.log_columns())).collect()))
    }

    pub(super) fn is_log(&self, studies: &[String], column: &Column) -> bool {
        if self.0.is_empty() {
            return column.is_error_rate();
        }
        let mut declared = studies.iter().filter_map(|study| self.0.get(study));
        declared.any(|log| log.contains(&column.name))
    }
}
