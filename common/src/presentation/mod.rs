//! The figures and tables that a campaign file declares.

use crate::Study;
use crate::campaign::document::Node;
use crate::campaign::error::Fault;

/// The keys at the top of a campaign file that this module reads.
pub(crate) const KEYS: &[&str] = &[];

/// The figures and tables that a campaign file declares.
#[derive(Clone, Debug, Default)]
pub struct Presentation {}

impl Presentation {
    pub(crate) fn read(_root: &Node, _studies: &[Study]) -> Result<Self, Fault> {
        Ok(Self::default())
    }
}

/// The JSON Schema of each of [`KEYS`].
pub(crate) fn schema() -> Vec<(&'static str, serde_json::Value)> {
    Vec::new()
}
