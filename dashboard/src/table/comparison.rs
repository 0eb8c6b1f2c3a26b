//! Published values beside ours, with and without one common offset.

use bmust_common::presentation::{Claim, Comparison, Label, Operation, Published, Query, Reading};
use bmust_common::{Column, Value};

use super::content::{
    Cell, Heading, INTERVAL_NOTE, OTHER_SCALE_FIELD, PROVISIONAL_NOTE, Table, estimate_fields,
};
use crate::conditions::Conditions;
use crate::data::estimate::{Estimate, Interval, NoValue};
use crate::data::{self, Record, Rows};
use crate::display::{self, exact_number};

/// How much our values of one column exceed the published ones.
struct Offset<'a> {
    column: &'a Column,
    /// The mean of the differences, with the interval that our own uncertainty gives it.
    mean: Estimate,
    differences: Vec<f64>,
}

/// Our value for one claim.
#[derive(Clone, Copy)]
struct Ours {
    estimate: Estimate,
    is_provisional: bool,
    on_other_scale: Option<f64>,
}

/// Gives the rows that a query reads.
type RowsOf<'a> = &'a dyn Fn(&Query) -> Rows<'a>;

pub(super) fn table(heading: Heading, comparison: &Comparison, rows_of: RowsOf) -> Table {
    let claims = &comparison.claims;
    let mut conditions = Conditions::default();
    let ours: Vec<Ours> =
        claims.iter().map(|claim| evaluate(&claim.query, rows_of, &mut conditions)).collect();
    let offset = comparison.offset.as_ref().and_then(|name| Offset::estimate(name, claims, &ours));

    let mut table = Table {
        heading,
        headings: ["Claim", "Unit", "Published", "Ours", "Difference"].map(Label::text).into(),
        cells: Vec::new(),
        notes: vec![format!("{INTERVAL_NOTE} A difference is ours minus the published value.")],
        fields: ["claim", "unit", "published", "published_is_lower_bound"].map(Into::into).into(),
        rows: Vec::new(),
        conditions,
    };
    table.fields.extend(estimate_fields("ours").into_iter().chain(["difference".into()]));
    if let Some(offset) = &offset {
        table.headings.extend(["Offset removed", "Remains"].map(Label::text));
        table.fields.extend(["depends_on_offset", "offset"].map(Into::into));
        table.fields.extend(estimate_fields("adjusted").into_iter().chain(["remains".into()]));
        table.notes.push(offset.note());
    }
    let has_readings = claims.iter().any(|claim| claim.query.at.is_some());
    table.fields.extend(has_readings.then(|| OTHER_SCALE_FIELD.into()));
    table.notes.extend(ours.iter().any(|it| it.is_provisional).then(|| PROVISIONAL_NOTE.into()));

    for (claim, ours) in claims.iter().zip(ours) {
        let (mut cells, mut row) = stated(claim);
        let mut add = |value: Option<Ours>, extra_fields: &[Value]| {
            let estimate = value.map(|it| it.estimate);
            row.extend_from_slice(extra_fields);
            let (difference, text) =
                estimate.map(|e| compare(e, claim.published)).unwrap_or_default();
            row.extend(estimate.map(Estimate::cells).unwrap_or_default());
            row.push(difference.into());
            let cell = |it: Ours| Cell::of_reading(it.estimate, it.on_other_scale.is_some());
            cells.push(value.map_or(Cell::Result(Value::Missing), cell));
            cells.push(Cell::Number(text));
        };
        add(Some(ours), &[]);
        if let Some(offset) = &offset {
            let adjusted = offset.remove(claim, ours, rows_of);
            let size = adjusted.and(offset.mean.known()).map(|mean| mean.value);
            add(adjusted, &[Value::Bool(adjusted.is_some()), size.into()]);
        }
        row.extend(has_readings.then(|| ours.on_other_scale.into()));
        table.cells.push(cells);
        table.rows.push(row);
    }
    table.explain_stars();
    table
}

/// The cells and the fields that say what was published.
fn stated(claim: &Claim) -> (Vec<Cell>, Vec<Value>) {
    let unit = data::quantity(&claim.query).unit;
    let (value, text, is_bound) = match claim.published {
        Published::Value(value) => (value, exact_number(value), false),
        Published::Above(bound) => (bound, format!("> {}", exact_number(bound)), true),
    };
    let row = vec![
        claim.label.as_str().into(),
        unit.as_str().into(),
        value.into(),
        Value::Bool(is_bound),
    ];
    (
        vec![
            Cell::Text(Label::parse(&claim.label)),
            Cell::Text(Label::text(&unit)),
            Cell::Number(text),
        ],
        row,
    )
}

