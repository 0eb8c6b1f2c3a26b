//! Algorithm 1: the two-layer allocation with the highest weighted sum-rate.
//!
//! The weights of the users' common rates and the price of power are found by Newton's method
//! ([`interior`]). The greedy allocation at those weights ([`dual`]) then bounds the optimum from
//! above, which certifies the result.

mod dual;
mod interior;
mod problem;
mod search;

pub(crate) use problem::Layers;
pub(crate) use search::solve;
pub use search::{Goal, MAX_GAP, Solution, allocate};
