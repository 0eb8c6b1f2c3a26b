//! The capacity studies: sections III to V of the paper.

mod cell_means;
#[cfg(test)]
mod tests;
mod utility;

pub(super) use cell_means::CellMeans;
pub(super) use utility::Utility;
