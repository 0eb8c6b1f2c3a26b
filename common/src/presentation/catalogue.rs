//! Looks up the studies, columns and values that declarations name.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::facts::ColumnFacts;
use crate::document::{Data, Fault, Node, quoted, suggest};
use crate::study::{MODEL_KEY, Study};
use crate::work::Evidence;
use crate::{Column, Role, Value};

/// The studies that one declaration may read.
const MAX_STUDIES_READ: usize = 64;
/// How many allowed names or values a message lists.
const MAX_LISTED: usize = 50;

/// By the name of a column, the values that a study takes there, by their loose spelling.
type Spellings = HashMap<String, HashMap<String, Value>>;

/// The studies of a campaign.
pub(super) struct Catalogue<'a> {
    studies: &'a [Study],
    entries: HashMap<&'a str, Entry<'a>>,
    pub(super) facts: ColumnFacts,
}

struct Entry<'a> {
    study: &'a Study,
    columns: Arc<[Column]>,
    in_grid: OnceCell<Spellings>,
    /// The values in the rows, which include those that a kind adds. Finding them replays every task.
    in_rows: OnceCell<Spellings>,
}

/// The studies that one declaration reads. They are of one kind.
pub(super) struct Scope<'a> {
    entries: Vec<&'a Entry<'a>>,
    columns: Arc<[Column]>,
    pub(super) facts: &'a ColumnFacts,
}

impl<'a> Catalogue<'a> {
    pub(super) fn new(studies: &'a [Study]) -> Self {
        let entries = studies.iter().map(|study| {
            let (in_grid, in_rows) = Default::default();
            (
                study.name.as_str(),
                Entry { study, columns: study.columns().into(), in_grid, in_rows },
            )
        });
        Self { studies, entries: entries.collect(), facts: ColumnFacts::of(studies) }
    }

    pub(super) fn scope_of(&'a self, study: &Study) -> Scope<'a> {
        Scope::new(vec![&self.entries[study.name.as_str()]], &self.facts)
    }

    /// Reads the key `study`, which a campaign of one study may leave out.
    pub(super) fn read_scope(&'a self, declaration: &Node) -> Result<Scope<'a>, Fault> {
        if let ([only], None) = (self.studies, declaration.get("study")) {
            return Ok(self.scope_of(only));
        }
        let example = self.studies.first().map(|study| quoted(&study.name)).unwrap_or_default();
        let list = declaration.require("study", &example)?;
        if !(1..=MAX_STUDIES_READ).contains(&list.items().len()) {
            return Err(list.refuse(format!("the names of 1 to {MAX_STUDIES_READ} studies")));
        }
        let mut entries: Vec<&Entry> = Vec::new();
        for item in list.items() {
            let name = item.text()?;
            let entry = self.entries.get(name).ok_or_else(|| {
                let names = self.studies.iter().map(|study| study.name.clone()).collect();
                let message = format!("there is no study named {}", quoted(name));
                Fault::new(&item.span, message, suggest_some(name, "studies", names))
            })?;
            let kind = entries.first().unwrap_or(&entry).study.kind();
            if kind != entry.study.kind() {
                return Err(item.refuse(format!("studies of one kind; the first is `{kind}`")));
            }
            entries.push(entry);
        }
        Ok(Scope::new(entries, &self.facts))
    }
}

impl<'a> Scope<'a> {
    /// Studies of different models have different columns, and a declaration may name any of them.
    fn new(entries: Vec<&'a Entry<'a>>, facts: &'a ColumnFacts) -> Self {
        let mut columns = entries[0].columns.clone();
        if entries.iter().any(|entry| entry.columns != columns) {
            let mut seen = HashSet::new();
            let all = entries.iter().flat_map(|entry| entry.columns.iter());
            columns = all.filter(|column| seen.insert(&column.name)).cloned().collect();
        }
        Self { entries, columns, facts }
    }

    pub(super) fn studies(&self) -> impl Iterator<Item = &Study> {
        self.entries.iter().map(|entry| entry.study)
    }

    pub(super) fn first(&self) -> &Study {
        self.entries[0].study
    }

    pub(super) fn columns(&self) -> &Arc<[Column]> {
        &self.columns
    }

    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.columns().iter().position(|column| column.name == name)
    }

    /// The column of the index along which `column` runs. That of an index is itself.
    pub(super) fn index_of(&self, column: usize) -> Option<usize> {
        self.facts.index_of(self.studies().map(|it| it.name.as_str()), &self.columns, column)
    }

    /// The length of the longest vector along an index.
    pub(super) fn elements(&self, index: usize) -> usize {
        let name = &self.columns[index].name;
        let known = self.entries.iter().filter_map(|entry| entry.in_rows().get(name));
        known.map(HashMap::len).max().unwrap_or(0)
    }

    /// The names of the columns that `is_allowed`.
    pub(super) fn names(&self, is_allowed: impl Fn(&Column) -> bool) -> Vec<&str> {
        let allowed = self.columns().iter().filter(|column| is_allowed(column));
        allowed.map(|column| column.name.as_str()).collect()
    }

    /// Reads the name of a column that `is_allowed`.
    pub(super) fn read_column(
        &self,
        node: &Node,
        is_allowed: impl Fn(&Column) -> bool,
    ) -> Result<usize, Fault> {
        let name = node.choice(&self.names(is_allowed))?;
        self.find(name).ok_or_else(|| node.refuse("the name of a column"))
    }

    /// Reads one name or a list of them.
    pub(super) fn read_columns(
        &self,
        node: Option<&Node>,
        is_allowed: impl Fn(&Column) -> bool,
    ) -> Result<Vec<usize>, Fault> {
        let mut columns = Vec::new();
        for item in node.map_or(&[][..], Node::items) {
            let column = self.read_column(item, &is_allowed)?;
            if columns.contains(&column) {
                return Err(item.refuse("each column once"));
            }
            columns.push(column);
        }
        Ok(columns)
    }

    /// Reads a table whose keys are columns that `is_allowed`.
    pub(super) fn read_entries<'n>(
        &self,
        table: &'n Node,
        is_allowed: impl Fn(&Column) -> bool,
    ) -> Result<Vec<(usize, &'n Node)>, Fault> {
        table.check_keys(&self.names(is_allowed))?;
        let columns = self.columns().iter().enumerate();
        Ok(columns.filter_map(|(index, column)| Some((index, table.get(&column.name)?))).collect())
    }

