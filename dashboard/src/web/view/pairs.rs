//! Pairs the points of two campaigns in one figure, and gives the difference of each pair.

use std::collections::HashMap;
use std::mem::take;

use bmust_common::presentation::{FigureSpec, Operation, Query};
use bmust_common::{Column, Role, Row, RowRef, Status, Value, write_csv};

use crate::data::estimate::{Estimate, EstimateReader, Interval, NoValue};
use crate::data::key::{Key, group};
use crate::data::{self, Record, Rows};
use crate::display;

/// One of the two campaigns.
pub(super) struct Side<'a> {
    pub(super) name: &'a str,
    pub(super) rows: Rows<'a>,
    /// None if its file cannot be read.
    pub(super) seed: Option<u64>,
}

pub(in crate::web) struct Pairs {
    pub(in crate::web) names: [String; 2],
    /// The parameters that tell one pair from another.
    pub(in crate::web) parameters: Vec<Column>,
    /// What is compared: the figure's vertical axis, and its horizontal one if that is a result.
    pub(in crate::web) quantities: Vec<(Column, &'static [Operation])>,
    pub(in crate::web) pairs: Vec<Pair>,
    /// How many points of each campaign have no counterpart.
    pub(in crate::web) unpaired: [usize; 2],
}

pub(in crate::web) struct Pair {
    pub(in crate::web) parameters: Row,
    /// For each quantity, the first campaign's and the second's.
    pub(in crate::web) estimates: Vec<[Estimate; 2]>,
    pub(in crate::web) relation: Relation,
}

/// How the two rows of a pair came about, which decides what their difference is worth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::web) enum Relation {
    /// The same draws gave the same numbers, so the difference is zero with no uncertainty.
    Identical,
    /// The same draws gave other numbers, through another stop rule, target or version; or the two
    /// are set against one baseline.
    SharedDraws,
    /// The seed or a simulated parameter differs.
    Independent,
    /// A seed is not known.
    Unknown,
    /// A row is still running, has failed or was skipped.
    Unfinished,
}

impl Relation {
    pub(in crate::web) fn as_str(self) -> &'static str {
        match self {
            Self::Identical => "identical",
            Self::SharedDraws => "shared draws",
            Self::Independent => "independent",
            Self::Unknown => "unknown",
            Self::Unfinished => "unfinished",
        }
    }
}

impl Pair {
    /// The first campaign's number against the second's. None unless both are final estimates: a
    /// bound gives no estimate, and neither does an interval with an open end.
    pub(in crate::web) fn outcome(
        &self,
        quantity: usize,
        operation: Operation,
    ) -> Option<Interval> {
        let [ours, theirs] = self.estimates[quantity];
        let is_closed = |it: &Interval| (it.high - it.low).is_finite();
        ours.known().filter(is_closed).and(theirs.known().filter(is_closed))?;
        let outcome = ours.against(theirs, operation).known()?;
        match self.relation {
            Relation::Unfinished => None,
            Relation::Identical => Some(Interval::exact(outcome.value)),
            _ => Some(outcome).filter(is_closed),
        }
    }
}

