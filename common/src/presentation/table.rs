//! The declaration `[[table]]`.

use super::catalogue::Catalogue;
use super::comparison::Comparison;
use super::heading::read_heading;
use super::keys;
use super::query::Query;
use crate::Role;
use crate::document::{Fault, Node};

/// What a table shows.
#[derive(Clone, Debug)]
pub struct TableSpec {
    pub name: String,
    pub title: String,
    /// May be empty.
    pub caption: String,
    pub body: TableBody,
}

/// The rows of a table.
#[derive(Clone, Debug)]
pub enum TableBody {
    /// Rows of studies, from a `[[table]]`.
    Listing {
        query: Query,
        /// Empty stands for the parameters that vary, and the results.
        columns: Vec<usize>,
    },
    /// Published values beside ours, from a `[[comparison]]`.
    Comparison(Comparison),
}

impl TableSpec {
    /// The names of the studies that it reads, each once.
    pub fn studies(&self) -> Vec<&str> {
        let queries = match &self.body {
            TableBody::Listing { query, .. } => vec![query],
            TableBody::Comparison(comparison) => {
                comparison.claims.iter().map(|claim| &claim.query).collect()
            }
        };
        let mut names: Vec<&str> =
            queries.into_iter().flat_map(|query| &query.studies).map(String::as_str).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Reads a `[[table]]` or a `[[comparison]]`.
    pub(super) fn read(node: &Node, catalogue: &Catalogue) -> Result<Self, Fault> {
        let body = if node.key == "comparison" {
            TableBody::Comparison(Comparison::read(node, catalogue)?)
        } else {
            keys::check(node, keys::TABLE)?;
            let scope = catalogue.read_scope(node)?;
            let query = Query::read(node, &scope)?;
            let mut columns = scope.read_columns(node.get("columns"), |column| {
                column.role != Role::Bound && query.keeps(column)
            })?;
            // Without it, the rows of several seeds would look like repeats.
            let seed = query.seed_column(&scope).filter(|seed| !columns.contains(seed));
            if let Some(seed) = seed.filter(|_| !columns.is_empty()) {
                let is_parameter =
                    |column: &&usize| query.columns[**column].role == Role::Parameter;
                columns.insert(columns.iter().take_while(is_parameter).count(), seed);
            }
            TableBody::Listing { query, columns }
        };
        let [name, title, caption] = read_heading(node)?;
        Ok(Self { name, title, caption, body })
    }
}
