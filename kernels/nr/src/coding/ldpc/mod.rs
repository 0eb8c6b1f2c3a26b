//! The LDPC codes of TS 38.212 5.3.2.
//!
//! A code is a base graph whose edges are lifted to `z` by `z` circulants. Its columns are the
//! message, four core parity columns, and one extension column for each row after the fourth.

mod bytes;
mod check_node;
mod decoder;
mod encoder;
mod graph;
mod plain;
mod tables;
mod vector;

pub(crate) use check_node::{MAX_MESSAGE, Resolution};
pub(crate) use decoder::{LdpcDecoder, Stop};
pub(crate) use encoder::encode;
#[cfg(test)]
pub(crate) use graph::MAX_DEGREE;
pub(crate) use graph::{BaseGraph, CORE_ROWS, LdpcCode, PUNCTURED_COLUMNS, RowSet, lifting_sizes};
pub(crate) use vector::WIDTH;