/// Two points are a pair if they agree in each parameter that either campaign sweeps and both have.
pub(super) fn find(
    spec: &FigureSpec,
    sides: &[Side; 2],
    filter: &[(String, Vec<String>)],
    keys_that_share_draws: &[String],
) -> Pairs {
    let (query, columns) = (&spec.query, &spec.query.columns);
    let rows = sides.each_ref().map(|side| &side.rows);
    let all = rows.each_ref().map(|rows| data::select(query, rows, &[]));
    let mut swept: Vec<usize> = data::parameters(query).filter(|&it| it != spec.x).collect();
    swept = data::swept_within_any(all.iter().map(Vec::as_slice), &swept);
    let is_x_measured = columns[spec.x].role != Role::Parameter;
    swept.extend((!is_x_measured).then_some(spec.x));
    let has = |records: &[Record], column: usize| {
        records.iter().any(|record| record.row[column] != Value::Missing)
    };
    let shared: Vec<usize> =
        swept.iter().copied().filter(|&it| has(&all[0], it) == has(&all[1], it)).collect();
    drop(all);

    let [ours, theirs] = rows.each_ref().map(|rows| {
        let mut records = data::select(query, rows, filter);
        // The figure does not show these either.
        records.retain(|record| record.y != Estimate::Absent(NoValue::Skipped));
        records
    });
    let mut unpaired = [ours.len(), theirs.len()];
    let mut counterparts: HashMap<Vec<Key>, Vec<Record>> = HashMap::new();
    for record in theirs {
        counterparts.entry(Key::of_cells(record.row, &shared)).or_default().push(record);
    }
    let judge = Judge::new(spec, sides.each_ref().map(|side| side.seed), keys_that_share_draws);
    let mut pairs = Vec::new();
    for ours in group(ours, |record| Key::of_cells(record.row, &shared)) {
        // One point may face several, which differ in a parameter that only their campaign has.
        let theirs = counterparts.get(&Key::of_cells(ours[0].row, &shared));
        let Some(theirs) = theirs.filter(|it| it.len().min(ours.len()) == 1) else { continue };
        unpaired = [unpaired[0] - ours.len(), unpaired[1] - theirs.len()];
        for both in ours.iter().flat_map(|a| theirs.iter().map(move |b| [a, b])) {
            let cell = |&column: &usize| match both[0].row.cell(column) {
                Value::Missing => both[1].row[column].clone(),
                value => value.clone(),
            };
            let mut estimates = vec![both.map(|record| record.y)];
            estimates.extend(is_x_measured.then(|| both.map(|record| judge.x.read(record.row))));
            let relation = judge.relation(both, &estimates);
            pairs.push(Pair { parameters: swept.iter().map(cell).collect(), estimates, relation });
        }
    }
    let is_log = |column| query.is_log(column, &rows[0].facts);
    let of_y = operations(query.baseline.is_none() && is_log(query.y));
    let mut quantities = vec![(data::quantity(query), of_y)];
    quantities.extend(is_x_measured.then(|| (columns[spec.x].clone(), operations(is_log(spec.x)))));
    Pairs {
        names: sides.each_ref().map(|side| side.name.to_owned()),
        parameters: swept.iter().map(|&column| columns[column].clone()).collect(),
        quantities,
        pairs,
        unpaired,
    }
}

/// Tells from two rows whether they rest on the same random draws. The draws follow from the model,
/// the seed and the simulated parameters, and not from the model's version.
struct Judge {
    x: EstimateReader,
    simulated: Vec<usize>,
    /// The column of a campaign that has several seeds.
    seed_column: Option<usize>,
    seeds: [Option<u64>; 2],
}

impl Judge {
    fn new(spec: &FigureSpec, seeds: [Option<u64>; 2], keys_that_share_draws: &[String]) -> Self {
        let columns = &spec.query.columns;
        let seed_column = columns.iter().position(|column| column.name == "seed");
        let simulated = data::parameters(&spec.query).filter(|&column| {
            Some(column) != seed_column && !keys_that_share_draws.contains(&columns[column].name)
        });
        let x = EstimateReader::new(columns, spec.x);
        Self { x, simulated: simulated.collect(), seed_column, seeds }
    }

    fn relation(&self, both: [&Record; 2], estimates: &[[Estimate; 2]]) -> Relation {
        let is_cut_short = |row: RowRef| {
            [Status::Failed, Status::Skipped].iter().any(|&it| self.x.has_status(row, it))
        };
        let is_unfinished = |record: &&Record| {
            record.is_provisional
                || record.y == Estimate::Absent(NoValue::Pending)
                || record.baseline.into_iter().chain([record.row]).any(is_cut_short)
        };
        if both.iter().any(is_unfinished) {
            return Relation::Unfinished;
        }
        let [a, b] = [0, 1].map(|side| {
            let cell = self.seed_column.map(|column| both[side].row[column].to_string());
            cell.filter(|it| !it.is_empty()).or(self.seeds[side].map(|seed| seed.to_string()))
        });
        let are_alike = |rows: [RowRef; 2]| {
            self.simulated
                .iter()
                .all(|&column| Key::of(&rows[0][column]) == Key::of(&rows[1][column]))
        };
        let is_same_point = are_alike(both.map(|record| record.row));
        let baselines = both[0].baseline.zip(both[1].baseline);
        match a.zip(b) {
            _ if !is_same_point && !baselines.is_some_and(|rows| are_alike(rows.into())) => {
                Relation::Independent
            }
            None => Relation::Unknown,
            Some((a, b)) if a != b => Relation::Independent,
            _ if is_same_point && estimates.iter().all(|[a, b]| a == b) => Relation::Identical,
            _ => Relation::SharedDraws,
        }
    }
}

