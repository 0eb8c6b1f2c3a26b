//! Writes the `[[figure]]` block that draws a view.

use std::collections::BTreeMap;

use bmust_common::Value;
use bmust_common::limits::MAX_NAME_CHARS;
use bmust_common::presentation::{FigureType, Query};
use serde_json::json;
use toml::de::{DeTable, DeValue};

use super::axes::{Axes, Axis};
use super::drawing::Drawing;
use super::filters;
use crate::data;
use crate::data::key::Key;

/// The keys that every view sets. Others are copied from the declaration, unless the view changes them.
const VIEW_KEYS: [&str; 21] = [
    "name",
    "title",
    "caption",
    "study",
    "type",
    "intervals",
    "x",
    "y",
    "z",
    "series",
    "log_x",
    "log_y",
    "log_z",
    "x_label",
    "y_label",
    "z_label",
    "x_range",
    "y_range",
    "z_range",
    "only",
    "hide",
];

/// `source` is the campaign's file, and `taken` has the names of its figures.
pub(in crate::web) fn write(drawing: &Drawing, source: &str, taken: &[String]) -> String {
    let Axes { spec, form } = &drawing.shown;
    let columns = &spec.query.columns;
    let mut lines = vec!["[[figure]]".to_owned()];
    let mut set = |key: &str, value: String| lines.push(format!("{key} = {value}"));
    set("name", quoted(&free_name(&spec.name, taken)));
    // A name that stands in for a title is plain text, but as a title its `$` would start maths.
    if spec.title != spec.name || !spec.name.contains('$') {
        set("title", quoted(&spec.title));
    }
    if !spec.caption.is_empty() {
        set("caption", quoted(&spec.caption));
    }
    match spec.query.studies.as_slice() {
        [only] => set("study", quoted(only)),
        several => set("study", list(several.iter().map(|name| quoted(name)))),
    }
    // A figure of a distribution that names no type is a CDF.
    if form.kind != FigureType::Lines || columns.iter().any(|it| it.name == "probability") {
        set("type", quoted(form.kind.name()));
    }
    if form.intervals != form.kind.usual_intervals() {
        set("intervals", quoted(form.intervals.name()));
    }
    for (letter, axis) in drawing.shown.all() {
        let (own, look) = (drawing.shown.columns(axis), drawing.shown.look(axis));
        match own[..] {
            [only] => set(letter, quoted(&columns[only].name)),
            _ => set(letter, list(own.iter().map(|&column| quoted(&columns[column].name)))),
        }
        let has_numbers = axis != Axis::Sweep || form.kind != FigureType::Bars;
        if has_numbers {
            set(&format!("log_{letter}"), look.is_log.to_string());
        }
        // Results in different units may share an axis only if it has a label.
        let has_units = own.iter().any(|&column| columns[column].unit != columns[own[0]].unit);
        let shared = has_units.then(|| data::shared_quantity(&spec.query, &own).label);
        if let Some(label) = look.label.as_ref().or(shared.as_ref()) {
            set(&format!("{letter}_label"), quoted(label));
        }
        if let Some(range) = look.range.filter(|_| has_numbers) {
            set(&format!("{letter}_range"), format!("{range:?}"));
        }
    }
    if !spec.series.is_empty() {
        set("series", list(spec.series.iter().map(|&column| quoted(&columns[column].name))));
    }
    let (only, mut left_out) = narrowing(drawing);
    if !only.is_empty() {
        set("only", format!("{{ {} }}", only.join(", ")));
    }
    if drawing.address.get("hide").is_some() && form.kind != FigureType::HeatMap {
        set("hide", list(drawing.address.all("hide").map(quoted)));
    }
    for (key, value) in &drawing.look.changes {
        value.iter().for_each(|value| set(key, value.clone()));
    }
    left_out.extend(drawing.address.get("compare").map(|_| "the second campaign".to_owned()));
    lines.extend(left_out.iter().map(|what| format!("# A block cannot hold {what}.")));
    lines.extend(declared_lines(drawing, source));
    lines.join("\n") + "\n"
}

fn free_name(name: &str, taken: &[String]) -> String {
    let stem: String = name.chars().take(MAX_NAME_CHARS - "-view-9999".len()).collect();
    let mut candidates = (1..).map(|number| match number {
        1 => format!("{stem}-view"),
        _ => format!("{stem}-view-{number}"),
    });
    candidates.find(|name| !taken.contains(name)).unwrap_or(stem)
}

