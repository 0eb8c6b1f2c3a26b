//! Decodes one code block: the schedule, the early stop and the choice of path.
//!
//! An LLR of zero decides for a 1. Otherwise a block of which nothing arrived would decode as all
//! zeros, and pass every check and its CRC.

use bmust_phy::simd::{BitRow, VectorPath};
// This macro keeps SSE4.2 apart from SSE2, which lacks the byte shuffle that box-plus needs.
use fearless_simd::{Level, dispatch};

use super::check_node::Resolution;
use super::graph::{LdpcCode, RowSet};
use super::plain::PlainLayers;
use super::vector::VectorLayers;

/// When the decoder stops.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop {
    pub(crate) max_iterations: u32,
    /// Whether it stops after an iteration that satisfies the checks of the core rows.
    pub(crate) early: bool,
}

pub(crate) struct LdpcDecoder {
    code: LdpcCode,
    layers: Layers,
}

enum Layers {
    Plain(PlainLayers),
    Vector(Level, Box<VectorLayers>),
}

impl LdpcDecoder {
    pub(crate) fn new(code: &LdpcCode, resolution: Resolution, path: VectorPath) -> Self {
        let layers = match path.level() {
            None => Layers::Plain(PlainLayers::new(code, resolution)),
            Some(level) => Layers::Vector(level, Box::new(VectorLayers::new(code, resolution))),
        };
        Self { code: code.clone(), layers }
    }

    /// Decodes with `rows` of the base graph, in their natural order, and writes one lane of
    /// `message`. Returns the iterations that it took.
    ///
    /// `llrs` has one value for each bit of the codeword, and [`WIDTH`](super::WIDTH) more of any
    /// value. Positive means 0.
    pub(crate) fn decode(
        &mut self,
        llrs: &[i8],
        rows: RowSet,
        stop: Stop,
        lane: usize,
        message: &mut [BitRow],
    ) -> u32 {
        let code = &self.code;
        let rows = (0..code.graph.rows()).filter(|row| rows >> row & 1 == 1);
        let mut iterations = 0;
        match &mut self.layers {
            Layers::Plain(layers) => {
                layers.start(code, llrs);
                while iterations < stop.max_iterations {
                    rows.clone().for_each(|row| layers.update_row(code, row, llrs));
                    iterations += 1;
                    if stop.early && layers.core_checks_hold(code) {
                        break;
                    }
                }
                layers.decide(lane, message);
            }
            Layers::Vector(level, layers) => dispatch!(*level, simd => {
                layers.start(simd, code, llrs);
                while iterations < stop.max_iterations {
                    for row in rows.clone() {
                        layers.update_row(simd, code, row, llrs);
                    }
                    iterations += 1;
                    if stop.early && layers.core_checks_hold(simd, code) {
                        break;
                    }
                }
                layers.decide(simd, code.z, lane, message);
            }),
        }
        iterations
    }
}