/// On a log scale, a ratio says more than a difference.
fn operations(is_log: bool) -> &'static [Operation] {
    if is_log { &[Operation::Difference, Operation::Ratio] } else { &[Operation::Difference] }
}

impl Pairs {
    /// One table for all of a figure's `results`, from a table for each. With several, a first
    /// parameter `y` says which result a pair has.
    pub(super) fn of_results(
        query: &Query,
        results: &[usize],
        mut tables: impl Iterator<Item = Self>,
    ) -> Option<Self> {
        let mut all = tables.next()?;
        if results.len() == 1 {
            return Some(all);
        }
        let tables = Vec::from_iter(tables.map(|table| {
            all.unpaired = [0, 1].map(|side| all.unpaired[side] + table.unpaired[side]);
            (table.parameters, table.pairs)
        }));
        let tables = Vec::from_iter(
            [(take(&mut all.parameters), take(&mut all.pairs))].into_iter().chain(tables),
        );
        let is_used = |column: &&Column| tables.iter().any(|(own, _)| own.contains(column));
        let used: Vec<Column> = query.columns.iter().filter(is_used).cloned().collect();
        for ((own, pairs), &result) in tables.into_iter().zip(results) {
            all.pairs.extend(pairs.into_iter().map(|pair| {
                let cell = |column| {
                    own.iter().position(|it| it == column).map(|at| pair.parameters[at].clone())
                };
                let cells = used.iter().map(|column| cell(column).unwrap_or(Value::Missing));
                let name = Value::from(query.columns[result].name.as_str());
                Pair { parameters: [name].into_iter().chain(cells).collect(), ..pair }
            }));
        }
        let (name, label, unit) = ("y".into(), "result".into(), String::new());
        let which = Column { name, label, unit, role: Role::Parameter, interval: None };
        all.parameters = [which].into_iter().chain(used).collect();
        all.quantities[0].0 = data::shared_quantity(query, results);
        Some(all)
    }

    pub(in crate::web) fn label(&self, pair: &Pair) -> String {
        display::settings(self.parameters.iter().zip(&pair.parameters))
    }

    pub(in crate::web) fn to_csv(&self) -> String {
        let mut headings: Vec<String> = self.parameters.iter().map(|it| it.name.clone()).collect();
        for (quantity, operations) in &self.quantities {
            let name = &quantity.name;
            for stem in [name.clone(), format!("other_{name}")] {
                headings.extend(["", "_low", "_high", "_status"].map(|end| format!("{stem}{end}")));
            }
            for operation in *operations {
                let what = if *operation == Operation::Ratio { "ratio" } else { "difference" };
                headings.extend(["", "_low", "_high"].map(|end| format!("{name}_{what}{end}")));
            }
        }
        headings.push("trials".into());
        let row = |pair: &Pair| {
            let mut row = pair.parameters.clone();
            for (index, (_, operations)) in self.quantities.iter().enumerate() {
                row.extend(pair.estimates[index].into_iter().flat_map(Estimate::cells));
                for &operation in *operations {
                    let ends = pair.outcome(index, operation).map(|it| [it.value, it.low, it.high]);
                    row.extend([0, 1, 2].map(|part| Value::from(ends.map(|ends| ends[part]))));
                }
            }
            row.push(pair.relation.as_str().into());
            row
        };
        let rows: Vec<Row> = self.pairs.iter().map(row).collect();
        write_csv(headings.iter().map(String::as_str), &rows)
    }
}

#[cfg(test)]
mod tests {
    use bmust_common::{Campaign, Evidence, PackedStudy};

    use super::*;