/// The entries of `only`, and the filters that a file would refuse: those on a result, and those
/// on values that no row of this campaign has.
fn narrowing(drawing: &Drawing) -> (Vec<String>, Vec<String>) {
    let (mut entries, mut left_out) = (Vec::new(), Vec::new());
    let filters = filters::of(&drawing.address);
    if filters.is_empty() {
        return (entries, left_out);
    }
    let declared = drawing.declared.spec.query.clone();
    let query = Query { filter: BTreeMap::new(), at: None, baseline: None, ..declared };
    let rows = drawing.rows(&query, 0..query.columns.len());
    let records = data::select(&query, &rows, &[]);
    for (name, spellings) in filters {
        let column = data::parameters(&query).find(|&column| query.columns[column].name == name);
        let cells = records.iter().filter_map(|record| Some(record.row.cell(column?)));
        let values: Vec<String> = (spellings.iter())
            .filter_map(|spelling| cells.clone().find(|cell| Key::of(cell) == Key::parse(spelling)))
            .map(|cell| cell.as_str().map_or_else(|| Value::to_string(cell), quoted))
            .collect();
        if values.is_empty() {
            left_out.push(format!("the filter on {}", quoted(&name)));
        } else {
            entries.push(format!("{} = {}", key(&name), list(values.into_iter())));
        }
    }
    (entries, left_out)
}

/// The declaration's other keys. Its lists of tables come last, each under its own heading.
fn declared_lines(drawing: &Drawing, source: &str) -> Vec<String> {
    let Ok(root) = DeTable::parse(source) else { return Vec::new() };
    let figures = match root.get_ref().get("figure").map(|it| it.get_ref()) {
        Some(DeValue::Array(figures)) => figures.iter().map(|it| it.get_ref()).collect(),
        other => Vec::from_iter(other),
    };
    let is_it = |table: &&DeTable| {
        let name = table.get("name").map(|name| value(name.get_ref()));
        name.is_some_and(|name| {
            name == quoted(&drawing.declared.spec.name) || name == drawing.declared.spec.name
        })
    };
    let declaration = figures.into_iter().filter_map(DeValue::as_table).find(is_it);
    let (mut lines, mut sections) = (Vec::new(), Vec::new());
    for (name, entry) in declaration.into_iter().flatten() {
        let (name, entry): (&str, _) = (name.get_ref(), entry.get_ref());
        let items = entry.as_array().into_iter().flat_map(|items| items.iter());
        let tables: Vec<&DeTable> = items.filter_map(|item| item.get_ref().as_table()).collect();
        if VIEW_KEYS.contains(&name) || drawing.look.changes.iter().any(|(key, _)| *key == name) {
            continue;
        } else if tables.is_empty() {
            lines.push(format!("{} = {}", key(name), value(entry)));
        }
        for table in tables {
            sections.push(format!("\n[[figure.{}]]", key(name)));
            let is_refused = |line: &String| {
                let is_of_lines = ["line = ", "marker = "].iter().any(|key| line.starts_with(key));
                is_of_lines && drawing.shown.form.kind == FigureType::Bars
            };
            sections.extend(entries(table).into_iter().filter(|line| !is_refused(line)));
        }
    }
    [lines, sections].concat()
}

fn entries(table: &DeTable) -> Vec<String> {
    let entries = table.iter().map(|(name, entry)| (name.get_ref(), entry.get_ref()));
    entries.map(|(name, entry)| format!("{} = {}", key(name), value(entry))).collect()
}

fn value(item: &DeValue) -> String {
    match item {
        DeValue::String(text) => quoted(text),
        DeValue::Integer(digits) => digits.to_string(),
        DeValue::Float(digits) => digits.to_string(),
        DeValue::Boolean(flag) => flag.to_string(),
        DeValue::Datetime(date) => date.to_string(),
        DeValue::Array(items) => list(items.iter().map(|item| value(item.get_ref()))),
        DeValue::Table(table) => format!("{{ {} }}", entries(table).join(", ")),
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}

fn key(name: &str) -> String {
    let is_bare = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    if is_bare && !name.is_empty() { name.to_owned() } else { quoted(name) }
}

/// A JSON string is a TOML string too, once its DEL is escaped.
fn quoted(text: &str) -> String {
    json!(text).to_string().replace('\u{7f}', "\\u007f")
}
