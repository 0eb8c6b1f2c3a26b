//! The layered decoder, one check at a time. It is the reference for the vector decoder.

use bmust_phy::simd::BitRow;

use super::check_node::{CERTAIN, MAX_MESSAGE, Resolution};
use super::graph::{CORE_ROWS, Edge, LdpcCode};

pub(super) struct PlainLayers {
    /// The a posteriori LLR of each bit of the core columns.
    posteriors: Vec<i16>,
    /// What each check last told each bit: by row, and then by check and edge.
    messages: Vec<Vec<i8>>,
    inputs: Vec<i8>,
    resolution: Resolution,
}

impl PlainLayers {
    pub(super) fn new(code: &LdpcCode, resolution: Resolution) -> Self {
        Self {
            posteriors: vec![0; code.graph.core_columns() * code.z],
            messages: code.rows.iter().map(|edges| vec![0; edges.len() * code.z]).collect(),
            inputs: Vec::new(),
            resolution,
        }
    }

    pub(super) fn start(&mut self, code: &LdpcCode, llrs: &[i8]) {
        for (posterior, &llr) in self.posteriors.iter_mut().zip(llrs) {
            *posterior = llr.into();
        }
        self.posteriors[code.fillers()].fill(CERTAIN);
        self.messages.iter_mut().for_each(|row| row.fill(0));
    }

    pub(super) fn update_row(&mut self, code: &LdpcCode, row: usize, llrs: &[i8]) {
        let edges = &code.rows[row];
        for (check, messages) in self.messages[row].chunks_mut(edges.len()).enumerate() {
            self.inputs.clear();
            self.inputs.extend(code.extension(row).map(|first| llrs[first + check]));
            for (edge, &message) in edges.iter().zip(&*messages) {
                let posterior = &mut self.posteriors[bit_of(code, edge, check)];
                let clipped = (*posterior).clamp(i8::MIN.into(), i8::MAX.into()) as i8;
                self.inputs.push(clipped.saturating_sub(message));
                *posterior -= i16::from(message);
            }
            check_node(self.resolution, &self.inputs, messages);
            for (edge, &message) in edges.iter().zip(&*messages) {
                self.posteriors[bit_of(code, edge, check)] += i16::from(message);
            }
        }
    }

    pub(super) fn core_checks_hold(&self, code: &LdpcCode) -> bool {
        code.rows[..CORE_ROWS].iter().all(|edges| {
            (0..code.z).all(|check| {
                let is_one = |edge: &&Edge| self.posteriors[bit_of(code, edge, check)] <= 0;
                edges.iter().filter(is_one).count() % 2 == 0
            })
        })
    }

    pub(super) fn decide(&self, lane: usize, message: &mut [BitRow]) {
        for (row, &posterior) in message.iter_mut().zip(&self.posteriors) {
            *row = *row & !(1 << lane) | BitRow::from(posterior <= 0) << lane;
        }
    }
}

fn bit_of(code: &LdpcCode, edge: &Edge, check: usize) -> usize {
    edge.column * code.z + (check + edge.shift) % code.z
}

/// Gives a message to each of the last inputs.
fn check_node(resolution: Resolution, inputs: &[i8], messages: &mut [i8]) {
    let (mut least, mut others) = (inputs[0].unsigned_abs(), u8::MAX);
    for magnitude in inputs[1..].iter().map(|input| input.unsigned_abs()) {
        others = resolution.box_plus(others, magnitude.max(least));
        least = least.min(magnitude);
    }
    let others = others.min(MAX_MESSAGE);
    let all = resolution.box_plus(others, least);
    let is_odd = inputs.iter().filter(|&&input| input < 0).count() % 2 == 1;
    for (message, &input) in messages.iter_mut().rev().zip(inputs.iter().rev()) {
        let magnitude = if input.unsigned_abs() == least { others } else { all } as i8;
        *message = if is_odd == (input < 0) { magnitude } else { -magnitude };
    }
}