    /// Reads a value that one of the studies takes in a parameter's column.
    pub(super) fn read_value(&self, column: usize, node: &Node) -> Result<Value, Fault> {
        let given = match &node.data {
            Data::Bool(flag) => Value::Bool(*flag),
            Data::Text(text) => text.as_str().into(),
            _ => node.as_number().into(),
        };
        let given = loose_spelling(&given);
        let key = &self.columns()[column].name;
        let in_grids = self.entries.iter().filter_map(|entry| entry.in_grid().get(key));
        let in_rows = self.entries.iter().filter_map(|entry| entry.in_rows().get(key));
        if let Some(value) = in_grids.chain(in_rows.clone()).find_map(|known| known.get(&given)) {
            return Ok(value.clone());
        }
        let mut known: Vec<&Value> = in_rows.flat_map(HashMap::values).collect();
        let number = |value: &Value| value.as_f64().unwrap_or_default();
        known.sort_by(|a, b| number(a).total_cmp(&number(b)).then(a.as_str().cmp(&b.as_str())));
        known.dedup();
        let help = match known.as_slice() {
            [] => format!("`{key}` does not apply to any of them; leave it out"),
            _ => suggest_some(&given, "values", known.iter().map(ToString::to_string).collect()),
        };
        Err(Fault::new(&node.span, format!("no row of the study has this `{key}`"), help))
    }
}

impl Entry<'_> {
    fn in_grid(&self) -> &Spellings {
        self.in_grid.get_or_init(|| {
            let spell = |value: &Value| (loose_spelling(value), value.clone());
            let keys = self.columns.iter().map(|column| column.name.as_str()).chain([MODEL_KEY]);
            keys.map(|key| (key.into(), self.study.values(key).iter().map(spell).collect()))
                .collect()
        })
    }

    fn in_rows(&self) -> &Spellings {
        self.in_rows.get_or_init(|| {
            let mut spellings = vec![HashMap::new(); self.columns.len()];
            self.study.for_each_task(|task| {
                for row in task.advance(&Evidence::new()).rows {
                    for ((known, column), value) in
                        spellings.iter_mut().zip(&*self.columns).zip(row)
                    {
                        if is_parameter(column) && value != Value::Missing {
                            known.insert(loose_spelling(&value), value);
                        }
                    }
                }
            });
            self.columns.iter().map(|column| column.name.clone()).zip(spellings).collect()
        })
    }
}

pub(super) fn is_parameter(column: &Column) -> bool {
    column.role == Role::Parameter
}

/// Whether a column is a result that can stand on an axis.
pub(super) fn is_measured(column: &Column) -> bool {
    matches!(column.role, Role::Result | Role::Detail) && column.name != "status"
}

/// One spelling for `3` and `3.0`, and for `"TDL_B"` and `"tdl-b"`.
fn loose_spelling(value: &Value) -> String {
    match value.as_f64() {
        Some(number) => Value::from(number).to_string(),
        None => value.to_string().trim().to_lowercase().replace(['_', ' '], "-"),
    }
}

fn suggest_some(given: &str, what: &str, mut allowed: Vec<String>) -> String {
    if allowed.len() > MAX_LISTED {
        allowed.truncate(MAX_LISTED);
        allowed.push("...".into());
    }
    suggest(given, what, &allowed.iter().map(String::as_str).collect::<Vec<_>>())
}