/// The parameters of our value are added to `conditions`.
fn evaluate(query: &Query, rows_of: RowsOf, conditions: &mut Conditions) -> Ours {
    let rows = rows_of(query);
    let records = data::select(query, &rows, &[]);
    conditions.add_records(query, &[], records.iter());
    let absent =
        |why| Ours { estimate: Estimate::Absent(why), is_provisional: false, on_other_scale: None };
    match records[..] {
        [Record { y, is_provisional, on_other_scale, .. }] => {
            Ours { estimate: y, is_provisional, on_other_scale }
        }
        [] => absent(NoValue::NoRow),
        _ => absent(NoValue::SeveralRows),
    }
}

/// Ours minus the published value if both are numbers, and what to tell a reader.
fn compare(ours: Estimate, published: Published) -> (Option<f64>, String) {
    let signed = |interval: Interval, difference: f64| {
        // The difference has the decimals of our value.
        let decimals = interval.format(interval.value).split_once('.').map_or(0, |(_, d)| d.len());
        match interval.value.abs() {
            0.0 | 0.01.. => display::unsigned_if_zero(format!("{difference:+.decimals$}")),
            _ => format!("{difference:+.2e}"),
        }
    };
    let verdict = match (ours, published) {
        (Estimate::Known(ours), Published::Value(value)) => {
            return (Some(ours.value - value), signed(ours, ours.value - value));
        }
        (Estimate::Known(ours), Published::Above(bound)) if ours.high < bound => {
            return (None, format!("< {}", signed(ours, ours.value - bound)));
        }
        (Estimate::Absent(_), _) => "",
        (Estimate::Known(ours), Published::Above(bound)) if ours.low > bound => "agrees",
        (Estimate::NotReached(least), Published::Above(bound)) => {
            if least.is_none_or(|least| least >= bound) { "agrees" } else { "undecided" }
        }
        (Estimate::NotReached(least), Published::Value(value)) => {
            if least.is_none_or(|least| least >= value) { "disagrees" } else { "undecided" }
        }
        (Estimate::AtMost(most), Published::Value(value) | Published::Above(value)) => {
            if most < value { "disagrees" } else { "undecided" }
        }
        (Estimate::BelowRange(most), Published::Value(value) | Published::Above(value)) => {
            if most.is_none_or(|most| most <= value) { "disagrees" } else { "undecided" }
        }
        (Estimate::Known(_), Published::Above(_)) => "undecided",
    };
    (None, verdict.into())
}

impl<'a> Offset<'a> {
    /// Estimates the offset from the claims that state a value of the column itself. Where
    /// several state the same value of ours, the first counts.
    fn estimate(name: &str, claims: &'a [Claim], ours: &[Ours]) -> Option<Self> {
        let mut counted: Vec<&Query> = Vec::new();
        let mut differences = Vec::new();
        for (claim, ours) in claims.iter().zip(ours).filter(|(claim, _)| claim.is_absolute(name)) {
            let Published::Value(published) = claim.published else { continue };
            if !counted.contains(&&claim.query) {
                counted.push(&claim.query);
                let known = ours.estimate.known();
                differences.extend(known.map(|ours| ours.map(|end| end - published)));
            }
        }
        let weight = 1.0 / differences.len() as f64;
        let mean = match differences.as_slice() {
            [] => Estimate::Absent(NoValue::Pending),
            all => Interval::weighted_sum(all.iter().map(|&one| (weight, one))).into(),
        };
        let column = counted.first().map(|query| &query.columns[query.y])?;
        Some(Self { column, mean, differences: differences.iter().map(|one| one.value).collect() })
    }

    /// Our value on the publication's scale; none if the claim does not depend on the offset.
    fn remove(&self, claim: &Claim, ours: Ours, rows_of: RowsOf) -> Option<Ours> {
        let query = &claim.query;
        let place = query.at.filter(|at| query.columns[at.column].name == self.column.name);
        if place.is_none() && !claim.is_absolute(&self.column.name) {
            return None;
        }
        let Estimate::Known(Interval { value: offset, .. }) = self.mean else {
            return Some(Ours { estimate: self.mean, on_other_scale: None, ..ours });
        };
        Some(match place {
            Some(at) => {
                let at = Some(Reading { value: at.value + offset, ..at });
                evaluate(&Query { at, ..query.clone() }, rows_of, &mut Conditions::default())
            }
            None => {
                let offset = Interval::exact(offset).into();
                Ours { estimate: ours.estimate.against(offset, Operation::Difference), ..ours }
            }
        })
    }

    fn note(&self) -> String {
        let name = &self.column.name;
        let Estimate::Known(mean) = self.mean else {
            return format!("The offset in {name} is not known yet.");
        };
        let [least, most] = [f64::min, f64::max].map(|extreme| {
            let difference = self.differences.iter().copied().fold(mean.value, extreme);
            mean.format(difference)
        });
        format!(
            "The common offset in {name} is {}: the mean of {} differences, which range from \
             {least} to {most}. It is estimated from this run, and the simulator does not use it. \
             Only the claims with an entry under \"Offset removed\" depend on it: it is subtracted \
             from a value of {name}, or added to the {name} at which a curve is read.",
            display::with_unit(self.mean, self.column),
            self.differences.len(),
        )
    }
}
