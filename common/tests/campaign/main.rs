//! Campaign files, through the crate's public interface.

mod cases;
mod chunks;
mod coverage;
mod doubts;
mod ebn0;
mod grid;
mod habits;
mod importance;
mod manual;
mod mutations;
mod outputs;
mod overlays;
mod promises;
mod refusals;
mod replay;
mod user_models;
mod warnings;

use bmust_common::{Campaign, Evidence, PointId, Row, Study, Value};

/// A campaign of one study with these lines, which start on line 4.
fn file(kind: &str, lines: &str) -> String {
    format!("name = \"test\"\n[[study]]\nkind = \"{kind}\"\n{lines}\n")
}

fn study(kind: &str, lines: &str) -> Study {
    Campaign::parse(&file(kind, lines)).unwrap().studies.remove(0)
}

fn first_points(study: &Study) -> Vec<PointId> {
    let spans = study.tasks().into_iter().flat_map(|task| task.advance(&Evidence::new()).wanted);
    spans.map(|span| span.point.id()).collect()
}

fn column(study: &Study, rows: &[Row], name: &str) -> Vec<Value> {
    let index = study.columns().iter().position(|column| column.name == name).unwrap();
    rows.iter().map(|row| row[index].clone()).collect()
}