    /// A campaign whose rows at 0, 1, ... dB have these statuses and BLERs, each ±0.03.
    fn run(keys: &str, rows: &[(&str, f64)]) -> (Campaign, PackedStudy) {
        let snrs: Vec<usize> = (0..rows.len()).collect();
        let source = format!("name = 'c'\n[[study]]\nkind = 'bler'\nsnr_db = {snrs:?}\n{keys}");
        let campaign = Campaign::parse(&source).unwrap();
        let study = &campaign.studies[0];
        let blank = study.tasks().into_iter().flat_map(|it| it.advance(&Evidence::new()).rows);
        let mut results = study.results(blank.collect());
        let columns = ["status", "bler", "bler_low", "bler_high"].map(|it| results.column(it));
        for (row, &(status, bler)) in results.rows.iter_mut().zip(rows.iter().cycle()) {
            let value = (status != "upper-bound").then_some(bler);
            let cells = [status.into(), value.into(), (bler - 0.03).into(), (bler + 0.03).into()];
            for (column, cell) in columns.into_iter().zip(cells) {
                row[column.unwrap()] = cell;
            }
        }
        (campaign, PackedStudy::from(&results))
    }

    fn compare(runs: [&(Campaign, PackedStudy); 2], seeds: [u64; 2]) -> Pairs {
        let query = &runs[0].0.presentation.figures[0].query;
        let (appearances, subject) = (runs[0].0.appearances(), data::Subject::of(query));
        let rows = |n: usize| Rows::new(query, &[&runs[n].1], appearances.facts(), &subject);
        let side = |n: usize| Side { name: "", rows: rows(n), seed: Some(seeds[n]) };
        let shared = runs[0].0.studies[0].keys_that_share_draws();
        find(&runs[0].0.presentation.figures[0], &[side(0), side(1)], &[], &shared)
    }

    fn relations(pairs: &Pairs) -> Vec<&str> {
        pairs.pairs.iter().map(|pair| pair.relation.as_str()).collect()
    }

    #[test]
    fn only_two_final_estimates_have_a_difference() {
        let mut rows = [("complete", 0.5); 6];
        let ours = run("", &rows);
        rows[1..5].copy_from_slice(&[
            ("complete", 0.4),
            ("running", 0.4),
            ("skipped", 0.4),
            ("upper-bound", 0.03),
        ]);
        let pairs = compare([&ours, &run("", &rows[..5])], [1, 1]);
        let expected = ["identical", "shared draws", "unfinished", "unfinished", "shared draws"];
        assert_eq!((relations(&pairs), pairs.unpaired), (expected.to_vec(), [1, 0]));
        let differences: Vec<_> =
            pairs.pairs.iter().map(|pair| pair.outcome(0, Operation::Difference)).collect();
        assert_eq!(differences[0], Some(Interval::exact(0.0)));
        let Interval { value, high, .. } = differences[1].unwrap();
        assert!((value - 0.1).abs() < 1e-12 && (high - 0.1 - 0.03 * 2f64.sqrt()).abs() < 1e-12);
        assert_eq!(differences[2..], [None; 3]);
        assert!(pairs.to_csv().ends_with(",upper-bound,,,,,,,shared draws\n"));
    }

    #[test]
    fn equal_numbers_are_identical_only_if_the_draws_are_the_same() {
        let run = |keys: &str| run(&format!("scheme = 'om'\n{keys}"), &[("complete", 0.5)]);
        let ours = run("");
        assert_eq!(relations(&compare([&ours, &run("")], [1, 2])), ["independent"]);
        assert_eq!(relations(&compare([&ours, &run("doppler_hz = 7")], [1, 1])), ["independent"]);
        assert_eq!(relations(&compare([&ours, &run("share = 0.25")], [1, 1])), ["identical"]);
        let swept = compare([&run("doppler_hz = 7"), &run("doppler_hz = [9, 7]")], [1, 1]);
        assert_eq!((relations(&swept), swept.unpaired), (vec!["identical"], [0, 1]));

        let loss = "[[figure]]\nname = 'f'\nx = 'snr_db'\nminus.estimation = 'ideal'";
        let runs = ["linear", "lmmse"].map(|it| format!("estimation = ['ideal', '{it}']\n{loss}"));
        let one_baseline = compare([&run(&runs[0]), &run(&runs[1])], [1, 1]);
        assert_eq!(relations(&one_baseline), ["shared draws"]);
    }
}
