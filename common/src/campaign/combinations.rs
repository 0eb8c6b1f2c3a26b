//! Walks through a study's combinations of values: counts them, checks each, and finds the keys
//! that apply to none.

use std::collections::{BTreeMap, HashSet};
use std::ops::ControlFlow;

use super::subject::locate;
use crate::document::{Fault, Node};
use crate::limits::{MAX_POINTS, MAX_ROWS};
use crate::parameter::{Grid, Parameter, Settings, effect};
use crate::study::Design;

/// One of a study's `cases`, or the whole of a study that has none.
pub(super) struct Case<'a> {
    /// Where its keys are set. The first that has a key counts.
    pub(super) tables: Vec<&'a Node>,
    pub(super) grid: Grid,
}

impl<'a> Case<'a> {
    fn get(&self, key: &str) -> Option<&'a Node> {
        self.tables.iter().find_map(|table| table.get(key))
    }
}

/// Takes the points from `points_left`. It stops once they run out, so a huge grid is refused at once.
pub(super) fn count(
    study: &Node,
    parameters: &[Parameter],
    cases: &[Case],
    seeds: usize,
    points_left: &mut usize,
) -> Result<(), Fault> {
    for Case { grid, .. } in cases {
        let walk = grid.visit(parameters, |settings| {
            let left =
                points_left.checked_sub(settings.point_count(parameters).saturating_mul(seeds));
            left.map_or(ControlFlow::Break(()), |left| {
                *points_left = left;
                ControlFlow::Continue(())
            })
        });
        if walk.is_break() {
            let axes = parameters
                .iter()
                .zip(&grid.0)
                .map(|(parameter, values)| (parameter.key, values.len()));
            let swept = [("cases", cases.len())].into_iter().chain(axes).chain([("seeds", seeds)]);
            let swept = swept.filter(|(_, size)| *size > 1);
            let sizes: Vec<String> = swept.map(|(key, size)| format!("{size} {key}")).collect();
            return Err(Fault::new(
                &study.span,
                format!("the grid has too many points, with this study's {}", sizes.join(" x ")),
                format!(
                    "the limit is {MAX_POINTS} points in a campaign; use coarser steps or split it"
                ),
            ));
        }
    }
    Ok(())
}

/// Refuses a combination that cannot be simulated, and gives the warnings about the others.
pub(super) fn check(
    study: &Node,
    design: &Design,
    cases: &[Case],
    seeds: usize,
) -> Result<Vec<Fault>, Fault> {
    let mut rows = 0;
    let (parameters, model) = (design.kind.parameters(), design.kind.model());
    // All three name a value of the file by where it starts.
    let mut effective: HashSet<usize> = HashSet::new();
    let mut idle: BTreeMap<usize, Fault> = BTreeMap::new();
    let mut doubts: BTreeMap<usize, Fault> = BTreeMap::new();
    for case in cases {
        let set_keys =
            parameters.iter().filter_map(|parameter| Some((parameter, case.get(parameter.key)?)));
        let mut open: Vec<(&Parameter, &Node)> = set_keys.collect();
        let walk = case.grid.visit(&parameters, |settings| {
            let checked = design.kind.check(settings);
            if let Err(conflict) =
                checked.and_then(|()| model.as_ref().map_or(Ok(()), |m| m.check(settings)))
            {
                return ControlFlow::Break(locate(conflict, &case.tables));
            }
            rows += design.subject.code.as_ref().map_or(0, |_| seeds * design.kind.row_count(settings));
            if rows > MAX_ROWS {
                let help = format!(
                    "the limit is {MAX_ROWS}, and each element of a vector and each probability has a \
                     row at every point; use fewer of them, or split the study"
                );
                return ControlFlow::Break(Fault::new(&study.span, "the study has too many rows", help));
            }
            let of_model = model.iter().flat_map(|model| model.warnings(settings));
            for conflict in design.kind.warnings(settings).into_iter().chain(of_model) {
                let fault = locate(conflict, &case.tables);
                doubts.entry(fault.span.start).or_insert(fault);
            }
            open.retain(|(parameter, node)| {
                if settings.meet(&parameter.applies) {
                    effective.insert(node.span.start);
                    return false;
                }
                idle.entry(node.span.start)
                    .or_insert_with(|| no_effect(parameter, node, settings, case));
                true
            });
            ControlFlow::Continue(())
        });
        if let ControlFlow::Break(fault) = walk {
            return Err(fault);
        }
    }
    for node in parameters.iter().filter_map(|parameter| study.get(parameter.key)) {
        idle.entry(node.span.start).or_insert_with(|| {
            let message = format!("`{}` does nothing, since every case sets its own", node.key);
            Fault::new(&node.span, message, "remove it here or from the cases")
        });
    }
    idle.retain(|start, _| !effective.contains(start));
    Ok(idle.into_values().chain(doubts.into_values()).collect())
}

fn no_effect(parameter: &Parameter, node: &Node, settings: &Settings, case: &Case) -> Fault {
    let obstacle = effect::obstacle(&parameter.applies, settings, &|key| case.get(key).is_some());
    let remedy = effect::remedy(&parameter.applies, settings);
    let key = parameter.key;
    Fault::new(
        &node.span,
        format!("`{key}` does nothing while {obstacle}"),
        format!("{remedy}, or remove `{key}`"),
    )
}
