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
            let columns = scope.read_columns(node.get("columns"), |column| {
                column.role != Role::Bound && query.keeps(column)
            })?;
            TableBody::Listing { query, columns }
        };
        let [name, title, caption] = read_heading(node)?;
        Ok(Self { name, title, caption, body })
    }
}
