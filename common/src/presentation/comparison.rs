//! The declaration `[[comparison]]`: published values, and how to take ours from the run.

use super::catalogue::{Catalogue, Scope, is_parameter};
use super::heading::{MAX_LABEL_CHARS, read_prose};
use super::keys;
use super::query::{Query, read_values};
use crate::Value;
use crate::document::{Data, Fault, Node};
use crate::study::SEED_KEY;

/// The published values of one comparison.
const MAX_CLAIMS: usize = 500;
/// Its rows, when each published value gets one for each seed.
const MAX_ROWS: usize = 2000;
/// The values in the filter of a claim with `each`, which gets a copy for each published value.
const MAX_SHARED_FILTER_VALUES: usize = 100;

/// Published values beside ours.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// The name of a column whose published values may all differ from ours by one constant.
    pub offset: Option<String>,
    pub claims: Vec<Claim>,
}

/// One published value.
#[derive(Clone, Debug)]
pub struct Claim {
    pub label: String,
    pub published: Published,
    /// Gives our value, as its only row.
    pub query: Query,
}

/// What a publication states.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Published {
    Value(f64),
    /// Written as `">10"`.
    Above(f64),
}

impl Claim {
    /// Whether this is a value of the column itself, and no difference or ratio of two.
    pub fn is_absolute(&self, column: &str) -> bool {
        self.query.baseline.is_none() && self.query.columns[self.query.y].name == column
    }

    /// A claim has one value of ours, so with a list of seeds it becomes one claim for each.
    fn for_each_seed(self, scope: &Scope) -> Vec<Self> {
        let Some(column) = self.query.seed_column(scope) else { return vec![self] };
        let listed = self.query.filter.get(&column).map(Vec::as_slice);
        let of_seed = |seed: &Value| {
            let mut claim = Self { label: format!("{}, seed {seed}", self.label), ..self.clone() };
            claim.query.filter.insert(column, vec![seed.clone()]);
            claim
        };
        listed.unwrap_or(scope.first().values(SEED_KEY)).iter().map(of_seed).collect()
    }
}

impl Comparison {
    pub(super) fn read(node: &Node, catalogue: &Catalogue) -> Result<Self, Fault> {
        keys::check(node, keys::COMPARISON)?;
        let (mut claims, mut room) = (Vec::new(), MAX_CLAIMS);
        for table in node.get("claim").map_or(&[][..], Node::items) {
            let stated = read_claims(table, catalogue, room)?;
            room = room.saturating_sub(stated.len());
            let scope = catalogue.read_scope(table)?;
            for claim in stated {
                claims.extend(claim.for_each_seed(&scope));
                if claims.len() > MAX_ROWS {
                    let message = "with a row for each seed, this comparison is too long";
                    let help = format!(
                        "the limit is {MAX_ROWS} rows; list fewer seeds, or add `seed` to each `filter`"
                    );
                    return Err(Fault::new(&table.span, message, help));
                }
            }
        }
        if claims.is_empty() {
            let help = "add a `[[comparison.claim]]` table with a `label` and a `published` value";
            return Err(Fault::new(&node.span, "this `comparison` has no claim", help));
        }
        let offset = node.get("offset").map(|offset| read_offset(offset, &claims)).transpose()?;
        Ok(Self { offset, claims })
    }
}

/// Reads a `[[comparison.claim]]`, which `each` makes into several claims.
fn read_claims(node: &Node, catalogue: &Catalogue, room: usize) -> Result<Vec<Claim>, Fault> {
    keys::check(node, keys::CLAIM)?;
    node.require("label", "\"What the value is\"")?;
    let label = read_prose(node, "label", MAX_LABEL_CHARS)?.unwrap_or_default();
    let published = node.require("published", "1.3")?;
    if published.items().len() > room {
        let help = format!("the limit is {MAX_CLAIMS}; start another `[[comparison]]`");
        return Err(Fault::new(&published.span, "this comparison has too many values", help));
    }
    let scope = catalogue.read_scope(node)?;
    let query = Query::read(node, &scope)?;
    let Some(each) = node.get("each") else {
        return Ok(vec![Claim { label, published: read_published(published)?, query }]);
    };

    let entries = scope.read_entries(each, |column| is_parameter(column) && query.keeps(column))?;
    let [(column, list)] = entries[..] else {
        return Err(each.refuse("one parameter and its values, as in `{ unicast_mcs = [4, 8] }`"));
    };
    let values = read_values(list, column, &scope)?;
    if values.len() != published.items().len() {
        let (listed, given) = (values.len(), published.items().len());
        let message = format!("`each` lists {listed} values, but `published` has {given}");
        return Err(Fault::new(&published.span, message, "give one for each, in the same order"));
    }
    if query.filter.values().map(Vec::len).sum::<usize>() > MAX_SHARED_FILTER_VALUES {
        let help = format!("the limit is {MAX_SHARED_FILTER_VALUES} in a claim with `each`");
        return Err(Fault::new(&node.span, "this `filter` lists too many values", help));
    }
    let claims = values.into_iter().zip(published.items()).map(|(value, published)| {
        let label = match label.split_once("{}") {
            Some((before, after)) => format!("{before}{value}{after}"),
            None => format!("{label}, {} = {value}", list.key),
        };
        let mut query = query.clone();
        query.filter.insert(column, vec![value]);
        Ok(Claim { label, published: read_published(published)?, query })
    });
    claims.collect()
}

fn read_published(node: &Node) -> Result<Published, Fault> {
    let published = match &node.data {
        Data::Text(text) => (text.trim().strip_prefix('>'))
            .and_then(|bound| bound.trim().parse().ok())
            .filter(|bound: &f64| bound.is_finite())
            .map(Published::Above),
        _ => node.as_number().map(Published::Value),
    };
    let allowed = "a number, or a lower bound such as \">10\"; with `each`, a list of them";
    published.ok_or_else(|| node.refuse(allowed))
}

fn read_offset(node: &Node, claims: &[Claim]) -> Result<String, Fault> {
    let mut columns: Vec<&str> = (claims.iter())
        .filter(|claim| claim.query.baseline.is_none())
        .filter(|claim| matches!(claim.published, Published::Value(_)))
        .map(|claim| claim.query.columns[claim.query.y].name.as_str())
        .collect();
    columns.sort_unstable();
    columns.dedup();
    if columns.is_empty() {
        let help = "add a claim that is a plain value of this column, or leave `offset` out";
        return Err(Fault::new(
            &node.span,
            "no claim gives a value to estimate `offset` from",
            help,
        ));
    }
    node.choice(&columns).map(str::to_owned)
}
