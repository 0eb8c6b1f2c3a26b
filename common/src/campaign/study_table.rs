//! Reads one `[[study]]` table.

use std::sync::Arc;

use super::combinations::{self, Case};
use super::key_advice;
use super::lock::Lock;
use super::mentions::Mentions;
use super::model_table::ModelDeclaration;
use super::subject::{self, CASES_KEY};
use crate::Value;
use crate::document::{Data, Fault, Node};
use crate::limits::{MAX_CASES, MAX_POINTS, MAX_VALUES};
use crate::parameter::{Fallback, Grid, Parameter, axis};
use crate::study::{Design, SEED_KEY, Seeds, Study};

/// What the studies read so far have left of the campaign's limits.
pub(super) struct Allowance {
    points: usize,
    values: usize,
}

impl Default for Allowance {
    fn default() -> Self {
        Self { points: MAX_POINTS, values: MAX_VALUES }
    }
}

pub(super) fn read(
    table: &Node,
    seeds: &Seeds,
    models: &[ModelDeclaration],
    lock: &Lock,
    mentions: &Mentions,
    allowance: &mut Allowance,
) -> Result<Study, Fault> {
    let entry = subject::read_kind(table)?;
    let name = table.get("name").map_or(Ok(entry.name), Node::name)?;
    let case_tables = read_cases(table)?;
    let tables: Vec<&Node> = [table].into_iter().chain(case_tables).collect();
    let design =
        subject::read_design(&tables, entry, name, models, lock, &|word| mentions.has(name, word))?;
    check_keys(table, &subject::fixed_keys(entry), &design)?;
    case_tables.iter().try_for_each(|case| check_keys(case, &[], &design))?;

    let parameters = design.kind.parameters();
    let mut warnings = key_advice::doubtful_arguments(&tables, &design);
    let mut read_grid = |table: &Node, fallback: &Grid| {
        let mut grid = fallback.clone();
        for (parameter, values) in parameters.iter().zip(&mut grid.0) {
            if let Some(node) = table.get(parameter.key) {
                *values = axis::read(parameter, node, &mut allowance.values)?.into();
                warnings.extend(axis::doubt(parameter, node, values));
            }
        }
        Ok::<Grid, Fault>(grid)
    };
    let defaults =
        parameters.iter().map(|parameter| Arc::<[Value]>::from(parameter.default_values()));
    let shared = read_grid(table, &Grid(defaults.collect()))?;
    let mut cases = Vec::new();
    for case in case_tables {
        cases.push(Case { tables: vec![case, table], grid: read_grid(case, &shared)? });
    }
    if cases.is_empty() {
        cases.push(Case { tables: vec![table], grid: shared });
    }
    cases.iter().try_for_each(|case| check_required(case, &parameters))?;
    let seeds = seeds.of(&design);
    if seeds.is_list && design.columns().iter().any(|column| column.name == SEED_KEY) {
        let place = tables.iter().find_map(|table| table.get(SEED_KEY)).unwrap_or(table);
        let message = "a list of seeds adds the column `seed`, which this study has already";
        let help = "give the simulator's argument or output another name";
        return Err(Fault::new(&place.span, message, help));
    }
    combinations::count(table, &parameters, &cases, seeds.values.len(), &mut allowance.points)?;
    warnings.extend(combinations::check(table, &design, &cases, seeds.values.len())?);

    let grids = cases.into_iter().map(|case| case.grid).collect();
    let mut study = Study::new(name, design.clone(), seeds, grids);
    study.warnings = warnings;
    Ok(study)
}

fn read_cases(table: &Node) -> Result<&[Node], Fault> {
    let Some(list) = table.get(CASES_KEY) else { return Ok(&[]) };
    let allowed = format!("1 to {MAX_CASES} tables, as in `[{{ unicast_mcs = 4, alpha = 0.7 }}]`");
    if !(1..=MAX_CASES).contains(&list.items().len()) {
        return Err(list.refuse(allowed));
    }
    let stray = list.items().iter().find(|case| !matches!(case.data, Data::Table(_)));
    stray.map_or(Ok(list.items()), |case| Err(case.refuse(allowed)))
}

fn check_keys(table: &Node, fixed_keys: &[&str], design: &Design) -> Result<(), Fault> {
    let keys = [fixed_keys, &subject::parameter_keys(design)].concat();
    table.check_keys_or(&keys, |written| key_advice::in_study(written, None, table, design))?;
    let parameters = design.kind.parameters();
    for group in keys.into_iter().filter_map(|key| table.get(key)) {
        let prefix = format!("{}.", group.key);
        let inner: Vec<&str> =
            parameters.iter().filter_map(|parameter| parameter.key.strip_prefix(&prefix)).collect();
        if !inner.is_empty() {
            let advise =
                |written: &str| key_advice::in_study(written, Some(&prefix), table, design);
            group.check_keys_or(&inner, advise)?;
        }
    }
    Ok(())
}

fn check_required(case: &Case, parameters: &[Parameter]) -> Result<(), Fault> {
    for (parameter, values) in parameters.iter().zip(&case.grid.0) {
        if let (Fallback::Required(example), true) = (parameter.default, values.is_empty()) {
            case.tables[0].require(parameter.key, example)?;
        }
    }
    Ok(())
}
