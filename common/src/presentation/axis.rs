//! The scale, the label and the range of a figure's axis.

use super::heading::{MAX_LABEL_CHARS, read_prose};
use crate::document::{Fault, Node};

/// The largest end of an axis.
const MAX_RANGE: f64 = 1e15;

/// How an axis looks.
#[derive(Clone, Debug, Default)]
pub struct AxisSpec {
    pub is_log: bool,
    /// In place of the column's label and unit.
    pub label: Option<String>,
    /// In place of a range that fits the data. The first is the smaller.
    pub range: Option<[f64; 2]>,
}

impl AxisSpec {
    /// `axis` is the letter in its keys.
    pub(super) fn read(figure: &Node, axis: &str, suits_log: bool) -> Result<Self, Fault> {
        let is_log = figure.get(&format!("log_{axis}")).map_or(Ok(suits_log), Node::flag)?;
        let label = read_prose(figure, &format!("{axis}_label"), MAX_LABEL_CHARS)?;
        let range = figure.get(&format!("{axis}_range")).map(|node| read_range(node, is_log));
        Ok(Self { is_log, label, range: range.transpose()? })
    }
}

fn read_range(node: &Node, is_log: bool) -> Result<[f64; 2], Fault> {
    let least = if is_log { 1.0 / MAX_RANGE } else { -MAX_RANGE };
    if let [low, high] = node.items() {
        let (low, high) = (low.number()?, high.number()?);
        if least <= low && low < high && high <= MAX_RANGE {
            return Ok([low, high]);
        }
    }
    let help = format!("give [low, high] with low < high, from {least:e} to {MAX_RANGE:e}");
    Err(Fault::new(&node.span, format!("`{}` is not a range of this axis", node.key), help))
}
